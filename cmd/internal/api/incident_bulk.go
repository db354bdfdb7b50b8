package api

import (
	"context"
	"fmt"
	"net/http"
	"net/url"

	"github.com/danielgtaylor/huma/v2"

	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/tracker"
)

// BulkGuard is part of each request for a bulk action.
type BulkGuard struct {
	Reason string `json:"reason,omitempty" doc:"Needed for an excuse, and for whatever lifts a miss or a credit or could unmake a duty."`
	Counted
	Seen string `json:"seen,omitempty" doc:"That of a dry run. If those tickets have changed since, the answer is 409."`
}

func (g BulkGuard) bulkGuard() BulkGuard { return g }

// bulkBody is the body of a request for a bulk action on an incident, or with zero on a new one.
type bulkBody interface {
	bulk(v *tracker.View, incident int64) (tracker.Bulk, error)
	bulkGuard() BulkGuard
}

type bulkRequest[Body bulkBody] struct {
	ByID
	Retriable
	Body Body
}

type bulkReply = reply[reports.BulkResultJSON]

func (s *Server) bulkRoutes() {
	const post = http.MethodPost
	handleWithin(s, listBody, route{post, "/incidents", "open-incident", "Open an incident on some circuits, or gather tickets into a new one", tracker.RoleDesk, http.StatusCreated}, s.openIncident)
	bulk[MoreCircuits](s, "add", tracker.BulkOpen, "Add circuits, with a ticket for each")
	bulk[MoreTickets](s, "gather", tracker.BulkGather, "Put tickets that are on record into the incident")
	bulk[MembersRestored](s, "restore", tracker.BulkRestore, "Record that service is back, for all or some of its tickets")
	bulk[MembersReopened](s, "reopen", tracker.BulkReopen, "Say that the fix never held, for all or some of its tickets")
	bulk[MembersCause](s, "cause", tracker.BulkCause, "Set the cause of all or some of its tickets")
	bulk[MembersExcuse](s, "excuse", tracker.BulkExcuse, "Excuse all or some of its tickets")
	bulk[MembersRemoved](s, "remove", tracker.BulkTakeOut, "Take tickets out of the incident")
	bulk[RestorationUndone](s, "undo", tracker.BulkUndo, "Take back a bulk restoration")
}

// bulk registers an action on the tickets of an incident on record.
func bulk[Body bulkBody](s *Server, verb string, kind tracker.BulkKind, summary string) {
	r := route{http.MethodPost, "/incidents/{id}/" + verb, verb + "-in-incident", summary, kind.Role(), 0}
	handleWithin(s, listBody, r, func(ctx context.Context, actor tracker.Actor, in *bulkRequest[Body]) (*bulkReply, error) {
		number, err := s.incidentNumber(ctx, in.ID)
		if err != nil {
			return nil, err
		}
		result, err := s.runBulk(ctx, actor, number, in.Body)
		return &bulkReply{result}, err
	})
}

type openedIncident struct {
	Status   int
	Location string `header:"Location"`
	Body     reports.BulkResultJSON
}

func (s *Server) openIncident(ctx context.Context, actor tracker.Actor, in *struct {
	Retriable
	Body NewIncident
}) (*openedIncident, error) {
	result, err := s.runBulk(ctx, actor, 0, in.Body)
	if err != nil {
		return nil, err
	}
	if result.DryRun {
		return &openedIncident{Status: http.StatusOK, Body: result}, nil
	}
	return &openedIncident{http.StatusCreated, prefix + "/incidents/" + url.PathEscape(result.Incident.ID), result}, nil
}

func (s *Server) runBulk(ctx context.Context, actor tracker.Actor, incident int64, body bulkBody) (none reports.BulkResultJSON, _ error) {
	asked, err := tracker.Get(ctx, s.Tracker, func(v *tracker.View) (tracker.Bulk, error) { return body.bulk(v, incident) })
	if err != nil {
		return none, err
	}
	guard := body.bulkGuard()
	if guard.DryRun {
		preview, err := s.Tracker.PreviewBulk(ctx, actor, asked)
		return reports.NewDryRunJSON(&preview), err
	}
	action, err := s.Tracker.RunBulk(ctx, actor, asked, tracker.BulkOptions{Confirmed: guard.Seen, Expected: guard.ExpectedCount})
	switch {
	case err != nil && action != nil:
		s.Log.ErrorContext(ctx, "a bulk action was interrupted", "error", err)
		return none, huma.Error503ServiceUnavailable(fmt.Sprintf("bulk action %d, to %s, is on record but unfinished; POST /incidents/%d/complete does the rest",
			action.Number, action.Kind.Words(action.Total), action.Incident))
	case err != nil:
		return none, err
	}
	return tracker.Get(ctx, s.Tracker, func(v *tracker.View) (reports.BulkResultJSON, error) { return reports.NewBulkResultJSON(v, action) })
}
