package tracker_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// cutSize takes three transactions.
const cutSize = 1101

var wholeExchange = typed.Values{"title": "Cable cut", "state": "ID", "exchange": "Alder"}

func withExchange(t *testing.T) *testkit.Record {
	t.Helper()
	r := testkit.New(t, "2026-04-07 08:00")
	var circuits strings.Builder
	for i := range cutSize {
		fmt.Fprintf(&circuits, "C%04d,ID,Alder\n", i)
	}
	r.Load(sheet.Circuits, "circuit,state,exchange\n"+circuits.String())
	return r
}

func withCut(t *testing.T) *testkit.Record {
	t.Helper()
	r := withExchange(t)
	open(t, r, 0, wholeExchange)
	return r
}

func run(t *testing.T, r *testkit.Record, b tracker.Bulk) *tracker.BulkAction {
	t.Helper()
	a, err := r.RunBulk(t.Context(), testkit.Clerk, b, tracker.BulkOptions{})
	testkit.Check(t, err)
	return a
}

func refusal(t *testing.T, r *testkit.Record, b tracker.Bulk) string {
	t.Helper()
	_, err := r.RunBulk(t.Context(), testkit.Clerk, b, tracker.BulkOptions{})
	return fmt.Sprint(err)
}

func open(t *testing.T, r *testkit.Record, number int64, values typed.Values) {
	t.Helper()
	run(t, r, values.Opening(number))
}

func onFirst(kind tracker.BulkKind, values typed.Values) tracker.MemberChange {
	return testkit.Must(values.MemberChange(1, kind))
}

func changeMembers(t *testing.T, r *testkit.Record, kind tracker.BulkKind, values typed.Values) *tracker.BulkAction {
	t.Helper()
	return run(t, r, onFirst(kind, values))
}

// interrupt stops an action after its first transaction.
func interrupt(t *testing.T, r *testkit.Record, b tracker.Bulk) *tracker.BulkAction {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	a, err := r.RunBulk(ctx, testkit.Clerk, b, tracker.BulkOptions{Progress: func(int, int) { cancel() }})
	if !errors.Is(err, context.Canceled) || !a.Unfinished() || a.Changed != 500 {
		t.Fatalf("got %+v, %v", a, err)
	}
	return a
}

func incident(r *testkit.Record, number int64) *tracker.Incident {
	return testkit.Get(r, func(v *tracker.View) (*tracker.Incident, error) { return v.Incident(number) })
}

func incidentHistory(r *testkit.Record, number int64) (text string) {
	i := incident(r, number)
	for _, e := range testkit.Get(r, func(v *tracker.View) ([]tracker.Event, error) { return v.IncidentHistory(i) }) {
		text += e.Plain(testkit.Zone) + "\n"
	}
	return text
}

func TestInterruptedOpeningIsCompletedWithNothingLostOrDoubled(t *testing.T) {
	r := withExchange(t)
	a := interrupt(t, r, wholeExchange.Opening(0))
	if i := incident(r, 1); !i.Unfinished || i.Tickets != 500 || len(testkit.Get(r, (*tracker.View).UnfinishedBulkActions)) != 1 {
		t.Fatalf("got %+v", i)
	}
	testkit.Contains(t, refusal(t, r, onFirst(tracker.BulkRestore, nil)), "is unfinished; complete it first")
	r.Time.Set("2026-04-07 09:00")
	called, closed := r.Report(tracker.Report{Circuit: "C0900"}), r.Report(tracker.Report{Circuit: "C0901"})
	r.Do(closed, tracker.Restore(tracker.Restoration{}))

	var wg sync.WaitGroup
	for _, process := range []*testkit.Record{r, r, r.Reopen(r.Rules())} {
		wg.Go(func() { testkit.Must(process.CompleteBulk(t.Context(), testkit.Manager, a.Number)) })
	}
	wg.Wait()
	if i := incident(r, 1); i.Unfinished || i.Tickets != cutSize || i.Open != cutSize-1 || len(r.Tickets(tracker.Filter{})) != cutSize {
		t.Errorf("got %+v", i)
	}
	if j := r.Ticket(called); j.Incident != "RI-000001" || !j.DetectedAt.Equal(testkit.At("2026-04-07 08:00")) {
		t.Errorf("the ticket of a call meanwhile: %+v", j.Ticket)
	}
	if history := incidentHistory(r, 1); strings.Count(history, "added by clerk (command): Completed by manager. [tickets: 1,101;") != 1 {
		t.Error(history)
	}
}

