package tracker_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/invented"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func wordScores(scores []tracker.Score) string {
	var text strings.Builder
	for _, s := range scores {
		fmt.Fprintln(&text, s.Pack.ID, s.Company, s.Figures, s.Results)
	}
	return text.String()
}

func TestScoreboardFollowsEveryChange(t *testing.T) {
	r := testkit.New(t, "2026-04-27 08:00")
	random := rand.New(rand.NewPCG(7, 1))
	var board tracker.Scoreboard
	var last string
	check := func(after string) {
		t.Helper()
		cancelled, cancel := context.WithCancel(t.Context())
		cancel()
		if _, err := board.Scores(cancelled, r.Tracker); err == nil {
			t.Fatal("a cancelled reading gave scores")
		}
		got := wordScores(testkit.Must(board.Scores(t.Context(), r.Tracker)))
		want := wordScores(testkit.Get(r, func(v *tracker.View) ([]tracker.Score, error) { return v.MonthSoFar("") }))
		if got != want {
			t.Fatalf("after %s:\n got %s\nwant %s", after, got, want)
		}
		if got == last {
			t.Fatalf("%s changed no figure, so it shows nothing", after)
		}
		last = got
	}

	r.Load(sheet.Tickets, crowdedMonths(random, r.Time.Now()))
	check("an import")
	late := r.Load(sheet.Tickets, "id,circuit,state,reported_at,restored_at\nA,N1,ID,2026-04-07 08:00,2026-04-09 09:00\nB,N2,MO,2026-04-07 08:00,2026-04-07 09:00\n")
	check("new circuits")
	testkit.Must(r.UndoImport(t.Context(), testkit.Manager, late.Number, "the wrong file", nil))
	check("an undoing")
	r.Load(sheet.Tickets, "id,circuit,state,reported_at,restored_at\nA,N1,ID,2026-04-07 08:00,2026-04-09 09:00\nB,N2,MO,2026-04-14 08:00,2026-04-14 09:00\n")
	check("the corrected file")

	lower := func(_ *sla.State, _ **time.Location, terms *sla.Terms) error {
		terms.From, terms.MonthlyRate = time.Time{}, decimal.NewFromInt(90)
		return nil
	}
	testkit.Check(t, r.EditCircuit(t.Context(), testkit.Manager, tracker.CircuitEdit{Circuit: "N1", Reason: "a typing error", Do: lower}))
	check("a corrected rate")
	r.Correct("A", tracker.Set(func(t *tracker.Ticket) { t.Circuit = "N2" }))
	check("a move to another circuit")
	r.Correct("A", tracker.Set(func(t *tracker.Ticket) { t.Cause = sla.CauseCustomerEquipment }))
	check("a cause")
	r.Correct("B", tracker.Set(func(t *tracker.Ticket) { t.Void = true }))
	check("a voiding")
	r.Report(tracker.Report{Circuit: "N1"})
	check("a report")
	r.Time.Advance(48 * time.Hour)
	check("two days")
	r.Adopt(invented.Rules()...)
	check("more packs")
	for range 2 {
		r.Time.Advance(30 * time.Hour)
		check("a step into the next month")
	}
}
