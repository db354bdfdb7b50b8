package tracker

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/field"
	"github.com/restoral/restoral/sla"
)

// Edit is a change to a ticket.
//
// What it needs follows from what it does. An excuse, a void and a correction
// of a recorded time or of the circuit need the compliance role and a reason.
// Anything else needs the desk role; if it lifts a miss or a credit already
// earned, it needs a reason too, and is listed for review.
type Edit struct {
	Ticket string
	// Version is the one that the actor saw. If a field has changed since, the
	// edit is refused with a [Conflict]. Zero skips the check.
	Version int
	// Watched, if it lists any, are the only fields whose change since Version
	// refuses the edit.
	Watched []sla.Field
	Reason  string
	Do      Op
}

// Op changes a ticket's fields, or refuses to. now is in the circuit's zone.
type Op func(t *Ticket, now time.Time) error

// Edit applies an edit, and returns the ticket as it then stands.
func (t *Tracker) Edit(ctx context.Context, actor Actor, e Edit) (*Judged, error) {
	return t.writeTicket(ctx, actor, "change a ticket", func(w *writer) (string, error) { return e.Ticket, w.edit(e) })
}

// Note adds a remark to a ticket's history.
func (t *Tracker) Note(ctx context.Context, actor Actor, id, text string) (*Judged, error) {
	return t.writeTicket(ctx, actor, "add a note", func(w *writer) (string, error) {
		if err := Refuse(CheckRemark(FieldNote, text)...); err != nil {
			return "", err
		}
		return id, w.remark(id, ActionNoted, text)
	})
}

// writeTicket runs a write that returns a ticket's id, and judges that ticket.
func (t *Tracker) writeTicket(ctx context.Context, actor Actor, what string, fn func(*writer) (string, error)) (judged *Judged, err error) {
	err = t.write(ctx, actor, RoleDesk, what, func(w *writer) error {
		id, err := once(w, fn)
		if err == nil {
			judged, err = w.Ticket(id)
		}
		return err
	})
	return judged, err
}

// remark adds an event that changes no field.
func (w *writer) remark(id string, action Action, text string) error {
	before, _, err := w.lockTicket(id)
	if err != nil {
		return err
	}
	after := *before
	return w.saveTickets(revision{before, &after, Event{Action: action, Reason: strings.TrimSpace(text)}})
}

// Apply applies edits, all of them or none, and returns how many of them
// changed their ticket.
func (t *Tracker) Apply(ctx context.Context, actor Actor, edits ...Edit) (changed int, err error) {
	err = t.write(ctx, actor, RoleDesk, "change a ticket", func(w *writer) (err error) {
		changed, err = once(w, func(w *writer) (int, error) { return w.applyAll(edits) })
		return err
	})
	return changed, err
}

// EditAll applies edits to several tickets, all of them or none.
func (t *Tracker) EditAll(ctx context.Context, actor Actor, edits []Edit) error {
	_, err := t.Apply(ctx, actor, edits...)
	return err
}

func (w *writer) applyAll(edits []Edit) (count int, err error) {
	if err := w.lockCircuitsOf(edits); err != nil {
		return 0, err
	}
	for _, e := range edits {
		changed, err := w.apply(e)
		if err != nil && len(edits) > 1 {
			err = about("ticket "+e.Ticket, err)
		}
		if err != nil {
			return 0, err
		}
		if changed {
			count++
		}
	}
	return count, nil
}

func (w *writer) lockCircuitsOf(edits []Edit) error {
	ids := make([]string, len(edits))
	for i, e := range edits {
		ids[i] = e.Ticket
	}
	tickets, err := w.TicketsByID(ids)
	if err != nil {
		return err
	}
	var circuits []string
	for _, t := range tickets {
		circuits = append(circuits, t.Circuit)
	}
	return w.lock(circuits...)
}

func (w *writer) edit(e Edit) error {
	_, err := w.apply(e)
	return err
}

