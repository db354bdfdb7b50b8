package sheet

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// place is a circuit that the file names, and its good rows so far.
type place struct {
	tracker.CircuitRows
	keptTerms *tracker.GivenTerms // the last that its good rows state
	termsVary bool                // among those rows

	// All but lastTerms stay as they are once it is resolved, so readers need no lock.
	resolved      bool
	own           bool // made for a row that names none
	zoneOverruled bool // the record has another zone than the user gave
	lastTerms     *statedTerms
	pack          *sla.Pack
	err           error // why it could not be resolved
	claims
	known *tracker.Circuit
}

// claims are the first state and zone that a circuit's rows give, and which rows those are.
type claims struct {
	stated            *sla.Pack
	zoneText          string
	stateRow, zoneRow int
}

// placeAll gives rows their circuits, and all else that they share with other rows.
// Circuits lie all over memory, so it makes several short loops, in each of which
// the processor can fetch for many rows at once.
func (r *reading) placeAll(entries []entry) error {
	if err := r.findPlaces(entries); err != nil {
		return err
	}
	for i := range entries {
		e := &entries[i]
		if e.fault != "" || r.supersede(e) || e.place == nil && r.Content == Circuits {
			continue
		}
		if e.place == nil {
			e.place = &place{own: true}
			e.place.ID = tracker.StandInPrefix + e.id
			r.claim(&e.place.claims, &e.row)
		}
		if p := e.place; !p.resolved {
			p.resolved, p.err = true, r.resolve(p, e.number)
			r.noteList(p)
		}
		r.findTerms(e)
		e.incident = r.incidentNamed(r.inputs.incident.text(&e.row))
	}
	for i := range entries {
		if e := &entries[i]; e.place != nil {
			e.zone = e.place.Zone
		}
	}
	return nil
}

// findPlaces finds the circuit that each row names, or that its ticket is on
// record with, and looks up those that are new to the file.
func (r *reading) findPlaces(entries []entry) error {
	var fresh, unplaced []string // the ids of circuits, and of tickets
	place := func(id string) *place {
		p := r.places[id]
		if p == nil {
			p = &place{claims: r.claims[id]}
			p.ID = strings.Clone(id) // or it would keep its neighbours in memory
			r.places[p.ID] = p
			fresh = append(fresh, p.ID)
		}
		return p
	}
	for i := range entries {
		if e := &entries[i]; e.fault == "" && e.circuit != "" {
			e.place = place(e.circuit)
		}
	}
	recallTerms(entries)
	for i := range entries {
		e := &entries[i]
		if e.place != nil {
			r.see(e.place, &e.row)
		}
		if e.fault != "" || e.id == "" {
			continue
		}
		r.ids.add(e.id)
		if e.place == nil {
			unplaced = append(unplaced, e.id)
		}
	}

	if len(unplaced) > 0 {
		recorded, err := r.Record.TicketsByID(unplaced)
		if err != nil {
			return err
		}
		for i := range entries {
			if e := &entries[i]; e.place == nil && recorded[e.id] != nil {
				e.circuit = recorded[e.id].Circuit
				e.place = place(e.circuit)
			}
		}
	}
	if len(fresh) == 0 {
		return nil
	}
	known, err := r.Record.CircuitsByID(fresh)
	for _, id := range fresh {
		if c := known[id]; c != nil {
			r.places[id].known = c
		}
	}
	return err
}

// see takes note of the place that a row gives its circuit. If earlier rows were
// read without that, the file must be read again.
func (r *reading) see(p *place, row *row) {
	if !p.resolved {
		r.claim(&p.claims, row)
		return
	}
	if p.stated != nil && r.inputs.zone.column == nil {
		return
	}
	all := p.claims
	if !r.claim(&all, row) {
		return
	}
	if earlier, ok := r.lateClaims[p.ID]; ok {
		all = earlier
		r.claim(&all, row)
	}
	r.lateClaims[p.ID] = all
}

// claim reports whether a row adds to some claims.
func (s *setup) claim(c *claims, row *row) (added bool) {
	if c.stated == nil {
		if text := s.inputs.state.text(row); text != "" {
			if pack, err := s.packOf(plain(text)); err == nil {
				c.stated, c.stateRow, added = pack, row.number, true
			}
		}
	}
	if c.zoneText == "" {
		if text := s.inputs.zone.text(row); text != "" {
			if _, err := ParseZone(text, nil); err == nil {
				c.zoneText, c.zoneRow, added = strings.Clone(text), row.number, true
			}
		}
	}
	return added
}

func (s *setup) packOf(state string) (*sla.Pack, error) { return s.Rules.Pack(sla.State(state)) }

