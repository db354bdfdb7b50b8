package sla

import (
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/rickar/cal/v2/us"

	"github.com/restoral/restoral/internal/output/words"
)

// holidays are the days that a pack means by that word.
type holidays struct {
	federal bool
	dates   []time.Time // at midnight UTC
}

func readHolidays(m mapping) holidays {
	if !m.has("holidays") {
		return holidays{federal: true}
	}
	var h holidays
	if m.isEmptyList("holidays") {
		return h
	}
	for _, date := range list(m, "holidays", parseHoliday) {
		if date.IsZero() {
			h.federal = true
		} else {
			h.dates = append(h.dates, date)
		}
	}
	return h
}

// parseHoliday returns the zero time for the federal ones.
func parseHoliday(s string) (time.Time, error) {
	if words.Fold(s) == "federal" {
		return time.Time{}, nil
	}
	date, err := parseDate(s)
	if err != nil {
		return date, errors.New("is neither federal nor a date like 2026-11-27")
	}
	return date, nil
}

func (h *holidays) include(date time.Time) bool {
	return slices.ContainsFunc(h.dates, date.Equal) || h.federal && slices.ContainsFunc(federalHolidays(date.Year()), date.Equal)
}

var federalByYear sync.Map // year → []time.Time

// federalHolidays lists the days on which a year's are observed. The next New
// Year's Day can be among them.
func federalHolidays(year int) []time.Time {
	if cached, ok := federalByYear.Load(year); ok {
		return cached.([]time.Time)
	}
	var dates []time.Time
	for _, holiday := range us.Holidays {
		for _, of := range []int{year, year + 1} {
			if _, observed := holiday.Calc(of); observed.Year() == year {
				dates = append(dates, dateOf(observed))
			}
		}
	}
	federalByYear.Store(year, dates)
	return dates
}

func (h *holidays) String() string {
	var names []string
	if h.federal {
		names = append(names, "the federal holidays, each on its observed day")
	}
	for _, date := range h.dates {
		names = append(names, date.Format(time.DateOnly))
	}
	if names == nil {
		return "none"
	}
	return words.And(names)
}
