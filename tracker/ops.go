package tracker

import (
	"cmp"
	"slices"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// Set makes an op of a change that cannot fail.
func Set(change func(*Ticket)) Op {
	return func(t *Ticket, _ time.Time) error {
		change(t)
		return nil
	}
}

// Restoration says when and how service came back.
type Restoration struct {
	At          time.Time // zero for now
	Action      string
	Disposition Disposition // [Repaired] unless set
	Cause       sla.Cause   // unchanged unless set
	CauseCode   string      // likewise
}

// Restore closes an open ticket that is not void.
func Restore(r Restoration) Op {
	return func(t *Ticket, now time.Time) error {
		if !t.Open() {
			return restoredAlready(t)
		}
		if t.Void {
			return Errorf(Conflict, "ticket %s is void, so it cannot be closed; undo the void first", t.ID)
		}
		t.RestoredAt = orNow(r.At, now)
		t.Action, t.Cause = cmp.Or(r.Action, t.Action), cmp.Or(r.Cause, t.Cause)
		t.CauseCode = cmp.Or(r.CauseCode, t.CauseCode)
		t.Disposition = cmp.Or(r.Disposition, Repaired)
		return nil
	}
}

func restoredAlready(t *Ticket) error {
	return Errorf(Conflict, "ticket %s was restored already, at %s", t.ID, words.Time(t.RestoredAt))
}

// Reopen says that a fix never held: the outage runs on from its first report.
// A fresh failure is a new ticket.
func Reopen(t *Ticket, _ time.Time) error {
	if t.Open() {
		return Errorf(Conflict, "ticket %s is open already", t.ID)
	}
	// A hold that ended with the ticket must not start running again.
	for i, h := range t.Holds {
		if h.End.IsZero() && !h.Start.After(t.RestoredAt) {
			t.Holds[i].End = t.RestoredAt
		}
	}
	t.RestoredAt, t.Disposition = time.Time{}, ""
	return nil
}

// Acknowledge says that someone is seeing to the ticket, which ends the
// escalation of a breach.
func Acknowledge(t *Ticket, now time.Time) error {
	t.AcknowledgedAt = now
	return nil
}

// Commit records or changes the promised time of repair, and whether the
// customer has been told of that time.
func Commit(at time.Time, told bool) Op {
	return func(t *Ticket, now time.Time) error {
		moved := !at.Equal(t.CommittedAt)
		switch {
		case !t.Open():
			return restoredAlready(t)
		case at.IsZero():
			return Refuse(fault(FieldCommittedAt, "is needed"))
		case moved && at.Before(now):
			return Refuse(fault(FieldCommittedAt, "is in the past"))
		case told && (moved || t.ToldAt.IsZero()):
			t.ToldAt = now
		case moved:
			t.ToldAt = time.Time{}
		}
		t.CommittedAt = at
		return nil
	}
}

// StartHold adds a hold, which starts now unless it says otherwise.
func StartHold(h sla.Hold) Op {
	return func(t *Ticket, now time.Time) error {
		h.Start = orNow(h.Start, now)
		switch {
		case h.Start.Before(t.Start()):
			return Refuse(fault(sla.FieldHolds, "starts before the outage, at %s", words.Time(t.Start())))
		case !t.Open() && h.Start.After(t.RestoredAt):
			return Refuse(fault(sla.FieldHolds, "starts after the restoration, at %s", words.Time(t.RestoredAt)))
		case h.End.IsZero() && slices.ContainsFunc(t.Holds, func(other sla.Hold) bool { return other.End.IsZero() && other.Kind == h.Kind }):
			return Errorf(Conflict, "ticket %s is on hold for %s already", t.ID, words.Label(h.Kind))
		}
		t.Holds = append(t.Holds, h)
		return nil
	}
}

// EndHold ends the running hold of a kind, or every one if kind is empty.
func EndHold(kind sla.HoldKind, at time.Time) Op {
	return func(t *Ticket, now time.Time) error {
		err := Errorf(Conflict, "ticket %s has no such hold running", t.ID)
		for i, h := range t.Holds {
			if h.End.IsZero() && (kind == "" || kind == h.Kind) {
				t.Holds[i].End, err = orNow(at, now), nil
			}
		}
		return err
	}
}

func orNow(t, now time.Time) time.Time {
	if t.IsZero() {
		return now
	}
	return t
}
