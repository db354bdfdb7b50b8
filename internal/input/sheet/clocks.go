package sheet

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/restoral/restoral/sla"
)

// timeForm is how most of a column's values in the sample give a time.
type timeForm struct {
	known     bool
	empty     bool
	clocks    bool // times of day alone
	ownClocks bool // with a time of day, whether or not with a date
	dates     bool // written as dates, and not as bare numbers
}

func (l *layout) formOf(column int) timeForm {
	if l.forms == nil {
		l.forms = make([]timeForm, len(l.headings))
	}
	if !l.forms[column].known {
		values := valuesOf(l.sample, column)
		l.forms[column] = timeForm{known: true, empty: len(values) == 0, clocks: most(values, isClock), ownClocks: most(values, hasOwnClock), dates: most(values, isWrittenDate)}
	}
	return l.forms[column]
}

// withClock takes a date column, with the columns that have its time of day and
// its AM or PM, where those are apart.
func (l *layout) withClock(s *spec, date int) *column {
	c := &column{at: []int{date}, zone: l.headings[date].zone}
	if clock := l.clockOf(s, date); clock >= 0 {
		c.at, c.zone = append(c.at, clock), cmp.Or(l.headings[clock].zone, c.zone)
	}
	return withHalves(c, l.sample)
}

// clockOf returns the column with a date's time of day, or -1.
func (l *layout) clockOf(s *spec, date int) int {
	// A date that has its own time takes no second: that would be a duration.
	if l.formOf(date).ownClocks {
		return -1
	}
	stem := l.headings[date].stem
	var named, unnamed []int // clocks headed as the field is, and those headed just "Time"
	for i, h := range l.headings {
		switch {
		case i == date || !l.holdsClocks(i, date):
		case h.stem == stem && stem != "":
			return i
		case h.stem == "":
			unnamed = append(unnamed, i)
		case s.goesBy(h) && (i == date+1 || isMoment(h)):
			named = append(named, i)
		}
	}
	switch {
	case slices.Contains(named, date+1) || slices.Contains(unnamed, date+1):
		return date + 1
	case len(named) == 1:
		return named[0]
	}
	// A plain "Time" belongs to the last date before it, or else to a plain "Date".
	if next, _ := slices.BinarySearch(unnamed, date); next < len(unnamed) && l.lastDateBefore(unnamed[next]) == date {
		return unnamed[next]
	}
	if stem == "" && len(unnamed) == 1 && l.lastDateBefore(unnamed[0]) < 0 {
		return unnamed[0]
	}
	return -1
}

// lastDateBefore returns the nearest column to the left that has dates with no time of day, or -1.
func (l *layout) lastDateBefore(column int) int {
	for i := column - 1; i >= 0; i-- {
		if form := l.formOf(i); l.headings[i].date && form.empty || form.dates && !form.ownClocks {
			return i
		}
	}
	return -1
}

// isWrittenDate leaves out the bare numbers that could be a spreadsheet's date, such as an id.
func isWrittenDate(text string) bool { return isDate(text) && !parses(ParseMoney)(text) }

// preferClocks leaves out, of columns with one name, those with the date alone, as
// "Opened Date" beside "Date/Time Opened".
func (l *layout) preferClocks(s *spec, dates []int) []int {
	timed := slices.DeleteFunc(slices.Clone(dates), func(i int) bool {
		return l.clockOf(s, i) < 0 && !l.formOf(i).ownClocks
	})
	if len(timed) == 0 {
		return dates
	}
	return timed
}

// isPlainDate reports whether a column is headed just "Date", and has no time of day of its own name.
func (l *layout) isPlainDate(c *column) bool {
	return l.headings[c.at[0]].stem == "" && (len(c.at) == 1 || c.at[1] != c.at[0]+1)
}

// isMoment reports whether a heading names a time of day. "Repair time" is as
// likely to be a duration; "time repaired" is not.
func isMoment(h heading) bool {
	return strings.HasPrefix(h.name, "time") || strings.HasSuffix(h.stem, "ed") || h.core == "start" || h.core == "end"
}

func (l *layout) holdsClocks(i, date int) bool {
	h := l.headings[i]
	return h.time && !h.date && !l.used(i) && (l.formOf(i).clocks || l.formOf(i).empty && l.formOf(date).empty)
}

var halfOfDay = regexp.MustCompile(`(?i)^[ap]\.?m\.?$`)

func withHalves(c *column, sample []row) *column {
	if next := c.at[len(c.at)-1] + 1; most(valuesOf(sample, next), halfOfDay.MatchString) {
		c.at = append(c.at, next)
	}
	return c
}

// learnHalves finds the columns that are kept by the 12-hour clock.
func (l *layout) learnHalves() {
	hasHalf := func(text string) bool {
		s, ok := readStamp(text)
		return ok && s.hasHalf || halfOfDay.MatchString(text)
	}
	for _, c := range []*column{l.columns[sla.FieldReportedAt], l.columns[sla.FieldDetectedAt], l.columns[sla.FieldRestoredAt], l.closed} {
		if c != nil {
			c.halves = slices.ContainsFunc(c.at, func(i int) bool { return slices.ContainsFunc(valuesOf(l.sample, i), hasHalf) })
		}
	}
}

// onSharedDate finds a field's time of day in a log with one date column for the
// whole row, or returns nil. A restoration after midnight is then refused, as
// before its report.
func (l *layout) onSharedDate(s *spec, sample []row) *column {
	date := slices.IndexFunc(l.headings, func(h heading) bool { return h.date && h.stem == "" })
	if date < 0 || !most(valuesOf(sample, date), isDate) || most(valuesOf(sample, date), hasOwnClock) {
		return nil
	}
	for i, h := range l.headings {
		if s.goesBy(h) && isMoment(h) && l.holdsClocks(i, date) {
			return withHalves(&column{at: []int{date, i}, zone: h.zone}, sample)
		}
	}
	return nil
}
