package tracker_test

import (
	"fmt"
	"testing"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func incidentNamed(r *testkit.Record, name string) (*tracker.Incident, string) {
	i := testkit.Get(r, func(v *tracker.View) (*tracker.Incident, error) { return v.FindIncident(name) })
	var told string
	for _, e := range testkit.Get(r, func(v *tracker.View) ([]tracker.Event, error) { return v.IncidentHistory(i) }) {
		told += e.Plain(testkit.Zone) + "\n"
	}
	return i, told
}

func TestAnImportThatMovesTicketsShowsInBothIncidents(t *testing.T) {
	r := testkit.New(t, "2026-04-07 08:00")
	const file = "id,circuit,state,reported_at,incident\nA,C1,MT,2026-04-06 08:00,storm\nB,C2,MT,2026-04-06 08:00,"
	r.Load(sheet.Tickets, file+"storm\n")
	r.Load(sheet.Tickets, file+"dig\n")
	storm, ofStorm := incidentNamed(r, "storm")
	dig, ofDig := incidentNamed(r, "dig")
	testkit.Contains(t, ofStorm, "gathered by manager (import) [tickets: 2]", "taken out by manager (import) [tickets: 1]")
	testkit.Contains(t, ofDig, "gathered by manager (import) [tickets: 1]")
	if storm.Tickets != 1 || dig.Tickets != 1 {
		t.Errorf("%d and %d tickets", storm.Tickets, dig.Tickets)
	}
}

func TestARefusedCauseIsNotLeftForLaterMembersToInherit(t *testing.T) {
	r := testkit.New(t, "2026-04-07 08:00")
	r.Load(sheet.Tickets, "id,circuit,state,reported_at,cause,incident\nA,C1,MT,2026-04-06 08:00,nature,storm\n")
	storm, _ := incidentNamed(r, "storm")
	change := tracker.MemberChange{Number: storm.Number, Kind: tracker.BulkCause, Cause: sla.CauseCustomer, Reason: "Their own wiring"}
	testkit.Must(r.RunBulk(t.Context(), testkit.Clerk, change, tracker.BulkOptions{}))
	testkit.Check(t, r.RefuseReviews(t.Context(), testkit.Manager, "It was the storm", r.Reviews()...))
	storm, told := incidentNamed(r, "storm")
	testkit.Contains(t, fmt.Sprint("cause ", storm.Cause, "\n", told), "cause nature", "refused by manager")
}

func TestATicketOnRecordUnderItsIncidentColumnIsNotImportedAgain(t *testing.T) {
	r := testkit.New(t, "2026-04-07 08:00")
	r.Load(sheet.Tickets, "incident,circuit,state,reported_at\nINC1,C1,MT,2026-04-06 08:00\n")
	again := r.File(sheet.Tickets, "id,incident,circuit,state,reported_at\n7,INC1,C1,MT,2026-04-06 08:00\n")
	result := testkit.Must(r.Import(t.Context(), testkit.Manager, again.Batch, tracker.ImportOptions{}))
	if result.Stored || len(result.Refused) != 1 {
		t.Fatalf("%+v", result)
	}
	testkit.Contains(t, result.Refused[0].Text, "--map id=incident")
}

func TestAReportThatCannotAskIsToldOfTheTicketToReopen(t *testing.T) {
	r := testkit.New(t, "2026-04-07 08:00")
	r.Load(sheet.Tickets, "id,circuit,state,reported_at,restored_at,incident\nA,C1,MT,2026-04-06 08:00,2026-04-07 07:00,storm\n")
	advice := testkit.Get(r, func(v *tracker.View) (string, error) { return v.StillDownAdvice(testkit.Must(v.Circuit("C1"))) })
	testkit.Contains(t, advice, "Ticket A on this circuit was restored at Tue 2026-04-07 07:00 MDT", "reopen")
}
