package tracker

import (
	"encoding/json"
)

// appendChanges adds changes to a buffer as [json.Marshal] writes them, in a
// fraction of its time. An import does so for every ticket.
func appendChanges(buf []byte, changes []Change) ([]byte, error) {
	if !arePlain(changes) {
		text, err := json.Marshal(changes)
		return append(buf, text...), err
	}
	separator := byte('[')
	for _, c := range changes {
		buf = append(append(buf, separator), `{"field":"`...)
		buf = append(buf, c.Field...)
		if c.From != "" {
			buf = append(append(buf, `","from":"`...), c.From...)
		}
		if c.To != "" {
			buf = append(append(buf, `","to":"`...), c.To...)
		}
		buf = append(buf, `"}`...)
		separator = ','
	}
	return append(buf, ']'), nil
}

// arePlain reports whether there are changes, with no date and nothing to escape.
func arePlain(changes []Change) bool {
	for _, c := range changes {
		if !c.Effective.IsZero() || needsEscaping(string(c.Field)) || needsEscaping(c.From) || needsEscaping(c.To) {
			return false
		}
	}
	return len(changes) > 0
}

func needsEscaping(text string) bool {
	for i := range len(text) {
		if c := text[i]; c < ' ' || c > '~' || c == '"' || c == '\\' || c == '<' || c == '>' || c == '&' {
			return true
		}
	}
	return false
}
