package tracker

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// CheckVersion returns a [Conflict] error if a ticket has changed in a way that
// the author of an edit has not seen. The error says how, with times in a zone.
func (v *View) CheckVersion(t *Ticket, zone *time.Location, e Edit) error {
	if e.Version == 0 || e.Version == t.Version {
		return nil
	}
	history, err := v.History(t)
	if err != nil {
		return err
	}
	return conflictSince("ticket "+t.ID, history, e.Version, zone, e.watches)
}

// watches reports whether someone else's change of a field refuses the edit.
// Further calls and acknowledgements change nothing that it could overwrite.
func (e Edit) watches(field sla.Field) bool {
	if len(e.Watched) > 0 {
		return slices.Contains(e.Watched, field)
	}
	return field != FieldAcknowledgedAt && field != FieldCaller && field != FieldCallback
}

func (v *View) checkCircuitVersion(c *Circuit, seen int) error {
	if seen == 0 || seen == c.Version {
		return nil
	}
	history, err := v.CircuitHistory(c)
	if err != nil {
		return err
	}
	return conflictSince("circuit "+c.ID, history, seen, c.Zone, func(sla.Field) bool { return true })
}

// conflictSince tells of the events after a version that changed a watched
// field, latest first, or returns nil if there are none.
func conflictSince(subject string, history []Event, seen int, zone *time.Location, watched func(sla.Field) bool) error {
	if seen < 0 || seen > len(history) {
		return Errorf(Conflict, "nothing was saved: %s is at version %d, not %d; look at it again first", subject, len(history), seen)
	}
	var unseen []string
	for _, e := range slices.Backward(history[seen:]) {
		if slices.ContainsFunc(e.Changes, func(c Change) bool { return watched(c.Field) }) {
			unseen = append(unseen, fmt.Sprintf("by %s at %s (%s)", e.Actor, words.Time(e.At.In(zone)), briefly(e.Changes, zone)))
		}
	}
	if len(unseen) == 0 {
		return nil
	}
	return Errorf(Conflict, "nothing was saved: %s was changed after you opened it, %s; look at it again first", subject, words.Some(unseen))
}

func briefly(changes []Change, zone *time.Location) string {
	const longest = 160 // characters, so that a long description hides no other change
	texts := make([]string, len(changes))
	for i, c := range changes {
		texts[i] = words.Clip(c.Plain(zone), longest)
	}
	return strings.Join(texts, "; ")
}
