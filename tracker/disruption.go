package tracker

import (
	"cmp"
	"iter"
	"maps"
	"slices"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

// Disruption is an incident's outages, or one outage that is in no incident.
type Disruption struct {
	sla.Disruption
	Incident *Incident // nil where it is in none
	// Name is the incident's, or the id of the outage's first ticket.
	Name  string
	Title string
	// Cause and ExpectedAt are the incident's, or the ticket's cause and commitment.
	Cause      sla.Cause
	ExpectedAt time.Time
	// Tickets has the ids of all that it stands for, repeats too.
	Tickets []string
}

func incidentDisruption(i *Incident) *Disruption {
	d := &Disruption{Incident: i, Name: i.Name, Title: i.Title, Cause: i.Cause, ExpectedAt: i.ExpectedAt}
	d.IncidentFacts = i.IncidentFacts
	return d
}

// loneDisruption has no outage if the ticket counts toward no duty.
func loneDisruption(j *Judged) *Disruption {
	d := &Disruption{Name: j.ID, Title: cmp.Or(j.Verdict.Terms.Customer, j.Circuit), Cause: j.Cause, ExpectedAt: j.CommittedAt}
	d.Home = j.On.Zone
	d.add(j)
	return d
}

func (d *Disruption) add(first *Judged) {
	if first.Verdict.Disrupts() {
		d.Add(&first.On.Circuit, first.Verdict)
	}
	for _, j := range first.Outage {
		d.Tickets = append(d.Tickets, j.ID)
	}
}

// Disrupting returns the outages that a ticket carries for duties, each in the
// incident that its verdict's facts name. That is its own, if it counts. Repeats
// that are in another incident count there too, on their own times: a ticket
// added to one incident must not take a duty from another.
func (j *Judged) Disrupting() []*Judged {
	if !j.Verdict.Disrupts() {
		return nil
	}
	elsewhere := map[string][]*Ticket{}
	for _, repeat := range j.Outage[1:] {
		if repeat.Incident != "" && repeat.Incident != j.Verdict.Facts.Incident {
			elsewhere[repeat.Incident] = append(elsewhere[repeat.Incident], repeat.Ticket)
		}
	}
	all := []*Judged{j}
	for _, tickets := range elsewhere {
		apart := judgeCircuit(nil, j.On, tickets, j.Verdict.End)
		all = append(all, slices.DeleteFunc(apart, func(j *Judged) bool { return !j.Verdict.Disrupts() })...)
	}
	return all
}

// DisruptionWith returns the one that a ticket counts in.
func (v *View) DisruptionWith(ticket string) (*Disruption, error) {
	j, err := v.Ticket(ticket)
	if err != nil {
		return nil, err
	}
	first := j.Outage[0]
	if name := cmp.Or(j.Incident, first.Verdict.Facts.Incident); name != "" {
		return v.DisruptionNamed(name)
	}
	return loneDisruption(first), nil
}

// DisruptionNamed returns that of the incident with a name.
func (v *View) DisruptionNamed(incident string) (*Disruption, error) {
	found, err := v.IncidentsNamed([]string{incident})
	if err != nil {
		return nil, err
	} else if found[incident] == nil {
		return nil, Errorf(NotFound, "there is no incident %q", incident)
	}
	d := incidentDisruption(found[incident])
	if d.Home, err = v.IncidentZone(d.Incident.Number); err != nil {
		return nil, err
	}
	circuits, span, err := v.extentOf(d.Incident)
	if err != nil {
		return nil, err
	}
	span.From = span.From.AddDate(0, 0, -33) // or it would widen to a billing period, and all be read twice
	for j, err := range v.outagesOn(circuits, span) {
		if err != nil {
			return nil, err
		}
		if j.Verdict.Facts.Incident == incident {
			d.add(j)
		}
	}
	return d, nil
}

// Disruptions yields, in no order, those that were under way or discovered at
// some time from one instant to another.
func (v *View) Disruptions(from, to time.Time) iter.Seq2[*Disruption, error] {
	return func(yield func(*Disruption, error) bool) {
		span := sla.Span{From: from, To: to}
		circuits, incidents, err := v.underWay(span)
		if err != nil {
			yield(nil, err)
			return
		}
		for j, err := range v.outagesOn(circuits, span) {
			if err != nil {
				yield(nil, err)
				return
			}
			if !span.Includes(&j.Verdict.Facts) {
				continue
			}
			if name := j.Verdict.Facts.Incident; name != "" {
				incidents[name] = true
			} else if !yield(loneDisruption(j), nil) {
				return
			}
		}
		for _, name := range slices.Sorted(maps.Keys(incidents)) {
			if d, err := v.DisruptionNamed(name); !yield(d, err) || err != nil {
				return
			}
		}
	}
}

// outagesOn yields the first ticket of each outage that counts toward duties, on
// some circuits and in or near a span. They are joined, but judged by no pack.
func (v *View) outagesOn(circuits []int64, span sla.Span) iter.Seq2[*Judged, error] {
	return func(yield func(*Judged, error) bool) {
		for keys := range slices.Chunk(circuits, db.BatchSize) {
			batch, err := v.readSpan(keys, span)
			if err != nil {
				yield(nil, err)
				return
			}
			for _, h := range batch {
				for _, j := range h.outages(v) {
					if !yield(j, nil) {
						return
					}
				}
			}
		}
	}
}

func (h *history) outages(v *View) (all []*Judged) {
	h.packs = nil
	for _, j := range h.judge(v) {
		all = append(all, j.Disrupting()...)
	}
	return all
}
