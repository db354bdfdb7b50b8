package tracker

import (
	"errors"
	"slices"
	"time"

	"github.com/restoral/restoral/sla"
)

// judgedFields are those of a ticket that a verdict can turn on.
var judgedFields = []sla.Field{sla.FieldCircuit, sla.FieldKind, sla.FieldReportedAt, sla.FieldDetectedAt, sla.FieldRestoredAt,
	sla.FieldEmergency, sla.FieldCause, sla.FieldExcuse, sla.FieldHolds, FieldSomeHolds, sla.FieldVoid}

func judgedChanges(changes []Change) []Change {
	return slices.DeleteFunc(slices.Clone(changes), func(c Change) bool { return !slices.Contains(judgedFields, c.Field) })
}

// undone returns a copy of a ticket with some changes of judged fields taken back.
func undone(t *Ticket, changes []Change) (*Ticket, error) {
	before := *t
	var errs []error
	for _, c := range changes {
		errs = append(errs, undo(&before, c))
	}
	return &before, errors.Join(errs...)
}

func undo(t *Ticket, c Change) (err error) {
	switch c.Field {
	case sla.FieldCircuit:
		t.Circuit = c.From
	case sla.FieldKind:
		t.Kind = sla.Kind(c.From)
	case sla.FieldReportedAt:
		t.ReportedAt, err = parseTimeText(c.From)
	case sla.FieldDetectedAt:
		t.DetectedAt, err = parseTimeText(c.From)
	case sla.FieldRestoredAt:
		t.RestoredAt, err = parseTimeText(c.From)
	case sla.FieldEmergency:
		t.Emergency = c.From != ""
	case sla.FieldCause:
		t.Cause = sla.Cause(c.From)
	case sla.FieldExcuse:
		t.Excuse = sla.Excuse(c.From)
	case sla.FieldVoid:
		t.Void = c.From != ""
	case sla.FieldHolds, FieldSomeHolds:
		t.Holds, err = undoHolds(t.Holds, c.narrowed())
	default:
	}
	return err
}

// undoHolds takes away the holds that a change added, and puts back those that it removed.
func undoHolds(holds []sla.Hold, c Change) ([]sla.Hold, error) {
	removed, removedErr := parseHoldsText(c.From)
	added, addedErr := parseHoldsText(c.To)
	kept := slices.DeleteFunc(slices.Clone(holds), func(h sla.Hold) bool {
		return slices.ContainsFunc(added, func(a sla.Hold) bool { return grewFrom(h, a) })
	})
	return append(kept, removed...), errors.Join(removedErr, addedErr)
}

// grewFrom reports whether a hold is one that was added, or is that one ended since.
func grewFrom(h, added sla.Hold) bool {
	return h.Kind == added.Kind && h.Start.Equal(added.Start) && (added.End.IsZero() || h.End.Equal(added.End))
}

func hasHold(holds []sla.Hold, added sla.Hold) bool {
	return slices.ContainsFunc(holds, func(h sla.Hold) bool { return grewFrom(h, added) })
}

// stands reports whether a ticket still has what a change gave it.
func stands(t *Ticket, c Change) bool {
	if c.ofHolds() {
		added, err := parseHoldsText(c.narrowed().To)
		return err == nil && !slices.ContainsFunc(added, func(h sla.Hold) bool { return !hasHold(t.Holds, h) })
	}
	i := slices.IndexFunc(ticketFields, func(f field[Ticket]) bool { return f.name == c.Field })
	return ticketFields[i].text(t) == c.To
}

// result is what a month's record and a bill take from a verdict.
type result struct {
	circuit                        string
	kind                           sla.Kind
	status                         sla.Status
	credit                         string
	month                          sla.Month
	start, reported, end, deadline int64
}

func resultOf(j *Judged) result {
	v := j.Verdict
	unix := time.Time.Unix
	return result{j.On.ID, v.Facts.Kind, v.Status, v.Credit().StringFixed(2), v.Month,
		unix(v.Facts.Start()), unix(j.ReportedAt), unix(v.Facts.RestoredAt), unix(v.Deadline)}
}
