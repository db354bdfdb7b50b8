package tracker_test

import (
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/shopspring/decimal"
	"pgregory.net/rapid"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func linesOf(r *testkit.Record, b *tracker.CreditBatch) []tracker.CreditLine {
	if b == nil {
		return nil
	}
	return testkit.Get(r, func(v *tracker.View) ([]tracker.CreditLine, error) { return v.BatchLines(b.Number) })
}

func wantExport(t *testing.T, r *testkit.Record, want string) {
	t.Helper()
	var got []string
	for _, l := range linesOf(r, testkit.Must(r.ExportCredits(t.Context(), testkit.Manager, nil))) {
		got = append(got, fmt.Sprint(l.Ticket, " ", l.Period.Start.Format("Jan"), " ", l.Kind, " ", l.Amount.StringFixed(2), " ", l.Adjustment))
	}
	if strings.Join(got, "; ") != want {
		t.Errorf("exported %q, want %q", got, want)
	}
}

func TestLongOutageIsPayableAsEachPeriodCloses(t *testing.T) {
	r := testkit.New(t, "2026-03-31 23:00")
	r.Load(sheet.Tickets, "id,circuit,state,reported_at,restored_at\nA,C1,MT,2026-03-29 08:00,\n")
	wantExport(t, r, "")
	r.Time.Set("2026-04-02 12:00")
	wantExport(t, r, "A Mar day 67.50 false")
	if accruing := testkit.Get(r, (*tracker.View).Credits).Accruing; tracker.Total(accruing).StringFixed(2) != "22.50" {
		t.Errorf("accruing: %v", accruing)
	}
	r.Do("A", tracker.Restore(tracker.Restoration{}))
	wantExport(t, r, "A Apr day 22.50 false")
	r.Correct("A", tracker.Reopen)
	wantExport(t, r, "") // nothing is taken back while it accrues again
	r.Correct("A", tracker.Restore(tracker.Restoration{At: testkit.At("2026-03-30 17:00")}))
	wantExport(t, r, "A Mar day -22.50 true; A Apr day -22.50 true")
}

func TestSettledCreditsAreNeverExportedButGoodwillIs(t *testing.T) {
	r := testkit.New(t, "2026-04-10 12:00")
	r.Load(sheet.Tickets, "id,circuit,state,reported_at,restored_at\nA,C1,MT,2026-02-28 08:00,2026-02-28 23:30\nB,C1,MT,2026-03-01 08:00,2026-03-01 18:00\n")
	goodwill := tracker.Goodwill{Circuit: "C1", Amount: decimal.NewFromInt(10)}
	testkit.Contains(t, fmt.Sprint(r.GrantGoodwill(t.Context(), testkit.Manager, goodwill)), "reason is needed")
	goodwill.Reason = "third outage"
	testkit.Contains(t, fmt.Sprint(r.GrantGoodwill(t.Context(), testkit.Clerk, goodwill)), "compliance role")
	testkit.Check(t, r.GrantGoodwill(t.Context(), testkit.Manager, goodwill))
	testkit.Must(r.SettleCredits(t.Context(), testkit.Manager, testkit.At("2026-02-28"), nil))
	wantExport(t, r, "B Mar day 22.50 false;  Apr goodwill 10.00 false")
}

func TestGoodwillForAFormerAccountsTicketIsConfirmedFirst(t *testing.T) {
	r := testkit.New(t, "2026-04-10 12:00")
	r.Load(sheet.Circuits, "circuit,state,account,effective_from\nC1,MT,A-1,\nC1,MT,A-2,2026-04-01\n")
	r.Load(sheet.Tickets, "id,circuit,reported_at,restored_at\nA,C1,2026-03-01 08:00,2026-03-01 09:00\n")
	goodwill := tracker.Goodwill{Circuit: "C1", Ticket: "A", Amount: decimal.NewFromInt(10), Reason: "An apology"}
	testkit.Contains(t, fmt.Sprint(r.GrantGoodwill(t.Context(), testkit.Manager, goodwill)), "ticket A was of account A-1", "which is A-2")
	goodwill.Confirmed = true
	testkit.Check(t, r.GrantGoodwill(t.Context(), testkit.Manager, goodwill))
}

func TestChangedPackAdjustsCreditsOnlyOnceTheServersAgree(t *testing.T) {
	r := testkit.New(t, "2026-04-10 12:00")
	r.Load(sheet.Tickets, "id,circuit,state,reported_at,restored_at\nA,C1,MT,2026-03-01 08:00,2026-03-01 18:00\n")
	testkit.Check(t, r.Attend(t.Context(), "first"))
	wantExport(t, r, "A Mar day 22.50 false")

	source := strings.Replace(testkit.Must(r.Rules().Pack("MT")).Source, "days_per_month: 30", "days_per_month: 25", 1)
	other := r.Reopen(testkit.Must(r.Rules().With(testkit.Must(sla.ParsePack("other", []byte(source))))))
	testkit.Check(t, other.Attend(t.Context(), "second"))
	_, err := other.ExportCredits(t.Context(), testkit.Manager, nil)
	testkit.Contains(t, fmt.Sprint(err), "other rule packs than the running server first")
	wantExport(t, r, "")
	r.Time.Advance(2 * time.Minute) // the first has died
	wantExport(t, other, "A Mar day 4.50 true")
}

func TestExportsAtOnceMakeOneBatch(t *testing.T) {
	r := testkit.New(t, "2026-04-10 12:00")
	r.Load(sheet.Tickets, "id,circuit,state,reported_at,restored_at\nA,C1,MT,2026-03-01 08:00,2026-03-01 18:00\n")
	var wg sync.WaitGroup
	for _, process := range []*testkit.Record{r, r.Reopen(r.Rules()), r.Reopen(r.Rules())} {
		wg.Go(func() {
			if _, err := process.ExportCredits(t.Context(), testkit.Manager, nil); err != nil {
				t.Error(err)
			}
		})
	}
	wg.Wait()
	if batches := testkit.Get(r, (*tracker.View).CreditBatches); len(batches) != 1 {
		t.Errorf("batches: %v", batches)
	}
}

func TestBatchesAddUpToWhatIsOwed(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		r := testkit.New(testkit.During(t, rt), "2026-03-20 08:00")
		r.Load(sheet.Circuits, "circuit,state,bill_day\nID1,ID,1\nMT1,MT,25\nMT2,MT,31\n")
		circuit := rapid.SampledFrom([]string{"ID1", "MT1", "MT2"})
		hours := func() time.Duration {
			return time.Duration(rapid.SampledFrom([]int{1, 9, 30, 200, 900}).Draw(rt, "hours")) * time.Hour
		}
		ids := []string{r.Report(tracker.Report{Circuit: "MT1"})}
		edit := func(op tracker.Op) {
			_, err := r.Edit(t.Context(), testkit.Manager, tracker.Edit{Ticket: rapid.SampledFrom(ids).Draw(rt, "ticket"), Reason: "why not", Do: op})
			if err != nil && tracker.KindOf(err) == 0 {
				rt.Fatal(err)
			}
		}
		exported := map[string]decimal.Decimal{}
		add := func(sums map[string]decimal.Decimal, circuit, ticket string, period sla.Period, kind sla.CreditKind, amount decimal.Decimal) {
			key := fmt.Sprint(circuit, " ", ticket, " ", period, " ", kind)
			if sums[key] = sums[key].Add(amount); sums[key].IsZero() {
				delete(sums, key)
			}
		}
		export := func() {
			r.AcceptAll()
			for _, l := range linesOf(r, testkit.Must(r.ExportCredits(t.Context(), testkit.Manager, nil))) {
				add(exported, l.Circuit, l.Ticket, l.Period, l.Kind, l.Amount)
			}
			if len(r.Tickets(tracker.Filter{Open: true})) > 0 {
				return
			}
			owed := map[string]decimal.Decimal{}
			for _, j := range r.Tickets(tracker.Filter{}) {
				for _, c := range j.Verdict.Credits {
					add(owed, j.Circuit, j.ID, c.Period, c.Kind, c.Amount)
				}
			}
			if diff := cmp.Diff(owed, exported); diff != "" {
				rt.Fatal(diff)
			}
		}
		steps := []func(){
			export, export,
			func() { r.Time.Advance(hours()) },
			func() {
				ids = append(ids, r.Report(tracker.Report{Circuit: circuit.Draw(rt, "circuit"), Reason: "late entry", Ticket: sla.Ticket{ReportedAt: r.Now().Add(-hours())}}))
			},
			func() { edit(tracker.Restore(tracker.Restoration{})) },
			func() { edit(tracker.Reopen) },
			func() { edit(tracker.Set(func(t *tracker.Ticket) { t.RestoredAt = t.Start().Add(hours()) })) },
			func() {
				edit(tracker.Set(func(t *tracker.Ticket) { t.Cause = rapid.SampledFrom(sla.Causes()).Draw(rt, "cause") }))
			},
			func() { edit(tracker.Set(func(t *tracker.Ticket) { t.Circuit = circuit.Draw(rt, "circuit") })) },
			func() { edit(tracker.Set(func(t *tracker.Ticket) { t.Void = !t.Void })) },
			func() {
				testkit.Check(t, r.EditCircuit(t.Context(), testkit.Manager, tracker.CircuitEdit{Circuit: circuit.Draw(rt, "circuit"), Reason: "wrong", Do: func(_ *sla.State, _ **time.Location, t *sla.Terms) error {
					t.From, t.BillDay, t.MonthlyRate = time.Time{}, rapid.IntRange(1, 31).Draw(rt, "day"), t.MonthlyRate.Add(decimal.NewFromInt(7))
					return nil
				}}))
			},
		}
		for range 40 {
			steps[rapid.IntRange(0, len(steps)-1).Draw(rt, "step")]()
		}
		for _, j := range r.Tickets(tracker.Filter{Open: true}) {
			r.Do(j.ID, tracker.Restore(tracker.Restoration{}))
		}
		export()
		wantExport(t, r, "")
	})
}