func TestCompletingARestorationKeepsWhatAColleagueDid(t *testing.T) {
	r := withCut(t)
	r.Time.Set("2026-04-07 10:00")
	a := interrupt(t, r, onFirst(tracker.BulkRestore, nil))
	r.Time.Set("2026-04-07 11:00")
	r.Do("RT-000601", tracker.Restore(tracker.Restoration{}))
	r.Do("RT-000602", tracker.Restore(tracker.Restoration{}))
	r.Do("RT-000602", tracker.Reopen)
	r.Report(tracker.Report{Circuit: "C0602"}) // still down, after the time of the restoration
	r.Do("RT-000604", tracker.Acknowledge)

	a = testkit.Must(r.CompleteBulk(t.Context(), testkit.Clerk, a.Number))
	if a.Changed != cutSize-3 || a.PassedOver != 3 || incident(r, 1).Open != 2 {
		t.Errorf("got %+v", a)
	}
	for id, want := range map[string]string{"RT-000601": "2026-04-07 11:00", "RT-000604": "2026-04-07 10:00"} {
		if got := r.Ticket(id).RestoredAt; !got.Equal(testkit.At(want)) {
			t.Errorf("%s was restored at %s", id, got)
		}
	}
}

func TestBulkActionSentTwiceIsCarriedOutOnce(t *testing.T) {
	r := withExchange(t)
	clerk := testkit.Clerk
	clerk.Request = tracker.Request{Key: "k", Digest: "a"}
	var wg sync.WaitGroup
	for range 3 {
		wg.Go(func() {
			if a, err := r.RunBulk(t.Context(), clerk, wholeExchange.Opening(0), tracker.BulkOptions{}); err != nil || a.Number != 1 || a.Changed != cutSize {
				t.Errorf("got %+v, %v", a, err)
			}
		})
	}
	wg.Wait()
	if incidents := testkit.Get(r, (*tracker.View).Incidents); len(incidents) != 1 || incidents[0].Tickets != cutSize {
		t.Errorf("got %+v", incidents)
	}
}

func TestOneBadTicketRefusesABulkActionBeforeAnyWrite(t *testing.T) {
	r := withCut(t)
	r.Time.Set("2026-04-07 10:00")
	r.Report(tracker.Report{Circuit: "C1100"})
	testkit.Contains(t, refusal(t, r, onFirst(tracker.BulkRestore, typed.Values{"restored_at": "09:00"})), "is before reported_at", "RT-001101")
	testkit.Contains(t, refusal(t, r, onFirst(tracker.BulkRestore, typed.Values{"except": "X9"})), "not in this incident: X9")
	testkit.Contains(t, refusal(t, r, onFirst(tracker.BulkExcuse, typed.Values{"excuse": "disaster"})), "compliance role")
	if i := incident(r, 1); i.Open != cutSize || i.Unfinished {
		t.Errorf("got %+v", i)
	}
}

func TestFiltersAndListsChooseMembers(t *testing.T) {
	r := withCircuits(t)
	r.Load(sheet.Circuits, "circuit,state,exchange,service,monthly_rate\nID3,ID,Alder,voip,30\n")
	open(t, r, 0, typed.Values{"title": "Cut", "circuits": "ID1, ID2, ID3, MT1"})
	r.Report(tracker.Report{Circuit: "ID2"})
	r.Do("RT-000001", tracker.Restore(tracker.Restoration{}))
	for want, values := range map[string]typed.Values{
		"ID1 ID2 ID3 ": {"exchange": "ALDER"}, "ID3 ": {"service": "voip"}, "ID1 ": {"status": "restored"}, "ID2 ": {"called": "yes"},
		"ID3 MT1 ": {"status": "open", "called": "no"}, "ID1 MT1 ": {"tickets": "mt1, rt-000001, ID2", "except": "RT-000002"},
	} {
		got := testkit.Get(r, func(v *tracker.View) (circuits string, _ error) {
			members, _, err := v.Members(1, testkit.Must(values.Members()), 0, 10)
			for _, j := range members {
				circuits += j.Circuit + " "
			}
			return circuits, err
		})
		values["cause"] = "nature"
		preview := testkit.Must(r.PreviewBulk(t.Context(), testkit.Clerk, onFirst(tracker.BulkCause, values)))
		if got != want || preview.Tickets != strings.Count(want, " ") {
			t.Errorf("%v selects %s, and would change %d", values, got, preview.Tickets)
		}
	}
}

func TestConfirmationHoldsOnlyForTheTicketsThatItCounted(t *testing.T) {
	r := withCircuits(t)
	open(t, r, 0, typed.Values{"title": "Cut", "circuits": "ID1"})
	restore := onFirst(tracker.BulkRestore, nil)
	preview := testkit.Must(r.PreviewBulk(t.Context(), testkit.Clerk, restore))
	open(t, r, 1, typed.Values{"circuits": "ID2"})
	_, err := r.RunBulk(t.Context(), testkit.Clerk, restore, tracker.BulkOptions{Confirmed: preview.Digest})
	testkit.Contains(t, fmt.Sprint(err), "would now restore 2 tickets")
}

