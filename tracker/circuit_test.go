package tracker_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func lookup(r *testkit.Record, text string) string {
	var ids []string
	for _, c := range testkit.Get(r, func(v *tracker.View) ([]*tracker.Circuit, error) { return v.Lookup(text, 10) }) {
		ids = append(ids, c.ID)
	}
	return strings.Join(ids, " ")
}

func TestCircuitIsFoundHoweverItIsTyped(t *testing.T) {
	r := withCircuits(t)
	r.Load(sheet.Circuits, "circuit,state,customer,account,phone\n12/HCGS/0042,UT,Café O'Sample,A-77,+1 801 555 0199 x12\nID,ID,,,\n")
	for text, want := range map[string]string{
		"2085550101": "ID1", "1-208-555-0101": "ID1", "+1 (208) 555-0102": "ID2", "555-0103": "MT1", "0199": "12/HCGS/0042", "(801) 555": "12/HCGS/0042",
		"bak": "ID1", "ranch sample": "MT1", "cafe osample": "12/HCGS/0042", "a77": "12/HCGS/0042", "12/hcgs": "12/HCGS/0042", "042": "12/HCGS/0042",
		"ID": "ID ID1 ID2", "%": "", "nobody": "", "": "",
	} {
		if got := lookup(r, text); got != want {
			t.Errorf("%q finds %q, want %q", text, got, want)
		}
	}
}

func rateFrom(rate int64, from func(now time.Time) time.Time) tracker.CircuitEdit {
	return tracker.CircuitEdit{Circuit: "MT1", Do: func(_ *sla.State, _ **time.Location, t *sla.Terms) error {
		t.MonthlyRate, t.Customer, t.From = decimal.NewFromInt(rate), "Example Farm", from(t.From)
		return nil
	}}
}

func TestDatingTermsBackIsACorrection(t *testing.T) {
	r := withCircuits(t)
	r.Load(sheet.Tickets, "id,circuit,reported_at,restored_at\nA,MT1,2026-03-03 08:00,2026-03-03 18:00\n")
	testkit.Check(t, r.EditCircuit(t.Context(), testkit.Clerk, rateFrom(900, func(now time.Time) time.Time { return now })))
	wantCredit(t, r.Ticket("A"), "22.50")
	if got := lookup(r, "farm"); got != "MT1" {
		t.Errorf("the new name finds %q", got)
	}

	back := rateFrom(300, func(time.Time) time.Time { return testkit.At("2026-03-01") })
	if err := r.EditCircuit(t.Context(), testkit.Clerk, back); tracker.KindOf(err) != tracker.Forbidden {
		t.Errorf("a clerk got %v", err)
	}
	testkit.Contains(t, fmt.Sprint(r.EditCircuit(t.Context(), testkit.Manager, back)), "reason is needed")
	back.Reason, back.Version = "billing had it wrong", 1
	testkit.Contains(t, fmt.Sprint(r.EditCircuit(t.Context(), testkit.Manager, back)), "changed after you opened it")
	back.Version = 2
	testkit.Check(t, r.EditCircuit(t.Context(), testkit.Manager, back))
	wantCredit(t, r.Ticket("A"), "10.00")

	result := r.Load(sheet.Circuits, "circuit,monthly_rate\nMT1,700\n")
	testkit.Contains(t, fmt.Sprint(result.Disagreements), `keeps monthly_rate "300.00"`)
}

func TestRetiredCircuitTakesNoReport(t *testing.T) {
	r := withCircuits(t)
	id := r.Report(tracker.Report{Circuit: "MT1"})
	testkit.Contains(t, fmt.Sprint(r.SetRetired(t.Context(), testkit.Clerk, "MT1", true)), "has ticket "+id+" open")
	r.Do(id, tracker.Restore(tracker.Restoration{}))
	testkit.Check(t, r.SetRetired(t.Context(), testkit.Clerk, "MT1", true))
	_, err := r.TakeReport(t.Context(), testkit.Clerk, tracker.Report{Circuit: "MT1"})
	testkit.Contains(t, fmt.Sprint(err), "is retired")
	testkit.Check(t, r.SetRetired(t.Context(), testkit.Clerk, "MT1", false))
	r.Report(tracker.Report{Circuit: "MT1"})
}

func TestLastChangeCanBeMovedToAnEarlierDate(t *testing.T) {
	r := withCircuits(t)
	r.Load(sheet.Tickets, "id,circuit,reported_at,restored_at\nA,MT1,2026-03-03 08:00,2026-03-03 18:00\n")
	for _, from := range []time.Time{r.Now(), testkit.At("2026-03-01")} {
		edit := rateFrom(300, func(time.Time) time.Time { return from })
		edit.Reason = "the order is dated March"
		testkit.Check(t, r.EditCircuit(t.Context(), testkit.Manager, edit))
	}
	wantCredit(t, r.Ticket("A"), "10.00")
}

func TestClerkFillsInDetailsForAnOpenTicketButNotItsRate(t *testing.T) {
	r := withCircuits(t)
	id := r.Report(tracker.Report{Circuit: "MT1"})
	r.Time.Advance(time.Hour)
	testkit.Check(t, r.EditCircuit(t.Context(), testkit.Clerk, typed.Values{"account": "A-7", "tsp": "1", "monthly_rate": "900"}.CircuitEdit(r.Rules(), "MT1", 0)))
	if terms := r.Ticket(id).Verdict.Terms; terms.Account != "A-7" || terms.TSP != 1 || terms.MonthlyRate.String() != "675" {
		t.Errorf("%+v", terms)
	}
	namesake := testkit.Must(typed.Values{"circuit": "mt1", "state": "MT"}.Circuit(r.Rules()))
	testkit.Contains(t, fmt.Sprint(r.AddCircuit(t.Context(), testkit.Clerk, *namesake)), "on record already, as MT1")
}
