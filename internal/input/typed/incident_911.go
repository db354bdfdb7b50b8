package typed

import (
	"maps"
	"strings"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Answering911 takes an incident's affects as the answer to whether 911 is
// affected: its marks, "no" or "unknown". A new incident with no answer is unsure.
func (v Values) Answering911(isNew bool) Values {
	answered := Values{}
	switch strings.ToLower(strings.TrimSpace(v[sla.FieldAffects])) {
	case "":
		if isNew {
			answered[tracker.FieldUnsureOf911] = "yes"
		}
		maps.Copy(answered, v)
	case "unknown":
		maps.Copy(answered, v)
		answered[sla.FieldAffects], answered[tracker.FieldUnsureOf911] = "", "yes"
	case "no", "none":
		maps.Copy(answered, v)
		answered[sla.FieldAffects], answered[tracker.FieldUnsureOf911] = "", "no"
	default:
		answered[tracker.FieldUnsureOf911] = "no"
		maps.Copy(answered, v)
	}
	return answered
}