// supersede reports whether a later row has the same id.
func (r *reading) supersede(e *entry) bool {
	last, repeated := r.lastRow[e.id]
	if !repeated {
		return false
	}
	e.superseded = last != e.number
	if e.superseded && r.superseded[e.id] == nil {
		id := strings.Clone(e.id)
		r.superseded[id] = &repeatedID{}
		r.placeNotes.add(topicSuperseded, "ticket", id)
	}
	if earlier := r.superseded[e.id]; earlier != nil {
		r.noteSharedID(e, earlier)
	}
	return e.superseded
}

// incidentNamed returns the file's first spelling of an incident's name. Taken
// for two incidents, each half could stay under a threshold.
func (r *reading) incidentNamed(name string) string {
	if name == "" {
		return ""
	}
	key := strings.ToLower(strings.TrimRight(norm.NFKC.String(name), ". "))
	first, seen := r.incidents[key]
	if !seen {
		r.incidents[strings.Clone(key)] = strings.Clone(name)
		return name
	}
	if first != name {
		r.placeNotes.add(topicIncidents, "incident", first)
	}
	return first
}

// resolve decides a circuit's state and zone, for its first row. The record
// outranks a ticket file, but a circuit file is how the record is corrected.
func (r *reading) resolve(p *place, row int) (err error) {
	fixed := p.known != nil && r.Content == Tickets
	if p.pack = cmp.Or(p.stated, r.defaults.pack); fixed || p.known != nil && p.stated == nil {
		if p.pack, err = r.Rules.Pack(p.known.State); err != nil {
			return fmt.Errorf("is on record in %s, which %w", p.known.State, err)
		}
	}
	if p.pack == nil {
		return nil
	}
	p.State = p.pack.State
	switch zone := cmp.Or(p.zoneText, r.Timezone); {
	case fixed || p.known != nil && p.zoneText == "" && p.known.State == p.State:
		p.Zone = p.known.Zone
		if r.Timezone != "" && p.zoneText == "" {
			given, err := ParseZone(r.Timezone, p.pack)
			p.zoneOverruled = err == nil && given.String() != p.Zone.String()
		}
	case zone != "":
		p.Zone, err = ParseZone(zone, p.pack)
	default:
		p.Zone = p.pack.Zone
		if name := p.ID; len(p.pack.OtherZones) > 0 {
			if name == tracker.StandInPrefix { // its ticket has no id yet
				name = fmt.Sprintf("(row %d)", row)
			}
			r.placeNotes.add(topic("With no timezone given, the default "+p.Zone.String()+" was taken for %s. Part of "+p.pack.Name+
				" keeps "+p.pack.OtherZones[0].String()+": give those circuits a timezone, or use --tz."), "circuit", name)
		}
	}
	return err
}

// locate refuses the row being read if its circuit has no place, or if the row
// gives it another.
func (r *reader) locate(p *place) {
	if p.err != nil {
		r.refuse(sla.FieldCircuit, p.err.Error())
	}
	pack, _ := value(r, r.inputs.state, r.parseState)
	var zone *time.Location
	if r.inputs.zone.column != nil {
		zone, _ = value(r, r.inputs.zone, r.zoneParser(p.pack))
	}
	differs := func(field sla.Field, theirs string, row int) {
		if p.known != nil && r.Content == Tickets {
			r.refuse(field, fmt.Sprintf("differs from %s, which circuit %s is known to have; a circuit file can correct that", theirs, p.ID))
		} else {
			r.refuse(field, fmt.Sprintf("differs from %s, which row %d gives circuit %s; a circuit is in one place", theirs, row, p.ID))
		}
	}
	switch {
	case p.pack == nil && r.refused(sla.FieldState, sla.FieldCircuit):
	case p.pack == nil && (p.own || r.Content == Circuits):
		r.refuse(sla.FieldState, "is not given; add a state column, or use --state")
	case p.pack == nil:
		r.refuse(sla.FieldCircuit, "is not a known circuit, and the row gives no state; load the circuits first, add a state column, or use --state")
	case pack != nil && pack != p.pack:
		differs(sla.FieldState, string(p.State), p.stateRow)
	case zone != nil && p.Zone != nil && zone.String() != p.Zone.String():
		differs(sla.FieldTimezone, p.Zone.String(), p.zoneRow)
	}
}

func (r *reader) zoneParser(pack *sla.Pack) parser[*time.Location] {
	if r.zoneParsers[pack] == nil {
		r.zoneParsers[pack] = remembering(func(text string) (*time.Location, error) { return ParseZone(text, pack) })
	}
	return r.zoneParsers[pack]
}
