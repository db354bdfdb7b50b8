package sla

import (
	"errors"
	"fmt"
	"strings"
	"time"
)

// weekTime is a reading of the wall clock, counted from Sunday 00:00.
type weekTime time.Duration

const fullDay = 24 * time.Hour

func weekTimeOf(t time.Time) weekTime { return weekTimeOn(t.Weekday(), t) }

func weekTimeOn(day time.Weekday, clock time.Time) weekTime {
	hour, minute, second := clock.Clock()
	return weekTime(time.Duration(day)*fullDay + time.Duration(hour*3600+minute*60+second)*time.Second)
}

func parseWeekTime(s string) (weekTime, error) {
	name, rest, _ := strings.Cut(s, " ")
	clock, err := time.Parse("15:04", rest)
	for day := time.Sunday; err == nil && day <= time.Saturday; day++ {
		if strings.EqualFold(name, day.String()) {
			return weekTimeOn(day, clock), nil
		}
	}
	return 0, errors.New(`is not a weekday and time; write it like "Friday 17:30"`)
}

// since returns how far the clock runs from an earlier reading to w.
func (w weekTime) since(earlier weekTime) time.Duration {
	return (time.Duration(w-earlier) + 7*fullDay) % (7 * fullDay)
}

// after returns the first instant from t on at which t's zone reads w.
func (w weekTime) after(t time.Time) time.Time {
	ahead := int(w.since(weekTimeOf(t)) / time.Second)
	return time.Date(t.Year(), t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second()+ahead, 0, t.Location())
}

func (w weekTime) String() string {
	d := time.Duration(w)
	return fmt.Sprint(time.Weekday(d/fullDay), " ", timeOfDay(d%fullDay))
}
