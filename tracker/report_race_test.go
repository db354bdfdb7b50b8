package tracker_test

import (
	"testing"
	"time"

	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func TestCallByAClockThatIsBehindJoinsTheTicket(t *testing.T) {
	r := withCircuits(t)
	first := r.Now()
	id := r.Report(tracker.Report{Circuit: "ID1"})
	r.Time.Advance(-time.Second)
	if second := r.Report(tracker.Report{Circuit: "ID1"}); second != id || !r.Ticket(id).ReportedAt.Equal(first) {
		t.Errorf("got %s, reported at %v", second, r.Ticket(id).ReportedAt)
	}
}

func TestSecondReportMayBringTheSameCircuitButNoOther(t *testing.T) {
	r := withCircuits(t)
	bringing := func(customer string) tracker.Report {
		terms := sla.Terms{Customer: customer, Service: sla.ServicePRI, BillDay: 1}
		return tracker.Report{NewCircuit: &sla.Circuit{ID: "MT2", State: "MT", Zone: testkit.Zone, Terms: []sla.Terms{terms}}}
	}
	if first, second := r.Report(bringing("Sample Mill")), r.Report(bringing("Sample Mill")); first != second {
		t.Errorf("tickets %s and %s", first, second)
	}
	if _, err := r.TakeReport(t.Context(), testkit.Clerk, bringing("Sample Inn")); tracker.KindOf(err) != tracker.Invalid {
		t.Errorf("got %v", err)
	}
}
