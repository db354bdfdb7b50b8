package reports_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// filedMisses returns a record whose March is filed, with the misses A, B and C.
func filedMisses(t *testing.T) (*testkit.Record, *reports.Filer) {
	r := testkit.New(t, "2026-04-10 12:00")
	r.Load(sheet.Tickets, `id,circuit,state,customer,reported_at,restored_at
A,C1,MO,Sample Bank,2026-03-03 08:00,2026-03-05 09:00
B,C2,MO,Sample Motel,2026-03-10 08:00,2026-03-12 09:00
C,C3,MO,Sample Clinic,2026-03-17 08:00,2026-03-19 09:00
`)
	f := filerOf(t, r)
	wantFiled(t, f, "MO-2026-03-r1")
	r.Time.Advance(time.Hour)
	return r, f
}

func restoredAt(text string) tracker.Op {
	return tracker.Set(func(t *tracker.Ticket) { t.RestoredAt = testkit.At(text) })
}

func excuse(t *tracker.Ticket) { t.Excuse = sla.ExcuseUnsafe }

func takeInMarch(t *testing.T, f *reports.Filer, state sla.State, step reports.Step) error {
	step.State, step.Month = state, testkit.Month("2026-03")
	return f.Take(t.Context(), testkit.Manager, step)
}

func sendMarchByHand(t *testing.T, f *reports.Filer, state sla.State) {
	t.Helper()
	testkit.Check(t, takeInMarch(t, f, state, reports.Step{Kind: reports.SignedOff}))
	testkit.Check(t, takeInMarch(t, f, state, reports.Step{Kind: reports.FiledByHand, Note: "portal"}))
}

func document(f *reports.Filer, name string) string {
	return string(testkit.Must(os.ReadFile(filepath.Join(f.Folder, name))))
}

func stages(r *testkit.Record) (text string) {
	for _, m := range testkit.Get(r, reports.Overview) {
		text += fmt.Sprintf("%s %s: %s\n", m.Name(), m.Stage, m.Now)
	}
	return text
}

func TestLiftHoldsItsAmendmentUntilItIsReviewed(t *testing.T) {
	r, f := filedMisses(t)
	sendMarchByHand(t, f, "MO")
	r.Do("A", tracker.Set(func(t *tracker.Ticket) { t.Cause = sla.CauseCustomer }))
	wantFiled(t, f, "")
	testkit.Contains(t, stages(r), "MO-2026-03-r1 held for review: 33.33% cleared")
	_, err := f.File(t.Context(), testkit.Manager, "MO", testkit.Month("2026-03"))
	testkit.Contains(t, fmt.Sprint(err), "is held until compliance accepts or refuses review 1 of ticket A")

	testkit.Check(t, r.RefuseReviews(t.Context(), testkit.Manager, "ours", 1))
	wantFiled(t, f, "")
	testkit.Contains(t, stages(r), "MO-2026-03-r1 sent")

	r.Correct("A", tracker.Set(excuse))
	testkit.Contains(t, stages(r), "MO-2026-03-r1 to amend: 33.33% cleared")
	wantFiled(t, f, "MO-2026-03-r2")
}

func TestFirstFilingIsNotHeldButCannotBeSigned(t *testing.T) {
	r := testkit.New(t, "2026-04-10 12:00")
	r.Load(sheet.Tickets, header+"A,C1,MO,2026-03-03 08:00,2026-03-05 09:00\n")
	r.Do("A", tracker.Set(excuse))
	f := filerOf(t, r)
	wantFiled(t, f, "MO-2026-03-r1")
	testkit.Contains(t, fmt.Sprint(takeInMarch(t, f, "MO", reports.Step{Kind: reports.SignedOff})), "cannot be signed off until")
	testkit.Contains(t, fmt.Sprint(takeInMarch(t, f, "MO", reports.Step{Kind: reports.FiledByHand, Note: "portal"})), "is not signed off")
	r.AcceptAll()
	sendMarchByHand(t, f, "MO")
}

func TestAmendmentCitesOnlyTheChangesThatAlteredTheVerdict(t *testing.T) {
	r, f := filedMisses(t)
	r.Correct("A", restoredAt("2026-03-03 09:00"))
	for _, change := range []func(*tracker.Ticket){
		func(t *tracker.Ticket) { t.Assignee = "crew 4" },
		func(t *tracker.Ticket) { t.Cause = sla.CauseNature },
	} {
		testkit.Must(r.Edit(t.Context(), testkit.Clerk, tracker.Edit{Ticket: "A", Do: tracker.Set(change)}))
	}
	causes := fmt.Sprint(wantFiled(t, f, "MO-2026-03-r2")[0].Causes)
	testkit.Contains(t, causes, "Ticket A was missed with $675.00, and is met", "by manager: as the log shows")
	if strings.Contains(causes, "clerk") {
		t.Error(causes)
	}
}

