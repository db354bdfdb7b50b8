package tracker

import (
	"errors"
	"slices"
	"time"

	"github.com/restoral/restoral/internal/field"
	"github.com/restoral/restoral/sla"
)

var judgedFields = ticketFields.With(field.Judged)

// judgedChanges picks the changes that a verdict can turn on.
func judgedChanges(changes []Change) []Change {
	return slices.DeleteFunc(slices.Clone(changes), func(c Change) bool {
		_, isJudged := judgedFields.Find(c.Field)
		return !isJudged && !c.ofHolds()
	})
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
	if c.ofHolds() {
		t.Holds, err = undoHolds(t.Holds, c.narrowed())
		return err
	}
	if f, known := judgedFields.Find(c.Field); known {
		return f.Set(t, c.From)
	}
	return nil
}

// undoHolds takes away the holds that a change added, and puts back those that it removed.
func undoHolds(holds []sla.Hold, c Change) ([]sla.Hold, error) {
	removed, removedErr := field.ParseHolds(c.From)
	added, addedErr := field.ParseHolds(c.To)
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
		added, err := field.ParseHolds(c.narrowed().To)
		return err == nil && !slices.ContainsFunc(added, func(h sla.Hold) bool { return !hasHold(t.Holds, h) })
	}
	f, known := judgedFields.Find(c.Field)
	return known && f.String(t) == c.To
}

// result is what a month's record and a bill take from a verdict.
type result struct {
	circuit                        string
	kind                           sla.Kind
	status                         sla.Status
	credit                         string
	month                          sla.Month
	start, reported, end, deadline int64
	statuses                       string // under each pack
}

func resultOf(j *Judged) result {
	v := j.Verdict
	unix := time.Time.Unix
	return result{j.On.ID, v.Facts.Kind, v.Status, v.Credit().StringFixed(2), v.Month,
		unix(v.Facts.Start()), unix(j.ReportedAt), unix(v.Facts.RestoredAt), unix(v.Deadline), statusesOf(v)}
}

func statusesOf(v *sla.Verdict) (text string) {
	for own := range v.ByPack() {
		text += string(own.Status) + " "
	}
	return text
}
