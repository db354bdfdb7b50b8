package complaints_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func TestIncidentsTitleIsInNoReplyEvenOnceItIsChanged(t *testing.T) {
	o := open(t)
	testkit.Check(t, o.log("account=A-1"))
	number := testkit.Must(o.OpenIncident(t.Context(), testkit.Clerk, tracker.IncidentReport{Title: "Dig-in at the clinic", Circuits: []string{"ID2", "ID3"}}))
	testkit.Contains(t, o.text(), "Part of an incident in our network")
	lacks(t, o.text(), "linic")

	rename := func(i *tracker.Incident, _ time.Time) error {
		i.Title = "Cable cut"
		return nil
	}
	testkit.Must(o.EditIncident(t.Context(), testkit.Manager, tracker.IncidentEdit{Number: number, Do: rename}))
	lacks(t, o.text(), "linic")
}

func TestOutageThatSpansAHandoverNamesNothingOfTheOtherCustomer(t *testing.T) {
	o := open(t)
	o.Load(sheet.Tickets, `id,circuit,reported_at,restored_at
BEFORE,ID1,2026-01-30 08:00,2026-02-03 09:00
AFTER,ID1,2026-02-02 08:00,2026-02-03 09:00
`)
	testkit.Check(t, o.log("account=A-1"))
	testkit.Contains(t, o.text(), "AFTER", "Part of an earlier outage", "changed hands")
	lacks(t, o.text(), "BEFORE")

	testkit.Check(t, o.change("account=A-9"))
	testkit.Contains(t, o.text(), "BEFORE", "changed hands")
	lacks(t, o.text(), "AFTER")
}

func TestNextCustomersCallOnAnOpenTicketIsLeftOut(t *testing.T) {
	o := open(t)
	o.Report(tracker.Report{Circuit: "ID3", Caller: "The nurse", Ticket: sla.Ticket{ReportedAt: testkit.At("2026-04-07 07:00")}})
	o.Load(sheet.Circuits, "circuit,state,customer,account,effective_from\nID3,ID,Sample Motel,A-11,2026-04-08\n")
	o.Time.Advance(48 * time.Hour)
	o.Report(tracker.Report{Circuit: "ID3", Caller: "The night porter", Callback: "208-555-0199"})
	testkit.Check(t, o.log("account=A-10"))
	testkit.Contains(t, o.text(), "The nurse")
	lacks(t, o.text(), "porter", "555-0199")
}

func TestCustomerNamedOnAnAccountThatChangedHandsIsShownAlone(t *testing.T) {
	o := open(t)
	o.Load(sheet.Circuits, "circuit,state,customer,effective_from\nID3,ID,Sample Motel,2026-04-01\n")
	testkit.Check(t, o.log("account=A-10"))
	testkit.Contains(t, fmt.Sprint(o.draft().Warnings), "also in the name of Sample Clinic")

	testkit.Check(t, o.change("account=A-10", "customer=sample motel"))
	lacks(t, o.text(), "OTHER", "linic")
}

func TestCircuitsThatMayBeOfTwoCustomersGetAWarning(t *testing.T) {
	o := open(t)
	o.Load(sheet.Circuits, "circuit,state,customer,account\nJ1,ID,J. Sample,A-21\nJ2,ID,J. Sample,A-22\nN1,ID,,\nN2,ID,,\n")
	testkit.Check(t, o.log("circuits=J1\nJ2"))
	testkit.Contains(t, fmt.Sprint(o.draft().Warnings), "one customer's: account A-21 and account A-22")
	testkit.Check(t, o.change("circuits=N1\nN2"))
	testkit.Contains(t, fmt.Sprint(o.draft().Warnings), "one customer's: circuit N1 and circuit N2")
	testkit.Check(t, o.change("circuits=N1"))
	lacks(t, fmt.Sprint(o.draft().Warnings), "one customer's")
}