func TestCommissionsCopyIsComparedWithTheLastOneSent(t *testing.T) {
	r, f := filedMisses(t)
	sendMarchByHand(t, f, "MO")
	r.Correct("A", tracker.Set(excuse))
	wantFiled(t, f, "MO-2026-03-r2")
	r.Correct("B", tracker.Set(excuse))
	third := wantFiled(t, f, "MO-2026-03-r3")[0]
	testkit.Contains(t, fmt.Sprint(third.Amendment), "Missed: 2 → 1")
	testkit.Contains(t, pdfText(t, []byte(document(f, third.CommissionCopy()))), "Missed: 3 → 1", "since revision 1")
}

func TestCommissionThatWasSentNothingGetsNoAmendment(t *testing.T) {
	r, f := filedMisses(t)
	r.Correct("A", tracker.Set(excuse))
	second := wantFiled(t, f, "MO-2026-03-r2")[0]
	if text := pdfText(t, []byte(document(f, second.CommissionCopy()))); strings.Contains(text, "→") || strings.Contains(text, "amended") {
		t.Error(text)
	}
}

func TestMissMovedToAnotherCustomerIsAmended(t *testing.T) {
	r, f := filedMisses(t)
	r.Load(sheet.Circuits, "circuit,state,customer\nC9,MO,Sample School\n")
	r.Correct("A", tracker.Set(func(t *tracker.Ticket) { t.Circuit = "C9" }))
	testkit.Contains(t, fmt.Sprint(wantFiled(t, f, "MO-2026-03-r2")[0].Causes), "Ticket A is on circuit C9, not C1")
	testkit.Contains(t, document(f, "MO-2026-03-r2.csv"), "Sample School")
}

func TestStateThatLosesItsLastCircuitIsAmendedAndStaysListed(t *testing.T) {
	r := testkit.New(t, "2026-04-10 12:00")
	r.Load(sheet.Tickets, header+"A,C1,MO,2026-03-03 08:00,2026-03-05 09:00\n")
	f := filerOf(t, r)
	wantFiled(t, f, "MO-2026-03-r1")
	move := func(state *sla.State, _ **time.Location, _ *sla.Terms) error {
		*state = "ID"
		return nil
	}
	testkit.Check(t, r.EditCircuit(t.Context(), testkit.Manager, tracker.CircuitEdit{Circuit: "C1", Reason: "wrong state", Do: move}))
	testkit.Contains(t, fmt.Sprint(wantFiled(t, f, "ID-2026-03-r1 MO-2026-03-r2")[1].Causes), "Ticket A now belongs to ID 2026-03", "wrong state")
	testkit.Contains(t, stages(r), "MO-2026-03-r2 to sign off")
	r.Time.Set("2026-05-10 12:00")
	wantFiled(t, f, "ID-2026-04-r1")
}

// monitored returns rows of hour-long outages that no customer reported.
func monitored(n int) string {
	csv := "id,circuit,state,detected_at,restored_at\n"
	for i := range n {
		csv += fmt.Sprintf("M%d,M%d,MO,2026-03-20 08:00,2026-03-20 09:00\n", i, i)
	}
	return csv
}

func TestOnlyWhatACustomerReportedIsAReport(t *testing.T) {
	r, f := filedMisses(t)
	r.Load(sheet.Tickets, monitored(200))
	amended := wantFiled(t, f, "MO-2026-03-r2")[0]
	all := monthly(r, "MO", "2026-03").All
	if all.Reports != 3 || all.Unreported != 200 || all.MeanHours().Decimal.String() != "49" {
		t.Errorf("%d reports, %d unreported, mean %v", all.Reports, all.Unreported, all.MeanHours())
	}
	testkit.Contains(t, document(f, "MO-2026-03-r2.json"), `"method": 2`)
	if len(amended.Causes) != 1 {
		t.Errorf("%d causes", len(amended.Causes))
	}
	testkit.Contains(t, amended.Causes[0], "200 tickets are new to the month")
}

func TestMonthBeforeTheRecordIsNotFiledAndMeetsNothing(t *testing.T) {
	r, f := filedMisses(t)
	_, err := f.File(t.Context(), testkit.Manager, "MO", testkit.Month("1990-01"))
	testkit.Contains(t, fmt.Sprint(err), "before the record of Missouri begins")
	if text := string(written(t, monthly(r, "MO", "1990-01").Write, reports.Table)); strings.Contains(text, "meets") {
		t.Error(text)
	}
}

func TestRetiringACircuitRedraftsNoMonth(t *testing.T) {
	r, f := filedMisses(t)
	wantFiled(t, f, "")
	testkit.Check(t, r.SetRetired(t.Context(), testkit.Manager, "C1", true))
	earliest := testkit.Get(r, func(v *tracker.View) (time.Time, error) {
		return testkit.Must(v.Marks(tracker.ForFilings, "MO")).Earliest(v)
	})
	if earliest.Before(testkit.At("2026-04-01")) {
		t.Errorf("filings are looked at again from %v", earliest)
	}
}

