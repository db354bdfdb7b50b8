package tracker

import (
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// changeLabels name the fields whose own names do not read as words.
var changeLabels = map[sla.Field]string{
	FieldAction: "action taken", FieldCommittedAt: "repair promised", FieldToldAt: "customer told", FieldCallback: "callback number",
	sla.FieldTSP: "TSP priority", sla.FieldTimezone: "time zone", sla.FieldOtherMonthly: "other monthly charges",
	FieldExpectedAt: "expected restoration", sla.FieldFurtherVoIPNumbers: "further VoIP numbers",
}

// Plain is [Event.Sentence], with each change as [Change.Plain] words it.
func (e Event) Plain(zone *time.Location) string {
	changes := make([]string, len(e.Changes))
	for i, c := range e.Changes {
		changes[i] = c.Plain(zone)
	}
	e.Changes = nil
	if len(changes) == 0 {
		return e.Sentence(zone)
	}
	return e.Sentence(zone) + " [" + strings.Join(changes, "; ") + "]"
}

// Plain is [Change.Sentence] for people who know the desk's labels, and not the
// names and codes of files.
func (c Change) Plain(zone *time.Location) string {
	if c.ofHolds() {
		c.Field = sla.FieldHolds
	}
	if c.Field == FieldUnsureOf911 && c.To == "" {
		return "whether 911 is affected: answered"
	} else if c.Field == FieldUnsureOf911 {
		return "whether 911 is affected: not known"
	}
	label, named := changeLabels[c.Field]
	if !named {
		label = words.Label(strings.TrimSuffix(string(c.Field), "_at"))
	}
	values := strings.TrimPrefix(c.Sentence(zone), string(c.Field))
	coded := []sla.Field{sla.FieldKind, sla.FieldCause, sla.FieldExcuse, sla.FieldHolds, sla.FieldAffects, FieldDisposition}
	if slices.Contains(coded, c.Field) {
		values = words.Label(values)
	}
	return label + values
}