func (w *writer) apply(e Edit) (changed bool, err error) {
	before, c, err := w.lockTicket(e.Ticket)
	if err != nil {
		return false, err
	}
	if err := w.CheckVersion(before, c.Zone, e); err != nil {
		return false, err
	}
	after := *before
	after.settle(c.Zone)
	if err := e.Do(&after, w.Now.In(c.Zone)); err != nil {
		return false, err
	}
	if after.Cause, after.CauseCode, err = w.chooseCode(before.blame(), after.blame()); err != nil {
		return false, err
	}
	after.ID, after.Version = before.ID, before.Version
	after.settle(c.Zone)
	if err := Refuse(without(after.Check(w.Now), sla.FieldID)...); err != nil {
		return false, err
	}
	if err := w.moveToCircuit(before, &after); err != nil {
		return false, err
	}
	event := Event{Reason: strings.TrimSpace(e.Reason), Changes: diff(ticketFields, before, &after)}
	if len(event.Changes) == 0 {
		return false, nil
	}
	event.Action = actionOf(event.Changes)
	after.imported = before.imported.after(event.Changes)
	grave := event.Action == ActionVoided || event.Action == ActionExcused || event.Action == ActionCorrected
	return true, w.saveGuarded(revision{before, &after, event}, event.Reason, grave)
}

// lockTicket locks a ticket's circuit, and returns both as they then stand.
func (w *writer) lockTicket(id string) (*Ticket, *Circuit, error) {
	for locked := ""; ; {
		t, err := w.recorded(id)
		if err != nil {
			return nil, nil, err
		}
		if t.undone {
			return nil, nil, Errorf(Conflict, "ticket %s cannot be changed, as the import that added it was undone; import it again, or take a new report", t.ID)
		}
		if t.Circuit == locked {
			c, err := w.Circuit(t.Circuit)
			return t, c, err
		}
		locked = t.Circuit
		if err := w.lock(locked); err != nil {
			return nil, nil, err
		}
	}
}

func (w *writer) moveToCircuit(before, after *Ticket) error {
	if after.Circuit == before.Circuit {
		return nil
	}
	c, err := w.lockCircuit(after.Circuit)
	if KindOf(err) == NotFound {
		return Refuse(fault(sla.FieldCircuit, "is not on record"))
	} else if err != nil {
		return err
	}
	after.Circuit, after.circuitKey = c.ID, c.key
	return nil
}

// rewritesAFact reports whether a change replaces the circuit, or a time that
// verdicts turn on. A restoration is apart, as taking one back is a reopening.
func rewritesAFact(c Change) bool {
	if c.From == "" || c.Field == sla.FieldRestoredAt {
		return false
	}
	f, _ := ticketFields.Find(c.Field)
	_, isTime := f.Value.(field.Time[Ticket])
	return c.Field == sla.FieldCircuit || isTime && f.Uses&field.Judged != 0
}

// actionOf names an event after the gravest of its changes.
func actionOf(changes []Change) Action {
	void, voidChanged := changed(changes, sla.FieldVoid)
	excuse, excuseChanged := changed(changes, sla.FieldExcuse)
	restored, restoredChanged := changed(changes, sla.FieldRestoredAt)
	rewritten := slices.ContainsFunc(changes, rewritesAFact)
	switch {
	case void.To != "":
		return ActionVoided
	case excuse.To != "":
		return ActionExcused
	case voidChanged || excuseChanged || rewritten || restored.From != "" && restored.To != "":
		return ActionCorrected
	case restored.To != "":
		return ActionRestored
	case restoredChanged:
		return ActionReopened
	case len(changes) == 1 && changes[0].Field == FieldAssignee:
		return ActionAssigned
	case len(changes) == 1 && changes[0].Field == FieldAcknowledgedAt:
		return ActionAcknowledged
	case len(changes) > 0 && changes[0].Field == FieldCommittedAt:
		return ActionCommitted
	default:
		return ActionChanged
	}
}
