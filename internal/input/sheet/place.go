package sheet

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// place is a circuit that the file names, and its good rows so far.
type place struct {
	tracker.CircuitRows
	known *tracker.Circuit
	own   bool // made for a row that names none
	pack  *sla.Pack

	// The first state and zone that its rows give, and which rows those are.
	stated            *sla.Pack
	zoneText          string
	stateRow, zoneRow int
}

func (r *reader) place(id string) *place {
	p := r.places[id]
	if p == nil {
		p = &place{}
		p.ID = strings.Clone(id) // or it would keep its whole row in memory
		r.places[p.ID] = p
	}
	return p
}

func (r *reader) parseState(text string) (*sla.Pack, error) { return r.Rules.Pack(sla.State(text)) }

// see takes note of the place that the row being read gives.
func (p *place) see(r *reader) {
	if text := r.text(sla.FieldState); p.stated == nil && text != "" {
		if pack, err := r.parseState(plain(text)); err == nil {
			p.stated, p.stateRow = pack, r.row.number
		}
	}
	if text := r.text(sla.FieldTimezone); p.zoneText == "" && text != "" {
		if _, err := ParseZone(text, nil); err == nil {
			p.zoneText, p.zoneRow = text, r.row.number
		}
	}
}

// resolve decides a circuit's state and zone. The record outranks a ticket
// file, but a circuit file is how the record is corrected.
func (r *reader) resolve(p *place) (err error) {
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
	case zone != "":
		p.Zone, err = ParseZone(zone, p.pack)
	default:
		p.Zone = p.pack.Zone
		if name := p.ID; len(p.pack.OtherZones) > 0 {
			if name == tracker.StandInPrefix { // its ticket has no id yet
				name = fmt.Sprintf("(row %d)", r.row.number)
			}
			r.notes.add(topic(fmt.Sprintf("With no timezone given, the default %s was taken for %%s. Part of %s keeps %s: give those circuits a timezone, or use --tz.",
				p.Zone, p.pack.Name, p.pack.OtherZones[0])), "circuit", name)
		}
	}
	return err
}

// locate refuses the row being read if its circuit has no place, or if the row
// gives it another.
func (r *reader) locate(p *place) {
	if p.Zone == nil {
		if err := r.resolve(p); err != nil {
			r.refuse(sla.FieldCircuit, err.Error())
		}
	}
	pack, _ := value(r, sla.FieldState, r.parseState)
	zone, _ := value(r, sla.FieldTimezone, func(text string) (*time.Location, error) { return ParseZone(text, p.pack) })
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

// keep adds a good row to its circuit.
func (r *reader) keep(p *place, row tracker.Row) {
	if p.Len() == 0 {
		r.ordered = append(r.ordered, p)
	}
	p.Add(row)
}
