// Package typed reads the fields of tickets and circuits as people and programs
// type them, the same for the desk, the API and the command line.
package typed

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Values are fields as text. An absent field stays as it is; an empty one is cleared.
type Values map[sla.Field]string

// Reader parses values, and gathers every fault.
type Reader struct {
	values Values
	faults []sla.Fault
}

// Reader starts reading the values.
func (v Values) Reader() *Reader { return &Reader{values: v} }

// Refuse adds a fault.
func (r *Reader) Refuse(field sla.Field, text string) {
	r.faults = append(r.faults, sla.Fault{Field: field, Text: text})
}

// Err returns a refusal that lists the faults so far, or nil.
func (r *Reader) Err() error { return tracker.Refuse(r.faults...) }

// Need refuses each of some fields that is empty.
func (r *Reader) Need(fields ...sla.Field) {
	for _, field := range fields {
		if strings.TrimSpace(r.values[field]) == "" {
			r.Refuse(field, "is needed")
		}
	}
}

// Into parses a field into a variable, if the field is there.
func Into[T any](r *Reader, field sla.Field, to *T, parse func(string) (T, error)) {
	text, given := r.values[field]
	if text = strings.TrimSpace(text); !given {
		return
	}
	var value T
	var err error
	if text != "" {
		value, err = parse(text)
	}
	if err != nil {
		r.Refuse(field, err.Error())
	} else {
		*to = value
	}
}

// Get parses a field, and returns the zero value if it is absent, empty or bad.
func Get[T any](r *Reader, field sla.Field, parse func(string) (T, error)) (value T) {
	Into(r, field, &value, parse)
	return value
}

// Text takes a field as it is, with the line ends of a form made plain.
func Text(s string) (string, error) { return strings.ReplaceAll(s, "\r\n", "\n"), nil }

var relative = regexp.MustCompile(`(?i)^(yesterday|today|tomorrow)? *(\d{1,2}(:\d\d){1,2} *([ap]\.?m?\.?)?|\d{1,2} *[ap]m|\d{4})$`)

// Time returns a parser of times in now's zone. A time of day alone is today's,
// unless it says yesterday or tomorrow.
func Time(now time.Time) func(string) (time.Time, error) {
	return func(text string) (time.Time, error) {
		if strings.EqualFold(text, "now") {
			return now, nil
		}
		if m := relative.FindStringSubmatch(text); m != nil {
			days := map[string]int{"yesterday": -1, "tomorrow": 1}[strings.ToLower(m[1])]
			text = now.AddDate(0, 0, days).Format(time.DateOnly) + " " + m[2]
		}
		return sheet.ParseTime(text, now.Location())
	}
}

// TimeText writes a time so that [Time] reads the same instant back.
func TimeText(t time.Time, zone *time.Location) string {
	if t.IsZero() {
		return ""
	}
	t = t.In(zone)
	text := strings.Replace(t.Format("2006-01-02 15:04:05 MST"), ":00 ", " ", 1)
	if back, err := sheet.ParseTime(text, zone); err != nil || !back.Equal(t) {
		return t.Format(time.RFC3339)
	}
	return text
}

// Date reads a date, as midnight UTC.
func Date(text string) (time.Time, error) {
	t, err := sheet.ParseDate(text, time.UTC)
	if err == nil && !t.Equal(tracker.DateOf(t)) {
		err = errors.New("has a time of day; give the date alone, like 2026-02-03")
	}
	return t, err
}

// Month reads a month, as 2026-11 or 11/2026.
func Month(text string) (sla.Month, error) {
	if month, year, slashed := strings.Cut(text, "/"); slashed {
		text = year + "-" + month
	}
	month, err := sla.ParseMonth(text)
	if err != nil {
		return month, errors.New("is not a month; write it like 2026-04 or 04/2026")
	}
	return month, nil
}

// Only returns the values of some fields.
func (v Values) Only(fields ...sla.Field) Values {
	some := Values{}
	for field, text := range v {
		if slices.Contains(fields, field) {
			some[field] = text
		}
	}
	return some
}
