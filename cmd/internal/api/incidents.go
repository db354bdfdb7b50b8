package api

import (
	"context"
	"net/http"
	"slices"
	"strconv"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/tracker"
)

// IncidentFields are an incident's own.
type IncidentFields struct {
	Title              *string `json:"title,omitempty" doc:"Needed for a new incident."`
	Owner              *string `json:"owner,omitempty"`
	Cause              *string `json:"cause,omitempty" doc:"Given to each ticket that joins it with none."`
	CauseCode          *string `json:"cause_code,omitempty" doc:"A listed one sets the cause."`
	ExpectedAt         *string `json:"expected_at,omitempty" doc:"When service is expected back."`
	DiscoveredAt       *string `json:"discovered_at,omitempty" doc:"By default, the earliest start."`
	Affects            *string `json:"affects,omitempty" doc:"911, 911_router or 988, or several as in 911|988; no; or unknown, as a new incident is by default."`
	UnsureOf911        *bool   `json:"unsure_of_911,omitempty"`
	FurtherNumbers     *int    `json:"further_numbers,omitempty" minimum:"0" doc:"Wireline numbers cut off beyond its circuits."`
	FurtherVoIPNumbers *int    `json:"further_voip_numbers,omitempty" minimum:"0"`
}

// IncidentChange sets some of an incident's own fields, and changes no ticket. An empty string clears one.
type IncidentChange struct {
	IncidentFields
	Version int    `json:"version,omitempty" doc:"The version that was read. If a field has changed since, the answer is 409."`
	Reason  string `json:"reason,omitempty" doc:"Needed for a change that could postpone or unmake a duty."`
}

// IncidentPage is one page of incidents.
type IncidentPage struct {
	Incidents []reports.IncidentJSON `json:"incidents"`
	Next      *string                `json:"next"`
}

type incidentReply = reply[reports.IncidentInFullJSON]

func (s *Server) incidentRoutes() {
	get(s, "/incidents", "list-incidents", "List incidents, latest first", listIncidents)
	get(s, "/incidents/{id}", "get-incident", "Get an incident with its duties, bulk actions and history", showIncident)
	get(s, "/incidents/{id}/record", "get-incident-record", "Get the timeline, who was out and each duty, as a PDF", s.incidentRecord)
	handle(s, route{http.MethodPatch, "/incidents/{id}", "change-incident", "Change an incident's own fields", tracker.RoleDesk, 0}, s.changeIncident)
	handle(s, route{http.MethodPost, "/incidents/{id}/notes", "add-incident-note", "Add a note", tracker.RoleDesk, 0}, s.noteIncident)
	handle(s, route{http.MethodPost, "/incidents/{id}/complete", "complete-incident", "Carry out the rest of any bulk action that was interrupted", tracker.RoleDesk, 0}, s.completeIncident)
}

func listIncidents(v *tracker.View, in *struct {
	Paged
	Open bool `query:"open" doc:"Only those that are open or unfinished."`
}) (*reply[IncidentPage], error) {
	after, err := strconv.ParseInt(in.After, 10, 64)
	if in.After != "" && err != nil {
		return nil, tracker.Errorf(tracker.Invalid, "after is not the next of a page")
	}
	incidents, err := v.Incidents()
	if err != nil {
		return nil, err
	}
	incidents = slices.DeleteFunc(incidents, func(i tracker.Incident) bool {
		seen := in.After != "" && i.Number >= after
		return seen || in.Open && !i.UnderWay()
	})
	var page IncidentPage
	if len(incidents) > in.Limit {
		incidents = incidents[:in.Limit]
		page.Next = new(strconv.FormatInt(incidents[in.Limit-1].Number, 10))
	}
	page.Incidents = make([]reports.IncidentJSON, len(incidents))
	for n := range incidents {
		if page.Incidents[n], err = reports.NewIncidentJSON(v, &incidents[n]); err != nil {
			return nil, err
		}
	}
	return &reply[IncidentPage]{page}, nil
}

func showIncident(v *tracker.View, in *ByID) (*incidentReply, error) {
	full, err := reports.ReadIncident(v, in.ID)
	if err != nil {
		return nil, err
	}
	return &incidentReply{full.JSON()}, nil
}

func (s *Server) incidentRecord(v *tracker.View, in *ByID) (*file, error) {
	incident, err := v.FindIncident(in.ID)
	if err != nil {
		return nil, err
	}
	return s.recordOf(v, duties.OfIncident(incident.Name))
}

func (s *Server) incidentNumber(ctx context.Context, id string) (int64, error) {
	incident, err := tracker.Get(ctx, s.Tracker, func(v *tracker.View) (*tracker.Incident, error) { return v.FindIncident(id) })
	if err != nil {
		return 0, err
	}
	return incident.Number, nil
}

// onIncident answers with an incident as a write to it leaves it.
func (s *Server) onIncident(ctx context.Context, in *ByID, write func(number int64) error) (*incidentReply, error) {
	number, err := s.incidentNumber(ctx, in.ID)
	if err != nil {
		return nil, err
	}
	if err := write(number); err != nil {
		return nil, err
	}
	return tracker.Get(ctx, s.Tracker, func(v *tracker.View) (*incidentReply, error) { return showIncident(v, in) })
}

func (s *Server) changeIncident(ctx context.Context, actor tracker.Actor, in *struct {
	ByID
	Retriable
	Body IncidentChange
}) (*incidentReply, error) {
	values, err := valuesOf(in.Body.IncidentFields)
	if err != nil {
		return nil, err
	}
	return s.onIncident(ctx, &in.ByID, func(number int64) error {
		edit := tracker.IncidentEdit{Number: number, Version: in.Body.Version, Reason: in.Body.Reason, Do: values.Answering911(false).ChangeIncident}
		_, err := s.Tracker.EditIncident(ctx, actor, edit)
		return err
	})
}

func (s *Server) noteIncident(ctx context.Context, actor tracker.Actor, in *struct {
	ByID
	Retriable
	Body Note
}) (*incidentReply, error) {
	return s.onIncident(ctx, &in.ByID, func(number int64) error {
		_, err := s.Tracker.NoteIncident(ctx, actor, number, in.Body.Note)
		return err
	})
}

func (s *Server) completeIncident(ctx context.Context, actor tracker.Actor, in *struct {
	ByID
	Retriable
}) (*incidentReply, error) {
	return s.onIncident(ctx, &in.ByID, func(number int64) error {
		_, err := s.Tracker.CompleteIncident(ctx, actor, number)
		return err
	})
}
