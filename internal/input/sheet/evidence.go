package sheet

import (
	"fmt"
	"math"
	"strings"
)

// evidence gathers what a file's dates show of their order and their times of day.
type evidence struct {
	monthFirst, dayFirst sighting // a date that can be read only that way
	yearFirst            sighting // or that may have its year first
	either               bool     // some date reads differently in the two orders
	serialClocks         bool
	clocks               []midnights
}

type sighting struct {
	row  int
	text string
}

// note keeps the first sighting.
func (s *sighting) note(row int, text string) {
	if row > 0 && (s.row == 0 || row < s.row) {
		*s = sighting{row, strings.Clone(text)}
	}
}

func (e *evidence) see(row int, text string, s *stamp) {
	// Read day-first, 26-02-03 is decades old; it may well have the year first.
	if s.unordered && s.shortYear && s.month >= 20 && s.month <= 31 && s.year <= 2012 {
		e.yearFirst.note(row, text)
	}
	e.serialClocks = e.serialClocks || s.serial != math.Trunc(s.serial)
	switch {
	case !s.unordered || s.month > 31 || s.day > 31:
	case s.month <= 12 && s.day <= 12:
		e.either = e.either || s.month != s.day
	case s.month <= 12:
		e.monthFirst.note(row, text)
	case s.day <= 12:
		e.dayFirst.note(row, text)
	}
}

func (e *evidence) merge(other *evidence) {
	e.monthFirst.note(other.monthFirst.row, other.monthFirst.text)
	e.dayFirst.note(other.dayFirst.row, other.dayFirst.text)
	e.yearFirst.note(other.yearFirst.row, other.yearFirst.text)
	e.either = e.either || other.either
	e.serialClocks = e.serialClocks || other.serialClocks
	for _, theirs := range other.clocks {
		ours := e.clocksOf(theirs.column)
		ours.all += theirs.all
		ours.atMidnight += theirs.atMidnight
	}
}

func (e *evidence) showOrder() bool { return e.monthFirst.row > 0 || e.dayFirst.row > 0 }

// decide returns the order of the file's dates, and a note if it is worth one.
func (e *evidence) decide() (order DateOrder, note string, err error) {
	month, day := e.monthFirst, e.dayFirst
	switch {
	case e.yearFirst.row > 0:
		return "", "", fmt.Errorf("row %d may have the year first (%s); write years in full, or if the day is first, use --date-order %s", e.yearFirst.row, e.yearFirst.text, DayFirst)
	case month.row > 0 && day.row > 0:
		return "", "", fmt.Errorf("row %d has the month first (%s) but row %d has the day first (%s); mend one, or say which is right with --date-order %s or %s",
			month.row, month.text, day.row, day.text, MonthFirst, DayFirst)
	case day.row > 0:
		return DayFirst, fmt.Sprintf("Dates were read day-first, as row %d shows (%s).", day.row, day.text), nil
	case month.row > 0:
		return MonthFirst, fmt.Sprintf("Dates were read month-first, as row %d shows (%s).", month.row, month.text), nil
	case e.either:
		return MonthFirst, "No date shows whether the day or the month comes first, so they were read in the US order, month first. If that is wrong, use --date-order dmy.", nil
	}
	return MonthFirst, "", nil
}

// midnights counts a column's times, and those of them at exactly midnight.
type midnights struct {
	column          *column
	all, atMidnight int
}

func (e *evidence) clocksOf(c *column) *midnights {
	for i := range e.clocks {
		if e.clocks[i].column == c {
			return &e.clocks[i]
		}
	}
	e.clocks = append(e.clocks, midnights{column: c})
	return &e.clocks[len(e.clocks)-1]
}

func (m *midnights) see(s *stamp) {
	m.all++
	if !s.pastMidnight() {
		m.atMidnight++
	}
}

// bareDates reports whether the column holds dates alone, whatever they look like.
func (m *midnights) bareDates() bool { return m.all >= 2 && m.all == m.atMidnight }
