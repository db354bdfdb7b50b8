package tracker

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// ScheduledChange is a change of a circuit's terms that is dated ahead.
type ScheduledChange struct {
	From    time.Time
	Changes []Change

	terms *sla.Terms
}

// Scheduled lists the changes of terms that have yet to take effect, in order.
func (c *Circuit) Scheduled(now time.Time) []ScheduledChange {
	var scheduled []ScheduledChange
	for i := 1; i < len(c.Terms); i++ {
		if terms := &c.Terms[i]; terms.From.After(now) {
			scheduled = append(scheduled, ScheduledChange{terms.From, diff(termsFields, &c.Terms[i-1], terms), terms})
		}
	}
	return scheduled
}

func (s ScheduledChange) sets(field sla.Field) bool {
	_, found := changed(s.Changes, field)
	return found
}

// Rescheduling moves or cancels a [ScheduledChange].
type Rescheduling struct {
	Circuit string
	// Version is the one that the actor saw. Zero skips the check.
	Version int
	// From is the date that the change has, and To the one that it is to have.
	From, To time.Time
	// Cancel drops the change, whatever To is.
	Cancel bool
}

// Reschedule moves or cancels a change that is dated ahead, and reports whether
// that changed anything. The other changes keep their dates.
func (t *Tracker) Reschedule(ctx context.Context, actor Actor, r Rescheduling) (changed bool, err error) {
	return t.reviseCircuit(ctx, actor, r.Circuit, r.Version, func(w *writer, before, after *Circuit) (Event, error) {
		scheduled := before.Scheduled(w.Now)
		date := words.Time(r.From.In(before.Zone))
		i := slices.IndexFunc(scheduled, func(s ScheduledChange) bool { return s.From.Equal(r.From) })
		if i < 0 {
			return Event{}, Errorf(Conflict, "circuit %s has no change waiting for %s; it has taken effect, or been moved or cancelled", before.ID, date)
		}
		change := scheduled[i]
		scheduled = slices.Delete(scheduled, i, i+1)
		event := Event{Action: ActionChanged, Reason: fmt.Sprintf("The change dated %s is cancelled.", date)}
		if !r.Cancel {
			if err := change.checkMove(r.To, scheduled, w.Now.In(before.Zone)); err != nil {
				return Event{}, err
			}
			change.From = r.To
			scheduled = append(scheduled, change)
			event.Reason = fmt.Sprintf("The change dated %s is moved to %s.", date, words.Time(r.To.In(before.Zone)))
		}
		after.Terms = before.termsWith(scheduled, w.Now)
		// The file that brought the change must not bring it back.
		after.imported = before.imported.after(diff(termsFields, before.TermsAt(r.From), after.TermsAt(r.From)))
		event.Changes = circuitChanges(before, after)
		return event, nil
	})
}

// checkMove refuses a date in the past, and one that would swap two changes of a field.
func (s ScheduledChange) checkMove(to time.Time, others []ScheduledChange, now time.Time) error {
	if to.Before(now) {
		return Refuse(fault(sla.FieldEffectiveFrom, "is in the past; to date a change back, cancel it and edit the circuit"))
	}
	for _, other := range others {
		keepsOrder := s.From.Compare(other.From) == to.Compare(other.From)
		sharesField := slices.ContainsFunc(s.Changes, func(c Change) bool { return other.sets(c.Field) })
		if sharesField && !keepsOrder {
			return Refuse(fault(sla.FieldEffectiveFrom, "would overtake the change dated %s; move or cancel that one first", words.Time(other.From.In(now.Location()))))
		}
	}
	return nil
}

// termsWith returns the versions up to now, followed by those that some changes make.
func (c *Circuit) termsWith(scheduled []ScheduledChange, now time.Time) []sla.Terms {
	versions := slices.DeleteFunc(slices.Clone(c.Terms), func(t sla.Terms) bool { return t.From.After(now) })
	slices.SortFunc(scheduled, func(a, b ScheduledChange) int { return a.From.Compare(b.From) })
	for _, s := range scheduled {
		if next := versions[len(versions)-1]; s.From.After(next.From) {
			next.From = s.From
			versions = append(versions, next)
		}
		for _, f := range termsFields {
			if s.sets(f.Name) {
				f.Copy(&versions[len(versions)-1], s.terms)
			}
		}
	}
	return withoutRepeats(versions)
}

// withoutRepeats drops each version of terms that changes nothing.
func withoutRepeats(versions []sla.Terms) []sla.Terms {
	return slices.CompactFunc(versions, func(a, b sla.Terms) bool { return len(diff(termsFields, &a, &b)) == 0 })
}
