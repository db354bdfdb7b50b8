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

	zones zoneCache
	month calendarMonth // of the last time, as the next is likely to be
	// named and unnamed count the times of day that were read with a zone of their own, and with none at all.
	named, unnamed int
	// eitherHalf is true if the last time had no AM or PM, and an hour that could take either.
	eitherHalf bool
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
		s, _ := readStamp(text)
		return c.midnight(s, zone)
	case errors.Is(err, errNotATime):
		return t, errors.New("is not a date; write it like 2026-02-03")
	}
	return t, err
}

// instant reads a time, whose time of day may come from a cell of its own, and
// whose zone may come from its heading. The result is in local.
func (c *calendar) instant(text, clockText, headingZone string, local *time.Location) (time.Time, error) {
	s, ok := readStamp(text)
	if !ok {
		return time.Time{}, errNotATime
	}
	return c.instantOf(s, clockText, headingZone, local)
}

// instantOf is [calendar.instant] for a cell that is taken apart already.
func (c *calendar) instantOf(s stamp, clockText, headingZone string, local *time.Location) (time.Time, error) {
	if !s.hasDate {
		return time.Time{}, errNotATime
	}
	c.settleDate(&s)
	if clockText != "" {
		clock, ok := readStamp(clockText)
		if !ok || !clock.hasClock {
			return time.Time{}, errNotATime
		}
		s.hasClock, s.hour, s.minute, s.second, s.zone = true, clock.hour, clock.minute, clock.second, cmp.Or(clock.zone, s.zone)
		s.hasHalf = clock.hasHalf
	}
	c.eitherHalf = !s.hasHalf && s.hour >= 1 && s.hour <= 12
	wall, err := c.wallClock(&s)
	switch {
	case err != nil:
		return time.Time{}, err
	case s.zone != "":
		c.named++
		return c.inNamedZone(wall, s.zone, local)
	case headingZone != "":
		return c.inNamedZone(wall, headingZone, local)
	case c.timesIn != nil:
		return c.inZone(wall, c.zones.of(c.timesIn), local)
	}
	c.unnamed++
	return c.inZone(wall, c.zones.of(local), local)
}

// midnight returns the start of a bare date. A day is the circuit's own, whatever zone the times are in.
func (c *calendar) midnight(s stamp, local *time.Location) (time.Time, error) {
	c.settleDate(&s)
	s.hasClock = true
	wall, err := c.wallClock(&s)
	if err != nil {
		return time.Time{}, err
	}
	return c.inZone(wall, c.zones.of(local), local)
}

// settleDate gives a stamp its true year, month and day.
func (c *calendar) settleDate(s *stamp) {
	if s.serial != 0 {
		hasClock := c.serialClocks || s.serial != math.Trunc(s.serial)
		*s = stampOf(serialTime(s.serial, c.date1904), "")
		s.hasClock = hasClock
	}
	if s.unordered && c.order == DayFirst {
		s.month, s.day = s.day, s.month
	}
}

// wallClock returns a stamp's reading as if it were a Unix time.
func (c *calendar) wallClock(s *stamp) (int64, error) {
	if c.month.year != s.year || c.month.number != s.month {
		c.month = monthOf(s.year, s.month)
	}
	exists := s.day >= 1 && s.day <= c.month.days
	endOfDay := s.hour == 24 && s.minute+s.second == 0
	switch {
	case !exists && s.unordered && c.order == DayFirst:
		return 0, errors.New("is not a date on the calendar, read with the day first")
	case !exists && s.unordered:
		return 0, errors.New("is not a date on the calendar, read with the month first")
	case !exists:
		return 0, errors.New("is not a date on the calendar")
	case !s.hasClock:
		return 0, errNoClock
	case s.hour > 23 && !endOfDay || s.minute > 59 || s.second > 59:
		return 0, errors.New("has a time of day that no clock shows")
	}
	return c.month.start + int64((s.day-1)*secondsInDay+s.hour*3600+s.minute*60+s.second), nil
}

const secondsInDay = 24 * 60 * 60

// calendarMonth has no days if there is no such month.
type calendarMonth struct {
	year, number, days int
	start              int64 // as a Unix time
}

func monthOf(year, number int) calendarMonth {
	m := calendarMonth{year: year, number: number}
	if year > 1 && number >= 1 && number <= 12 {
		m.start = time.Date(year, time.Month(number), 1, 0, 0, 0, 0, time.UTC).Unix()
		m.days = int(time.Date(year, time.Month(number)+1, 1, 0, 0, 0, 0, time.UTC).Unix()-m.start) / secondsInDay
	}
	return m
}

func (c *calendar) inNamedZone(wall int64, name string, local *time.Location) (time.Time, error) {
	if offset, ok := scanOffset(name); ok {
		return time.Unix(wall-int64(offset), 0).In(local), nil
	}
	zone := c.zones.named(name, local)
	if zone == nil {
		return time.Time{}, errNoSuchOffset
	}
	t, err := c.inZone(wall, zone.offsets, local)
	if err == nil && c.doubt != nil && zone.outOfSeason(t) {
		c.doubt(topicOutOfSeason)
	}
	return t, err
}

func (c *calendar) inZone(wall int64, zone *offsets, local *time.Location) (time.Time, error) {
	instant, twice, err := zone.instant(wall)
	if err != nil {
		return time.Time{}, err
	}
	if twice && c.doubt != nil {
		c.doubt(topicTwice)
	}
	return time.Unix(instant, 0).In(local), nil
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
