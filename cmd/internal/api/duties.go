package api

import (
	"context"
	"net/http"
	"time"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/tracker"
)

// OfDuty is part of each request about one duty of a disruption.
type OfDuty struct {
	ByID
	Duty string `path:"duty" example:"nors-notification" doc:"Its id, or PACK%2FID where two packs have that id."`
}

// DutyDone says that a duty was done.
type DutyDone struct {
	How     string `json:"how" example:"NORS"`
	DoneAt  string `json:"done_at,omitempty" doc:"By default, now."`
	Told    string `json:"told,omitempty" doc:"By default, whom the duty names."`
	Receipt string `json:"receipt,omitempty"`
}

// Reasoned is the body of a request that needs only a reason.
type Reasoned struct {
	Reason string `json:"reason"`
}

// PastDuties settles together what the disruptions that are no longer current still owe.
type PastDuties struct {
	Action duties.Action `json:"action" enum:"done,waived" doc:"One that is done is recorded as done now, and so stands as late."`
	From   string        `json:"from,omitempty" doc:"A date. Give this, or to, or both."`
	To     string        `json:"to,omitempty"`
	Duty   string        `json:"duty,omitempty" doc:"Only the duty with this id."`
	How    string        `json:"how,omitempty" doc:"Needed for done."`
	Reason string        `json:"reason,omitempty" doc:"Needed for waived."`
	Counted
}

// Counted is part of each request that changes many things at once.
type Counted struct {
	DryRun        bool `json:"dry_run,omitempty" doc:"Give the count, and store nothing."`
	ExpectedCount int  `json:"expected_count,omitempty" minimum:"1" doc:"The count of a dry run. If it would now be another, the answer is 409."`
}

// PastDutiesSettled counts the duties that were recorded, or in a dry run would be.
type PastDutiesSettled struct {
	DryRun      bool `json:"dry_run"`
	Count       int  `json:"count"`
	Disruptions int  `json:"disruptions"`
}

func (s *Server) dutyRoutes() {
	get(s, "/disruptions", "list-disruptions", "List the outages with a duty that is owed or near, or all those of some dates that required one", s.listDisruptions)
	get(s, "/disruptions/{id}", "get-disruption", "Get the duties of an incident or a ticket, and all that was done about them", showDisruption)
	get(s, "/disruptions/{id}/record", "get-disruption-record", "Get the timeline, who was out and each duty, as a PDF", s.disruptionRecord)
	get(s, "/disruptions/{id}/duties/{duty}/worksheet", "get-worksheet", "List what to copy into NORS, or into a notice to a Commission", s.worksheet)

	const post, duty = http.MethodPost, "/disruptions/{id}/duties/{duty}"
	deed[DutyDone](s, route{post, duty + "/done", "do-duty", "Record that a duty was done", tracker.RoleDesk, 0}, duties.Done)
	deed[Reasoned](s, route{post, duty + "/waive", "waive-duty", "Record why a duty need not be done", tracker.RoleCompliance, 0}, duties.Waived)
	deed[Reasoned](s, route{post, duty + "/withdraw", "withdraw-duty", "Take back the record that a duty was done or waived", tracker.RoleCompliance, 0}, duties.Withdrawn)
	handle(s, route{post, "/past-duties", "settle-past-duties", "Waive, or record as done, all that past outages in some dates still owe", tracker.RoleCompliance, 0}, s.settlePastDuties)
}

func (s *Server) span(v *tracker.View, first, last string) (from, to time.Time, err error) {
	zone, err := v.HomeZone(s.Zone)
	if err != nil {
		return from, to, err
	}
	return typed.Values{tracker.FieldFrom: first, typed.FieldTo: last}.Span(v.Now.In(zone))
}

func (s *Server) listDisruptions(v *tracker.View, in *struct {
	From   string `query:"from" example:"2026-01-01" doc:"With this or to, the list is of outages under way in those dates."`
	To     string `query:"to"`
	Within int    `query:"within_hours" minimum:"0" maximum:"8760" default:"24" doc:"Otherwise, how far ahead to look for a duty that is not required yet."`
}) (*reply[reports.DutyListJSON], error) {
	if in.From == "" && in.To == "" {
		return dutyList(reports.CurrentDuties(v, time.Duration(in.Within)*time.Hour))
	}
	from, to, err := s.span(v, in.From, in.To)
	if err != nil {
		return nil, err
	}
	return dutyList(reports.DutiesBetween(v, from, to))
}

