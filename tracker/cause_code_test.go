package tracker_test

import (
	"testing"
	"time"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// withCodes has a list of two codes, and a ticket T that has missed its deadline.
func withCodes(t *testing.T) *testkit.Record {
	r := testkit.New(t, "2026-04-07 08:00")
	r.Load(sheet.Tickets, "id,circuit,state,reported_at\nT,A,ID,2026-04-02 08:00\nU,B,ID,2026-04-07 07:00\n")
	testkit.Must(r.AddCauseCode(t.Context(), testkit.Admin, "Gopher", sla.CauseCompany))
	testkit.Must(r.AddCauseCode(t.Context(), testkit.Admin, "inside wire", sla.CauseCustomerEquipment))
	return r
}

func giveCode(code string) tracker.Op {
	return tracker.Set(func(t *tracker.Ticket) { t.CauseCode = code })
}

func wantBlame(t *testing.T, j *tracker.Judged, cause sla.Cause, code string) {
	t.Helper()
	if j.Cause != cause || j.CauseCode != code {
		t.Errorf("%s has %q and %q, want %q and %q", j.ID, j.Cause, j.CauseCode, cause, code)
	}
}

func TestCodeThatLiftsAMissNeedsAReasonAndIsUndoneByARefusal(t *testing.T) {
	r := withCodes(t)
	edit := tracker.Edit{Ticket: "T", Do: giveCode("Inside  Wire")}
	_, err := r.Edit(t.Context(), testkit.Admin, edit)
	testkit.Contains(t, err.Error(), "is needed, as this lifts 1 miss")

	edit.Reason = "Seen on site"
	wantBlame(t, testkit.Must(r.Edit(t.Context(), testkit.Admin, edit)), sla.CauseCustomerEquipment, "inside wire")
	testkit.Check(t, r.RefuseReviews(t.Context(), testkit.Admin, "It was our drop", r.Reviews()...))
	wantBlame(t, r.Ticket("T"), "", "")
}

func TestChangingOrRetiringACodeLeavesItsTicketsAsTheyAre(t *testing.T) {
	r := withCodes(t)
	r.Do("T", giveCode("gopher"))
	edit := func(change func(*tracker.CauseCode)) {
		testkit.Must(r.EditCauseCode(t.Context(), testkit.Admin, "GOPHER", func(c *tracker.CauseCode) error { change(c); return nil }))
	}
	edit(func(c *tracker.CauseCode) { c.Cause = sla.CauseCustomer })
	wantBlame(t, r.Do("U", giveCode("gopher")), sla.CauseCustomer, "Gopher")
	edit(func(c *tracker.CauseCode) { c.Retired = true })

	closed := r.Do("T", tracker.Restore(tracker.Restoration{CauseCode: "gopher"}))
	wantBlame(t, closed, sla.CauseCompany, "Gopher")
	if closed.Verdict.Status != sla.StatusMissed {
		t.Errorf("the miss became %s", closed.Verdict.Status)
	}
	if changes := testkit.Get(r, (*tracker.View).CauseCodeChanges); len(changes) != 4 || changes[0].Actor != testkit.Admin.Name {
		t.Errorf("the history is %v", changes)
	}
}

func TestOnlyACodeInUseCanBeChosen(t *testing.T) {
	r := withCodes(t)
	retire := func(c *tracker.CauseCode) error { c.Retired = true; return nil }
	testkit.Must(r.EditCauseCode(t.Context(), testkit.Admin, "gopher", retire))
	for code, want := range map[string]string{"gofer": `is not on the list; use "inside wire"`, "gopher": "is retired"} {
		_, err := r.Edit(t.Context(), testkit.Admin, tracker.Edit{Ticket: "U", Do: giveCode(code)})
		testkit.Contains(t, err.Error(), want)
	}
	_, err := r.AddCauseCode(t.Context(), testkit.Admin, "Inside Wire", sla.CauseCompany)
	testkit.Contains(t, err.Error(), "is on the list already, for customer_equipment")
}

func TestIncidentHandsItsCodeOnAndARefusalTakesItBack(t *testing.T) {
	r := withCodes(t)
	run := func(b tracker.Bulk) *tracker.BulkAction {
		return testkit.Must(r.RunBulk(t.Context(), testkit.Admin, b, tracker.BulkOptions{}))
	}
	number := run(tracker.Gathering{Tickets: []string{"T"}, Facts: func(i *tracker.Incident, _ time.Time) error {
		i.Title, i.CauseCode = "Chewed span", "gopher"
		return nil
	}}).Incident
	wantBlame(t, r.Ticket("T"), sla.CauseCompany, "Gopher")

	run(tracker.MemberChange{Number: number, Kind: tracker.BulkCause, CauseCode: "inside wire", Reason: "Seen on site"})
	wantBlame(t, r.Ticket("T"), sla.CauseCustomerEquipment, "inside wire")
	testkit.Check(t, r.RefuseReviews(t.Context(), testkit.Admin, "It was not", r.Reviews()...))
	run(tracker.Gathering{Number: number, Tickets: []string{"U"}})
	wantBlame(t, r.Ticket("U"), sla.CauseCompany, "Gopher")
}
