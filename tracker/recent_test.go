package tracker_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/invented"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/tracker"
)

// crowdedMonths has tickets of every length on few circuits, so that they overlap
// and share caps across the start of a month. Some circuits change their terms.
func crowdedMonths(random *rand.Rand, now time.Time) string {
	pick := func(texts ...string) string { return texts[random.IntN(len(texts))] }
	var file strings.Builder
	file.WriteString("id,circuit,state,timezone,exchange,operating_company,bill_day,monthly_rate,service,kind,cause,void,detected_at,reported_at,restored_at\n")
	for circuit := range 120 {
		place := pick("ID,America/Los_Angeles", "ID,America/Boise", "MO,", "MT,", "UT,") + "," + pick("Alder", "a|b") + "," + pick("east", "west") + "," + pick("1", "1", "15", "31")
		for n := range 1 + random.IntN(6) {
			start := now.Add(-time.Duration(1+random.IntN(50*24)) * time.Hour)
			end := start.Add(time.Duration(1<<random.IntN(11)) * time.Hour)
			reported, restored := start.Add(min(end.Sub(start), now.Sub(start))/2).Format(time.RFC3339), ""
			if end.Before(now) {
				restored = end.Format(time.RFC3339)
			}
			fmt.Fprintf(&file, "T%d-%d,C%[1]d,%[3]s,%s,pri,%s,%s,%s,%s,%s,%s\n", circuit, n, place, pick("600", "600", "600", "90"),
				pick("outage", "outage", "outage", "impaired"), pick("", "", "customer"), pick("", "", "", "", "yes"), start.Format(time.RFC3339), pick(reported, reported, ""), restored)
		}
	}
	return file.String()
}

func TestMonthSoFarEqualsAFullSurvey(t *testing.T) {
	for seed, now := range []string{"2026-04-01 08:00", "2026-04-09 08:00", "2026-04-30 23:00", "2026-04-20 08:00"} {
		r := testkit.New(t, now)
		if seed%2 == 1 {
			r.Adopt(invented.Rules()...)
		}
		r.Load(sheet.Tickets, crowdedMonths(rand.New(rand.NewPCG(uint64(seed), 1)), r.Time.Now()))
		testkit.Check(t, r.Read(t.Context(), func(v *tracker.View) error {
			outages := 0
			for _, s := range testkit.Must(v.MonthSoFar("")) {
				month := s.Figures.Month
				tally := testkit.Must(v.Survey(s.Pack.State, month, month, nil))
				tally.CountLines(testkit.Must(v.Census(s.Pack.State)))
				want := fmt.Sprint(tally.OfCompany(s.Pack, s.Company, month), tally.Results(s.Pack, s.Company, month))
				if got := fmt.Sprint(s.Figures, s.Results); got != want {
					t.Errorf("at %s for %s:\n got %s\nwant %s", now, s.Company, got, want)
				}
				outages += s.Figures.Outages
			}
			if outages == 0 {
				t.Errorf("at %s nothing was compared", now)
			}
			return nil
		}))
	}
}
