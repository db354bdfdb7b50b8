package reports_test

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

const header = "id,circuit,state,reported_at,restored_at\n"

func filerOf(t *testing.T, r *testkit.Record) *reports.Filer {
	return &reports.Filer{Tracker: r.Tracker, Folder: t.TempDir()}
}

// wantFiled runs the filer, and checks the names of the filings that it makes.
func wantFiled(t *testing.T, f *reports.Filer, want string) []reports.Filing {
	t.Helper()
	made, err := f.FileDue(t.Context())
	testkit.Check(t, err)
	var names []string
	for _, filing := range made {
		names = append(names, filing.Name())
	}
	if got := strings.Join(names, " "); got != want {
		t.Fatalf("filed %q, want %q", got, want)
	}
	return made
}

func TestMonthIsFiledOnceItIsNoLongerProvisional(t *testing.T) {
	r := testkit.New(t, "2026-03-31 20:00")
	f := filerOf(t, r)
	r.Load(sheet.Tickets, header+"A,C1,ID,2026-01-06 08:00,2026-01-06 09:00\nB,C2,ID,2026-03-31 19:00,\n")
	wantFiled(t, f, "ID-2026-01-r1 ID-2026-02-r1") // a quiet month is filed too
	r.Time.Set("2026-04-01 19:00")
	wantFiled(t, f, "") // B is pending
	r.Time.Set("2026-04-01 19:01")
	wantFiled(t, f, "ID-2026-03-r1")
	wantFiled(t, f, "")
}

func TestFilingStartsWithTheFirstMonthIfOneIsSet(t *testing.T) {
	r := testkit.New(t, "2026-04-10 12:00")
	f := filerOf(t, r)
	f.FirstMonth = testkit.Must(sla.ParseMonth("2026-03"))
	r.Load(sheet.Tickets, header+"A,C1,ID,2025-01-06 08:00,2025-01-06 09:00\n")
	wantFiled(t, f, "ID-2026-03-r1")
}

func TestCorrectionAmendsAndLeavesTheFirstRevision(t *testing.T) {
	r := testkit.New(t, "2026-04-10 12:00")
	f := filerOf(t, r)
	r.Load(sheet.Tickets, header+"A,C1,MO,2026-01-06 08:00,2026-01-08 09:00\nB,C2,MO,2026-02-03 08:00,2026-02-05 09:00\nC,C3,MO,2026-03-03 08:00,2026-03-05 09:00\n")
	wantFiled(t, f, "MO-2026-01-r1 MO-2026-02-r1 MO-2026-03-r1")
	path := filepath.Join(f.Folder, "MO-2026-01-r1.json")
	first := testkit.Must(os.ReadFile(path))

	r.Time.Set("2026-04-11 12:00")
	r.Do("A", tracker.Set(func(t *tracker.Ticket) { t.Description = "static" }))
	wantFiled(t, f, "")
	r.Correct("A", tracker.Set(func(t *tracker.Ticket) { t.Excuse = sla.ExcuseDisaster }))
	testkit.Check(t, os.Remove(path))
	made := wantFiled(t, f, "MO-2026-01-r2 MO-2026-03-r2") // March no longer ends a run of three
	testkit.Contains(t, strings.Join(append(made[0].Amendment, made[0].Causes...), "\n"), "Percent cleared: 0.00 → 100.00", "Credit: $675.00 → $45.00",
		"Ticket A was missed with $675.00, and is excused with $45.00. It was excused by manager: as the log shows")
	testkit.Contains(t, strings.Join(made[1].Amendment, "\n"), "Notice due: yes → no", "An earlier month's result has changed.")
	if !bytes.Equal(first, testkit.Must(os.ReadFile(path))) {
		t.Error("the first revision did not come back byte for byte")
	}
}

func TestAccruingCreditIsNoReasonToAmend(t *testing.T) {
	r := testkit.New(t, "2026-04-06 12:00")
	f := filerOf(t, r)
	r.Load(sheet.Tickets, header+"A,C1,MT,2026-03-30 08:00,\n")
	wantFiled(t, f, "MT-2026-03-r1")
	r.Time.Set("2026-04-09 12:00")
	r.Do("A", tracker.Set(func(t *tracker.Ticket) { t.Cause = sla.CauseNature }))
	wantFiled(t, f, "")
	r.Do("A", tracker.Restore(tracker.Restoration{}))
	wantFiled(t, f, "MT-2026-03-r2")
}

