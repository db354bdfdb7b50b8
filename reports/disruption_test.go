package reports_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

var (
	theCut     = duties.OfIncident("Alder cut")
	cutCarrier = reports.Letterhead{Name: "Example Telephone Co."}
)

// afterACut has an incident that took out a 911 trunk, and a centre that was called at 08:20.
func afterACut(t *testing.T) *testkit.Record {
	r := testkit.New(t, "2026-04-07 08:20")
	r.Adopt("fcc-wireline")
	r.Load(sheet.Circuits, "circuit,state,customer,exchange,facility,numbers\nPSAP,ID,Sample County 911,Alder,911,24\nA,ID,Sample Mill,Alder,,2000\nB,ID,Sample Inn,Birch,,\n")
	r.Load(sheet.Tickets, "id,circuit,reported_at,incident\nT1,PSAP,2026-04-07 08:00,Alder cut\nT2,A,2026-04-07 08:00,Alder cut\nT3,B,2026-04-07 08:05,Alder cut\n")
	centre := testkit.Must(duties.EditCentre(t.Context(), r.Tracker, testkit.Clerk, duties.CentreEdit{Do: func(_ *tracker.View, c *duties.Centre) error {
		c.Name, c.State, c.Phone = "Sample County 911", "ID", "555-0111"
		return nil
	}}))
	draft := draftOf(r)
	if lacking := draft.Check(); len(lacking) != 3 {
		t.Errorf("the first draft should lack only its contact, but: %v", lacking)
	}
	draft.Fill(map[sla.Field]string{duties.ItemContactName: "Night desk", duties.ItemContactPhone: "555-0100", duties.ItemContactEmail: "noc@carrier.example"})
	for _, way := range []duties.Way{duties.ByTelephone, duties.InWriting} {
		testkit.Must(duties.Log(t.Context(), r.Tracker, testkit.Clerk, duties.Notice{Disruption: theCut, Centre: centre.Number, Draft: draft, Way: way, Reached: "Dispatcher 4"}))
	}
	return r
}

func draftOf(r *testkit.Record) duties.Draft {
	return testkit.Get(r, func(v *tracker.View) (duties.Draft, error) {
		return reports.CentreDraft(v, cutCarrier, testkit.Must(duties.Get(v, theCut)), sla.Mark911, "")
	})
}

func TestANoticeIsDraftedFromTheRecordAndTheOneBefore(t *testing.T) {
	r := afterACut(t)
	update := draftOf(r)
	testkit.Contains(t, update.Subject()+strings.Join(update.Lines(), "\n"), "911 outage, update: Example Telephone Co., Alder cut", "Began: Tue 2026-04-07 08:00 MDT",
		"3 PRI trunks; 2,025 telephone numbers", "Alder and Birch, ID", "Restoration: Not yet known", "Contact's number: 555-0100")
	for _, id := range []string{"T1", "T2", "T3"} {
		r.Do(id, tracker.Restore(tracker.Restoration{}))
	}
	last := draftOf(r)
	testkit.Contains(t, fmt.Sprint(last.Script()), "our last notice", "Restored at Tue 2026-04-07 08:20 MDT")
}

func TestAnOutagesRecordProvesWhatWasDoneAndWhatWasNot(t *testing.T) {
	r := afterACut(t)
	r.Time.Advance(2 * time.Hour)
	r.Do("T1", tracker.Restore(tracker.Restoration{}))
	r.Time.Set("2026-04-08 12:00")
	r.Do("T2", tracker.Restore(tracker.Restoration{}))
	filed := duties.Deed{Disruption: theCut, Duty: sla.DutyKey{Pack: "fcc-wireline", ID: "nors-notification"}, Action: duties.Done, How: "NORS", Receipt: "SAMPLE-1"}
	testkit.Check(t, duties.Record(t.Context(), r.Tracker, testkit.Clerk, filed))

	document := testkit.Get(r, func(v *tracker.View) (reports.Document, error) {
		return reports.DisruptionRecord(v, cutCarrier, theCut)
	})
	if document.Name != "incident-Alder_cut.pdf" {
		t.Error(document.Name)
	}
	testkit.Contains(t, strings.Join(strings.Fields(pdfText(t, document.Content)), " "), "1 done in time, 1 done late, 1 overdue and 2 still to do", "receipt SAMPLE-1",
		"First notice to Sample County 911, by telephone (Dispatcher 4)", "2 of 3 outages restored", "2 misses", "$1,350.00", "Sample Inn", "not on record for 1 PRI")
}
