package reports_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func closing(r *testkit.Record, m string) *reports.Closing {
	return testkit.Get(r, func(v *tracker.View) (*reports.Closing, error) { return reports.Close(v, "ID", testkit.Month(m)) })
}

func streak(t *testing.T) (*testkit.Record, *reports.Filer) {
	r := testkit.New(t, "2026-12-01 12:00")
	r.Load(sheet.Tickets, string(testkit.Must(os.ReadFile("../testdata/cases/streak.csv"))))
	f := filerOf(t, r)
	testkit.Must(f.FileDue(t.Context()))
	return r, f
}

func TestStreakYieldsTwoNoticesAndSendingOneNeedsSignOff(t *testing.T) {
	r, f := streak(t)
	unsent := func() (names []string) {
		for _, n := range testkit.Get(r, reports.Notices) {
			if !n.Sent {
				names = append(names, n.Name())
			}
		}
		return names
	}
	drafts := testkit.Must(filepath.Glob(filepath.Join(f.Folder, "*notice*")))
	if got := fmt.Sprint(unsent()); got != "[ID-2026-05-r1 ID-2026-04-r1]" || len(drafts) != 2 {
		t.Fatalf("notices %s, drafts %v", got, drafts)
	}
	if march := closing(r, "2026-03"); march.Filings[0].Notice != reports.NoticeNear {
		t.Errorf("the second short month: %+v", march.Filings[0])
	}

	mail := reports.Step{Kind: reports.NoticeMailed, Recipients: []string{"clerk@commission.example"}}
	for i, c := range []struct {
		step reports.Step
		want string
	}{
		{mail, "is not signed off"},
		{reports.Step{Kind: reports.SignedOff, Revision: 2}, "is 1, not 2"},
		{reports.Step{Kind: reports.SignedOff, Revision: 1}, "<nil>"},
		{mail, "no cause and remedy"},
		{reports.Step{Kind: reports.NoticeWorded, Cause: "Two splicers left."}, "remedy is needed"},
		{reports.Step{Kind: reports.NoticeWorded, Cause: "Two splicers left.", Remedy: "Three were hired."}, "<nil>"},
		{mail, "<nil>"},
		{mail, "on record already"},
		{reports.Step{Kind: reports.NoticeMarked}, "note is needed"},
		{reports.Step{Kind: reports.NoticeMarked, Note: "Portal, receipt 17"}, "<nil>"},
	} {
		c.step.State, c.step.Month = "ID", testkit.Month("2026-04")
		testkit.Contains(t, fmt.Sprint(f.Take(t.Context(), testkit.Clerk, c.step)), "compliance role")
		if err := f.Take(t.Context(), testkit.Manager, c.step); !strings.Contains(fmt.Sprint(err), c.want) {
			t.Fatalf("step %d: got %v, want %q", i, err, c.want)
		}
	}
	testkit.Contains(t, fmt.Sprint(unsent()), "[ID-2026-05-r1]")
	letter := testkit.Must(os.ReadFile(filepath.Join(f.Folder, closing(r, "2026-04").Steps[2].Document)))
	testkit.Contains(t, pdfText(t, letter), "February 2026 to April 2026", "89.47%", "Two splicers left.", "Three were hired.", "2.IV.D(1)(f)")
}

func TestChangedFiguresMustBeFiledAndSignedAgain(t *testing.T) {
	r := testkit.New(t, "2026-04-02 12:00")
	f := filerOf(t, r)
	f.Day = 5
	r.Load(sheet.Tickets, header+"A,C1,MO,2026-03-03 08:00,2026-03-05 09:00\n")
	wantFiled(t, f, "")
	_, err := f.File(t.Context(), testkit.Manager, "MO", testkit.Month("2026-04"))
	testkit.Contains(t, fmt.Sprint(err), "is provisional")
	r.Time.Set("2026-04-04 23:00") // midnight in Missouri
	wantFiled(t, f, "MO-2026-03-r1")

	take := func(kind reports.StepKind, to ...string) string {
		return fmt.Sprint(f.Take(t.Context(), testkit.Manager, reports.Step{Kind: kind, State: "MO", Month: testkit.Month("2026-03"), Recipients: to}))
	}
	testkit.Contains(t, take(reports.SignedOff), "<nil>")
	r.Correct("A", tracker.Set(func(t *tracker.Ticket) { t.Excuse = sla.ExcuseUnsafe }))
	testkit.Contains(t, take(reports.Mailed, "a@commission.example"), "the figures have changed")
	testkit.Must(f.File(t.Context(), testkit.Manager, "missouri", testkit.Month("2026-03")))
	testkit.Contains(t, take(reports.Mailed, "a@commission.example"), "MO-2026-03-r2 is not signed off")
}

func TestChecklistFindsWhatNeedsALook(t *testing.T) {
	r := testkit.New(t, "2026-04-10 12:00")
	csv := "id,circuit,state,reported_at,restored_at,cause\n"
	for i := range 30 {
		csv += fmt.Sprintf("U%d,U%d,ID,2026-0%d-03 08:00,2026-0%[3]d-03 09:00,company\n", i, i, 1+i%2)
	}
	r.Load(sheet.Tickets, csv+"A,C1,ID,2026-03-03 08:00,2026-03-05 09:00,\nB,C2,ID,2026-03-09 08:00,,customer\nC,C2,ID,2026-03-10 08:00,2026-03-10 09:00,customer\n")
	r.Do("A", tracker.Set(func(t *tracker.Ticket) { t.Excuse = sla.ExcuseUnsafe }))
	testkit.Contains(t, closing(r, "2026-03").String(), "B: Open since", "A: Counted as the carrier's own", "A: manager lifted 1 miss and $630.00 of credit: as the log shows",
		"B is still open, so the later C", "has 2 outages, where 15 is usual", "A: Excuse: unsafe. Recorded by manager", "only through its 2 excused outages", "Not filed yet.")
	if text := closing(r, "2026-02").String(); strings.Contains(text, "CHECK") {
		t.Error(text)
	}
}
