package tracker_test

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"
	"pgregory.net/rapid"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

const wrongFile = `id,circuit,state,customer,exchange,incident,reported_at,restored_at
A,C1,ID,Sample Bakery,Alder,Storm,2026-03-02 08:00,2026-03-04 08:00
B,C2,ID,Sample Ranch,Alder,Storm,2026-03-02 08:00,
`

func undoImport(t testing.TB, r *testkit.Record, number int64) *tracker.UndoResult {
	t.Helper()
	result, err := r.UndoImport(t.Context(), testkit.Manager, number, "the wrong file", nil)
	testkit.Check(t, err)
	return result
}

func wantUndone(t *testing.T, result *tracker.UndoResult, tickets, circuits string, kept ...string) {
	t.Helper()
	if result.Tickets.String() != tickets || result.Circuits.String() != circuits {
		t.Errorf("tickets: %s; circuits: %s", result.Tickets, result.Circuits)
	}
	testkit.Contains(t, fmt.Sprint(result.Kept), kept...)
}

func circuitOnRecord(r *testkit.Record, id string) *tracker.Circuit {
	return testkit.Get(r, func(v *tracker.View) (*tracker.Circuit, error) { return v.Circuit(id) })
}

func TestUndoneRowsAreFoundOnlyByTheirIDs(t *testing.T) {
	r := testkit.New(t, "2026-04-07 08:00")
	result := undoImport(t, r, r.Load(sheet.Tickets, wrongFile).Number)
	wantUndone(t, result, "2 voided, 0 corrected, 0 kept", "2 voided, 0 corrected, 0 kept")

	testkit.Check(t, r.Read(t.Context(), func(v *tracker.View) error {
		circuits, _, err := v.Circuits(tracker.CircuitFilter{}, 10)
		idaho := testkit.Must(v.Pack("ID"))
		for what, count := range map[string]int{
			"tickets":   len(testkit.Must(v.Page(tracker.Filter{}, 10)).Tickets),
			"search":    len(testkit.Must(v.Page(tracker.Filter{Text: "A"}, 10)).Tickets),
			"circuits":  len(circuits),
			"look-up":   len(testkit.Must(v.Lookup("C1", 10))) + len(testkit.Must(v.Lookup("bakery", 10))) + len(testkit.Must(v.Lookup("aker", 10))),
			"states":    len(testkit.Must(v.States())),
			"exchanges": len(testkit.Must(v.Exchanges())),
			"incidents": len(testkit.Must(v.Incidents())),
			"lines":     testkit.Must(v.CountCircuits("ID", v.Now)) + testkit.Must(v.CircuitsHeld(idaho, testkit.Month("2026-03")))[""],
		} {
			if count > 0 {
				t.Errorf("%s: %d are left", what, count)
			}
		}
		return err
	}))
	history := r.History("A")
	testkit.Contains(t, history[len(history)-1].Sentence(testkit.Zone), "undone by manager", "import 1 was taken back: the wrong file", "void: yes")

	_, err := r.Edit(t.Context(), testkit.Manager, tracker.Edit{Ticket: "A", Reason: "no", Do: tracker.Set(func(t *tracker.Ticket) { t.Void = false })})
	testkit.Contains(t, fmt.Sprint(err), "import it again")
	_, err = r.TakeReport(t.Context(), testkit.Clerk, tracker.Report{Circuit: "C1"})
	testkit.Contains(t, fmt.Sprint(err), "no circuit", "undone")
	again := sla.Circuit{ID: "C1", State: "MT", Zone: testkit.Zone, Terms: []sla.Terms{{Service: sla.ServicePRI, BillDay: 1}}}
	testkit.Check(t, r.AddCircuit(t.Context(), testkit.Clerk, again))
	if c := circuitOnRecord(r, "C1"); c.State != "MT" || c.Terms[0].Customer != "" || len(r.Tickets(tracker.Filter{Circuit: "C1"})) > 0 {
		t.Errorf("the circuit was added again as %+v", c)
	}
}

func TestCorrectedFileTakesTheSameIDs(t *testing.T) {
	r := testkit.New(t, "2026-04-07 08:00")
	undoImport(t, r, r.Load(sheet.Tickets, wrongFile).Number)
	second := r.Load(sheet.Tickets, "id,circuit,state,reported_at,restored_at\nA,C2,MO,2026-03-02 08:00,2026-03-02 09:00\n")
	a := r.Ticket("A")
	if second.Tickets.Added != 1 || a.Void || a.Undone() || a.On.ID != "C2" || a.On.State != "MO" || a.Verdict.Terms.Customer != "" || a.Incident != "" || !a.Historical() {
		t.Errorf("%s: %+v on %+v", second.Tickets, a.Ticket, a.On)
	}
	if result := undoImport(t, r, 1); result.Changes() || !result.Import.Undone() || r.Ticket("A").Void {
		t.Errorf("undoing the first again did %+v", result)
	}
	wantUndone(t, undoImport(t, r, second.Number), "1 voided, 0 corrected, 0 kept", "1 voided, 0 corrected, 0 kept")

	if third := r.Load(sheet.Tickets, wrongFile); third.Tickets.Added != 2 || third.Number != 3 {
		t.Errorf("the very same file: %+v", third)
	}
	if incidents := testkit.Get(r, (*tracker.View).Incidents); len(incidents) != 1 || incidents[0].Tickets != 2 {
		t.Errorf("incidents: %+v", incidents)
	}
}

