package tracker_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

const header = "id,circuit,state,reported_at,restored_at,cause\n"

func wantCredit(t *testing.T, j *tracker.Judged, want string) {
	t.Helper()
	if got := j.Verdict.Credit().StringFixed(2); got != want {
		t.Errorf("%s earns %s, want %s", j.ID, got, want)
	}
}

func TestNewerExportUpdatesATicketWithHistory(t *testing.T) {
	r := testkit.New(t, "2026-04-10 12:00")
	r.Load(sheet.Tickets, header+"A,C1,ID,2026-04-07 08:00,,nature\n")
	if again := r.Load(sheet.Tickets, header+"A,C1,ID,2026-04-07 08:00,,nature\n"); again.Tickets != (tracker.Counts{Unchanged: 1}) {
		t.Errorf("the same file again: %s", again.Tickets)
	}
	r.Load(sheet.Tickets, "id,restored_at\nA,2026-04-07 10:00\n")

	j, history := r.Ticket("A"), r.History("A")
	if j.Verdict.Status != sla.StatusMet || j.Cause != sla.CauseNature || j.Circuit != "C1" || len(history) != 2 {
		t.Fatalf("got %s, cause %s, on %s, with %d events", j.Verdict.Status, j.Cause, j.Circuit, len(history))
	}
	testkit.Contains(t, history[1].Sentence(testkit.Zone), "restored by manager (import): from test.csv [restored_at: Tue 2026-04-07 10:00 MDT]")
}

func TestImportKeepsWhatAPersonHasChanged(t *testing.T) {
	r := testkit.New(t, "2026-04-10 12:00")
	r.Load(sheet.Tickets, header+"A,C1,ID,2026-04-07 08:00,,\n")
	r.Do("A", tracker.Restore(tracker.Restoration{At: testkit.At("2026-04-07 12:00")}))

	for _, step := range []struct {
		row, restored string
		conflicts     int
	}{
		{"A,C1,ID,2026-04-07 08:00,,nature", "2026-04-07 12:00", 0},                 // the file has no news of it
		{"A,C1,ID,2026-04-07 08:00,2026-04-07 13:00,nature", "2026-04-07 12:00", 1}, // both changed it
		{"A,C1,ID,2026-04-07 08:00,2026-04-07 12:00,nature", "2026-04-07 12:00", 0}, // the file catches up
		{"A,C1,ID,2026-04-07 08:00,2026-04-07 14:00,nature", "2026-04-07 14:00", 0}, // and leads again
	} {
		result, j := r.Load(sheet.Tickets, header+step.row), r.Ticket("A")
		if len(result.Disagreements) != step.conflicts || !j.RestoredAt.Equal(testkit.At(step.restored)) || j.Cause != sla.CauseNature {
			t.Errorf("after %s: restored %s, cause %s, conflicts %v", step.row, j.RestoredAt, j.Cause, result.Disagreements)
		}
	}
}

func TestOlderExportIsNotAppliedTwice(t *testing.T) {
	r := testkit.New(t, "2026-04-10 12:00")
	older := header + "A,C1,ID,2026-04-07 08:00,,\n"
	r.Load(sheet.Tickets, older)
	r.Load(sheet.Tickets, header+"A,C1,ID,2026-04-07 08:00,2026-04-07 09:00,\n")
	if result := r.Load(sheet.Tickets, older); result.Superseded.IsZero() || r.Ticket("A").Open() {
		t.Error("the older export reopened the ticket")
	}
	testkit.Must(r.File(sheet.Tickets, older).Import(t.Context(), r.Tracker, testkit.Manager, tracker.ImportOptions{Again: true}))
	if !r.Ticket("A").Open() {
		t.Error("Again did not apply it")
	}
}

func TestRowsThatTheRecordRefusesStoreNothing(t *testing.T) {
	r := testkit.New(t, "2026-04-10 12:00")
	r.Load(sheet.Tickets, header+"A,C1,ID,2026-04-07 08:00,,\nRT-000001,C2,ID,2026-04-01 08:00,2026-04-01 09:00,\n")
	own := r.Report(tracker.Report{Circuit: "C2"})
	if own != "RT-000002" {
		t.Errorf("the desk's ticket is %s, want the first free id", own)
	}
	r.Do("A", tracker.Restore(tracker.Restoration{At: testkit.At("2026-04-07 12:00")}))

	f := r.File(sheet.Tickets, header+"B,C3,ID,2026-04-08 08:00,,\n"+own+",C1,ID,2026-04-02 08:00,,\nA,C1,ID,2026-04-07 13:00,,\nC,C1,ID,soon,,\n")
	result := testkit.Must(f.Import(t.Context(), r.Tracker, testkit.Manager, tracker.ImportOptions{}))
	testkit.Contains(t, fmt.Sprint(f.Problems()), `row 3: id "RT-000002" belongs to a ticket that was opened in Restoral`, "row 4: restored_at is before reported_at", `row 5: reported_at "soon"`)
	if result.Stored || len(r.Tickets(tracker.Filter{})) != 3 {
		t.Error("something was stored")
	}
}

func manyTickets(n int) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, "T%d,C%d,MO,2026-03-%02d 08:00,2026-03-%02[3]d 09:00,\n", i, i/3, 1+i%28)
	}
	return header + b.String()
}

