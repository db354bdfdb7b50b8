// Package reports turns verdicts into documents: the assessment of a file, a
// state's monthly record, and the filings that freeze it.
package reports

import (
	"fmt"
	"slices"
	"strings"

	"github.com/restoral/restoral/internal/words"
)

// Format is a form in which a document can be written.
type Format string

// The formats.
const (
	Table Format = "table" // text for a person
	JSON  Format = "json"
	CSV   Format = "csv"
)

// ParseFormat reads one of the formats that a document has.
func ParseFormat(s string, offered ...Format) (Format, error) {
	if f := Format(strings.ToLower(s)); slices.Contains(offered, f) {
		return f, nil
	}
	return "", fmt.Errorf("is not a format here; use %s", words.Or(offered))
}

func (f Format) unsupported() error { return fmt.Errorf("this document has no %s format", f) }

// Extension returns the end of a file's name, with its dot.
func (f Format) Extension() string {
	if f == Table {
		return ".txt"
	}
	return "." + string(f)
}
