package tracker

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/field"
	"github.com/restoral/restoral/sla"
)

// CircuitEdit is a change to a circuit.
//
// A change of terms runs from now or from a later time. Dating it back, or
// changing the state or zone, is a correction: it changes what past tickets
// earn, so it needs the compliance role and a reason. A detail that was never
// known, such as the account of a circuit added during a call, is filled in for
// all of the past.
type CircuitEdit struct {
	Circuit string
	// Version is the one that the actor saw. Zero skips the check.
	Version int
	Reason  string
	// Do changes the state, the zone, or the terms now in force. To date the
	// change, it sets From, which it is given as now; zero is all of the past.
	Do func(state *sla.State, zone **time.Location, terms *sla.Terms) error
	// Dates, if set, changes when the circuit was installed and retired. Zero is not known.
	Dates func(zone *time.Location, installed, retired *time.Time) error
}

// EditCircuit applies an edit.
func (t *Tracker) EditCircuit(ctx context.Context, actor Actor, e CircuitEdit) error {
	_, err := t.ApplyToCircuit(ctx, actor, e)
	return err
}

// ApplyToCircuit applies an edit, and reports whether it changed anything.
func (t *Tracker) ApplyToCircuit(ctx context.Context, actor Actor, e CircuitEdit) (changed bool, err error) {
	return t.reviseCircuit(ctx, actor, e.Circuit, e.Version, func(w *writer, before, after *Circuit) (Event, error) {
		current := before.TermsAt(w.Now)
		terms := *current
		terms.From = w.Now
		if err := e.Do(&after.State, &after.Zone, &terms); err != nil {
			return Event{}, err
		}
		after.Terms = changeTerms(before, &terms, w.Now)
		if err := w.changeDates(before, after, e); err != nil {
			return Event{}, err
		}
		if before.neverKnew(sla.FieldCompany) {
			if err := w.settleCompany(before, after); err != nil {
				return Event{}, err
			}
		}
		faults := slices.Concat(CheckTerms(&terms), after.check(w.Rules), checkText(FieldReason, e.Reason, longestText))
		if err := Refuse(without(faults, sla.FieldCircuit)...); err != nil {
			return Event{}, err
		}
		after.imported = before.imported.after(diff(termsFields, current, &terms))

		event := Event{Action: ActionChanged, Reason: strings.TrimSpace(e.Reason), Changes: circuitChanges(before, after)}
		rewritesThePast := func(c Change) bool {
			if c.Field == sla.FieldRetiredAt {
				return before.Retired(w.Now) || after.Retired(w.Now)
			}
			return c.Effective.Before(w.Now) && !before.neverKnew(c.Field)
		}
		if !slices.ContainsFunc(event.Changes, rewritesThePast) {
			return event, nil
		}
		event.Action = ActionCorrected
		if err := actor.Need(RoleCompliance, "date a change back, or move a circuit to another state or zone"); err != nil {
			return event, err
		}
		return event, Refuse(CheckRemark(FieldReason, event.Reason)...)
	})
}

func (w *writer) changeDates(before, after *Circuit, e CircuitEdit) error {
	if e.Dates == nil {
		return nil
	}
	if err := e.Dates(after.Zone, &after.InstalledAt, &after.RetiredAt); err != nil {
		return err
	}
	if after.Retired(w.Now) && !before.Retired(w.Now) {
		return w.checkNoneOpen(before)
	}
	return nil
}

func (w *writer) checkNoneOpen(c *Circuit) error {
	open, err := w.openTickets(c)
	if err != nil || len(open) == 0 {
		return err
	}
	return Errorf(Conflict, "circuit %s has ticket %s open, which would go on earning credit; close it first", c.ID, open[0].ID)
}

// changeTerms returns a circuit's versions with each field in which to differs
// from today's terms changed from to.From on. A change of that field which is
// dated ahead still takes over. If only the date differs, the last change moves to it.
func changeTerms(c *Circuit, to *sla.Terms, now time.Time) []sla.Terms {
	current, versions := c.TermsAt(now), slices.Clone(c.Terms)
	if to.From.Before(current.From) && len(diff(termsFields, current, to)) == 0 {
		current = c.TermsAt(current.From.Add(-time.Second))
	}
	at, found := slices.BinarySearchFunc(versions, to.From, func(t sla.Terms, from time.Time) int { return t.From.Compare(from) })
	if !found {
		versions = slices.Insert(versions, at, *c.TermsAt(to.From))
		versions[at].From = to.From
	}
	for _, f := range termsFields {
		if f.String(current) == f.String(to) {
			continue
		}
		if c.neverKnew(f.Name) && to.From.Equal(now) {
			for i := range at {
				f.Copy(&versions[i], to)
			}
		}
		for i := at; i < len(versions); i++ {
			datedAhead := i > at && versions[i].From.After(now)
			justBefore := c.TermsAt(versions[i].From.Add(-time.Second))
			if datedAhead && f.String(&versions[i]) != f.String(justBefore) {
				break
			}
			f.Copy(&versions[i], to)
		}
	}
	return withoutRepeats(versions)
}

// neverKnew reports whether a field is a detail, on which no amount turns, that
// no version of the terms has.
func (c *Circuit) neverKnew(name sla.Field) bool {
	if name == sla.FieldInstalledAt {
		return c.InstalledAt.IsZero()
	}
	f, _ := termsFields.Find(name)
	isDetail := f.Uses&field.Detail != 0
	return isDetail && !slices.ContainsFunc(c.Terms, func(t sla.Terms) bool { return f.String(&t) != "" })
}

// SetRetired takes a circuit out of service from now, or puts it back. Its
// tickets and credits stay.
func (t *Tracker) SetRetired(ctx context.Context, actor Actor, id string, retired bool) error {
	_, err := t.Retire(ctx, actor, id, retired)
	return err
}

// Retire is [Tracker.SetRetired], and reports whether it changed anything.
func (t *Tracker) Retire(ctx context.Context, actor Actor, id string, retired bool) (changed bool, err error) {
	return t.reviseCircuit(ctx, actor, id, 0, func(w *writer, before, after *Circuit) (Event, error) {
		event := Event{Action: ActionChanged}
		if !retired {
			after.RetiredAt = time.Time{}
		} else if !before.Retired(w.Now) {
			if err := w.checkNoneOpen(before); err != nil {
				return event, err
			}
			event.Action, after.RetiredAt = ActionRetired, w.Now
			if after.InstalledAt.After(w.Now) {
				after.InstalledAt = w.Now
			}
		}
		event.Changes = circuitChanges(before, after)
		return event, nil
	})
}

// reviser changes after, a copy of before, and returns the event that says how.
type reviser func(w *writer, before, after *Circuit) (Event, error)

func (t *Tracker) reviseCircuit(ctx context.Context, actor Actor, id string, seen int, revise reviser) (changed bool, err error) {
	err = t.write(ctx, actor, RoleDesk, "change a circuit", func(w *writer) error {
		revised, err := once(w, func(w *writer) (string, error) { return w.reviseCircuit(id, seen, revise) })
		changed = revised != ""
		return err
	})
	return changed, err
}

// reviseCircuit returns the circuit's id, or "" if it stays as it was.
func (w *writer) reviseCircuit(id string, seen int, revise reviser) (string, error) {
	before, err := w.lockCircuit(id)
	if err != nil {
		return "", err
	}
	if err := w.checkCircuitVersion(before, seen); err != nil {
		return "", err
	}
	after := *before
	event, err := revise(w, before, &after)
	if err != nil || len(event.Changes) == 0 {
		return "", err
	}
	return before.ID, w.saveCircuits(circuitRevision{before, &after, event})
}