func TestWorkedTicketIsKeptAndTheCorrectedFileStillMovesItsCircuit(t *testing.T) {
	r := testkit.New(t, "2026-04-07 08:00")
	r.Load(sheet.Tickets, wrongFile)
	r.Do("B", tracker.Set(func(t *tracker.Ticket) { t.Assignee = "Pat" }))
	kept := []string{"ticket B stays on record, as it was assigned by manager", "circuit C2 stays on record, as it still has 1 ticket", "incident Storm stays"}
	wantUndone(t, undoImport(t, r, 1), "1 voided, 0 corrected, 1 kept", "1 voided, 0 corrected, 1 kept", kept...)
	wantUndone(t, undoImport(t, r, 1), "0 voided, 0 corrected, 1 kept", "0 voided, 0 corrected, 1 kept", kept...)

	r.Load(sheet.Tickets, strings.ReplaceAll(wrongFile, ",ID,", ",MO,"))
	if b := r.Ticket("B"); b.Assignee != "Pat" || b.On.State != "MO" || b.ReportedAt.In(b.On.Zone).Hour() != 8 || b.On.Replaceable() {
		t.Errorf("%+v on %+v", b.Ticket, b.On)
	}
}

func TestGoodwillKeepsItsTicket(t *testing.T) {
	r := testkit.New(t, "2026-04-07 08:00")
	r.Load(sheet.Tickets, wrongFile)
	testkit.Check(t, r.GrantGoodwill(t.Context(), testkit.Manager, tracker.Goodwill{Circuit: "C1", Ticket: "A", Amount: decimal.NewFromInt(5), Reason: "sorry"}))
	wantUndone(t, undoImport(t, r, 1), "1 voided, 0 corrected, 1 kept", "1 voided, 0 corrected, 1 kept", "ticket A stays on record, as it has a goodwill credit")
}

func TestUndoPutsBackOnlyWhatNoOneHasChangedSince(t *testing.T) {
	r := testkit.New(t, "2026-04-07 08:00")
	r.Load(sheet.Tickets, "id,circuit,state,monthly_rate,description,reported_at,restored_at\nA,C1,ID,40,static,2026-03-02 08:00,\n")
	r.Load(sheet.Tickets, "id,circuit,monthly_rate,description,reported_at,restored_at\nA,C1,400,noise,2026-03-02 08:00,2026-03-02 09:00\n")
	r.Do("A", tracker.Set(func(t *tracker.Ticket) { t.Description = "hum" }))
	testkit.Check(t, r.EditCircuit(t.Context(), testkit.Clerk, tracker.CircuitEdit{Circuit: "C1", Do: func(_ *sla.State, _ **time.Location, terms *sla.Terms) error {
		terms.MonthlyRate = decimal.NewFromInt(50)
		return nil
	}}))
	result := undoImport(t, r, 2)
	wantUndone(t, result, "0 voided, 1 corrected, 1 kept", "0 voided, 1 corrected, 1 kept", "ticket A keeps its description, which was changed by manager", "circuit C1 keeps its monthly_rate")
	a := r.Ticket("A")
	if !a.Open() || result.Reopened != 1 || a.Description != "hum" || a.Verdict.Terms.MonthlyRate.String() != "40" || a.On.TermsAt(r.Now()).MonthlyRate.String() != "50" {
		t.Errorf("%+v on %+v", a.Ticket, a.On.Terms)
	}
}

