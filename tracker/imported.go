package tracker

import (
	"database/sql/driver"
	"encoding/json"
	"maps"

	"github.com/restoral/restoral/sla"
)

// importedValues holds the last imported value of each field that a person has
// changed since. Every other field still has its imported value.
type importedValues map[sla.Field]string

// after returns the values once a person has made some changes.
func (m importedValues) after(changes []Change) importedValues {
	next := importedValues{}
	maps.Copy(next, m)
	for _, c := range changes {
		if imported, ok := next[c.Field]; !ok {
			next[c.Field] = c.From
		} else if imported == c.To {
			delete(next, c.Field)
		}
	}
	return next
}

// mergeResult is what an import does with one field.
type mergeResult int

const (
	mergeKeep     mergeResult = iota // the file has no news
	mergeTake                        // the file's value is taken
	mergeAgree                       // the file has caught up with a person's change
	mergeConflict                    // both changed it; the person's value stays
)

func (m importedValues) merge(field sla.Field, recorded, inFile string) mergeResult {
	imported, changedSince := m[field]
	switch {
	case inFile == recorded && changedSince:
		return mergeAgree
	case inFile == recorded || changedSince && inFile == imported:
		return mergeKeep
	case changedSince:
		return mergeConflict
	default:
		return mergeTake
	}
}

func (m importedValues) without(field sla.Field) importedValues {
	next := maps.Clone(m)
	delete(next, field)
	return next
}

// Value implements [driver.Valuer].
func (m importedValues) Value() (driver.Value, error) { return m.text(), nil }

func (m importedValues) text() string {
	if len(m) == 0 {
		return ""
	}
	text, _ := json.Marshal(m) // a map of strings cannot fail
	return string(text)
}

// Scan implements [database/sql.Scanner].
func (m *importedValues) Scan(src any) error {
	*m = nil
	if text, _ := src.(string); text != "" {
		return json.Unmarshal([]byte(text), m)
	}
	return nil
}

// GormDataType tells gorm that the map is one column.
func (importedValues) GormDataType() string { return "text" }
