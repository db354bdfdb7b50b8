package demo_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/restoral/restoral/cmd/internal/demo"
	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/reports/trends"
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
			len(testkit.Get(r, (*tracker.View).States)) != 6 || testkit.Get(r, (*tracker.View).Incidents)[0].Open == 0 {
			t.Errorf("on %s: %s, then %s; %s", now, board[0].Verdict.Status, board[1].Verdict.Status, record.Headline())
		}
		wantStackedRules(t, r)
		wantALiveCut(t, r)
		wantAWetCable(t, r)
	}
}

func wantAWetCable(t *testing.T, r *testkit.Record) {
	t.Helper()
	report := testkit.Get(r, func(v *tracker.View) (*trends.Report, error) { return trends.Gather(v, trends.Query{}) })
	worst := report.Changes(trends.Repeats)[0]
	if worst.Direction != trends.Worse || worst.Group.Label() != "Willow Creek, ID" || report.Circuits[0].Exchange != "Willow Creek" {
		t.Errorf("on %s, %s is %s, and %s fails most", r.Now(), worst.Group.Label(), worst.Direction, report.Circuits[0].ID)
	}
}

func wantALiveCut(t *testing.T, r *testkit.Record) {
	t.Helper()
	outlook := testkit.Get(r, func(v *tracker.View) (*duties.Outlook, error) { return duties.Look(v, 24*time.Hour) })
	var got []string
	for _, d := range outlook.Disruptions {
		for _, duty := range d.Pressing(r.Now().Add(24 * time.Hour)) {
			got = append(got, duty.ID+" "+string(duty.Status))
		}
	}
	if len(got) < 3 || got[0] != "911-notice due" || got[2] != "nors-notification watch" || strings.Contains(fmt.Sprint(got), "overdue") || len(outlook.Clusters) > 0 {
		t.Errorf("on %s, the duties are %v, and the clusters %v", r.Now(), got, outlook.Clusters)
	}
}

func wantStackedRules(t *testing.T, r *testkit.Record) {
	t.Helper()
	tickets := r.Tickets(tracker.Filter{State: "IL"})
	for what, shows := range map[string]func(*tracker.Judged) bool{
		"a top-up": func(j *tracker.Judged) bool {
			return slices.ContainsFunc(j.Verdict.Credits, func(c sla.Credit) bool { return c.TopUp })
		},
		"a credit to claim": func(j *tracker.Judged) bool { return !j.Open() && j.Verdict.Claimable.IsPositive() },
		"a stopped clock":   func(j *tracker.Judged) bool { return j.Verdict.Stopped },
	} {
		if !slices.ContainsFunc(tickets, shows) {
			t.Errorf("on %s, no ticket has %s", r.Now(), what)
		}
	}
	if companies := testkit.Get(r, (*tracker.View).Companies); len(companies) != 2 || companies[0].LegalName == companies[1].LegalName {
		t.Errorf("companies: %v", companies)
	}
}
