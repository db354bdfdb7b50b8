package tracker

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/field"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// Circuit is a circuit on record.
type Circuit struct {
	sla.Circuit
	RetiredAt time.Time // zero while no end of its service is known
	// Version is the sequence of the circuit's last event.
	Version int

	key      int64
	undone   bool
	disowned bool // the ticket file that made it was undone, and it is kept only for its tickets
	imported importedValues
}

// Undone reports whether the import that added the circuit was undone. The circuit
// is then found only by its id, and takes no ticket until it is added again.
func (c *Circuit) Undone() bool { return c.undone }

// Replaceable reports whether nothing stands behind the circuit's place and terms, as
// their import was undone. A file that names it then gives them anew.
func (c *Circuit) Replaceable() bool { return c.undone || c.disowned }

// addition returns the revision that puts a circuit on record, in place of any replaceable one of its id.
func addition(former, c *Circuit, reason string) circuitRevision {
	var compared *Circuit
	if former != nil {
		c.key, c.Version = former.key, former.Version
	}
	if former != nil && !former.undone {
		compared = former
	}
	return circuitRevision{former, c, Event{Action: ActionAdded, Reason: reason, Changes: circuitChanges(compared, c)}}
}

// StandInPrefix starts the id of a circuit that was made for one row of a file
// that names none.
const StandInPrefix = "ticket:"

// CheckTerms lists all that keeps a version of terms off the record.
func CheckTerms(t *sla.Terms) []sla.Fault { return append(t.Check(), checkTexts(termsFields, t)...) }

// CheckService lists what is wrong with the times between which a circuit is in service. Either may be zero.
func CheckService(installed, retired time.Time) []sla.Fault {
	if !retired.IsZero() && retired.Before(installed) {
		return []sla.Fault{fault(sla.FieldRetiredAt, "is before the circuit was installed, %s", words.Time(installed))}
	}
	return nil
}

// Retired reports whether the circuit is out of service by a time.
func (c *Circuit) Retired(at time.Time) bool { return !c.RetiredAt.IsZero() && !c.RetiredAt.After(at) }

func (c *Circuit) check(rules *sla.Rules) []sla.Fault {
	faults := checkID(sla.FieldCircuit, c.ID)
	if pack, err := rules.Pack(c.State); err != nil {
		faults = append(faults, fault(sla.FieldState, "%v", err))
	} else {
		c.State = pack.State
	}
	if c.Zone == nil {
		faults = append(faults, fault(sla.FieldTimezone, "is empty"))
	} else if _, err := sla.ParseZone(c.Zone.String()); err != nil {
		faults = append(faults, fault(sla.FieldTimezone, "%v", err))
	}
	faults = append(faults, CheckService(c.InstalledAt, c.RetiredAt)...)
	if len(c.Terms) == 0 || !c.Terms[0].From.IsZero() {
		faults = append(faults, fault(sla.FieldEffectiveFrom, "must be empty for a circuit's first terms"))
	}
	for i := range c.Terms {
		faults = append(faults, CheckTerms(&c.Terms[i])...)
		if i > 0 && !c.Terms[i].From.After(c.Terms[i-1].From) {
			faults = append(faults, fault(sla.FieldEffectiveFrom, "must be later than that of the terms before"))
		}
	}
	return faults
}

// AddCircuit puts a new circuit on record.
func (t *Tracker) AddCircuit(ctx context.Context, actor Actor, c sla.Circuit) error {
	return t.write(ctx, actor, RoleDesk, "add a circuit", func(w *writer) error {
		_, err := once(w, func(w *writer) (string, error) {
			_, err := w.addCircuit(c)
			return c.ID, err
		})
		return err
	})
}

func (w *writer) addCircuit(facts sla.Circuit) (*Circuit, error) {
	c := &Circuit{Circuit: facts}
	if err := Refuse(c.check(w.Rules)...); err != nil {
		return nil, err
	}
	if err := w.lock(c.ID); err != nil {
		return nil, err
	}
	spellings, err := w.namesakes([]string{c.ID})
	if err != nil {
		return nil, err
	}
	if taken := spellings[strings.ToLower(c.ID)]; len(taken) > 0 {
		return nil, Refuse(fault(sla.FieldCircuit, "is on record already, as %s", taken[0]))
	}
	undone, err := w.CircuitsByID([]string{c.ID})
	if err != nil {
		return nil, err
	}
	if former := undone[c.ID]; former != nil && !former.undone {
		return nil, Refuse(fault(sla.FieldCircuit, "is on record already, as %s", c.ID))
	}
	return c, w.saveCircuits(addition(undone[c.ID], c, ""))
}

// circuitChanges lists how two states of a circuit differ. A change of terms is
// listed at the instant from which it runs.
func circuitChanges(before, after *Circuit) []Change {
	old := cmp.Or(before, noCircuit)
	changes := diff(placeFields, old.place(), after.place())

	instants := make([]time.Time, 0, 4)
	for _, terms := range [][]sla.Terms{old.Terms, after.Terms} {
		for i := range terms {
			instants = append(instants, terms[i].From)
		}
	}
	slices.SortFunc(instants, time.Time.Compare)
	var running []Change
	for _, at := range slices.CompactFunc(instants, time.Time.Equal) {
		here := diff(termsFields, old.TermsAt(at), after.TermsAt(at))
		for _, c := range here {
			if !slices.Contains(running, c) {
				c.Effective = at.UTC()
				changes = append(changes, c)
			}
		}
		running = here
	}
	return changes
}

// noCircuit is what a new circuit is compared with.
var noCircuit = &Circuit{Circuit: sla.Circuit{Terms: []sla.Terms{{}}}}

// place is a circuit's facts that have no dated versions.
type place struct {
	state, zone            string
	installedAt, retiredAt time.Time
}

var placeFields = field.List[place]{
	{Name: sla.FieldState, Value: field.TextAt(0, func(p *place) *string { return &p.state })},
	{Name: sla.FieldTimezone, Value: field.TextAt(0, func(p *place) *string { return &p.zone })},
	{Name: sla.FieldInstalledAt, Value: field.TimeAt(func(p *place) *time.Time { return &p.installedAt })},
	{Name: sla.FieldRetiredAt, Value: field.TimeAt(func(p *place) *time.Time { return &p.retiredAt })},
}

func (c *Circuit) place() *place {
	p := &place{state: string(c.State), installedAt: c.InstalledAt, retiredAt: c.RetiredAt}
	if c.Zone != nil {
		p.zone = c.Zone.String()
	}
	return p
}
