package words

import (
	"fmt"
	"time"
)

// Times are written by appending, since a large assessment words millions of
// them, and [time.Time.Format] reads its layout anew for each.

// Time writes an instant with its weekday and zone. Seconds show only where
// there are some, since one second can decide a miss.
func Time(t time.Time) string {
	zone, offset := t.Zone()
	if zone == "" {
		zone = t.Format("MST")
	}
	wall := wallClock(t, offset)
	hour, minute, second := wall.Clock()

	var room [40]byte
	text := append(room[:0], wall.Weekday().String()[:3]...)
	text = appendDate(append(text, ' '), wall)
	text = appendPair(append(text, ' '), hour)
	text = appendPair(append(text, ':'), minute)
	if second != 0 {
		text = appendPair(append(text, ':'), second)
	}
	text = append(text, ' ')
	return string(append(text, zone...))
}

// TimeOr is [Time] in a zone, with a word for the zero time.
func TimeOr(t time.Time, zone *time.Location, none string) string {
	if t.IsZero() {
		return none
	}
	return Time(t.In(zone))
}

// Date writes an instant's date in its own zone, as 2026-04-30.
func Date(t time.Time) string {
	var room [len(time.DateOnly)]byte
	return string(appendDate(room[:0], t))
}

// Dates writes a range of days, as 2026-04-01 to 2026-04-30.
func Dates(first, last time.Time) string {
	var room [32]byte
	text := append(appendDate(room[:0], first), " to "...)
	return string(appendDate(text, last))
}

// Month writes a month as 2026-04.
func Month(year int, month time.Month) string {
	var room [16]byte
	return string(appendMonth(room[:0], year, month))
}

// AppendRFC3339 appends what [time.RFC3339Nano] gives.
func AppendRFC3339(text []byte, t time.Time) []byte {
	_, offset := t.Zone()
	if t.Nanosecond() != 0 || offset%60 != 0 || offset == 0 {
		return t.AppendFormat(text, time.RFC3339Nano)
	}
	wall := wallClock(t, offset)
	hour, minute, second := wall.Clock()
	text = appendPair(append(appendDate(text, wall), 'T'), hour)
	text = appendPair(append(text, ':'), minute)
	text = appendPair(append(text, ':'), second)
	sign := byte('+')
	if offset < 0 {
		sign, offset = '-', -offset
	}
	text = appendPair(append(text, sign), offset/3600)
	return appendPair(append(text, ':'), offset/60%60)
}

// wallClock is what clocks show at an offset, as a time in UTC. Its parts need no look-up of a zone.
func wallClock(t time.Time, offset int) time.Time { return time.Unix(t.Unix()+int64(offset), 0).UTC() }

func appendDate(text []byte, t time.Time) []byte {
	year, month, day := t.Date()
	return appendPair(append(appendMonth(text, year, month), '-'), day)
}

func appendMonth(text []byte, year int, month time.Month) []byte {
	if year < 0 || year > 9999 || month < 0 || month > 99 {
		return append(text, fmt.Sprintf("%.4d-%02d", year, month)...)
	}
	text = appendPair(appendPair(text, year/100), year%100)
	return appendPair(append(text, '-'), int(month))
}

// appendPair adds a number from 0 to 99 as two digits.
func appendPair(text []byte, n int) []byte {
	const digits = "0123456789"
	return append(text, digits[n/10], digits[n%10])
}

// Duration writes elapsed time as "31 h 5 min". It never uses days, which the
// tariffs count in their own way.
func Duration(d time.Duration) string {
	var room [32]byte
	text := appendUnits(room[:0], int(d/time.Hour), "h")
	text = appendUnits(text, int(d/time.Minute%60), "min")
	text = appendUnits(text, int(d/time.Second%60), "s")
	if len(text) == 0 {
		return "0 min"
	}
	return string(text)
}

func appendUnits(text []byte, count int, unit string) []byte {
	if count == 0 {
		return text
	}
	if len(text) > 0 {
		text = append(text, ' ')
	}
	text = append(text, Number(count)...)
	text = append(text, ' ')
	return append(text, unit...)
}
