package trends_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/reports/trends"
)

// history writes tickets, each on a circuit of its own.
type history struct {
	rows  strings.Builder
	count int
}

// add gives an exchange so many outages of about some hours in each month of a span.
func (h *history) add(exchange, from, to string, each int, hours float64) {
	for month := range (trends.Span{From: testkit.Month(from), To: testkit.Month(to)}).Months() {
		for i := range each {
			h.count++
			start := month.Start(testkit.Zone).Add(time.Duration(i+1) * time.Hour)
			end := start.Add(time.Duration(hours * (0.8 + 0.1*float64(h.count%5)) * float64(time.Hour)))
			fmt.Fprintf(&h.rows, "T%[1]d,C%[1]d,MT,%s,%s,%s\n", h.count, exchange, start.Format(time.RFC3339), end.Format(time.RFC3339))
		}
	}
}

func (h *history) record(t *testing.T, now string) *testkit.Record {
	r := testkit.New(t, now)
	r.Load(sheet.Tickets, "id,circuit,state,exchange,reported_at,restored_at\n"+h.rows.String())
	return r
}

func directions(changes []trends.Change) string {
	var texts []string
	for _, c := range changes {
		texts = append(texts, strings.TrimSpace(fmt.Sprint(c.Group.Name, " ", c.Direction, " ", c.Size())))
	}
	return strings.Join(texts, "; ")
}

func TestASmallExchangeDoesNotOutrankOneThatIsTrulyWorse(t *testing.T) {
	var h history
	for exchange, each := range map[string][2]int{"Town": {6, 15}, "Village": {1, 6}, "City": {20, 23}, "Mended": {8, 1}, "Hamlet": {0, 1}} {
		h.add(exchange, "2025-04", "2026-03", each[0], 2)
		h.add(exchange, "2026-04", "2026-06", each[1], 2)
	}
	h.add("Hamlet", "2025-08", "2025-08", 1, 2)
	r := h.record(t, "2026-07-10 08:00")
	for _, from := range []string{"2026-06", "2024-01"} {
		want(t, directions(gather(r, "to=2026-06&from="+from).Changes(trends.Reports)),
			"Town worse ×2.5; Village worse ×6.0; City steady +15%; Mended better -88%; Hamlet too_few")
	}
}

func TestSlowerRepairsAreFoundButOneLongOutageIsNoTrend(t *testing.T) {
	var h history
	h.add("Slow", "2025-04", "2026-03", 3, 2)
	h.add("Slow", "2026-04", "2026-06", 3, 6)
	h.add("Unlucky", "2025-04", "2026-06", 3, 2)
	h.add("Unlucky", "2026-05", "2026-05", 1, 500)
	r := h.record(t, "2026-07-10 08:00")
	worse := gather(r, "to=2026-06").Worsening()
	var found []string
	for _, changes := range worse {
		found = append(found, fmt.Sprint(changes[0].Group.Label(), " ", changes[0].Measure))
	}
	want(t, strings.Join(found, "; "), "Slow, MT mean_hours; All mean_hours")
	want(t, directions(gather(r, "by=cause&to=2026-06").Changes(trends.Restore)), "not_compared")
}

func TestMonthsCountOnlyAsFarAsTheyAreOnRecord(t *testing.T) {
	var h history
	h.add("Town", "2025-12", "2026-05", 20, 2)
	h.add("Town", "2026-06", "2026-06", 4, 2)
	r := h.record(t, "2026-06-07 00:00")
	c := gather(r, "").Changes(trends.Reports)[0]
	want(t, fmt.Sprint(c.Before.Months, " ", c.Before.Pace(), "; ", c.Recent.Months, " ", c.Recent.Pace(), "; ", c.Direction), "4 20.0 a month; 2.2 20.0 a month; steady")
	want(t, directions(gather(r, "to=2026-04").Changes(trends.Reports)), "Town too_new")
}

// daily has tickets on each day from one up to July 2026. cells gives each one's circuit, cause code and assignee.
func daily(t *testing.T, from string, each int, cells func(day time.Time, n int) string) *testkit.Record {
	var rows strings.Builder
	count := 0
	for day := testkit.At(from + " 12:00"); day.Before(testkit.At("2026-07-01 00:00")); day = day.AddDate(0, 0, 1) {
		for range each {
			count++
			fmt.Fprintf(&rows, "T%d,MT,Town,%s,%s,%s\n", count, day.Format(time.RFC3339), day.Add(time.Hour).Format(time.RFC3339), cells(day, count))
		}
	}
	r := testkit.New(t, "2026-07-10 08:00")
	r.Load(sheet.Tickets, "id,state,exchange,reported_at,restored_at,circuit,cause_code,assignee\n"+rows.String())
	return r
}

func TestARecordThatBeginsLateInAMonthIsNotWorseForThat(t *testing.T) {
	// Each circuit fails every 15 days, so all but its first report are repeats.
	r := daily(t, "2025-11-28", 8, func(_ time.Time, n int) string { return fmt.Sprint("C", n%120, ",,") })
	report := gather(r, "to=2026-06")
	want(t, directions(report.Changes(trends.Reports)), "Town steady +0%")
	want(t, directions(report.Changes(trends.Rate)), "Town steady +0%")
	want(t, directions(report.Changes(trends.Repeats)), "Town steady +1%")
}

func TestANewCodeOrTechnicianIsNoWorseWhenLookedAtAlone(t *testing.T) {
	r := daily(t, "2025-10-01", 2, func(day time.Time, n int) string {
		if day.Before(testkit.At("2026-03-20 00:00")) {
			return fmt.Sprint("C", n, ",,")
		}
		return fmt.Sprint("C", n, ",gopher,Ann")
	})
	for query, direction := range map[string]string{
		"by=cause_code":          "gopher too_new; not_compared",
		"by=technician":          "Ann too_new; not_compared",
		"only=cause_code:gopher": "Town too_new",
		"only=technician:ann":    "Town too_new",
		"only=cause_code:":       "Town not_compared",
	} {
		want(t, directions(gather(r, "to=2026-06&"+query).Changes(trends.Reports)), direction)
	}
}
