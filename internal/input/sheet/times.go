package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/restoral/restoral/sla"
)

// DateOrder says how to read a date such as 03/02/2026.
type DateOrder string

// The date orders.
const (
	MonthFirst DateOrder = "mdy"
	DayFirst   DateOrder = "dmy"
)

// calendar holds what is decided once for all the times of a file.
type calendar struct {
	order    DateOrder
	date1904 bool
	// timesIn, if set, is the zone of a time that names none, in place of its circuit's.
	timesIn *time.Location
	// serialClocks is true once some serial has a time of day: a whole one is
	// then midnight, not a bare date.
	serialClocks bool
	// doubt, if set, is told of a time that was read, but could mean another.
	doubt func(topic)
}

var (
	errNotATime = errors.New("is not a date and time; write it like 2026-02-03 09:15")
	errNoClock  = errors.New("has no time of day, and a date alone cannot start or stop a clock that runs in hours")

	errNoSuchOffset = errors.New("has an offset that no zone has")
)

// ParseTime reads a time that a person has typed, in zone unless it names
// another. A date of numbers alone is taken in the US order.
func ParseTime(text string, zone *time.Location) (time.Time, error) {
	return new(calendar).instant(strings.TrimSpace(text), "", "", zone)
}

// ParseDate is [ParseTime] where a date alone means its midnight.
func ParseDate(text string, zone *time.Location) (time.Time, error) {
	return new(calendar).date(strings.TrimSpace(text), zone)
}

// ParseHolds reads holds that a person has typed, as a file has them.
func ParseHolds(text string, zone *time.Location) ([]sla.Hold, error) {
	return new(calendar).holds(text, zone)
}

func (c *calendar) date(text string, zone *time.Location) (time.Time, error) {
	t, err := c.instant(text, "", "", zone)
	switch {
	case errors.Is(err, errNoClock):
		local := *c
		local.timesIn = nil // a day is the circuit's own
		return local.instant(text, "00:00", "", zone)
	case errors.Is(err, errNotATime):
		return t, errors.New("is not a date; write it like 2026-02-03")
	}
	return t, err
}

// instant reads a time, whose time of day may come from a cell of its own, and
// whose zone may come from its heading. The result is in local.
func (c *calendar) instant(text, clockText, headingZone string, local *time.Location) (time.Time, error) {
	s, ok := readStamp(text)
	if !ok || !s.hasDate {
		return time.Time{}, errNotATime
	}
	if s.serial != 0 {
		hasClock := c.serialClocks || s.serial != math.Trunc(s.serial)
		s = stampOf(serialTime(s.serial, c.date1904), "")
		s.hasClock = hasClock
	}
	if clockText != "" {
		clock, ok := readStamp(clockText)
		if !ok || !clock.hasClock {
			return time.Time{}, errNotATime
		}
		s.hasClock, s.hour, s.minute, s.second, s.zone = true, clock.hour, clock.minute, clock.second, cmp.Or(clock.zone, s.zone)
	}
	if s.unordered && c.order == DayFirst {
		s.month, s.day = s.day, s.month
	}
	wall, err := c.wallClock(s)
	if err != nil {
		return time.Time{}, err
	}

	zone, name := cmp.Or(c.timesIn, local), cmp.Or(s.zone, headingZone)
	if name != "" {
		if zone, ok = zoneOfTime(name, local); !ok {
			return time.Time{}, errNoSuchOffset
		}
	}
	t, twice, err := inZone(wall, zone)
	t = t.In(local)
	switch {
	case c.doubt == nil || err != nil:
	case twice:
		c.doubt(topicTwice)
	case name != "" && outOfSeason(name, t):
		c.doubt(topicOutOfSeason)
	}
	return t, err
}

