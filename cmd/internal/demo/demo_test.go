package demo_test

import (
	"testing"

	"github.com/restoral/restoral/cmd/internal/demo"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func TestDemoHasItsStoryOnAnyDay(t *testing.T) {
	for _, now := range []string{"2026-03-08 09:00", "2026-06-01 18:00", "2026-12-31 12:00"} {
		r := testkit.New(t, now)
		testkit.Check(t, demo.Fill(t.Context(), r.Tracker))
		board := testkit.Get(r, (*tracker.View).OpenTickets)
		record := testkit.Get(r, func(v *tracker.View) (*reports.Record, error) {
			return reports.Monthly(v, "MO", sla.MonthOf(r.Now()).Add(-1))
		})
		if board[0].Verdict.Status != sla.StatusMissed || board[1].Verdict.Status != sla.StatusPending || !record.Short() || !record.Year[9].Short() || record.Year[8].Short() ||
			len(testkit.Get(r, (*tracker.View).States)) != 5 || testkit.Get(r, (*tracker.View).Incidents)[0].Open == 0 {
			t.Errorf("on %s: %s, then %s; %s", now, board[0].Verdict.Status, board[1].Verdict.Status, record.Headline())
		}
	}
}
