// Package duties keeps what people do about major outages: the 911 and 988
// centres, each notice to them, and each duty done or waived. All of it is
// history. Which duties have arisen is derived afresh through package sla.
//
// Nothing here contacts a centre or a regulator.
package duties

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Ref names a disruption, as in "incident RI-000003" or "ticket RT-000042".
// That of a ticket leads to its incident, if it counts in one.
type Ref string

const (
	incidentRef = "incident "
	ticketRef   = "ticket "
)

// OfIncident refers to the incident with a name.
func OfIncident(name string) Ref { return Ref(incidentRef + name) }

// OfTicket refers to the disruption that a ticket counts in.
func OfTicket(id string) Ref { return Ref(ticketRef + id) }

// Parts returns "incident" or "ticket", and the name.
func (r Ref) Parts() (kind, name string) {
	kind, name, _ = strings.Cut(string(r), " ")
	return kind, name
}

// Disruption is one with its duties, and all that people did about them.
type Disruption struct {
	*tracker.Disruption
	Duties    []sla.Duty
	Exposures []sla.Exposure
	// Deeds and Notices are oldest first. They include those made on a ticket before it joined the incident.
	Deeds   []Deed
	Notices []Notice
	// Centres are those that serve its exchanges, for any facility.
	Centres []Centre
	// Current is true while it is open or has a due time ahead, and once it has
	// been alerted, until its duties are done. Any other is only listed.
	Current bool
}

// Ref names the disruption.
func (d *Disruption) Ref() Ref {
	if d.Incident != nil {
		return OfIncident(d.Name)
	}
	return OfTicket(d.Name)
}

// Duty returns the one with a key, or nil if it is neither required nor watched.
func (d *Disruption) Duty(key sla.DutyKey) *sla.Duty {
	if i := slices.IndexFunc(d.Duties, func(duty sla.Duty) bool { return duty.Key() == key }); i >= 0 {
		return &d.Duties[i]
	}
	return nil
}

// Deed returns what stands of one duty: the deed that did or waived it, or nil.
func (d *Disruption) Deed(key sla.DutyKey) *Deed { return standing(d.Deeds, key) }

// Setbacks grows whenever a duty that was settled can be owed again: with each
// withdrawal, each retracted notice, and each further centre to tell.
func (d *Disruption) Setbacks(key sla.DutyKey) (count int) {
	for _, deed := range d.Deeds {
		if deed.Duty == key && deed.Action == Withdrawn {
			count++
		}
	}
	duty := d.Duty(key)
	if duty == nil {
		return count
	}
	for _, n := range d.Notices {
		if n.Outcome == Retracted && n.Facility == duty.Centres {
			count++
		}
	}
	return count + len(duty.Told) + len(duty.Unserved)
}

// Centre returns one of [Disruption.Centres], or nil.
func (d *Disruption) Centre(number int64) *Centre {
	if i := slices.IndexFunc(d.Centres, func(c Centre) bool { return c.Number == number }); i >= 0 {
		return &d.Centres[i]
	}
	return nil
}

// Pressing lists the duties that are owed, or will be by an instant, the most urgent first.
func (d *Disruption) Pressing(by time.Time) []sla.Duty {
	pressing := slices.DeleteFunc(slices.Clone(d.Duties), func(duty sla.Duty) bool {
		return duty.Settled() || duty.Status == sla.DutyWatch && duty.RequiredAt.After(by)
	})
	slices.SortStableFunc(pressing, byUrgency)
	return Distinct(pressing)
}

// Distinct leaves out each notice to centres that stands just as one before it,
// under another pack. One call does both, as when a cut has wireline and VoIP.
func Distinct(all []sla.Duty) (kept []sla.Duty) {
	for _, d := range all {
		isTwin := func(k sla.Duty) bool {
			return k.Centres == d.Centres && k.ID == d.ID && k.Section == d.Section && k.Status == d.Status && covers(&k, &d)
		}
		if d.Centres == "" || !slices.ContainsFunc(kept, isTwin) {
			kept = append(kept, d)
		}
	}
	return kept
}

// covers reports whether one duty names every centre, and every exchange without one, that another does.
func covers(d, other *sla.Duty) bool {
	return !slices.ContainsFunc(other.Told, func(c sla.CentreTold) bool { return !slices.Contains(d.Told, c) }) &&
		!slices.ContainsFunc(other.Unserved, func(e sla.Exchange) bool { return !slices.Contains(d.Unserved, e) })
}

// byUrgency puts duties that are owed first, by when they fall due, and then
// those that are watched, by when they would be required.
func byUrgency(a, b sla.Duty) int {
	rank := func(d sla.Duty) int {
		switch {
		case !d.Owed():
			return 2
		case d.DueAt.IsZero() && !d.Promptly(): // its time has yet to start
			return 1
		}
		return 0
	}
	due := func(d sla.Duty) time.Time { return cmp.Or(d.DueAt, d.RequiredAt) }
	wider := len(b.Told) + len(b.Unserved) - len(a.Told) - len(a.Unserved)
	if !a.Owed() && !b.Owed() {
		return cmp.Or(a.RequiredAt.Compare(b.RequiredAt), due(a).Compare(due(b)), wider)
	}
	return cmp.Or(rank(a)-rank(b), due(a).Compare(due(b)), wider)
}

// Unmade lists the duties that were done, and that a correction has since made
// needless. Each stays until a person withdraws its deed.
func (d *Disruption) Unmade() (unmade []Deed) {
	for _, deed := range d.Deeds {
		stands := d.Deed(deed.Duty)
		if stands != nil && stands.Number == deed.Number && deed.Action == Done && d.Duty(deed.Duty) == nil {
			unmade = append(unmade, deed)
		}
	}
	return unmade
}

// Get returns the disruption that a reference leads to.
func Get(v *tracker.View, ref Ref) (*Disruption, error) {
	b, err := openBook(v)
	if err != nil {
		return nil, err
	}
	return b.get(ref)
}

// Find reads what a person gives for a disruption: an incident's name, a
// ticket's id or an incident's number, in that order, or else a [Ref].
func Find(v *tracker.View, text string) (Ref, error) {
	incidents, err := v.IncidentsNamed([]string{text})
	if err != nil || len(incidents) > 0 {
		return OfIncident(text), err
	}
	tickets, err := v.TicketsByID([]string{text})
	if err != nil || len(tickets) > 0 {
		return OfTicket(text), err
	}
	if number, err := strconv.ParseInt(text, 10, 64); err == nil {
		incident, err := v.Incident(number)
		if err != nil {
			return "", err
		}
		return OfIncident(incident.Name), nil
	}
	if strings.HasPrefix(text, incidentRef) || strings.HasPrefix(text, ticketRef) {
		return Ref(text), nil
	}
	return "", tracker.Errorf(tracker.NotFound, "there is no incident or ticket %q on record", text)
}
