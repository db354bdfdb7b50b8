package tracker

import (
	"fmt"
	"slices"
	"time"

	"github.com/restoral/restoral/internal/field"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// fate is what undoing an import makes of an event.
type fate int

const (
	fateStands    fate = iota // a person's, or that of an import that is not undone
	fateGoes                  // of the import that is being undone
	fateGone                  // of one that was undone before
	fateIsUndoing             // it took others back
)

// pastEvent is an event with its fate.
type pastEvent struct {
	eventRow
	fate fate
}

func (e *pastEvent) takenBack() bool { return e.fate == fateGoes || e.fate == fateGone }

// deed words the event, to follow "was".
func (e *pastEvent) deed(zone *time.Location) string {
	who := e.Actor
	switch {
	case e.ImportID != 0:
		who = fmt.Sprint("import ", e.ImportID)
	case e.Source == SourceImport:
		who = "an import " + e.Reason
	}
	action := string(e.Action)
	if e.Action == ActionCalled || e.Action == ActionDetected {
		action = "reported again"
	}
	return fmt.Sprintf("%s by %s on %s", action, who, words.Time(e.RecordedAt.Time().In(zone)))
}

// past is the history of a ticket or circuit since it was last added, oldest first.
type past []pastEvent

func (p past) has(f fate) bool {
	return slices.ContainsFunc(p, func(e pastEvent) bool { return e.fate == f })
}

// addedInError reports whether it was added by an import that is undone, or about to be.
func (p past) addedInError() bool {
	return len(p) > 0 && p[0].Action == ActionAdded && p[0].takenBack()
}

// lastStanding returns nil if no event stands.
func (p past) lastStanding() *pastEvent {
	for i, e := range slices.Backward(p) {
		if e.fate == fateStands {
			return &p[i]
		}
	}
	return nil
}

// stage is a value before and after an event.
type stage[T any] struct {
	*pastEvent
	before, after *T
}

// overtaken is a field that the import changed, and that an event which stands has changed since.
type overtaken struct {
	field sla.Field
	by    *pastEvent
}

func (o overtaken) words(zone *time.Location) string {
	return fmt.Sprintf("keeps its %s, which was %s", o.field, o.by.deed(zone))
}

// rollBack gives each field of a value what it had before the undone imports that
// were the last to change it. The stages are latest first.
func rollBack[T any](fields field.List[T], value *T, stages []stage[T]) (kept []overtaken) {
	for _, f := range fields {
		var standing *pastEvent
		for _, s := range stages {
			if s.fate == fateIsUndoing || f.Same(s.before, s.after) || f.String(s.before) == f.String(s.after) {
				continue
			}
			if standing != nil && s.fate == fateGoes {
				kept = append(kept, overtaken{f.Name, standing})
				break
			}
			if standing == nil && s.takenBack() {
				f.Copy(value, s.before)
			} else if standing == nil {
				standing = s.pastEvent
			}
		}
	}
	return kept
}

// sinceFirstTakenBack returns the changes that rolling back has to look at.
func (p past) sinceFirstTakenBack() past {
	first := slices.IndexFunc(p, func(e pastEvent) bool { return e.takenBack() && e.Action != ActionAdded })
	if first < 0 {
		return nil
	}
	return p[first:]
}
