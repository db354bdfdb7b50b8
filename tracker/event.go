package tracker

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/field"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// Event is one entry in the history of a ticket or circuit. Events are only
// ever added.
type Event struct {
	Seq     int       `json:"seq"`
	At      time.Time `json:"recorded_at"`
	Actor   string    `json:"actor"`
	Source  Source    `json:"source"`
	Action  Action    `json:"action"`
	Reason  string    `json:"reason,omitempty"`
	Changes []Change  `json:"changes,omitempty"`
}

// Sentence words the event, with its times in a zone.
func (e Event) Sentence(zone *time.Location) string {
	source := string(e.Source)
	if e.Source == SourceDesk { // alone, the word would read as the actor's role
		source = "at the desk"
	}
	text := fmt.Sprintf("%s, %s by %s (%s)", words.Time(e.At.In(zone)), e.Action, e.Actor, source)
	if e.Reason != "" {
		text += ": " + e.Reason
	}
	if len(e.Changes) > 0 {
		text += " [" + changeWords(e.Changes, zone) + "]"
	}
	return text
}

func changeWords(changes []Change, zone *time.Location) string {
	texts := make([]string, len(changes))
	for i, c := range changes {
		texts[i] = c.Sentence(zone)
	}
	return strings.Join(texts, "; ")
}

// Action says in a word what an event did.
type Action string

// The actions.
const (
	ActionOpened       Action = "opened"
	ActionAdded        Action = "added"
	ActionCalled       Action = "called"
	ActionDetected     Action = "detected"
	ActionChanged      Action = "changed"
	ActionConfirmed    Action = "confirmed" // an import has caught up with a change made by hand
	ActionCorrected    Action = "corrected"
	ActionExcused      Action = "excused"
	ActionRestored     Action = "restored"
	ActionReopened     Action = "reopened"
	ActionVoided       Action = "voided"
	ActionNoted        Action = "noted"
	ActionAssigned     Action = "assigned"
	ActionAcknowledged Action = "acknowledged"
	ActionCommitted    Action = "committed"
	ActionReviewed     Action = "reviewed"
	ActionRetired      Action = "retired"
	ActionUndone       Action = "undone" // what an import did is taken back
)

// Change is one field's value before and after an event. Times are RFC 3339 in
// UTC, and no value is "".
type Change struct {
	Field sla.Field `json:"field"`
	From  string    `json:"from,omitempty"`
	To    string    `json:"to,omitempty"`
	// Effective is the instant from which a change of terms runs. It is zero
	// for a ticket, and for a circuit's first terms.
	Effective time.Time `json:"effective_from,omitzero"`
}

// Sentence words the change, with its times in a zone. Of holds, it gives only
// those that differ.
func (c Change) Sentence(zone *time.Location) string {
	if c.ofHolds() {
		c = c.narrowed()
		c.Field = sla.FieldHolds
	}
	from, to := valueWords(c.Field, c.From, zone), valueWords(c.Field, c.To, zone)
	text := string(c.Field) + ": " + from + " → " + to
	switch {
	case c.From == "":
		text = string(c.Field) + ": " + to
	case c.To == "" && c.Field == sla.FieldHolds: // the ticket may have others still
		text = string(c.Field) + ": removed " + from
	}
	if !c.Effective.IsZero() {
		text += ", from " + words.Time(c.Effective.In(zone))
	}
	return text
}

func valueWords(name sla.Field, text string, zone *time.Location) string {
	if text == "" {
		return "none"
	}
	if at, err := field.ParseTime(text); err == nil && strings.HasSuffix(string(name), "_at") {
		return words.Time(at.In(zone))
	}
	if holds, err := field.ParseHolds(text); err == nil && name == sla.FieldHolds {
		texts := make([]string, len(holds))
		for i, h := range holds {
			texts[i] = string(h.Kind) + " from " + words.Time(h.Start.In(zone))
			if !h.End.IsZero() {
				texts[i] += " to " + words.Time(h.End.In(zone))
			}
		}
		return strings.Join(texts, "; ")
	}
	return text
}

func changed(changes []Change, field sla.Field) (Change, bool) {
	if i := slices.IndexFunc(changes, func(c Change) bool { return c.Field == field }); i >= 0 {
		return changes[i], true
	}
	return Change{}, false
}

// Call is a customer's call about a ticket.
type Call struct {
	At       time.Time
	Caller   string
	Callback string
}

// Sentence words the call, with its time in a zone.
func (c Call) Sentence(zone *time.Location) string {
	return strings.Join(slices.DeleteFunc([]string{words.Time(c.At.In(zone)), c.Caller, c.Callback}, func(s string) bool { return s == "" }), ", ")
}
