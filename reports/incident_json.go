package reports

import (
	"time"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// IncidentJSON is an incident's own fields and counts. Its times carry the offset of its first ticket's circuit.
type IncidentJSON struct {
	ID                 string      `json:"id"`
	Number             int64       `json:"number"`
	Title              string      `json:"title"`
	Status             string      `json:"status" enum:"unfinished,open,restored,empty"`
	Owner              string      `json:"owner"`
	Cause              sla.Cause   `json:"cause"`
	CauseCode          string      `json:"cause_code,omitempty"`
	Affects            sla.Affects `json:"affects"`
	UnsureOf911        bool        `json:"unsure_of_911"`
	FurtherNumbers     int         `json:"further_numbers"`
	FurtherVoIPNumbers int         `json:"further_voip_numbers"`
	OpenedAt           time.Time   `json:"opened_at"`
	DiscoveredAt       *time.Time  `json:"discovered_at" doc:"Null while it is the earliest start."`
	ExpectedAt         *time.Time  `json:"expected_at"`
	Tickets            int         `json:"tickets"`
	Open               int         `json:"open"`
	Overlapped         int         `json:"overlapped" doc:"Once none is open, the tickets whose outage goes on in a ticket outside it."`
	Version            int         `json:"version"`
}

func incidentStatus(i *tracker.Incident) string {
	switch {
	case i.Unfinished:
		return "unfinished"
	case i.AllRestored():
		return "restored"
	case i.Tickets == 0:
		return "empty"
	}
	return "open"
}

// NewIncidentJSON is an incident on record.
func NewIncidentJSON(v *tracker.View, i *tracker.Incident) (IncidentJSON, error) {
	zone, err := v.IncidentZone(i.Number)
	if err != nil {
		return IncidentJSON{}, err
	}
	return IncidentJSON{
		ID: i.Name, Number: i.Number, Title: i.Title, Status: incidentStatus(i), Owner: i.Owner, Cause: i.Cause, CauseCode: i.CauseCode,
		Affects: i.Affects, UnsureOf911: i.UnsureOf911, FurtherNumbers: i.FurtherNumbers, FurtherVoIPNumbers: i.FurtherVoIPNumbers,
		OpenedAt: i.OpenedAt.In(zone), DiscoveredAt: timeIn(i.DiscoveredAt, zone), ExpectedAt: timeIn(i.ExpectedAt, zone),
		Tickets: i.Tickets, Open: i.Open, Overlapped: i.Overlapped, Version: i.Version,
	}, nil
}

// IncidentInFull is an incident with all that is shown of it.
type IncidentInFull struct {
	*tracker.Incident
	Disruption *duties.Disruption
	Actions    []*tracker.BulkAction
	History    []tracker.Event
	Zone       *time.Location

	own IncidentJSON
}

// ReadIncident reads the incident whose name or number a person has given.
func ReadIncident(v *tracker.View, named string) (full *IncidentInFull, err error) {
	full = &IncidentInFull{}
	if full.Incident, err = v.FindIncident(named); err != nil {
		return nil, err
	}
	if full.own, err = NewIncidentJSON(v, full.Incident); err != nil {
		return nil, err
	}
	full.Zone = full.own.OpenedAt.Location()
	if full.Disruption, err = duties.Get(v, duties.OfIncident(full.Name)); err != nil {
		return nil, err
	}
	if full.Actions, err = v.BulkActions(full.Number); err != nil {
		return nil, err
	}
	full.History, err = v.IncidentHistory(full.Incident)
	return full, err
}

// IncidentInFullJSON is an [IncidentInFull].
type IncidentInFullJSON struct {
	IncidentJSON
	Disruption DisruptionJSON   `json:"disruption"`
	Actions    []BulkActionJSON `json:"bulk_actions"`
	History    []tracker.Event  `json:"history"`
}

// JSON returns the incident as programs get it.
func (f *IncidentInFull) JSON() IncidentInFullJSON {
	out := IncidentInFullJSON{f.own, NewDisruptionJSON(f.Disruption), []BulkActionJSON{}, neverNull(f.History)}
	for _, a := range f.Actions {
		out.Actions = append(out.Actions, newBulkActionJSON(a, f.Zone))
	}
	return out
}

// BulkActionJSON is a change of many of an incident's tickets.
type BulkActionJSON struct {
	Number     int64            `json:"number"`
	Kind       tracker.BulkKind `json:"kind"`
	Actor      string           `json:"actor"`
	StartedAt  time.Time        `json:"started_at"`
	FinishedAt *time.Time       `json:"finished_at" doc:"Null while it is under way, and after an interruption."`
	Total      int              `json:"total"`
	Changed    int              `json:"changed"`
	PassedOver int              `json:"passed_over" doc:"Tickets that a colleague changed meanwhile."`
}

func newBulkActionJSON(a *tracker.BulkAction, zone *time.Location) BulkActionJSON {
	return BulkActionJSON{a.Number, a.Kind, a.Actor, a.StartedAt.In(zone), timeIn(a.FinishedAt, zone), a.Total, a.Changed, a.PassedOver}
}

// BulkResultJSON says what a bulk action did, or in a dry run what it would do.
type BulkResultJSON struct {
	DryRun   bool             `json:"dry_run"`
	Count    int              `json:"count" doc:"The tickets opened or changed."`
	Preview  *BulkPreviewJSON `json:"preview,omitempty" doc:"Only in a dry run."`
	Action   *BulkActionJSON  `json:"bulk_action,omitempty"`
	Incident *IncidentJSON    `json:"incident,omitempty"`
}

// BulkPreviewJSON is the rest of a [tracker.BulkPreview].
type BulkPreviewJSON struct {
	New     int    `json:"new" doc:"The tickets that would be opened."`
	Moved   int    `json:"moved" doc:"Those that would leave another incident."`
	Reviews int    `json:"reviews" doc:"Those that compliance would be asked to look at."`
	Lifted  string `json:"lifted,omitempty" doc:"The misses and credit that they would lose."`
	Seen    string `json:"seen" doc:"Stands for the tickets as they were counted."`
}

// NewDryRunJSON is what a bulk action would do.
func NewDryRunJSON(p *tracker.BulkPreview) BulkResultJSON {
	return BulkResultJSON{DryRun: true, Count: p.Tickets, Preview: &BulkPreviewJSON{p.New, p.Moved, p.Reviews, p.Lifted, p.Digest}}
}

// NewBulkResultJSON is what a bulk action did, with its incident as it now stands.
func NewBulkResultJSON(v *tracker.View, a *tracker.BulkAction) (BulkResultJSON, error) {
	incident, err := v.Incident(a.Incident)
	if err != nil {
		return BulkResultJSON{}, err
	}
	own, err := NewIncidentJSON(v, incident)
	return BulkResultJSON{Count: a.Changed, Action: new(newBulkActionJSON(a, own.OpenedAt.Location())), Incident: &own}, err
}