func TestInterruptedImportIsUnfinishedUntilRunAgain(t *testing.T) {
	r, file := testkit.New(t, "2026-04-10 12:00"), manyTickets(6000)
	ctx, interrupt := context.WithCancel(t.Context())
	_, err := r.File(sheet.Tickets, file).Import(ctx, r.Tracker, testkit.Manager, tracker.ImportOptions{Progress: func(int, int) { interrupt() }})
	testkit.Contains(t, fmt.Sprint(err), "run it again to complete it")
	if err := r.Read(t.Context(), (*tracker.View).Whole); tracker.KindOf(err) != tracker.Conflict {
		t.Errorf("the record counts as whole: %v", err)
	}

	result := r.Load(sheet.Tickets, file)
	testkit.Check(t, r.Read(t.Context(), (*tracker.View).Whole))
	if result.Tickets.Unchanged == 0 || result.Tickets.Added == 0 || len(r.Tickets(tracker.Filter{})) != 6000 {
		t.Errorf("the second run: %s", result.Tickets)
	}
}

func TestTicketFileNeverChangesTheTermsOfOtherTickets(t *testing.T) {
	r := testkit.New(t, "2026-04-10 12:00")
	const rated = "id,circuit,state,monthly_rate,reported_at,restored_at\n"
	r.Load(sheet.Tickets, rated+"FEB,C1,ID,700,2026-02-03 08:00,2026-02-05 08:00\n")
	r.Load(sheet.Tickets, rated+"JAN,C1,ID,675,2026-01-06 08:00,2026-01-08 08:00\n")
	wantCredit(t, r.Ticket("JAN"), "675.00")
	wantCredit(t, r.Ticket("FEB"), "700.00")
}

func TestChangeOfTermsRunsFromNowUnlessDated(t *testing.T) {
	r := testkit.New(t, "2026-04-10 12:00")
	r.Load(sheet.Circuits, "circuit,state,service,monthly_rate,customer\nC1,ID,line,30,Sample Bakery\n")
	r.Load(sheet.Tickets, header+"OLD,C1,,2026-02-03 08:00,2026-02-05 08:00,\n")
	r.Load(sheet.Circuits, "circuit,monthly_rate\nC1,40\n")
	fresh := r.Report(tracker.Report{Circuit: "C1"})
	r.Time.Set("2026-04-13 12:00")
	wantCredit(t, r.Ticket("OLD"), "30.00")
	wantCredit(t, r.Ticket(fresh), "40.00")

	r.Load(sheet.Circuits, "circuit,monthly_rate,effective_from\nC1,35,2026-02-01\n")
	wantCredit(t, r.Ticket("OLD"), "35.00")
	wantCredit(t, r.Ticket(fresh), "40.00")
	events := testkit.Get(r, func(v *tracker.View) ([]tracker.Event, error) { return v.CircuitHistory(r.Ticket("OLD").On) })
	testkit.Contains(t, events[2].Sentence(testkit.Zone), "[monthly_rate: 30.00 → 35.00, from Sun 2026-02-01 00:00 MST]")
	if got := r.Ticket(fresh).Verdict.Terms.Customer; got != "Sample Bakery" {
		t.Errorf("an absent column changed the customer to %q", got)
	}
}

func TestImportNeedsTheComplianceRole(t *testing.T) {
	r := testkit.New(t, "2026-04-10 12:00")
	if _, err := r.Import(t.Context(), testkit.Clerk, r.File(sheet.Tickets, manyTickets(1)).Batch, tracker.ImportOptions{}); tracker.KindOf(err) != tracker.Forbidden {
		t.Errorf("got %v", err)
	}
}

func TestRowsWithNoIDAndOneStartKeepTheirTickets(t *testing.T) {
	r := testkit.New(t, "2026-05-01 12:00")
	const h, long, short = "circuit,state,reported_at,restored_at\n", "A,ID,2026-04-21 09:00,2026-04-23 10:00\n", "A,ID,2026-04-21 09:00,2026-04-21 10:00\n"
	for _, step := range []struct {
		file string
		want tracker.Counts
	}{{long, tracker.Counts{Added: 1}}, {short + long, tracker.Counts{Added: 1, Unchanged: 1}}, {short, tracker.Counts{Unchanged: 1}}} {
		if got := r.Load(sheet.Tickets, h+step.file).Tickets; got != step.want {
			t.Errorf("%sgave %v, want %v", step.file, got, step.want)
		}
	}
}

// An import that one release left unfinished is found by its digest in the next.
func TestDigestOfAFileIsAsReleased(t *testing.T) {
	r := testkit.New(t, "2026-04-01 08:00")
	r.Load(sheet.Tickets, `id,circuit,state,kind,reported_at,detected_at,restored_at,emergency,cause,excuse,holds,void,description,action,disposition,customer,account,phone,exchange,address,service,monthly_rate,other_monthly,taxes,bill_day,tsp
T1,MT9,MT,outage,2026-03-02 08:00,2026-03-02 07:00,2026-03-03 09:00,yes,third_party,unsafe,no_access=2026-03-02 09:00..2026-03-02 10:00,yes,No tone,Spliced,repaired,Sample Mill,A1,406-555-0100,Butte,1 Sample St,ds3,700,15,9.50,15,2
T2,MT9,MT,,2026-03-09 08:00,,,,,,,,,,,,,,,,,,,,,
`)
	got := testkit.Get(r, func(v *tracker.View) (digest string, err error) {
		err = v.Tx.Raw("SELECT digest FROM imports").Scan(&digest).Error
		return digest, err
	})
	if want := "80a1fdb573571b5154aecddb0a011934f8a879697d252b785f7c79b4135ab994"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
