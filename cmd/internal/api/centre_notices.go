package api

import (
	"context"
	"fmt"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// CentreNotice is a notice to one centre. The draft fills in each item that is left out.
type CentreNotice struct {
	Centre         int64   `json:"centre" minimum:"1"`
	Stage          string  `json:"stage,omitempty" doc:"first, update or last. By default, the next."`
	OutageID       *string `json:"outage_id,omitempty"`
	Carrier        *string `json:"carrier,omitempty"`
	Start          *string `json:"start,omitempty"`
	Services       *string `json:"services,omitempty"`
	Area           *string `json:"area,omitempty"`
	Effect         *string `json:"effect,omitempty"`
	Restoration    *string `json:"restoration,omitempty"`
	BestKnownCause *string `json:"best_known_cause,omitempty"`
	ContactName    *string `json:"contact_name,omitempty"`
	ContactPhone   *string `json:"contact_phone,omitempty"`
	ContactAddress *string `json:"contact_address,omitempty"`
}

// GivenNotice is a call, or a written notice that was sent by other means.
type GivenNotice struct {
	CentreNotice
	Way        duties.Way `json:"way" enum:"call,writing"`
	Reached    string     `json:"reached,omitempty" doc:"Who answered, or where it was sent."`
	GivenAt    string     `json:"given_at,omitempty" doc:"By default, now."`
	Unanswered bool       `json:"unanswered,omitempty" doc:"No one answered the call, so it does not count."`
}

func (s *Server) noticeRoutes() {
	const post, notices = http.MethodPost, "/disruptions/{id}/notices"
	get(s, notices+"/draft", "draft-notice", "Draft the notice to a facility's centres, with the script for the call; send nothing", s.draftNotice)
	handle(s, route{post, notices, "log-notice", "Log a call to a centre, or a written notice that was sent by other means", tracker.RoleDesk, http.StatusCreated}, s.logNotice)
	handle(s, route{post, notices + "/mail", "mail-notice", "Mail the notice to one centre, now; 502 if the mail server did not take it", tracker.RoleDesk, http.StatusCreated}, s.mailNotice)
	handle(s, route{post, "/centre-notices/{number}/retract", "retract-notice", "Say that a notice was logged by mistake, or never arrived", tracker.RoleDesk, http.StatusNoContent}, s.retractNotice)
}

func (s *Server) draftNotice(v *tracker.View, in *struct {
	ByID
	Facility sla.Mark  `query:"facility" enum:"911,988" default:"911"`
	Stage    sla.Stage `query:"stage" enum:"first,update,last" doc:"By default, the next."`
}) (*reply[reports.CentreDraftJSON], error) {
	d, err := duties.Lookup(v, in.ID)
	if err != nil {
		return nil, err
	}
	draft, err := reports.CentreDraft(v, s.Filer.Letterhead, d, in.Facility, in.Stage)
	if err != nil {
		return nil, err
	}
	answer, err := reports.NewCentreDraftJSON(v, d, &draft)
	return &reply[reports.CentreDraftJSON]{answer}, err
}

// giveNotice has give send or log the notice that the record and a body make.
func giveNotice[Body CentreNotice | GivenNotice](ctx context.Context, s *Server, disruption string, centre int64, body Body,
	give func(duties.Notice) (duties.Notice, error)) (*reply[reports.CentreNoticeJSON], error) {
	values, err := valuesOf(body)
	if err != nil {
		return nil, err
	}
	var d *duties.Disruption
	n, err := tracker.Get(ctx, s.Tracker, func(v *tracker.View) (n duties.Notice, err error) {
		if d, err = duties.Lookup(v, disruption); err != nil {
			return n, err
		}
		c, err := centreNumbered(v, centre)
		if err != nil {
			return n, err
		}
		draft, err := reports.CentreDraft(v, s.Filer.Letterhead, d, c.Facility, "")
		if err != nil {
			return n, err
		}
		return values.Notice(d, centre, draft, v.Now)
	})
	if err != nil {
		return nil, err
	}
	if n, err = give(n); err != nil {
		return nil, err
	}
	return &reply[reports.CentreNoticeJSON]{reports.NewCentreNoticeJSON(&n, d.Zone())}, nil
}

func (s *Server) logNotice(ctx context.Context, actor tracker.Actor, in *struct {
	ByID
	Retriable
	Body GivenNotice
}) (*reply[reports.CentreNoticeJSON], error) {
	return giveNotice(ctx, s, in.ID, in.Body.Centre, in.Body, func(n duties.Notice) (duties.Notice, error) {
		n.Way = in.Body.Way
		if in.Body.Unanswered {
			n.Outcome = duties.Unanswered
		}
		return duties.Log(ctx, s.Tracker, actor, n)
	})
}

// mailNotice answers a repeat under its key as it did the first, and sends nothing again.
func (s *Server) mailNotice(ctx context.Context, actor tracker.Actor, in *struct {
	ByID
	Retriable
	Body CentreNotice
}) (*reply[reports.CentreNoticeJSON], error) {
	return giveNotice(ctx, s, in.ID, in.Body.Centre, in.Body, func(n duties.Notice) (duties.Notice, error) {
		n, err := s.Notifier.MailCentre(ctx, actor, n)
		if err != nil || n.Outcome == duties.Given {
			return n, err
		}
		return n, huma.Error502BadGateway(fmt.Sprintf("the mail does not count as given, and will not be tried again; to send it anew, use another key. Notice %d: %s", n.Number, n.Sentence()))
	})
}

func (s *Server) retractNotice(ctx context.Context, actor tracker.Actor, in *struct {
	ByNumber
	Retriable
	Body Reasoned
}) (*struct{}, error) {
	return &struct{}{}, duties.Retract(ctx, s.Tracker, actor, in.Number, in.Body.Reason)
}