func TestBulkLiftNeedsAReasonAndIsUndoneInOneStep(t *testing.T) {
	r := withCircuits(t)
	open(t, r, 0, typed.Values{"title": "Cut", "circuits": "ID1, ID2, MT1"})
	r.Report(tracker.Report{Circuit: "ID1"})
	r.Report(tracker.Report{Circuit: "ID2"})
	r.Time.Set("2026-04-08 09:00")
	values := typed.Values{"restored_at": "yesterday 09:00", "action": "Spliced", "except": "MT1"}
	testkit.Contains(t, refusal(t, r, onFirst(tracker.BulkRestore, values)), "reason is needed, as this lifts 2 misses")
	values["reason"] = "the crew's log"
	restored := changeMembers(t, r, tracker.BulkRestore, values)
	if len(r.Reviews()) != 2 {
		t.Fatalf("reviews: %v", r.Reviews())
	}
	r.Correct("RT-000002", tracker.Set(func(t *tracker.Ticket) { t.Assignee = "Sam" }))
	r.Do("RT-000003", tracker.Restore(tracker.Restoration{}))
	undo := run(t, r, tracker.Undo{Action: restored.Number})
	if j := r.Ticket("RT-000002"); undo.Changed != 2 || !j.Open() || j.Action != "" || j.Assignee != "Sam" || r.Ticket("RT-000003").Open() {
		t.Errorf("got %+v, and %+v", undo, j.Ticket)
	}
	testkit.Contains(t, refusal(t, r, tracker.Undo{Action: restored.Number}), "nothing was changed")

	again := changeMembers(t, r, tracker.BulkRestore, values)
	run(t, r, tracker.Undo{Action: again.Number})
	if waiting := r.Reviews(); len(waiting) != 0 {
		t.Errorf("reviews of what was undone: %v", waiting)
	}
}

func TestPastIncidentIsHistoricalAndJoinsNoOpenTicket(t *testing.T) {
	r := withCircuits(t)
	today := r.Report(tracker.Report{Circuit: "ID1"})
	past := typed.Values{"title": "March cut", "circuits": "ID1, MT1", "detected_at": "2026-03-03 08:00", "restored_at": "2026-03-06 08:00"}
	open(t, r, 0, past)
	for _, j := range r.Tickets(tracker.Filter{Incident: 1}) {
		if !j.Historical() || j.Open() || j.ID == today {
			t.Errorf("got %+v", j.Ticket)
		}
	}
	if i := incident(r, 1); i.Tickets != 2 || !i.AllRestored() || len(r.Reviews()) != 0 || r.Ticket(today).Version != 1 {
		t.Errorf("got %+v, with reviews %v", i, r.Reviews())
	}
	testkit.Contains(t, refusal(t, r, past.Opening(1)), "has all of those already")
}

func TestTicketsAreGatheredMovedAndTakenOut(t *testing.T) {
	r := withCircuits(t)
	for _, circuit := range []string{"ID1", "ID2", "MT1"} {
		r.Report(tracker.Report{Circuit: circuit})
	}
	r.Do("RT-000002", tracker.Set(func(t *tracker.Ticket) { t.Cause = sla.CauseCustomer }))
	loose := func(exchange string) string {
		return strings.Join(testkit.Get(r, func(v *tracker.View) ([]string, error) { return v.LooseTickets("", exchange) }), ",")
	}
	if loose("alder") != "RT-000001" {
		t.Errorf("loose in Alder: %s", loose("alder"))
	}
	testkit.Contains(t, refusal(t, r, typed.Values{"title": "Cut", "tickets": "RT-000001, T9"}.Gathering(0)), "1 ticket not on record: T9")
	run(t, r, typed.Values{"title": "Cut", "tickets": loose("")}.Gathering(0))

	move := typed.Values{"title": "Another cut", "tickets": "rt-000003"}
	testkit.Contains(t, refusal(t, r, move.Gathering(0)), "reason is needed")
	move["reason"] = "another cable"
	run(t, r, move.Gathering(0))
	if r.Ticket("RT-000003").Incident != "RI-000002" || incident(r, 1).Tickets != 1 {
		t.Errorf("not moved: %+v", incident(r, 1))
	}
	testkit.Contains(t, incidentHistory(r, 1), "gathered by clerk (command) [tickets: 2]", "Gathered into incident 2.")

	open(t, r, 2, typed.Values{"circuits": "ID1"}) // listed in both
	changeMembers(t, r, tracker.BulkTakeOut, typed.Values{"reason": "another cable"})
	if r.Ticket("RT-000001").Incident != "RI-000002" || incident(r, 1).Tickets != 0 || incident(r, 2).Tickets != 2 {
		t.Errorf("not taken out: %+v", incident(r, 1))
	}
}
