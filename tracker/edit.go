package tracker

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/words"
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

func (w *writer) edit(e Edit) error {
	before, c, err := w.lockTicket(e.Ticket)
	if err != nil {
		return err
	}
	if err := w.checkVersion(before, c, e.Version); err != nil {
		return err
	}
	after := *before
	after.settle(c.Zone)
	if err := e.Do(&after, w.Now.In(c.Zone)); err != nil {
		return err
	}
	after.ID, after.Version = before.ID, before.Version
	after.settle(c.Zone)
	event := Event{Reason: strings.TrimSpace(e.Reason), Changes: diff(ticketFields, before, &after)}
	if err := Refuse(after.Check(w.Now)...); err != nil || len(event.Changes) == 0 {
		return err
	}
	if err := w.moveToCircuit(before, &after); err != nil {
		return err
	}
	event.Action = actionOf(event.Changes)
	after.imported = before.imported.after(event.Changes)
	grave := event.Action == ActionVoided || event.Action == ActionExcused || event.Action == ActionCorrected
	return w.saveGuarded(revision{before, &after, event}, event.Reason, grave)
}

// lockTicket locks a ticket's circuit, and returns both as they then stand.
func (w *writer) lockTicket(id string) (*Ticket, *Circuit, error) {
	for locked := ""; ; {
		t, err := w.recorded(id)
		if err != nil {
			return nil, nil, err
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

// checkVersion refuses an edit by someone who has not seen a later change.
// Notes, further calls and acknowledgements change nothing that it could overwrite.
func (w *writer) checkVersion(t *Ticket, c *Circuit, seen int) error {
	if seen == 0 || seen == t.Version {
		return nil
	} else if seen < 0 || seen > t.Version {
		return Errorf(Conflict, "ticket %s is at version %d, not %d; look at it again first", t.ID, t.Version, seen)
	}
	events, err := w.History(t)
	if err != nil {
		return err
	}
	matters := func(c Change) bool {
		return c.Field != FieldAcknowledgedAt && c.Field != FieldCaller && c.Field != FieldCallback
	}
	for _, e := range slices.Backward(events[seen:]) {
		if slices.ContainsFunc(e.Changes, matters) {
			return Errorf(Conflict, "%s changed ticket %s at %s, after you opened it (%s); look at it again first",
				e.Actor, t.ID, words.Time(e.At.In(c.Zone)), words.Clip(changeWords(e.Changes, c.Zone), 300))
		}
	}
	return nil
}

func (w *writer) moveToCircuit(before, after *Ticket) error {
	if after.Circuit == before.Circuit {
		return nil
	}
	if err := w.lock(after.Circuit); err != nil {
		return err
	}
	c, err := w.Circuit(after.Circuit)
	if KindOf(err) == NotFound {
		return Refuse(fault(sla.FieldCircuit, "is not on record"))
	} else if err == nil {
		after.circuitKey = c.key
	}
	return err
}

// actionOf names an event after the gravest of its changes.
func actionOf(changes []Change) Action {
	void, voidChanged := changed(changes, sla.FieldVoid)
	excuse, excuseChanged := changed(changes, sla.FieldExcuse)
	restored, restoredChanged := changed(changes, sla.FieldRestoredAt)
	rewritten := slices.ContainsFunc(changes, func(c Change) bool {
		return c.From != "" && slices.Contains([]sla.Field{sla.FieldCircuit, sla.FieldReportedAt, sla.FieldDetectedAt}, c.Field)
	})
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
