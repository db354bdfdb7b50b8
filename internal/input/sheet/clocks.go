package sheet

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

// withClock takes the first of some date columns, with the columns that have its
// time of day and its AM or PM, where those are apart. The time is in a column
// of the same name, or else in the next if its name allows that.
func (l *layout) withClock(s *spec, dates []int, sample []row) *column {
	date := dates[0]
	c := &column{at: []int{date}, zone: l.headings[date].zone}
	for _, sameName := range []bool{true, false} {
		for i, h := range l.headings {
			paired := sameName && h.stem == l.headings[date].stem && h.stem != "" || !sameName && i == date+1 && (h.stem == "" || s.goesBy(h.stem))
			// A date that has its own time takes no second: that would be a duration.
			if paired && len(c.at) == 1 && i != date && l.holdsClocks(i, date, sample) && !most(valuesOf(sample, date), hasOwnClock) {
				c.at, c.zone = append(c.at, i), cmp.Or(h.zone, c.zone)
			}
		}
	}
	return withHalves(c, sample)
}

func (l *layout) holdsClocks(i, date int, sample []row) bool {
	h, values := l.headings[i], valuesOf(sample, i)
	return h.time && !h.date && !l.used(i) && (most(values, isClock) || len(values) == 0 && len(valuesOf(sample, date)) == 0)
}

var halfOfDay = regexp.MustCompile(`(?i)^[ap]\.?m\.?$`)

func withHalves(c *column, sample []row) *column {
	if next := c.at[len(c.at)-1] + 1; most(valuesOf(sample, next), halfOfDay.MatchString) {
		c.at = append(c.at, next)
	}
	return c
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
		// "Repair time" is as likely to be a duration; "time repaired" is not.
		if s.goesBy(h.stem) && (strings.HasPrefix(h.name, "time") || strings.HasSuffix(h.stem, "ed") || h.stem == "start" || h.stem == "end") && l.holdsClocks(i, date, sample) {
			return withHalves(&column{at: []int{date, i}, zone: h.zone}, sample)
		}
	}
	return nil
}
