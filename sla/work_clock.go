package sla

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/restoral/restoral/internal/output/words"
)

// workClock is the clock of a restoration window. The zero value never stands.
type workClock struct {
	skipped      [7]bool // by weekday
	skipHolidays bool
	// opens and closes are readings of the wall clock. Both are zero if it runs all day.
	opens, closes time.Duration
	holds         []HoldKind
}

// longestWait bounds how long a window may take to run out.
const longestWait = longestYears * 52 // in weeks

func readWorkClock(m mapping, window time.Duration) workClock {
	c := workClock{holds: list(m, "holds", ParseHoldKind)}
	for _, day := range list(m, "skip", parseSkippedDay) {
		if day == holiday {
			c.skipHolidays = true
		} else {
			c.skipped[day] = true
		}
	}
	perDay := fullDay
	if hours, ok := m.child("open_hours"); ok {
		hours.allow("from", "until")
		c.opens, c.closes = parsed(hours, "from", parseTimeOfDay), parsed(hours, "until", parseTimeOfDay)
		perDay = c.closes - c.opens
		if perDay <= 0 {
			hours.fail("until", "must be later in the day than from, or the clock would never run")
			return c
		}
	}
	perWeek := perDay * time.Duration(len(c.skipped)-len(c.skippedDays()))
	switch {
	case perWeek == 0:
		m.fail("skip", "leaves no day on which the clock runs, so no deadline could be reached")
	case window > perWeek*longestWait:
		m.fail("hours", fmt.Sprintf("would take over %d years to run out, at %s a week", longestYears, words.Duration(perWeek)))
	}
	return c
}

// holiday stands among the weekdays in a list of skipped days.
const holiday time.Weekday = -1

func parseSkippedDay(s string) (time.Weekday, error) {
	for day := time.Sunday; day <= time.Saturday; day++ {
		if words.Fold(s) == words.Fold(day.String()) {
			return day, nil
		}
	}
	if words.Fold(s) == "holidays" {
		return holiday, nil
	}
	return holiday, errors.New("is neither a day of the week nor holidays")
}

func parseTimeOfDay(s string) (time.Duration, error) {
	if s == "24:00" {
		return fullDay, nil
	}
	t, err := time.Parse("15:04", s)
	if err != nil {
		return 0, errors.New(`is not a time of day; write it like "17:00"`)
	}
	return time.Duration(t.Hour())*time.Hour + time.Duration(t.Minute())*time.Minute, nil
}

func (c *workClock) keepsCalendar() bool {
	return c.closes > 0 || c.skipHolidays || c.skipped != [7]bool{}
}

// runsOut returns the last instant at which the clock has run no more than a
// length since start. An open hold is taken to end with the verdict.
func (c *workClock) runsOut(v *Verdict, start time.Time, length time.Duration) time.Time {
	if !c.keepsCalendar() && len(c.holds) == 0 {
		return start.Add(length)
	}
	held := c.heldTime(v)
	for opens, closes := range c.openTimes(start, &v.rules.pack.holidays) {
		for from, to := range held.freeWithin(opens, closes) {
			if to.Sub(from) > length {
				return from.Add(length)
			}
			length -= to.Sub(from)
		}
	}
	panic("the open times never end")
}

func (c *workClock) heldTime(v *Verdict) heldTime {
	held := heldTimeOf(v.Facts.Holds, c.holds)
	if last := len(held) - 1; last >= 0 && held[last].End.Equal(forever) {
		held[last].End = latest(v.End, held[last].Start)
	}
	return held
}

// openTimes yields, day after day, the stretch from start on in which the clock may run.
func (c *workClock) openTimes(start time.Time, holidays *holidays) iter.Seq2[time.Time, time.Time] {
	return func(yield func(time.Time, time.Time) bool) {
		for date := dateOf(start); ; date = date.Add(fullDay) {
			if c.skipped[date.Weekday()] || c.skipHolidays && holidays.include(date) {
				continue
			}
			opens, closes := wallClock(date, c.opens, start.Location()), wallClock(date, cmp.Or(c.closes, fullDay), start.Location())
			if !yield(latest(opens, start), closes) {
				return
			}
		}
	}
}

// wallClock returns when a zone's clocks show a reading on a date. For a reading
// that they skip, that is when they go forward. For one shown twice, it is the first.
func wallClock(date time.Time, reading time.Duration, zone *time.Location) time.Time {
	wanted := date.Add(reading)
	t := time.Date(wanted.Year(), wanted.Month(), wanted.Day(), wanted.Hour(), wanted.Minute(), 0, 0, zone)
	_, offset := t.Zone()
	shown := t.Add(time.Duration(offset) * time.Second)
	start, end := t.ZoneBounds()
	switch {
	case shown.Before(wanted):
		return end
	case shown.After(wanted):
		return start
	}
	return t
}

// isHeld reports whether a hold that stops the clock is open.
func (c *workClock) isHeld(t *Ticket) bool {
	return slices.ContainsFunc(t.Holds, func(h Hold) bool { return h.End.IsZero() && slices.Contains(c.holds, h.Kind) })
}

func (c *workClock) skippedDays() (names []string) {
	for i := range c.skipped {
		if day := (time.Monday + time.Weekday(i)) % 7; c.skipped[day] {
			names = append(names, day.String()+"s")
		}
	}
	return names
}

// counting words which hours count, to follow a length of time. It is empty if all do.
func (c *workClock) counting() (text string) {
	if c.closes > 0 {
		text = fmt.Sprintf(", counting only %s to %s", timeOfDay(c.opens), timeOfDay(c.closes))
	}
	skipped := c.skippedDays()
	if c.skipHolidays {
		skipped = append(skipped, "holidays")
	}
	if len(skipped) > 0 {
		text += ", skipping " + words.And(skipped)
	}
	return text
}

func timeOfDay(d time.Duration) string {
	return fmt.Sprintf("%02d:%02d", d/time.Hour, d%time.Hour/time.Minute)
}

func (c *workClock) effectOfHolds(v *Verdict, start time.Time) string {
	held := c.heldTime(v).within(start, v.Deadline)
	switch {
	case v.Stopped:
		return "The clock stands while the hold is open, so the deadline moves on until that ends."
	case held > 0:
		return "The clock stood under holds, which covered " + words.Duration(held) + " before the deadline."
	}
	return "Holds do not move this deadline."
}