func TestLaterTicketCanAmendTheMonthOfTheOutageItJoins(t *testing.T) {
	r := testkit.New(t, "2026-05-10 12:00")
	f := filerOf(t, r)
	r.Load(sheet.Tickets, header+"A,C1,MT,2026-02-25 08:00,2026-04-10 08:00\n")
	wantFiled(t, f, "MT-2026-02-r1 MT-2026-03-r1 MT-2026-04-r1")
	r.Load(sheet.Tickets, header+"B,C1,MT,2026-04-09 08:00,2026-04-15 08:00\n")
	wantFiled(t, f, "MT-2026-02-r2 MT-2026-04-r2")
}

func TestChangedPackAmendsOnlyWhereFiguresChange(t *testing.T) {
	r := testkit.New(t, "2026-04-10 12:00")
	r.Load(sheet.Tickets, header+"A,C1,MO,2026-02-03 08:00,2026-02-03 09:00\nB,C2,MO,2026-03-03 08:00,2026-03-04 09:00\n")
	wantFiled(t, filerOf(t, r), "MO-2026-02-r1 MO-2026-03-r1")
	source := strings.Replace(testkit.Must(r.Rules().Pack("MO")).Source, "hours: 24", "hours: 30", 1)
	rules := testkit.Must(r.Rules().With(testkit.Must(sla.ParsePack("longer", []byte(source)))))
	made := wantFiled(t, filerOf(t, r.Reopen(rules)), "MO-2026-03-r2")
	testkit.Contains(t, fmt.Sprint(made[0].Amendment), "The rule pack has changed.")
}

func TestFilingsWaitForAnUnfinishedImport(t *testing.T) {
	r := testkit.New(t, "2026-04-10 12:00")
	f := filerOf(t, r)
	ctx, interrupt := context.WithCancel(t.Context())
	file := r.File(sheet.Tickets, header+"A,C1,MO,2026-03-03 08:00,2026-03-03 09:00\n")
	if _, err := file.Import(ctx, r.Tracker, testkit.Manager, tracker.ImportOptions{Progress: func(int, int) { interrupt() }}); err == nil {
		t.Fatal("the import was not interrupted")
	}
	if made, err := f.FileDue(t.Context()); len(made) > 0 || tracker.KindOf(err) != tracker.Conflict {
		t.Errorf("filed %v, %v", made, err)
	}
	testkit.Check(t, r.AbandonImport(t.Context(), testkit.Manager, 1))
	wantFiled(t, f, "MO-2026-03-r1")
}

func TestTwoProcessesFileEachMonthOnce(t *testing.T) {
	r := testkit.New(t, "2026-12-10 12:00")
	r.Load(sheet.Tickets, header+"A,C1,MO,2026-01-06 08:00,2026-01-06 09:00\n")
	var wg sync.WaitGroup
	for _, f := range []*reports.Filer{filerOf(t, r), filerOf(t, r.Reopen(r.Rules()))} {
		wg.Go(func() {
			if _, err := f.FileDue(t.Context()); err != nil {
				t.Error(err)
			}
		})
	}
	wg.Wait()
	if all := testkit.Get(r, func(v *tracker.View) ([]reports.Filing, error) { return reports.Filings(v, "", sla.Month{}) }); len(all) != 11 {
		t.Errorf("%d filings for 11 months", len(all))
	}
}

func TestRestoringAMissAmendsItsMonthAndTheNoticeThatQuotesIt(t *testing.T) {
	r := testkit.New(t, "2026-04-10 12:00")
	f := filerOf(t, r)
	r.Load(sheet.Tickets, header+"A,C1,MO,2026-01-06 08:00,2026-01-08 09:00\nB,C2,MO,2026-02-03 08:00,2026-02-05 09:00\nC,C3,MO,2026-03-31 08:00,\n")
	wantFiled(t, f, "MO-2026-01-r1 MO-2026-02-r1 MO-2026-03-r1")
	r.Do("C", tracker.Restore(tracker.Restoration{}))
	testkit.Contains(t, fmt.Sprint(wantFiled(t, f, "MO-2026-03-r2")[0].Amendment), "Mean hours to restore: none → 245.00")
	r.Load(sheet.Tickets, header+"D,C4,MO,2026-01-07 08:00,2026-01-07 09:00\n")
	testkit.Contains(t, fmt.Sprint(wantFiled(t, f, "MO-2026-01-r2 MO-2026-03-r3")[1].Amendment), "in 2026-01: 0, 0 and 1 → 1, 0 and 1")
}