func TestSettlingAgainSwallowsNoCorrection(t *testing.T) {
	r := testkit.New(t, "2026-04-10 12:00")
	r.Load(sheet.Tickets, "id,circuit,state,reported_at,restored_at\nA,C1,ID,2026-03-03 08:00,2026-03-03 18:00\n")
	for range 2 {
		testkit.Must(r.SettleCredits(t.Context(), testkit.Manager, testkit.At("2026-03-31"), nil))
		r.Do("A", tracker.Set(func(t *tracker.Ticket) { t.RestoredAt = testkit.At("2026-03-04 09:00") }))
	}
	wantExport(t, r, "A Mar day -22.50 true; A Mar month 675.00 false")
}

func TestCreditMovesToACorrectedAccount(t *testing.T) {
	r := testkit.New(t, "2026-04-10 12:00")
	const row = "id,circuit,state,account,reported_at,restored_at\nA,C1,MT,%s,2026-03-03 08:00,2026-03-03 18:00\n"
	r.Load(sheet.Tickets, fmt.Sprintf(row, "A1"))
	wantExport(t, r, "A Mar day 22.50 false")
	r.Load(sheet.Tickets, fmt.Sprintf(row, "A2"))
	wantExport(t, r, "A Mar day -22.50 true; A Mar day 22.50 false")
}