func TestInterruptedUndoingHoldsFilingsAndImportsUntilItIsRunAgain(t *testing.T) {
	r := testkit.New(t, "2026-04-07 08:00")
	var file strings.Builder
	file.WriteString("id,state,reported_at,restored_at\n")
	for i := range 1100 {
		fmt.Fprintf(&file, "T%d,ID,2026-03-02 08:00,2026-03-02 09:00\n", i)
	}
	ctx, interrupt := context.WithCancel(t.Context())
	_, err := r.File(sheet.Tickets, file.String()).Import(ctx, r.Tracker, testkit.Manager, tracker.ImportOptions{Progress: func(int, int) { interrupt() }})
	testkit.Contains(t, fmt.Sprint(err), "the import stopped after 500")
	wantUndone(t, undoImport(t, r, 1), "500 voided, 0 corrected, 0 kept", "500 voided, 0 corrected, 0 kept")
	testkit.Check(t, r.Read(t.Context(), (*tracker.View).Whole))

	r.Load(sheet.Tickets, file.String())
	ctx, interrupt = context.WithCancel(t.Context())
	_, err = r.UndoImport(ctx, testkit.Manager, 2, "wrong", func(int, int) { interrupt() })
	testkit.Contains(t, fmt.Sprint(err), "import 2 is only partly undone")
	testkit.Contains(t, fmt.Sprint(r.Read(t.Context(), (*tracker.View).FitToFreeze)), "partly undone")
	_, err = r.File(sheet.Tickets, wrongFile).Import(t.Context(), r.Tracker, testkit.Manager, tracker.ImportOptions{})
	testkit.Contains(t, fmt.Sprint(err), "restoral import undo 2")

	wantUndone(t, undoImport(t, r, 2), "100 voided, 0 corrected, 0 kept", "100 voided, 0 corrected, 0 kept")
	testkit.Check(t, r.Read(t.Context(), (*tracker.View).Whole))

	_, err = r.File(sheet.Tickets, file.String()).Import(t.Context(), r.Tracker, testkit.Manager, tracker.ImportOptions{Progress: func(int, int) { undoImport(t, r, 3) }})
	testkit.Contains(t, fmt.Sprint(err), "someone has undone import 3")
	if left := r.Tickets(tracker.Filter{}); len(left) > 0 {
		t.Errorf("an import that was undone as it ran left %d tickets", len(left))
	}
}

func TestUndoingNeedsTheRoleAndAReason(t *testing.T) {
	r := testkit.New(t, "2026-04-07 08:00")
	r.Load(sheet.Tickets, wrongFile)
	try := func(actor tracker.Actor, number int64, reason string) tracker.ErrorKind {
		_, err := r.UndoImport(t.Context(), actor, number, reason, nil)
		return tracker.KindOf(err)
	}
	if try(testkit.Clerk, 1, "why") != tracker.Forbidden || try(testkit.Manager, 1, " ") != tracker.Invalid || try(testkit.Manager, 2, "why") != tracker.NotFound {
		t.Error("one was not refused as it should be")
	}
}

// asAnEarlierReleaseLeftIt takes from a record all that ties events to imports.
func asAnEarlierReleaseLeftIt(t *testing.T, r *testkit.Record) {
	testkit.Check(t, r.DB().Write(t.Context(), func(tx *db.Tx) error {
		var triggers []string
		if tx.Name() != "sqlite" {
			t.Skip("it rewrites history, which takes SQLite's own means")
		}
		testkit.Check(t, tx.Raw("SELECT name FROM sqlite_master WHERE type = 'trigger'").Scan(&triggers).Error)
		for _, name := range triggers {
			testkit.Check(t, tx.Exec("DROP TRIGGER "+name).Error)
		}
		return tx.Exec(`UPDATE imports SET linked = FALSE; DELETE FROM former_circuits;
			UPDATE ticket_events SET import_id = 0; UPDATE circuit_events SET import_id = 0; UPDATE incident_events SET import_id = 0`).Error
	}))
}

func TestImportOfAnEarlierReleaseIsUndoneIfItsEventsCanBeTold(t *testing.T) {
	r := testkit.New(t, "2026-04-07 08:00")
	r.Load(sheet.Tickets, wrongFile)
	r.Time.Advance(time.Minute)
	r.Load(sheet.Tickets, "id,circuit,monthly_rate,reported_at,restored_at\nA,C1,400,2026-03-02 08:00,2026-03-02 09:00\n")
	r.Time.Advance(time.Minute)
	r.Load(sheet.Circuits, "circuit,state\nC3,ID\n")
	r.Load(sheet.Circuits, "circuit,state\nC4,ID\n")
	asAnEarlierReleaseLeftIt(t, r)

	wantUndone(t, undoImport(t, r, 2), "0 voided, 1 corrected, 0 kept", "0 voided, 1 corrected, 0 kept")
	if terms := circuitOnRecord(r, "C1").Terms; len(terms) != 1 || terms[0].MonthlyRate.String() == "400" {
		t.Errorf("terms: %+v", terms)
	}
	wantUndone(t, undoImport(t, r, 1), "2 voided, 0 corrected, 0 kept", "2 voided, 0 corrected, 0 kept")
	_, err := r.UndoImport(t.Context(), testkit.Manager, 3, "wrong", nil)
	testkit.Contains(t, fmt.Sprint(err), "import 3 cannot be undone", "same moment as import 4")
}

