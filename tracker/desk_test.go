package tracker_test

import (
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func TestRequestSentTwiceIsCarriedOutOnce(t *testing.T) {
	r := withCircuits(t)
	clerk := testkit.Clerk
	clerk.Request = tracker.Request{Key: "k", Digest: "a"}
	var wg sync.WaitGroup
	for range 4 {
		wg.Go(func() {
			if receipt, err := r.TakeReport(t.Context(), clerk, tracker.Report{Circuit: "ID1"}); err != nil || receipt.Joined {
				t.Errorf("joined %v, %v", receipt.Joined, err)
			}
		})
	}
	if wg.Wait(); len(r.History("RT-000001")) != 1 {
		t.Errorf("history: %v", r.History("RT-000001"))
	}
	clerk.Request.Digest = "b"
	if _, err := r.TakeReport(t.Context(), clerk, tracker.Report{Circuit: "ID2"}); tracker.KindOf(err) != tracker.Conflict {
		t.Errorf("another request under the key: %v", err)
	}
}

func TestFiftyClerksWriteAtOnce(t *testing.T) {
	r := testkit.New(t, "2026-04-07 08:00")
	circuits := "circuit,state\n"
	for i := range 50 {
		circuits += fmt.Sprintf("C%d,ID\n", i)
	}
	r.Load(sheet.Circuits, circuits)
	processes := []*testkit.Record{r, r.Reopen(r.Rules())}
	var wg sync.WaitGroup
	for i := range 50 {
		wg.Go(func() {
			receipt, err := processes[i%2].TakeReport(t.Context(), testkit.Clerk, tracker.Report{Circuit: fmt.Sprint("C", i)})
			if err == nil {
				_, err = processes[(i+1)%2].Edit(t.Context(), testkit.Clerk, tracker.Edit{Ticket: receipt.ID, Do: tracker.Restore(tracker.Restoration{})})
			}
			if err != nil {
				t.Error(err)
			}
		})
	}
	if wg.Wait(); len(r.Tickets(tracker.Filter{Status: sla.StatusMet})) != 50 || r.Ticket("RT-000050") == nil {
		t.Error("a ticket is missing")
	}
}

func TestDeskTakesReportsDuringAnImport(t *testing.T) {
	r := withCircuits(t)
	desk, taken := r.Reopen(r.Rules()), 0
	_, err := r.File(sheet.Tickets, manyTickets(1200)).Import(t.Context(), r.Tracker, testkit.Manager, tracker.ImportOptions{Progress: func(done, total int) {
		if done < total {
			desk.Report(tracker.Report{Circuit: "ID1"})
			taken++
		}
	}})
	if testkit.Check(t, err); taken == 0 || len(r.History("RT-000001")) != taken {
		t.Errorf("%d reports got in", taken)
	}
}

func TestPreviewStoresNothing(t *testing.T) {
	r := withCircuits(t)
	preview := func(report tracker.Report) tracker.Receipt {
		return testkit.Get(r, func(v *tracker.View) (tracker.Receipt, error) { return v.Preview(report) })
	}
	if p := preview(tracker.Report{Circuit: "ID1"}); p.Joined || !p.Verdict.Deadline.Equal(testkit.At("2026-04-08 08:00")) || len(r.Tickets(tracker.Filter{})) > 0 {
		t.Errorf("first call: %+v", p.Verdict)
	}
	id := r.Report(tracker.Report{Circuit: "ID1"})
	r.Time.Advance(time.Hour)
	p := preview(tracker.Report{Circuit: "ID1", Ticket: sla.Ticket{Emergency: true}})
	if !p.Joined || p.ID != id || !p.Verdict.Deadline.Equal(testkit.At("2026-04-08 00:00")) || r.Ticket(id).Emergency {
		t.Errorf("second call: %+v", p.Verdict)
	}
}

func TestNoteDoesNotMakeAnEditStale(t *testing.T) {
	r := withCircuits(t)
	id := r.Report(tracker.Report{Circuit: "ID1"})
	testkit.Must(r.Note(t.Context(), testkit.Manager, id, "technician is on the way"))
	testkit.Must(r.Edit(t.Context(), testkit.Clerk, tracker.Edit{Ticket: id, Version: 1, Do: tracker.Restore(tracker.Restoration{})}))
}

func TestLiftedCreditWaitsForReview(t *testing.T) {
	r := withCircuits(t)
	id := r.Report(tracker.Report{Circuit: "MT1"})
	r.Time.Advance(9 * time.Hour)
	hold := tracker.StartHold(sla.Hold{Kind: sla.HoldNoAccess, Start: testkit.At("2026-04-07 10:00")})
	testkit.Must(r.Edit(t.Context(), testkit.Clerk, tracker.Edit{Ticket: id, Reason: "gate locked", Do: hold}))
	reviews := testkit.Get(r, func(v *tracker.View) ([]tracker.Review, error) { return v.Reviews("") })
	if len(reviews) != 1 || reviews[0].Lifted != "$22.50 of credit" || reviews[0].Event.Reason != "gate locked" || reviews[0].Ticket.ID != id {
		t.Fatalf("reviews: %+v", reviews)
	}
	if err := r.MarkReviewed(t.Context(), testkit.Clerk, reviews[0].Number); tracker.KindOf(err) != tracker.Forbidden {
		t.Errorf("a clerk got %v", err)
	}
	testkit.Check(t, r.MarkReviewed(t.Context(), testkit.Manager, reviews[0].Number, reviews[0].Number))
	if history := r.History(id); len(history) != 3 || history[2].Action != tracker.ActionReviewed || testkit.Get(r, (*tracker.View).CountReviews) != 0 {
		t.Errorf("history: %v", history)
	}
}

func TestTicketDatedBackCannotSwallowACreditUnseen(t *testing.T) {
	r := withCircuits(t)
	r.Load(sheet.Tickets, "id,circuit,reported_at,restored_at\nA,MT1,2026-04-06 08:00,2026-04-06 18:00\n")
	_, err := r.TakeReport(t.Context(), testkit.Clerk, tracker.Report{Circuit: "MT1", Ticket: sla.Ticket{ReportedAt: testkit.At("2026-04-06 07:00"), Cause: sla.CauseThirdParty}})
	testkit.Contains(t, fmt.Sprint(err), "reason is needed, as this lifts $22.50")
}

func TestReopenedOutageRunsOnFromItsFirstReport(t *testing.T) {
	r := withCircuits(t)
	id := r.Report(tracker.Report{Circuit: "MT1"})
	r.Do(id, tracker.StartHold(sla.Hold{Kind: sla.HoldNoAccess}))
	r.Time.Advance(time.Hour)
	r.Do(id, tracker.Restore(tracker.Restoration{}))
	r.Time.Advance(8 * time.Hour)
	wantCredit(t, r.Do(id, tracker.Reopen), "22.50")
}

func TestMovedCommitmentMustBeToldAgain(t *testing.T) {
	r := withCircuits(t)
	id := r.Report(tracker.Report{Circuit: "ID1"})
	if j := r.Do(id, tracker.Commit(testkit.At("2026-04-07 12:00"), true)); j.ToldAt.IsZero() {
		t.Error("the telling was not recorded")
	}
	if j := r.Do(id, tracker.Commit(testkit.At("2026-04-07 15:00"), false)); !j.ToldAt.IsZero() {
		t.Error("the customer counts as told of the new time")
	}
}

func TestIncidentGivesEachCircuitItsOwnClock(t *testing.T) {
	r := withCircuits(t)
	_, err := r.OpenIncident(t.Context(), testkit.Clerk, tracker.IncidentReport{Title: "Cut", Circuits: []string{"MT1", "X9"}})
	testkit.Contains(t, fmt.Sprint(err), "1 circuit not on record: X9")
	number := testkit.Must(r.OpenIncident(t.Context(), testkit.Clerk, tracker.IncidentReport{Title: "Cut", State: "ID", Exchange: "Alder", Circuits: []string{"MT1", "ID1"}}))
	r.Time.Advance(2 * time.Hour)
	called := r.Report(tracker.Report{Circuit: "ID1"})

	var edits []tracker.Edit
	for _, j := range r.Tickets(tracker.Filter{Incident: number}) {
		if want := j.ID == called; j.Verdict.Deadline.Equal(testkit.At("2026-04-08 10:00")) != want {
			t.Errorf("%s has the deadline %v", j.Circuit, j.Verdict.Deadline)
		}
		edits = append(edits, tracker.Edit{Ticket: j.ID, Do: tracker.Restore(tracker.Restoration{At: testkit.At("2026-04-07 09:00")})})
	}
	testkit.Contains(t, fmt.Sprint(r.EditAll(t.Context(), testkit.Clerk, edits)), "is before reported_at", "ticket "+called)
	if i := testkit.Get(r, func(v *tracker.View) (*tracker.Incident, error) { return v.Incident(number) }); i.Tickets != 3 || i.Open != 3 {
		t.Errorf("after a refused edit: %+v", i)
	}
}

func TestBoardPutsTheMostUrgentFirst(t *testing.T) {
	r := testkit.New(t, "2026-04-08 12:00")
	r.Load(sheet.Tickets, `id,state,kind,reported_at,restored_at
impaired,ID,impaired,2026-04-01 08:00,
hours,ID,,2026-04-07 18:00,
minutes,MT,,2026-04-08 04:30,
overdue,ID,,2026-04-07 11:00,
`)
	var order []string
	for _, j := range testkit.Get(r, (*tracker.View).OpenTickets) {
		order = append(order, j.ID+" "+j.Verdict.AtStake().StringFixed(2))
	}
	testkit.Contains(t, fmt.Sprint(order), "[overdue 675.00 minutes 22.50 hours 675.00 impaired 0.00]")
}

func TestCallDatedBackNeedsAReasonAndIsReviewed(t *testing.T) {
	r := withCircuits(t)
	r.Load(sheet.Tickets, "id,circuit,reported_at,restored_at\nA,ID1,2026-03-30 08:00,2026-04-01 08:00\nB,ID1,2026-04-02 08:00,\n")
	call := tracker.Report{Circuit: "ID1", Ticket: sla.Ticket{ReportedAt: testkit.At("2026-03-31 08:00")}}
	_, err := r.TakeReport(t.Context(), testkit.Clerk, call)
	testkit.Contains(t, fmt.Sprint(err), "moves the first report of B back")
	call.Reason = "it never came back"
	if r.Report(call); testkit.Get(r, (*tracker.View).CountReviews) != 1 {
		t.Error("the lifted miss is not listed for review")
	}
}

func TestOnlyAnIncidentOpensASecondTicketOnTheCustomersFault(t *testing.T) {
	r := withCircuits(t)
	id := r.Report(tracker.Report{Circuit: "ID1", Ticket: sla.Ticket{Cause: sla.CauseCustomerEquipment}})
	if again := r.Report(tracker.Report{Circuit: "ID1"}); again != id {
		t.Errorf("a second call opened %s", again)
	}
	testkit.Must(r.OpenIncident(t.Context(), testkit.Clerk, tracker.IncidentReport{Title: "Cut", Circuits: []string{"ID1"}}))
	if next := r.Report(tracker.Report{Circuit: "ID1"}); next == id || len(r.Tickets(tracker.Filter{})) != 2 {
		t.Errorf("the call during the incident went to %s", next)
	}
}
