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

func withCircuits(t *testing.T) *testkit.Record {
	t.Helper()
	r := testkit.New(t, "2026-04-07 08:00")
	r.Load(sheet.Circuits, "circuit,state,customer,phone,exchange\nID1,ID,Sample Bakery,(208) 555-0101,Alder\nID2,ID,Sample Clinic,208.555.0102,Alder\nMT1,MT,Sample Ranch,406-555-0103,Birch\n")
	return r
}

func TestCallOnACircuitThatIsOutJoinsItsTicket(t *testing.T) {
	r := withCircuits(t)
	id := r.Report(tracker.Report{Circuit: "ID1", Ticket: sla.Ticket{DetectedAt: r.Now()}})
	r.Time.Set("2026-04-07 10:00")
	r.Report(tracker.Report{Circuit: "ID1", Caller: "front desk"})
	r.Time.Set("2026-04-07 11:00")
	receipt := testkit.Must(r.TakeReport(t.Context(), testkit.Clerk, tracker.Report{Circuit: "ID1", Caller: "owner", Ticket: sla.Ticket{Emergency: true}}))

	calls := testkit.Get(r, func(v *tracker.View) ([]tracker.Call, error) { return v.Calls(receipt.Ticket) })
	if !receipt.Joined || receipt.ID != id || len(calls) != 2 || !receipt.Verdict.Deadline.Equal(testkit.At("2026-04-08 02:00")) {
		t.Errorf("got %s with calls %v and deadline %s; want 16 hours from the first call", receipt.ID, calls, receipt.Verdict.Deadline)
	}
}

func TestReportsAtOnceMakeOneTicket(t *testing.T) {
	r := withCircuits(t)
	var wg sync.WaitGroup
	for _, process := range []*testkit.Record{r, r.Reopen(sla.Builtin())} {
		for range 10 {
			wg.Go(func() {
				if _, err := process.TakeReport(t.Context(), testkit.Clerk, tracker.Report{Circuit: "ID1"}); err != nil {
					t.Error(err)
				}
			})
		}
	}
	wg.Wait()
	if tickets := r.Tickets(tracker.Filter{}); len(tickets) != 1 || tickets[0].Version != 20 {
		t.Errorf("got %d tickets, want one with 20 events", len(tickets))
	}
}

func TestWhatAnEditNeedsFollowsFromWhatItDoes(t *testing.T) {
	late := func(t *tracker.Ticket) { t.RestoredAt = testkit.At("2026-04-09 08:00") }
	for name, c := range map[string]struct {
		change      func(*tracker.Ticket)
		role        tracker.Role
		needsReason bool
	}{
		"restoring late":            {late, tracker.RoleDesk, false},
		"a cause on the network":    {func(t *tracker.Ticket) { t.Cause = sla.CauseNature }, tracker.RoleDesk, false},
		"restoring, dated back":     {func(t *tracker.Ticket) { t.RestoredAt = testkit.At("2026-04-07 09:00") }, tracker.RoleDesk, true},
		"blaming the customer":      {func(t *tracker.Ticket) { t.Cause = sla.CauseCustomer }, tracker.RoleDesk, true},
		"changing the kind":         {func(t *tracker.Ticket) { t.Kind = sla.KindImpaired }, tracker.RoleDesk, true},
		"an excuse":                 {func(t *tracker.Ticket) { t.Excuse = sla.ExcuseUnsafe }, tracker.RoleCompliance, true},
		"a void":                    {func(t *tracker.Ticket) { t.Void = true }, tracker.RoleCompliance, true},
		"correcting the report":     {func(t *tracker.Ticket) { t.ReportedAt = t.ReportedAt.Add(-time.Hour) }, tracker.RoleCompliance, true},
		"moving to another circuit": {func(t *tracker.Ticket) { t.Circuit = "ID2" }, tracker.RoleCompliance, true},
	} {
		t.Run(name, func(t *testing.T) {
			r := withCircuits(t)
			id := r.Report(tracker.Report{Circuit: "ID1"})
			r.Time.Set("2026-04-09 08:00")
			try := func(role tracker.Role, reason string) error {
				_, err := r.Edit(t.Context(), tracker.Actor{Name: "a", Role: role}, tracker.Edit{Ticket: id, Reason: reason, Do: tracker.Set(c.change)})
				return err
			}
			lesser := map[tracker.Role]tracker.Role{tracker.RoleDesk: tracker.RoleViewer, tracker.RoleCompliance: tracker.RoleDesk}[c.role]
			if err := try(lesser, "why"); tracker.KindOf(err) != tracker.Forbidden {
				t.Errorf("as %s: %v", lesser, err)
			}
			if err := try(c.role, " "); (len(tracker.FaultsOf(err)) > 0) != c.needsReason {
				t.Errorf("with no reason: %v", err)
			}
			if testkit.Check(t, try(c.role, "why")); len(r.History(id)) != 2 {
				t.Errorf("the history is %v", r.History(id))
			}
		})
	}
}

func TestEditOfAStaleVersionIsRefused(t *testing.T) {
	r := withCircuits(t)
	id := r.Report(tracker.Report{Circuit: "ID1"})
	r.Do(id, tracker.Set(func(t *tracker.Ticket) { t.Cause = sla.CauseNature }))
	_, err := r.Edit(t.Context(), testkit.Clerk, tracker.Edit{Ticket: id, Version: 1, Do: tracker.Restore(tracker.Restoration{})})
	if testkit.Contains(t, fmt.Sprint(err), "was changed after you opened it, by manager"); tracker.KindOf(err) != tracker.Conflict || !r.Ticket(id).Open() {
		t.Error("the stale edit went through")
	}
}

func TestImpossibleReportsAreRefused(t *testing.T) {
	r := withCircuits(t)
	for want, report := range map[string]tracker.Report{
		"no circuit":                   {Circuit: "nowhere"},
		"reported_at is in the future": {Circuit: "ID1", Ticket: sla.Ticket{ReportedAt: r.Now().Add(time.Second)}},
		"cause is not known":           {Circuit: "ID1", Ticket: sla.Ticket{Cause: "gremlins"}},
		"bytes that are not text":      {Circuit: "ID1", Caller: "a\x00"},
	} {
		_, err := r.TakeReport(t.Context(), testkit.Clerk, report)
		testkit.Contains(t, fmt.Sprint(err), want)
	}
	if tickets := r.Tickets(tracker.Filter{}); len(tickets) > 0 {
		t.Errorf("%d were stored", len(tickets))
	}
}