func drawTicketFile(c *rapid.T) string {
	file := "id,circuit,state,monthly_rate,cause,reported_at,restored_at\n"
	for _, id := range rapid.SliceOfNDistinct(rapid.IntRange(1, 5), 1, 4, rapid.ID).Draw(c, "ids") {
		start := testkit.At("2026-02-26 08:00").AddDate(0, 0, rapid.IntRange(0, 6).Draw(c, "day"))
		end := start.Add(time.Duration(rapid.SampledFrom([]int{2, 30, 80}).Draw(c, "hours")) * time.Hour)
		file += fmt.Sprintf("T%d,C%d,ID,%d,%s,%s,%s\n", id, rapid.IntRange(1, 3).Draw(c, "circuit"), 10*rapid.IntRange(4, 6).Draw(c, "rate"),
			rapid.SampledFrom([]string{"", "customer"}).Draw(c, "cause"), start.Format(time.RFC3339), end.Format(time.RFC3339))
	}
	return file
}

// standingFacts words all that is on record and not undone.
func standingFacts(r *testkit.Record) string {
	var b strings.Builder
	for _, c := range testkit.Get(r, func(v *tracker.View) ([]*tracker.Circuit, error) { return v.Lookup("C", 10) }) {
		for _, terms := range c.Terms {
			fmt.Fprintln(&b, c.ID, terms.From.Unix(), terms.MonthlyRate.StringFixed(2))
		}
	}
	for id := 1; id <= 5; id++ {
		found := testkit.Get(r, func(v *tracker.View) (map[string]*tracker.Judged, error) {
			return v.Judge([]string{fmt.Sprint("T", id)})
		})
		for _, j := range found {
			if !j.Undone() {
				fmt.Fprintln(&b, j.ID, j.Circuit, j.Cause, j.Start().Unix(), j.RestoredAt.Unix(), j.Verdict.Credit().StringFixed(2))
			}
		}
	}
	return b.String()
}

// wantImpactCameTrue holds what an impact said of each month against the record.
func wantImpactCameTrue(c *rapid.T, r *testkit.Record, impact *reports.Impact, creditBefore decimal.Decimal) {
	tally := r.Rules().Tally(r.Now())
	for _, j := range r.Tickets(tracker.Filter{}) {
		tally.Add(j.Verdict)
	}
	for _, m := range impact.Months {
		if is := tally.Month("ID", m.Is.Month); is.Outages != m.Is.Outages || is.Missed != m.Is.Missed || is.Met != m.Is.Met || !is.Credit.Equal(m.Is.Credit) {
			c.Fatalf("%+v was foreseen, and it is %+v", m.Is, is)
		}
	}
	if foreseen := creditBefore.Add(impact.More).Sub(impact.Less); !foreseen.Equal(totalCredit(r)) {
		c.Fatalf("%s of credit was foreseen, and there is %s", foreseen, totalCredit(r))
	}
}

func totalCredit(r *testkit.Record) (total decimal.Decimal) {
	for _, j := range r.Tickets(tracker.Filter{}) {
		total = total.Add(j.Verdict.Credit())
	}
	return total
}

func TestImportsAndUndoingsDoWhatWasForeseenAndLeaveNothingBehind(t *testing.T) {
	rapid.Check(t, func(c *rapid.T) {
		tb := testkit.During(t, c)
		r := testkit.New(tb, "2026-04-07 08:00")
		var numbers []int64
		factsBefore := map[int64]string{}
		for range rapid.IntRange(1, 3).Draw(c, "imports") {
			file, facts, credit := drawTicketFile(c), standingFacts(r), totalCredit(r)
			batch := r.File(sheet.Tickets, file).Batch
			impact := testkit.Get(r, func(v *tracker.View) (*reports.Impact, error) { return reports.ImpactOfImport(v, batch) })
			result := testkit.Must(r.Import(t.Context(), testkit.Manager, batch, tracker.ImportOptions{Again: true}))
			wantImpactCameTrue(c, r, impact, credit)
			if result.Number != 0 {
				numbers, factsBefore[result.Number] = append(numbers, result.Number), facts
			}
		}
		latestFirst := true
		for i, number := range rapid.Permutation(numbers).Draw(c, "order") {
			credit := totalCredit(r)
			impact := testkit.Get(r, func(v *tracker.View) (*reports.Impact, error) {
				_, prospect, err := v.PreviewUndo(number)
				testkit.Check(tb, err)
				return reports.ImpactOf(v, prospect)
			})
			undoImport(tb, r, number)
			wantImpactCameTrue(c, r, impact, credit)
			latestFirst = latestFirst && number == numbers[len(numbers)-1-i]
			if facts := standingFacts(r); latestFirst && facts != factsBefore[number] {
				c.Fatalf("before import %d:\n%safter undoing it:\n%s", number, factsBefore[number], facts)
			}
		}
		if facts := standingFacts(r); facts != "" {
			c.Fatalf("with every import undone, there is still:\n%s", facts)
		}
	})
}
