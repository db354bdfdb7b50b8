package sla

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"sync"
	"time"
	_ "time/tzdata" // deadlines must not depend on what the host has installed

	"github.com/restoral/restoral/internal/output/words"
)

// Month is a calendar month. Its zero value is no month.
type Month struct {
	Year  int
	Month time.Month
}

// MonthOf returns the month of t in t's own zone.
func MonthOf(t time.Time) Month {
	year, month, _ := t.Date()
	return Month{year, month}
}

// ParseMonth reads a month written as 2026-04.
func ParseMonth(s string) (Month, error) {
	t, err := time.Parse("2006-1", s)
	if err != nil {
		return Month{}, errors.New("is not a month; write it like 2026-04")
	}
	return MonthOf(t), nil
}

func (m Month) String() string {
	return words.Month(m.Year, m.Month)
}

// IsZero reports whether m is no month.
func (m Month) IsZero() bool { return m == Month{} }

// Add returns the month n months later, or earlier for a negative n.
func (m Month) Add(n int) Month {
	months := m.Year*12 + int(m.Month) - 1 + n
	sinceJanuary := (months%12 + 12) % 12
	return Month{(months - sinceJanuary) / 12, time.January + time.Month(sinceJanuary)}
}

// Compare returns -1, 0 or 1 as m is before, the same as or after other.
func (m Month) Compare(other Month) int {
	return cmp.Or(cmp.Compare(m.Year, other.Year), cmp.Compare(m.Month, other.Month))
}

// Start returns the month's first instant in a zone.
func (m Month) Start(zone *time.Location) time.Time { return m.day(1, zone) }

// day returns local midnight on a day of the month, or on its last day where
// the month is shorter.
func (m Month) day(day int, zone *time.Location) time.Time {
	const shortestMonth = 28
	if day > shortestMonth {
		last := time.Date(m.Year, m.Month+1, 0, 0, 0, 0, 0, time.UTC).Day()
		day = min(day, last)
	}
	midnight := time.Date(m.Year, m.Month, day, 0, 0, 0, 0, zone)
	if midnight.Hour() == 23 { // the clocks skip it
		return midnight.Add(time.Hour)
	}
	return midnight
}

// QuarterEnd returns the last month of the month's calendar quarter.
func (m Month) QuarterEnd() Month { return Month{m.Year, (m.Month + 2) / 3 * 3} }

// Quarter writes the month's calendar quarter, as in 2026-Q2.
func (m Month) Quarter() string { return fmt.Sprintf("%04d-Q%d", m.Year, int(m.Month+2)/3) }

var quarterPattern = regexp.MustCompile(`^(\d{4})-?[Qq]([1-4])$`)

// ParseQuarter reads a quarter written as 2026-Q2, and returns its last month.
func ParseQuarter(s string) (Month, error) {
	parts := quarterPattern.FindStringSubmatch(s)
	if parts == nil {
		return Month{}, errors.New("is not a quarter; write it like 2026-Q2")
	}
	january, err := ParseMonth(parts[1] + "-01")
	return january.Add(3*int(parts[2][0]-'0') - 1), err
}

// dateOf returns midnight UTC on t's date in t's own zone.
func dateOf(t time.Time) time.Time {
	year, month, day := t.Date()
	return time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
}

// monthsBefore keeps the time of day, and takes the last day of a shorter month
// where time.AddDate would run over into the next.
func monthsBefore(t time.Time, n int) time.Time {
	year, month, day := MonthOf(t).Add(-n).day(t.Day(), time.UTC).Date()
	hour, minute, second := t.Clock()
	return time.Date(year, month, day, hour, minute, second, 0, t.Location())
}

// Period is a billing period, from local midnight on one bill day up to the next.
type Period struct{ Start, End time.Time }

func (p Period) String() string {
	return words.Dates(p.Start, dateOf(p.End).Add(-fullDay))
}

// billingPeriod returns the period that holds t, in t's own zone.
func billingPeriod(t time.Time, billDay int) Period {
	billDay = max(billDay, 1)
	month, zone := MonthOf(t), t.Location()
	billed := month.day(billDay, zone)
	if t.Before(billed) {
		return Period{month.Add(-1).day(billDay, zone), billed}
	}
	return Period{billed, month.Add(1).day(billDay, zone)}
}

var zones sync.Map // name → *time.Location

// ParseZone returns the IANA zone of that name. It refuses "Local" and bare
// abbreviations, which would make a deadline depend on the host or ignore
// daylight time.
func ParseZone(name string) (*time.Location, error) {
	if cached, ok := zones.Load(name); ok {
		return cached.(*time.Location), nil
	}
	zone, err := time.LoadLocation(name)
	if err != nil || name == "Local" || len(name) <= 3 && name != "UTC" {
		return nil, errors.New("is not a time zone; use an IANA name, such as America/New_York")
	}
	cached, _ := zones.LoadOrStore(name, zone)
	return cached.(*time.Location), nil
}