// wallClock returns a stamp's reading as if it were in UTC.
func (c *calendar) wallClock(s stamp) (time.Time, error) {
	day := time.Date(s.year, time.Month(s.month), s.day, 0, 0, 0, 0, time.UTC)
	endOfDay := s.hour == 24 && s.minute+s.second == 0
	switch exists := day.Day() == s.day && int(day.Month()) == s.month && s.year > 1; {
	case !exists && s.unordered && c.order == DayFirst:
		return day, errors.New("is not a date on the calendar, read with the day first")
	case !exists && s.unordered:
		return day, errors.New("is not a date on the calendar, read with the month first")
	case !exists:
		return day, errors.New("is not a date on the calendar")
	case !s.hasClock:
		return day, errNoClock
	case s.hour > 23 && !endOfDay || s.minute > 59 || s.second > 59:
		return day, errors.New("has a time of day that no clock shows")
	}
	return day.Add(time.Duration(s.hour*3600+s.minute*60+s.second) * time.Second), nil
}

// inZone returns the instant at which a zone's clocks showed wall. If they
// showed it twice, it returns the earlier.
func inZone(wall time.Time, zone *time.Location) (t time.Time, twice bool, err error) {
	offsetAt := func(t time.Time) time.Duration {
		_, seconds := t.In(zone).Zone()
		return time.Duration(seconds) * time.Second
	}
	before, after := offsetAt(wall.Add(-24*time.Hour)), offsetAt(wall.Add(24*time.Hour))
	if before == after {
		return wall.Add(-before), false, nil
	}
	asBefore, asAfter := offsetAt(wall.Add(-before)) == before, offsetAt(wall.Add(-after)) == after
	switch {
	case asBefore:
		return wall.Add(-before), asAfter, nil
	case asAfter:
		return wall.Add(-after), false, nil
	}
	return t, false, fmt.Errorf("never happened in %s: the clocks skipped it when they went forward", zone)
}

// holdTexts cuts a cell of holds into each one's kind, start and end.
func holdTexts(cell string) (holds [][3]string, ok bool) {
	for text := range strings.SplitSeq(plain(cell), "|") {
		if strings.TrimSpace(text) == "" {
			continue
		}
		kind, times, hasKind := strings.Cut(text, "=")
		start, end, hasEnd := strings.Cut(times, "..")
		if !hasKind || !hasEnd {
			return nil, false
		}
		holds = append(holds, [3]string{strings.TrimSpace(kind), strings.TrimSpace(start), strings.TrimSpace(end)})
	}
	return holds, true
}

func (c *calendar) holds(cell string, zone *time.Location) ([]sla.Hold, error) {
	texts, ok := holdTexts(cell)
	if !ok {
		return nil, errors.New("is not a list of holds; write each like no_access=2026-04-07 17:00..2026-04-08 08:00, with | between them")
	}
	var holds []sla.Hold
	for _, text := range texts {
		var h sla.Hold
		var err error
		part := text[0]
		if h.Kind, err = sla.ParseHoldKind(part); err == nil {
			part = text[1]
			h.Start, err = c.instant(part, "", "", zone)
		}
		if err == nil && text[2] != "" {
			part = text[2]
			h.End, err = c.instant(part, "", "", zone)
		}
		if err != nil {
			return nil, fmt.Errorf("has %q, which %w", part, err)
		}
		holds = append(holds, h)
	}
	return holds, nil
}

// evidence gathers what a file's dates show of their order.
type evidence struct {
	monthFirst, dayFirst sighting // a date that can be read only that way
	yearFirst            sighting // or that may have its year first
	either               bool     // some date reads differently in the two orders
	serialClocks         bool
}

type sighting struct {
	row  int
	text string
}

func (e *evidence) see(row int, text string) (s stamp, ok bool) {
	if text == "" {
		return s, false
	}
	s, ok = readStamp(text)
	// Read day-first, 26-02-03 is decades old; it may well have the year first.
	if e.yearFirst.row == 0 && ok && s.unordered && s.shortYear && s.month >= 20 && s.month <= 31 && s.year <= 2012 {
		e.yearFirst = sighting{row, text}
	}
	e.serialClocks = e.serialClocks || s.serial != math.Trunc(s.serial)
	switch {
	case !ok || !s.unordered || s.month > 31 || s.day > 31:
	case s.month <= 12 && s.day <= 12:
		e.either = e.either || s.month != s.day
	case s.month <= 12 && e.monthFirst.row == 0:
		e.monthFirst = sighting{row, text}
	case s.day <= 12 && e.dayFirst.row == 0:
		e.dayFirst = sighting{row, text}
	}
	return s, ok
}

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
