package tracker_test

import (
	"fmt"
	"testing"

	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func editIncident(t *testing.T, r *testkit.Record, version int, values typed.Values) error {
	t.Helper()
	_, err := r.EditIncident(t.Context(), testkit.Clerk, tracker.IncidentEdit{Number: 1, Version: version, Reason: values["reason"], Do: values.ChangeIncident})
	return err
}

func TestWhatIsGivenAtOpeningIsStored(t *testing.T) {
	r := withCircuits(t)
	open(t, r, 0, typed.Values{"title": "Cut", "circuits": "id1", "owner": "Sam", "expected_at": "14:00", "discovered_at": "07:30", "detected_at": "07:00",
		"affects": "988", "unsure_of_911": "yes", "further_numbers": "1200", "cause": "nature"})
	i := incident(r, 1)
	stored := i.Owner == "Sam" && i.ExpectedAt.Equal(testkit.At("2026-04-07 14:00")) && i.DiscoveredAt.Equal(testkit.At("2026-04-07 07:30"))
	if !stored || i.Affects != "988" || !i.UnsureOf911 || i.FurtherNumbers != 1200 {
		t.Errorf("got %+v", i)
	}
	testkit.Check(t, editIncident(t, r, 0, typed.Values{"affects": "911_router,988"}))
	if incident(r, 1).UnsureOf911 {
		t.Error("a 911 mark left the question open")
	}
}

func TestLaterMembersInheritTheCause(t *testing.T) {
	r := withCircuits(t)
	open(t, r, 0, typed.Values{"title": "Cut", "circuits": "ID1"})
	changeMembers(t, r, tracker.BulkCause, typed.Values{"cause": "nature"})
	open(t, r, 1, typed.Values{"circuits": "ID2"})
	run(t, r, typed.Values{"tickets": r.Report(tracker.Report{Circuit: "MT1"})}.Gathering(1))
	members := r.Tickets(tracker.Filter{Incident: 1})
	for _, j := range members {
		if j.Cause != sla.CauseNature || len(members) != 3 {
			t.Errorf("%s, one of %d, has cause %q", j.Circuit, len(members), j.Cause)
		}
	}
}

func TestEasingADutyNeedsAReason(t *testing.T) {
	r := withCircuits(t)
	open(t, r, 0, typed.Values{"title": "Cut", "circuits": "ID1", "detected_at": "07:00", "affects": "911_router", "further_voip_numbers": "10"})
	for _, values := range []typed.Values{{"discovered_at": "07:10"}, {"affects": "911"}, {"further_voip_numbers": "9"}} {
		testkit.Contains(t, fmt.Sprint(editIncident(t, r, 0, values)), "reason is needed", "postpone or unmake a duty")
		values["reason"] = "as the log shows"
		testkit.Check(t, editIncident(t, r, 0, values))
	}
	testkit.Check(t, editIncident(t, r, 0, typed.Values{"discovered_at": "", "affects": "911,988", "further_voip_numbers": "20"}))
	testkit.Contains(t, fmt.Sprint(editIncident(t, r, 0, typed.Values{"title": " ", "discovered_at": "09:00"})), "title is needed", "in the future")
}

func TestIncidentEditNeverOverwritesAColleague(t *testing.T) {
	r := withCircuits(t)
	open(t, r, 0, typed.Values{"title": "Cut", "circuits": "ID1"})
	seen := incident(r, 1).Version
	testkit.Check(t, editIncident(t, r, seen, typed.Values{"owner": "Sam"}))
	testkit.Must(r.NoteIncident(t.Context(), testkit.Clerk, 1, "Crew on site"))
	testkit.Check(t, editIncident(t, r, seen, typed.Values{"expected_at": "14:00"}))
	testkit.Contains(t, fmt.Sprint(editIncident(t, r, seen, typed.Values{"owner": "Kim"})), "was changed after you opened it", "owner: Sam")
	testkit.Contains(t, incidentHistory(r, 1), "noted by clerk (command): Crew on site", "expected restoration: Tue 2026-04-07 14:00")
}

func TestIncidentIsNotAllRestoredWhileAMembersClockRuns(t *testing.T) {
	r := withCircuits(t)
	open(t, r, 0, typed.Values{"title": "Cut", "circuits": "ID1, ID2"})
	r.Time.Set("2026-04-07 10:00")
	changeMembers(t, r, tracker.BulkRestore, typed.Values{})
	r.Time.Set("2026-04-07 11:00")
	r.Report(tracker.Report{Circuit: "ID2"}) // a fresh failure
	if i := incident(r, 1); !i.AllRestored() {
		t.Errorf("after a fresh failure: %+v", i)
	}
	r.Report(tracker.Report{Circuit: "ID1", Ticket: sla.Ticket{ReportedAt: testkit.At("2026-04-07 09:00")}})
	s := testkit.Get(r, func(v *tracker.View) (*tracker.IncidentSummary, error) { return v.SummarizeIncident(1) })
	if i := incident(r, 1); i.AllRestored() || i.Overlapped != 1 || s.Out != 1 || s.MostUrgent.Circuit != "ID1" {
		t.Errorf("got %+v and %+v", i, s)
	}
}

func TestSummaryFindsTheMostUrgentOfMany(t *testing.T) {
	r := withCut(t)
	r.Report(tracker.Report{Circuit: "C1100", Ticket: sla.Ticket{Emergency: true}})
	s := testkit.Get(r, func(v *tracker.View) (*tracker.IncidentSummary, error) { return v.SummarizeIncident(1) })
	if s.Tickets != cutSize || s.Out != cutSize || s.Called != 1 || !s.Emergency || s.MostUrgent.Circuit != "C1100" || !s.AtStake.IsPositive() {
		t.Errorf("got %+v", s)
	}
}
