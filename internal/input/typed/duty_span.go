package typed

import (
	"time"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// FieldTo is the last day of a span, whose first is [tracker.FieldFrom].
const FieldTo sla.Field = "to"

// Span reads the dates from and to as whole days in now's zone. With no first day
// it reaches back before any record, and it never reaches past now.
func (v Values) Span(now time.Time) (from, to time.Time, err error) {
	r := v.Reader()
	first, last := Get(r, tracker.FieldFrom, Date), Get(r, FieldTo, Date)
	from, to = time.Unix(1, 0), now.Add(time.Second)
	if !first.IsZero() {
		from = time.Date(first.Year(), first.Month(), first.Day(), 0, 0, 0, 0, now.Location())
	}
	if last.IsZero() {
		return from, to, r.Err()
	}
	if last.Before(first) {
		r.Refuse(FieldTo, "is before the first day")
	}
	if end := time.Date(last.Year(), last.Month(), last.Day()+1, 0, 0, 0, 0, now.Location()); end.Before(to) {
		to = end
	}
	return from, to, r.Err()
}
