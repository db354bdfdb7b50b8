package tracker

import (
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/words"
	"github.com/restoral/restoral/sla"
)

// changeLabels name the fields whose own names do not read as words.
var changeLabels = map[sla.Field]string{
	FieldAction: "action taken", FieldCommittedAt: "repair promised", FieldToldAt: "customer told", FieldCallback: "callback number",
	sla.FieldTSP: "TSP priority", sla.FieldTimezone: "time zone", sla.FieldOtherMonthly: "other monthly charges",
}

// Plain is [Change.Sentence] for people who know the desk's labels, and not the
// names and codes of files. Of holds, it gives only those that differ.
func (c Change) Plain(zone *time.Location) string {
	label, named := changeLabels[c.Field]
	if !named {
		label = words.Label(strings.TrimSuffix(string(c.Field), "_at"))
	}
	if c.Field == sla.FieldHolds {
		c.From, c.To = holdsOnlyIn(c.From, c.To), holdsOnlyIn(c.To, c.From)
	}
	values := strings.TrimPrefix(c.Sentence(zone), string(c.Field))
	coded := []sla.Field{sla.FieldKind, sla.FieldCause, sla.FieldExcuse, sla.FieldHolds, FieldDisposition}
	if slices.Contains(coded, c.Field) {
		values = words.Label(values)
	}
	return label + values
}

// holdsOnlyIn returns the holds of one text that another lacks.
func holdsOnlyIn(text, other string) string {
	shared := map[string]bool{}
	for hold := range strings.SplitSeq(other, "|") {
		shared[hold] = true
	}
	own := slices.DeleteFunc(strings.Split(text, "|"), func(hold string) bool { return shared[hold] })
	return strings.Join(own, "|")
}
