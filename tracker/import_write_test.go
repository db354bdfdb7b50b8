package tracker_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// importMeanwhile imports a file of two parts. It runs meanwhile between them,
// once the second is drafted or being so.
func importMeanwhile(t *testing.T, r *testkit.Record, file string, meanwhile func()) *tracker.ImportResult {
	t.Helper()
	between := func(done, total int) {
		if done < total {
			meanwhile()
		}
	}
	return testkit.Must(r.File(sheet.Tickets, file).Import(t.Context(), r.Tracker, testkit.Manager, tracker.ImportOptions{Progress: between}))
}

func TestChangeAtTheDeskDuringAnImportIsKept(t *testing.T) {
	r, file := testkit.New(t, "2026-04-10 12:00"), manyTickets(900)
	r.Load(sheet.Tickets, file)
	result := importMeanwhile(t, r, strings.ReplaceAll(file, "09:00,\n", "09:00,nature\n"), func() {
		r.Do("T899", tracker.Set(func(t *tracker.Ticket) { t.Cause = sla.CauseCompany }))
	})
	if len(result.Disagreements) != 1 || result.Tickets != (tracker.Counts{Changed: 899, Unchanged: 1}) {
		t.Errorf("got %s, with conflicts %v", result.Tickets, result.Disagreements)
	}
	if kept, taken := r.Ticket("T899").Cause, r.Ticket("T898").Cause; kept != sla.CauseCompany || taken != sla.CauseNature {
		t.Errorf("the causes are %s and %s", kept, taken)
	}
}

func TestIDTakenOnAnotherCircuitDuringAnImportIsNotOverwritten(t *testing.T) {
	r := testkit.New(t, "2026-04-10 12:00")
	r.Load(sheet.Circuits, "circuit,state\nDESK,MO\n")
	file := strings.Replace(manyTickets(900), "T700,", "RT-000001,", 1)
	result := importMeanwhile(t, r, file, func() { r.Report(tracker.Report{Circuit: "DESK"}) })
	if len(result.Refused) != 1 || result.Tickets != (tracker.Counts{Added: 899}) || r.Ticket("RT-000001").Circuit != "DESK" {
		t.Errorf("got %s, with refusals %v", result.Tickets, result.Refused)
	}
}

func TestCircuitAddedDuringAnImportIsUsed(t *testing.T) {
	r := testkit.New(t, "2026-04-10 12:00")
	result := importMeanwhile(t, r, manyTickets(900), func() { r.Load(sheet.Circuits, "circuit,state,customer\nC299,MO,Sample Mill\n") })
	if result.Circuits.Added != 299 || result.Tickets.Added != 900 || r.Ticket("T899").Verdict.Terms.Customer != "Sample Mill" {
		t.Errorf("circuits: %s; tickets: %s", result.Circuits, result.Tickets)
	}
}

func TestImportCountsTheCircuitsThatItLeavesAlone(t *testing.T) {
	r, file := testkit.New(t, "2026-04-10 12:00"), manyTickets(3000)
	r.Load(sheet.Tickets, file)
	result := r.Load(sheet.Tickets, strings.Replace(file, "09:00,\n", "09:00,nature\n", 2)+"NEW,C999,MO,2026-04-01 08:00,,\n")
	got := fmt.Sprint(result.Tickets, "; ", result.Circuits, "; ", len(result.Updates))
	if want := "1 added, 2 changed, 2,998 unchanged; 0 added, 0 changed, 1,000 unchanged; 2"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// SQLite does not check them as it stores a large import.
func TestLargeImportLeavesNoKeyDangling(t *testing.T) {
	r := testkit.New(t, "2026-04-10 12:00")
	r.Load(sheet.Tickets, manyTickets(700))
	r.Load(sheet.Tickets, strings.ReplaceAll(manyTickets(2000), ",C", ",D"))
	for _, query := range []string{
		"tickets JOIN circuits ON circuits.id = circuit_id JOIN ticket_events ON subject_id = tickets.id AND seq = tickets.version WHERE changes LIKE '%\"' || circuits.name || '\"%'",
		"tickets JOIN marks USING (circuit_id) JOIN circuit_terms USING (circuit_id) WHERE purpose = 'credits'",
	} {
		joined := testkit.Get(r, func(v *tracker.View) (n int, err error) {
			err = v.Tx.Raw("SELECT COUNT(*) FROM " + query).Scan(&n).Error
			return n, err
		})
		if joined != 2000 {
			t.Errorf("%d rows in %s", joined, query)
		}
	}
}
