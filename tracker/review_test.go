package tracker_test

import (
	"fmt"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// billedMiss returns a record whose one miss, A, has been exported.
func billedMiss(t *testing.T) *testkit.Record {
	r := testkit.New(t, "2026-04-10 12:00")
	r.Load(sheet.Tickets, "id,circuit,state,reported_at,restored_at,cause\nA,C1,MO,2026-03-03 08:00,2026-03-05 09:00,company\n")
	wantExport(t, r, "A Mar month 675.00 false")
	return r
}

func clerkSetsCause(t *testing.T, r *testkit.Record, cause sla.Cause) {
	t.Helper()
	edit := tracker.Edit{Ticket: "A", Reason: "their own router", Do: tracker.Set(func(t *tracker.Ticket) { t.Cause = cause })}
	testkit.Must(r.Edit(t.Context(), testkit.Clerk, edit))
}

func TestLiftHoldsItsCreditUntilItIsAccepted(t *testing.T) {
	r := billedMiss(t)
	clerkSetsCause(t, r, sla.CauseCustomer)
	r.Load(sheet.Tickets, "id,circuit,state,reported_at,restored_at\nB,C2,MT,2026-03-03 08:00,2026-03-03 18:00\n")
	wantExport(t, r, "B Mar day 22.50 false")
	held := testkit.Get(r, (*tracker.View).Credits).Held
	if len(held) != 1 || held[0].Review != 1 || held[0].Amount.StringFixed(2) != "-675.00" {
		t.Fatalf("held after an export: %+v", held)
	}
	testkit.Contains(t, fmt.Sprint(r.AcceptReviews(t.Context(), testkit.Clerk, "", 1)), "compliance role")
	r.AcceptAll()
	wantExport(t, r, "A Mar month -675.00 true")
}

func TestRefusingALiftUndoesIt(t *testing.T) {
	r := billedMiss(t)
	clerkSetsCause(t, r, sla.CauseCustomer)
	testkit.Contains(t, fmt.Sprint(r.RefuseReviews(t.Context(), testkit.Manager, " ", 1)), "reason is needed")
	for range 2 { // as after Back
		testkit.Check(t, r.RefuseReviews(t.Context(), testkit.Manager, "the splice was ours", 1))
	}
	history := r.History("A")
	if j := r.Ticket("A"); j.Cause != sla.CauseCompany || len(r.Reviews()) != 0 || len(history) != 3 {
		t.Errorf("cause %s, reviews %v, history %v", j.Cause, r.Reviews(), history)
	}
	testkit.Contains(t, history[2].Reason, "entry 2: the splice was ours")
	testkit.Contains(t, fmt.Sprint(r.AcceptReviews(t.Context(), testkit.Manager, "", 1)), "was refused already, by manager")
	wantExport(t, r, "")
}

func TestUndoingALiftEndsItsReview(t *testing.T) {
	r := billedMiss(t)
	clerkSetsCause(t, r, sla.CauseCustomer)
	clerkSetsCause(t, r, sla.CauseNature)
	if waiting := r.Reviews(); len(waiting) != 0 {
		t.Errorf("still waiting: %v", waiting)
	}
	wantExport(t, r, "")
}

func TestRefusingTheCauseOfAClosingLeavesTheTicketClosed(t *testing.T) {
	r := testkit.New(t, "2026-04-10 12:00")
	r.Load(sheet.Tickets, "id,circuit,state,reported_at\nA,C1,MO,2026-04-07 08:00\n")
	r.Do("A", tracker.Set(func(t *tracker.Ticket) { t.RestoredAt, t.Cause = r.Now(), sla.CauseCustomer }))
	testkit.Check(t, r.RefuseReviews(t.Context(), testkit.Manager, "no proof", r.Reviews()...))
	if j := r.Ticket("A"); j.Open() || j.Cause != "" || j.Verdict.Status != sla.StatusMissed {
		t.Errorf("%+v is %s", j.Ticket, j.Verdict.Status)
	}
}

func TestLiftThatWasChangedAgainCannotSimplyBeRefused(t *testing.T) {
	r := billedMiss(t)
	for _, restored := range []string{"2026-03-03 20:00", "2026-03-03 19:00"} {
		r.Do("A", tracker.Set(func(t *tracker.Ticket) { t.RestoredAt = testkit.At(restored) }))
	}
	testkit.Contains(t, fmt.Sprint(r.RefuseReviews(t.Context(), testkit.Manager, "no", 1)), "has been changed again since entry 2")
	testkit.Check(t, r.RefuseReviews(t.Context(), testkit.Manager, "no", 1, 2))
	wantExport(t, r, "")
}

func TestBatchIsUnwrittenUntilSomeoneWritesItOut(t *testing.T) {
	r := billedMiss(t)
	if unwritten := testkit.Get(r, (*tracker.View).UnwrittenBatches); len(unwritten) != 1 {
		t.Fatalf("unwritten: %v", unwritten)
	}
	for _, actor := range []tracker.Actor{testkit.Manager, testkit.Clerk} {
		testkit.Check(t, r.BatchWritten(t.Context(), actor, 1))
	}
	if b := testkit.Get(r, (*tracker.View).CreditBatches)[0]; b.Unwritten || b.WrittenBy != "manager" {
		t.Errorf("%+v", b)
	}
}

func TestGoodwillIsConfirmedIfHugeAndNettedIfTakenBack(t *testing.T) {
	r := billedMiss(t)
	grant := func(dollars int64, confirmed bool) error {
		return r.GrantGoodwill(t.Context(), testkit.Manager, tracker.Goodwill{Circuit: "C1", Amount: decimal.NewFromInt(dollars), Reason: "sorry", Confirmed: confirmed})
	}
	testkit.Contains(t, fmt.Sprint(grant(5_000_000, false)), "confirm is needed, as $5,000,000.00 is more than a year")
	testkit.Check(t, grant(5_000_000, true))
	testkit.Check(t, grant(-5_000_000, false))
	wantExport(t, r, "")
	testkit.Check(t, grant(50, false))
	testkit.Check(t, grant(-20, false))
	wantExport(t, r, " Apr goodwill 30.00 false")
	wantExport(t, r, "")
	testkit.Check(t, grant(-30, false))
	wantExport(t, r, " Apr goodwill -30.00 false")
	wantExport(t, r, "")
}

func TestLiftThatHidesBehindAnotherGetsItsOwnReview(t *testing.T) {
	r := billedMiss(t)
	clerkSetsCause(t, r, sla.CauseCustomer)
	impair := tracker.Edit{Ticket: "A", Do: tracker.Set(func(t *tracker.Ticket) { t.Kind = sla.KindImpaired })}
	_, err := r.Edit(t.Context(), testkit.Clerk, impair)
	testkit.Contains(t, fmt.Sprint(err), "reason is needed, as this lifts 1 miss")
	r.Do("A", impair.Do)
	clerkSetsCause(t, r, sla.CauseCompany)
	wantExport(t, r, "")
	if got := fmt.Sprint(r.Reviews()); got != "[2]" {
		t.Fatalf("waiting: %s", got)
	}
	testkit.Check(t, r.RefuseReviews(t.Context(), testkit.Manager, "it was out", 2))
	if status := r.Ticket("A").Verdict.Status; status != sla.StatusMissed {
		t.Errorf("it is %s", status)
	}
}

func TestRefusingOneOfTwoLiftsLeavesTheOtherHeld(t *testing.T) {
	r := billedMiss(t)
	clerkSetsCause(t, r, sla.CauseCustomer)
	r.Do("A", tracker.Set(func(t *tracker.Ticket) { t.RestoredAt = testkit.At("2026-03-03 09:00") }))
	testkit.Check(t, r.RefuseReviews(t.Context(), testkit.Manager, "ours", 1))
	wantExport(t, r, "")
	r.AcceptAll()
	wantExport(t, r, "A Mar month -675.00 true")
}

func TestHoldCanBeRefusedAfterItHasEnded(t *testing.T) {
	r := testkit.New(t, "2026-04-10 12:00")
	r.Load(sheet.Tickets, "id,circuit,state,reported_at\nA,C1,MT,2026-04-10 01:00\n")
	r.Do("A", tracker.StartHold(sla.Hold{Kind: sla.HoldNoAccess, Start: testkit.At("2026-04-10 02:00")}))
	testkit.Must(r.Edit(t.Context(), testkit.Clerk, tracker.Edit{Ticket: "A", Do: tracker.EndHold("", r.Now())}))
	testkit.Check(t, r.RefuseReviews(t.Context(), testkit.Manager, "the gate was open", r.Reviews()...))
	if holds := r.Ticket("A").Holds; len(holds) > 0 {
		t.Errorf("holds: %v", holds)
	}
}
