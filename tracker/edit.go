package tracker

import (
	"cmp"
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
	// Version is the one that the actor saw. If the ticket has moved on, the
	// edit is refused with a [Conflict]. Zero skips the check.
	Version int
	Reason  string
	Do      Op
}

// Op changes a ticket's fields, or refuses to. now is in the circuit's zone.
type Op func(t *Ticket, now time.Time) error

// Edit applies an edit, and returns the ticket as it then stands.
func (t *Tracker) Edit(ctx context.Context, actor Actor, e Edit) (judged *Judged, err error) {
	err = t.write(ctx, actor, RoleDesk, "change a ticket", func(w *writer) error {
		after, err := w.edit(e)
		if err == nil {
			judged, err = w.judgeOne(after)
		}
		return err
	})
	return judged, err
}

func (w *writer) edit(e Edit) (*Ticket, error) {
	before, c, err := w.lockTicket(e.Ticket)
	if err != nil {
		return nil, err
	}
	if e.Version != 0 && e.Version != before.Version {
		return nil, w.staleError(before, c)
	}
	after := *before
	after.settle(c.Zone)
	if err := e.Do(&after, w.Now.In(c.Zone)); err != nil {
		return nil, err
	}
	after.ID, after.Version = before.ID, before.Version
	after.settle(c.Zone)
	event := Event{Reason: strings.TrimSpace(e.Reason), Changes: diff(ticketFields, before, &after)}
	if err := Refuse(append(after.Check(w.Now), checkText(FieldReason, event.Reason, longestText)...)...); err != nil {
		return nil, err
	}
	if len(event.Changes) == 0 {
		return before, nil
	}
	if err := w.moveToCircuit(before, &after); err != nil {
		return nil, err
	}

	event.Action = actionOf(event.Changes)
	grave := event.Action == ActionVoided || event.Action == ActionExcused || event.Action == ActionCorrected
	if grave {
		if err := w.actor.Need(RoleCompliance, "excuse, correct or void a ticket"); err != nil {
			return nil, err
		}
	}
	lifted, err := w.lifted(before, &after)
	switch {
	case err != nil:
		return nil, err
	case event.Reason == "" && grave:
		return nil, Refuse(fault(FieldReason, "is needed for an excuse, a correction or a void"))
	case event.Reason == "" && lifted != "":
		return nil, Refuse(fault(FieldReason, "is needed, as this lifts %s", lifted))
	}

	after.imported = before.imported.after(event.Changes)
	if err := w.saveTickets(revision{before, &after, event}); err != nil || lifted == "" {
		return &after, err
	}
	return &after, w.askForReview(&after, lifted)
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

func (w *writer) staleError(t *Ticket, c *Circuit) error {
	events, err := w.History(t)
	if err != nil {
		return err
	}
	last := events[len(events)-1]
	return Errorf(Conflict, "%s changed ticket %s at %s, after you opened it; look at it again first", last.Actor, t.ID, words.Time(last.At.In(c.Zone)))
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
	default:
		return ActionChanged
	}
}

// Restoration says when and how service came back.
type Restoration struct {
	At          time.Time // zero for now
	Action      string
	Disposition Disposition // [Repaired] unless set
	Cause       sla.Cause   // unchanged unless set
}

// Restore closes an open ticket.
func Restore(r Restoration) Op {
	return func(t *Ticket, now time.Time) error {
		if !t.Open() {
			return Errorf(Conflict, "ticket %s was restored already, at %s", t.ID, words.Time(t.RestoredAt))
		}
		t.RestoredAt = orNow(r.At, now)
		t.Action, t.Cause = cmp.Or(r.Action, t.Action), cmp.Or(r.Cause, t.Cause)
		t.Disposition = cmp.Or(r.Disposition, Repaired)
		return nil
	}
}

func orNow(t, now time.Time) time.Time {
	if t.IsZero() {
		return now
	}
	return t
}
