package tracker_test

import (
	"fmt"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func TestMain(m *testing.M) {
	testkit.Seed("25")
	os.Exit(m.Run())
}

func summaries(tickets []*tracker.Judged) []string {
	var lines []string
	for _, j := range tickets {
		v := j.Verdict
		lines = append(lines, fmt.Sprint(j.ID, " ", v.Month, " ", v.Status, v.Credits, v.MayCancel, v.Warnings))
	}
	slices.Sort(lines)
	return lines
}

func TestEachMonthOnRecordEqualsTheWholeFileAssessed(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		r := testkit.New(testkit.During(t, rt), "2026-12-01 12:00")
		csv := "id,circuit,state,kind,monthly_rate,bill_day,reported_at,detected_at,restored_at\n"
		for i := range rapid.IntRange(5, 40).Draw(rt, "tickets") {
			circuit := rapid.IntRange(0, 2).Draw(rt, "circuit")
			start := testkit.At("2025-01-28").AddDate(0, rapid.SampledFrom([]int{0, 1, 2, 12, 13, 14}).Draw(rt, "month"), 0).
				Add(time.Duration(rapid.IntRange(0, 150).Draw(rt, "hour")) * time.Hour)
			end := start.Add(time.Duration(rapid.SampledFrom([]int{1, 7, 30, 100, 900}).Draw(rt, "hours")) * time.Hour)
			times := rapid.SampledFrom([]string{"%s,,%s", ",%s,%s"}).Draw(rt, "form")
			csv += fmt.Sprintf("T%d,C%d,%s,%s,%d,%d,"+times+"\n", i, circuit, []string{"ID", "ID", "MT"}[circuit],
				rapid.SampledFrom([]string{"", "", "surrender"}).Draw(rt, "kind"), rapid.SampledFrom([]int{675, 675, 700}).Draw(rt, "rate"),
				1+circuit*14, start.Format(time.RFC3339), end.Format(time.RFC3339))
		}
		whole := testkit.Assess(r.File(sheet.Tickets, csv).Batch, r.Rules(), r.Now())
		r.Load(sheet.Tickets, csv)
		if again := r.Load(sheet.Tickets, csv); again.Tickets.Changed+again.Circuits.Changed > 0 {
			rt.Fatalf("importing again changes %v", again.Updates)
		}
		for month := testkit.Must(sla.ParseMonth("2025-01")); month.Year < 2027; month = month.Add(1) {
			want := slices.DeleteFunc(slices.Clone(whole), func(j *tracker.Judged) bool { return j.Verdict.Month != month })
			if diff := cmp.Diff(summaries(want), summaries(r.Tickets(tracker.Filter{From: month, To: month}))); diff != "" {
				rt.Fatalf("%s:\n%s", month, diff)
			}
			var surveyed []*tracker.Judged
			for _, pack := range r.Rules().Packs() {
				testkit.Get(r, func(v *tracker.View) (*sla.Tally, error) {
					return v.Survey(pack.State, month.Add(-pack.MonthsBehind()), month, func(j *tracker.Judged) {
						if j.Verdict.Month == month {
							surveyed = append(surveyed, j)
						}
					})
				})
			}
			if diff := cmp.Diff(summaries(want), summaries(surveyed)); diff != "" {
				rt.Fatalf("survey of %s:\n%s", month, diff)
			}
		}
	})
}

func TestMarkSurvivesAWriteMadeAfterItWasRead(t *testing.T) {
	r := withCircuits(t)
	marks := func() *tracker.Marks {
		return testkit.Get(r, func(v *tracker.View) (*tracker.Marks, error) { return v.Marks(tracker.ForAlerts, "ID") })
	}
	id := r.Report(tracker.Report{Circuit: "ID1"})
	read := marks()
	r.Do(id, tracker.Restore(tracker.Restoration{}))
	if testkit.Check(t, r.DB().Write(t.Context(), read.Clear)); marks().Empty() {
		t.Error("the later write's mark was cleared")
	}
	if testkit.Check(t, r.DB().Write(t.Context(), marks().Clear)); !marks().Empty() {
		t.Error("the mark was not cleared")
	}
}

func TestPagesHoldEveryTicketOnce(t *testing.T) {
	r := testkit.New(t, "2026-12-01 12:00")
	r.Load(sheet.Tickets, manyTickets(130))
	var paged []*tracker.Judged
	for f, pages := (tracker.Filter{}), 0; pages == 0 || f.After != ""; pages++ {
		page := testkit.Get(r, func(v *tracker.View) (tracker.Page, error) { return v.Page(f, 50) })
		paged, f.After = append(paged, page.Tickets...), page.Next
	}
	if diff := cmp.Diff(summaries(r.Tickets(tracker.Filter{})), summaries(paged)); diff != "" || len(paged) != 130 {
		t.Errorf("%d tickets\n%s", len(paged), diff)
	}
}

func TestTextSearchTakesWildcardsLiterally(t *testing.T) {
	r := withCircuits(t)
	r.Report(tracker.Report{Circuit: "ID1", Description: "100% of channels"})
	r.Report(tracker.Report{Circuit: "MT1", Description: "Static"})
	for text, want := range map[string]int{"%": 1, "_": 0, "STATIC": 1, "sample": 2, "555-0101": 1, "rt-00000": 2, "' OR 1=1 --": 0} {
		if got := len(r.Tickets(tracker.Filter{Text: text})); got != want {
			t.Errorf("%q finds %d tickets, want %d", text, got, want)
		}
	}
	if got := r.Tickets(tracker.Filter{Text: "static", State: "ID"}); len(got) > 0 {
		t.Errorf("text outranks the state: %v", summaries(got))
	}
}
