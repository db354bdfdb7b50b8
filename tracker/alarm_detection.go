package tracker

import (
	"slices"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// backdate moves an open ticket's detection back to an alarm's new, earlier
// start, unless a person has corrected it.
func (w *writer) backdate(was, a Alarm) error {
	sameTicket := a.Ticket != "" && a.Ticket == was.Ticket
	if !sameTicket || !a.StartedAt.Before(was.StartedAt) {
		return nil
	}
	t, c, err := w.lockTicket(a.Ticket)
	if err != nil || !t.Open() || t.Void || !a.StartedAt.Before(t.DetectedAt) {
		return err
	}
	corrected, err := w.detectionCorrected(t)
	if err != nil {
		return err
	}
	if corrected {
		return w.noteStart(t, c, a)
	}
	moved := *t
	moved.DetectedAt = a.StartedAt
	if err := Refuse(moved.Check(w.Now)...); err != nil {
		return err
	}
	event := Event{Action: ActionDetected, Reason: "Monitoring's alarm began earlier: " + a.name(), Changes: diff(ticketFields, t, &moved)}
	moved.imported = t.imported.after(event.Changes)
	return w.saveGuarded(revision{before: t, after: &moved, event: event}, event.Reason, false)
}

// detectionCorrected reports whether anyone but monitoring has rewritten a
// ticket's time of detection. A report that only adds an earlier one has not.
func (v *View) detectionCorrected(t *Ticket) (bool, error) {
	history, err := v.History(t)
	return slices.ContainsFunc(history, func(e Event) bool {
		change, _ := changed(e.Changes, sla.FieldDetectedAt)
		isReport := e.Action == ActionCalled || e.Action == ActionDetected
		return change.From != "" && !isReport && e.Source != SourceMonitoring
	}), err
}

// noteStart records an alarm's start on a ticket whose detection it may not move.
func (w *writer) noteStart(t *Ticket, c *Circuit, a Alarm) error {
	began := words.Time(a.StartedAt.In(c.Zone))
	return w.remark(t.ID, ActionNoted, "Monitoring's alarm began at "+began+", but the corrected time of detection stands: "+a.name())
}