func dutyList(list *reports.DutyList, err error) (*reply[reports.DutyListJSON], error) {
	if err != nil {
		return nil, err
	}
	return &reply[reports.DutyListJSON]{list.JSON()}, nil
}

func showDisruption(v *tracker.View, in *ByID) (*reply[reports.DisruptionJSON], error) {
	d, err := duties.Lookup(v, in.ID)
	if err != nil {
		return nil, err
	}
	return &reply[reports.DisruptionJSON]{reports.NewDisruptionJSON(d)}, nil
}

func (s *Server) disruptionRecord(v *tracker.View, in *ByID) (*file, error) {
	ref, err := duties.Find(v, in.ID)
	if err != nil {
		return nil, err
	}
	return s.recordOf(v, ref)
}

func (s *Server) recordOf(v *tracker.View, ref duties.Ref) (*file, error) {
	document, err := reports.DisruptionRecord(v, s.Filer.Letterhead, ref)
	return &file{reports.PDF.MediaType(), document.Content}, err
}

func (s *Server) worksheet(v *tracker.View, in *OfDuty) (*reply[reports.WorksheetJSON], error) {
	d, err := duties.Lookup(v, in.ID)
	if err != nil {
		return nil, err
	}
	sheet, err := reports.NewWorksheetJSON(v, s.Filer.Letterhead, d, in.Duty)
	return &reply[reports.WorksheetJSON]{sheet}, err
}

type deedRequest[Body DutyDone | Reasoned] struct {
	OfDuty
	Retriable
	Body Body
}

// deed registers an operation that records one action about a duty.
func deed[Body DutyDone | Reasoned](s *Server, r route, action duties.Action) {
	handle(s, r, func(ctx context.Context, actor tracker.Actor, in *deedRequest[Body]) (*reply[reports.DisruptionJSON], error) {
		values, err := valuesOf(in.Body)
		if err != nil {
			return nil, err
		}
		values[duties.FieldDuty] = in.Duty
		deed, err := tracker.Get(ctx, s.Tracker, func(v *tracker.View) (duties.Deed, error) {
			d, err := duties.Lookup(v, in.ID)
			if err != nil {
				return duties.Deed{}, err
			}
			return values.Deed(d, action, v.Now)
		})
		if err != nil {
			return nil, err
		}
		if err := duties.Record(ctx, s.Tracker, actor, deed); err != nil {
			return nil, err
		}
		return tracker.Get(ctx, s.Tracker, func(v *tracker.View) (*reply[reports.DisruptionJSON], error) { return showDisruption(v, &in.ByID) })
	})
}

func (s *Server) settlePastDuties(ctx context.Context, actor tracker.Actor, in *struct {
	Retriable
	Body PastDuties
}) (*reply[PastDutiesSettled], error) {
	asked := &in.Body
	if asked.From == "" && asked.To == "" {
		return nil, tracker.Errorf(tracker.Invalid, "give from, or to, or both")
	}
	var deeds []duties.Deed
	answer := PastDutiesSettled{DryRun: asked.DryRun}
	err := s.Tracker.Read(ctx, func(v *tracker.View) (err error) {
		backlog := duties.Backlog{Duty: asked.Duty}
		if backlog.From, backlog.To, err = s.span(v, asked.From, asked.To); err != nil {
			return err
		}
		deeds, answer.Disruptions, err = backlog.Deeds(v, duties.Deed{Action: asked.Action, How: asked.How, Reason: asked.Reason})
		return err
	})
	answer.Count = len(deeds)
	switch {
	case err != nil:
		return nil, err
	case asked.DryRun:
		return &reply[PastDutiesSettled]{answer}, nil
	case asked.ExpectedCount != 0 && asked.ExpectedCount != answer.Count:
		return nil, tracker.Errorf(tracker.Conflict, "nothing was saved: the count is %s, and not the %s expected", words.Number(answer.Count), words.Number(asked.ExpectedCount))
	}
	return &reply[PastDutiesSettled]{answer}, duties.Record(ctx, s.Tracker, actor, deeds...)
}