func TestNoticeQuotesEachOfMoreThanTwelveMonths(t *testing.T) {
	r := testkit.New(t, "2026-04-10 12:00")
	source := strings.Replace(testkit.Must(r.Rules().Pack("MO")).Source, "notice_after_months: 3", "notice_after_months: 14", 1)
	r = r.Reopen(testkit.Must(r.Rules().With(testkit.Must(sla.ParsePack("slow", []byte(source))))))
	csv := header
	for i := range 14 {
		csv += fmt.Sprintf("T%d,C%[1]d,MO,%[2]s-03 08:00,%[2]s-09 08:00\n", i, testkit.Month("2025-02").Add(i))
	}
	r.Load(sheet.Tickets, csv)
	f := filerOf(t, r)
	testkit.Must(f.File(t.Context(), testkit.Manager, "MO", testkit.Month("2026-03")))
	testkit.Contains(t, pdfText(t, []byte(document(f, "MO-2026-03-r1-notice-draft.pdf"))), "2025-02", "2025-03", "2026-03", "14 months")
}

func TestSentNoticeIsDueAgainOnceAmendedAndThenWithdrawn(t *testing.T) {
	r := testkit.New(t, "2026-04-10 12:00")
	r.Load(sheet.Tickets, header+"A,C1,ID,2026-01-06 08:00,2026-01-08 09:00\nB,C2,ID,2026-02-03 08:00,2026-02-05 09:00\nC,C3,ID,2026-03-03 08:00,2026-03-05 09:00\n")
	f := filerOf(t, r)
	testkit.Must(f.FileDue(t.Context()))
	for _, step := range []reports.Step{{Kind: reports.SignedOff}, {Kind: reports.NoticeWorded, Cause: "Floods.", Remedy: "Ducts."}, {Kind: reports.NoticeMarked, Note: "By post"}} {
		testkit.Check(t, takeInMarch(t, f, "ID", step))
	}
	if n := closing(r, "2026-03").Notice; !n.Sent {
		t.Fatalf("%+v", n)
	}

	r.Load(sheet.Tickets, header+"D,C4,ID,2026-02-10 08:00,2026-02-10 09:00\n")
	wantFiled(t, f, "ID-2026-02-r2 ID-2026-03-r2")
	if n := closing(r, "2026-03").Notice; n.Sent || !n.Amended {
		t.Errorf("%+v", n)
	}

	r.Correct("C", tracker.Set(excuse))
	wantFiled(t, f, "ID-2026-03-r3")
	testkit.Contains(t, closing(r, "2026-03").String(), "The notice that was sent is withdrawn")
	testkit.Contains(t, pdfText(t, []byte(document(f, "ID-2026-03-r3-commission.pdf"))), reports.Withdrawal)
}

func TestRecordsRequestForPartOfANameNamesTheCustomers(t *testing.T) {
	r, _ := filedMisses(t)
	request := reports.RecordsRequest{State: "MO", From: testkit.At("2026-03-01"), To: testkit.At("2026-03-31"), Customer: "motel"}
	_, err := tracker.Get(t.Context(), r.Tracker, func(v *tracker.View) (*reports.Records, error) { return reports.FindRecords(v, request) })
	testkit.Contains(t, fmt.Sprint(err), "Sample Motel")
}

func TestOnlyAPersonAmendsForAChangeOfMethod(t *testing.T) {
	r := testkit.New(t, "2026-04-10 12:00")
	r.Load(sheet.Tickets, header+"A,C1,MO,2026-03-03 08:00,2026-03-05 09:00\n")
	r.Load(sheet.Tickets, monitored(3))
	f := filerOf(t, r)
	testkit.Check(t, f.FileBy(t.Context(), reports.MethodAllTickets, "MO", testkit.Month("2026-03")))
	wantFiled(t, f, "")
	if m := testkit.Get(r, reports.Overview)[0]; !m.Differs || m.Stage != reports.StageToSign {
		t.Errorf("%+v", m)
	}

	r.Correct("A", tracker.Set(excuse))
	if second := wantFiled(t, f, "MO-2026-03-r2")[0]; second.Method != reports.MethodAllTickets {
		t.Errorf("the jobs moved the month to method %d", second.Method)
	}
	third := testkit.Must(f.File(t.Context(), testkit.Manager, "MO", testkit.Month("2026-03")))
	testkit.Contains(t, fmt.Sprint(third.Amendment), "Trouble reports: 4 → 1", "The method has changed")
	if testkit.Get(r, reports.Overview)[0].Differs {
		t.Error("it still differs")
	}
}

func TestAmendmentDoesNotCiteAChangeThatWasRefused(t *testing.T) {
	r, f := filedMisses(t)
	testkit.Must(r.Edit(t.Context(), testkit.Clerk, tracker.Edit{Ticket: "A", Reason: "their router", Do: tracker.Set(func(t *tracker.Ticket) { t.Cause = sla.CauseCustomer })}))
	r.Do("A", restoredAt("2026-03-03 09:00"))
	testkit.Check(t, r.RefuseReviews(t.Context(), testkit.Manager, "ours", 1))
	r.AcceptAll()
	causes := fmt.Sprint(wantFiled(t, f, "MO-2026-03-r2")[0].Causes)
	testkit.Contains(t, causes, "corrected by manager")
	if strings.Contains(causes, "clerk") {
		t.Error(causes)
	}
}
