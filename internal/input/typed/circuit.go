package typed

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func (r *Reader) terms(t *sla.Terms) {
	readFields(r, termsFields, t, time.Time{}) // they hold no time
	t.Service, t.BillDay = cmp.Or(t.Service, sla.ServicePRI), cmp.Or(t.BillDay, 1)
	r.faults = append(r.faults, tracker.CheckTerms(t)...)
}

// place reads a state and a zone, and returns the state's pack if one is given.
// A state other than the one it has brings its default zone.
func (r *Reader) place(rules *sla.Rules, state *sla.State, zone **time.Location) *sla.Pack {
	pack := Get(r, sla.FieldState, func(text string) (*sla.Pack, error) { return rules.Pack(sla.State(text)) })
	if pack != nil && pack.State != *state {
		*state, *zone = pack.State, pack.Zone
	}
	*zone = cmp.Or(Get(r, sla.FieldTimezone, func(text string) (*time.Location, error) { return sheet.ParseZone(text, pack) }), *zone)
	return pack
}

// Circuit reads a new circuit. With no rate, it takes the tariff's listed one.
func (v Values) Circuit(rules *sla.Rules) (*sla.Circuit, error) {
	r := v.Reader()
	r.Need(sla.FieldCircuit, sla.FieldState)
	c := &sla.Circuit{ID: Get(r, sla.FieldCircuit, Text), Terms: make([]sla.Terms, 1)}
	pack, terms := r.place(rules, &c.State, &c.Zone), &c.Terms[0]
	if c.Zone != nil {
		Into(r, sla.FieldInstalledAt, &c.InstalledAt, date(c.Zone))
	}
	if r.terms(terms); pack != nil && strings.TrimSpace(v[sla.FieldMonthlyRate]) == "" {
		var listed bool
		if terms.MonthlyRate, listed = rules.ListedRate(c.State, terms); !listed {
			r.Refuse(sla.FieldMonthlyRate, fmt.Sprintf("is needed, as the tariff lists none for %s service", terms.Service))
		}
	}
	return c, r.Err()
}

// Match refuses each field of a circuit's that differs from what it has on record at a time.
func (v Values) Match(rules *sla.Rules, c *sla.Circuit, at time.Time) error {
	r, state, zone := v.Reader(), c.State, c.Zone
	given := tracker.GivenTerms{Terms: *c.TermsAt(at), Fields: slices.Collect(maps.Keys(v))}
	r.place(rules, &state, &zone)
	r.terms(&given.Terms)
	changes := given.Changes(c.TermsAt(at))
	if state != c.State {
		changes = append(changes, tracker.Change{Field: sla.FieldState, From: string(c.State)})
	} else if zone.String() != c.Zone.String() {
		changes = append(changes, tracker.Change{Field: sla.FieldTimezone, From: c.Zone.String()})
	}
	for _, change := range changes {
		r.Refuse(change.Field, fmt.Sprintf("differs from the circuit's on record, %q; change the circuit first, or leave this out", change.From))
	}
	return r.Err()
}

// CircuitEdit returns the edit that sets the fields, from effective_from: a date
// or time, "always", or by default now.
func (v Values) CircuitEdit(rules *sla.Rules, id string, version int) tracker.CircuitEdit {
	return tracker.CircuitEdit{Circuit: id, Version: version, Reason: v[tracker.FieldReason], Do: func(state *sla.State, zone **time.Location, terms *sla.Terms) error {
		r := v.Reader()
		r.place(rules, state, zone)
		r.terms(terms)
		if _, given := v[sla.FieldMonthlyRate]; given {
			r.Need(sla.FieldMonthlyRate)
		}
		switch from := strings.TrimSpace(v[sla.FieldEffectiveFrom]); strings.ToLower(from) {
		case "", "now":
		case "always":
			terms.From = time.Time{}
		default:
			Into(r, sla.FieldEffectiveFrom, &terms.From, date(*zone))
			if terms.From.Unix() <= 0 {
				terms.From = time.Time{}
			}
		}
		return r.Err()
	}, Dates: func(zone *time.Location, installed, retired *time.Time) error {
		r := v.Reader()
		Into(r, sla.FieldInstalledAt, installed, date(zone))
		Into(r, sla.FieldRetiredAt, retired, date(zone))
		return r.Err()
	}}
}

// date reads a time, or a bare date as local midnight.
func date(zone *time.Location) func(string) (time.Time, error) {
	return func(text string) (time.Time, error) { return sheet.ParseDate(text, zone) }
}
