package sla

import (
	"fmt"
	"slices"
	"time"

	"github.com/restoral/restoral/internal/output/words"
)

// What a duty can fall due after, besides another duty.
const (
	afterRequired    = "required"
	afterDiscovery   = "discovery"
	afterRestoration = "restoration"
)

var anchors = []string{afterRequired, afterDiscovery, afterRestoration}

// dueSpan is how long after something a duty falls due.
type dueSpan struct {
	length      time.Duration
	workingDays int    // in place of a length
	words       string // the span as the pack gives it
	after       string // an anchor, or a duty's id
}

const (
	mostDays    = 3660
	mostMinutes = mostDays * 24 * 60
)

func readDueSpan(m mapping) *dueSpan {
	units := []string{"minutes", "hours", "days", "working_days"}
	m.allow(append(slices.Clip(units), "after")...)
	d := &dueSpan{after: m.textOr("after", afterRequired)}
	given := slices.DeleteFunc(slices.Clone(units), func(unit string) bool { return !m.has(unit) })
	if len(given) != 1 {
		m.failAt(m.node, "due needs exactly one of "+words.Or(units))
		return d
	}
	switch unit := given[0]; unit {
	case "minutes":
		n := m.countOrNone(unit, mostMinutes)
		d.length, d.words = time.Duration(n)*time.Minute, words.Count(n, "minute")
	case "hours":
		d.length = m.hoursOrNone(unit)
		d.words = hoursWords(d.length)
	case "days":
		n := m.countOrNone(unit, mostDays)
		d.length, d.words = time.Duration(n)*fullDay, words.Count(n, "day")
	default:
		d.workingDays = m.count(unit, mostDays)
		d.words = words.Count(d.workingDays, "working day")
	}
	return d
}

func hoursWords(d time.Duration) string {
	if d%time.Hour == 0 {
		return words.Count(int(d/time.Hour), "hour")
	}
	return words.Duration(d)
}

// from returns when the span ends. Working days start the day after, and end
// at the last second of a day in a zone.
func (d *dueSpan) from(start time.Time, zone *time.Location, off *holidays) time.Time {
	if d.workingDays == 0 {
		return start.Add(d.length)
	}
	date := dateOf(start.In(zone))
	for left := d.workingDays; left > 0; {
		date = date.AddDate(0, 0, 1)
		isWeekend := date.Weekday() == time.Saturday || date.Weekday() == time.Sunday
		if !isWeekend && !off.include(date) {
			left--
		}
	}
	return time.Date(date.Year(), date.Month(), date.Day(), 23, 59, 59, 0, zone)
}

// atMost bounds the span, whenever it starts.
func (d *dueSpan) atMost(off *holidays) time.Duration {
	if d.workingDays == 0 {
		return d.length
	}
	const spareDays = 7
	return time.Duration(2*(d.workingDays+len(off.dates))+spareDays) * fullDay
}

func (d *dueSpan) String() string {
	what := d.after
	if d.after == afterRequired {
		what = "it is required"
	}
	return fmt.Sprintf("within %s after %s", d.words, what)
}
