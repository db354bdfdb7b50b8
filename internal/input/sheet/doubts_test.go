package sheet_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/sla"
)

// withTimes puts an outage's start for < and its end for >.
var withTimes = strings.NewReplacer("<", "2026-02-03 09:00", ">", "2026-02-03 11:00").Replace

func TestWhatMayBeMisreadIsNoted(t *testing.T) {
	const h = "id,opened,cleared"
	for name, c := range map[string]struct{ file, want string }{
		"blank status":         {h + ",status\nA,<,,\nB,<,,Open\nC,<,,", "no status and no time of restoration, the outage was taken as still open, and earns credit, in rows 2 and 4"},
		"status of N/A":        {h + ",status\nA,<,,N/A", "in row 2. Say if it means open, closed or void, as in --map-value 'status:N/A=void'"},
		"unknown restoration":  {h + "\nA,<,?\nB,<,\nC,<,n/a\nD,<,TBD\nE,<,>", `or "TBD" in rows 2, 4 and 5`},
		"unknown heading":      {h + ",Lage\nA,<,,Fertig\nB,<,>,Fertig", "in row 2. If a column that was not read gives the status"},
		"shifted right":        {h + ",notes\nA,<,,>\nB,<,>,cut", "a time under another heading, in row 2"},
		"shifted left":         {"id,customer,opened,cleared\nA,<,>,\nB,Acme,<,>", "a time under another heading, in row 2"},
		"state of the site":    {h + ",Site State\nA,<,>,ID", "{state Site State}"},
		"state of a customer":  {h + ",Customer State\nA,<,>,Idaho", "--map 'state=Customer State'"},
		"states by any name":   {h + ",Region\nA,<,>,ID", "--map 'state=Region'"},
		"money by other names": {h + ",MRR,Monthly Bill\nA,<,>,450,$512.10", "--map 'monthly_rate=Monthly Bill'"},
		"no circuit":           {h + ",circuit\nA,<,>,TBD\nB,<,>,none\nC,<,>,\nD,<,>,Various", "to name no circuit in rows 2, 3 and 5"},
		"list of circuits":     {h + ",circuit\nA,<,>,\"C1, C2\"", `one credit: circuit "C1, C2"`},
		"id on two circuits":   {h + ",circuit\nA,<,>,C1\nB,<,,C1\nA,<,>,C2\nB,<,>,C1", "all but the last were left out, for ticket A."},
		"resolution":           {h + ",Resolution\nA,<,>,Won't Do", `"Won't Do" may mean that there was no outage`},
		"sub-status":           {h + ",Status,Sub Status\nA,<,>,Closed,Duplicate", "--map-value 'status:Duplicate=void'"},
		"type":                 {h + ",Type\nA,<,>,Incident\nB,<,>,Service Request", "counted as one, in row 3"},
		"no AM or PM":          {h + "\nA,<,2/3/2026 1:00 PM\nB,<,2/4/2026 3:00\nC,<,2/4/2026 15:00", "no AM or PM, among others that do, in row 3."},
		"AM or PM left empty":  {"id,Date Opened,Time Opened,AM/PM\nA,2/3/2026,1:00,PM\nB,2/3/2026,2:00,", "no AM or PM, among others that do, in row 3."},
	} {
		t.Run(name, func(t *testing.T) { testkit.Contains(t, account([]byte(withTimes(c.file)), inMontana), c.want) })
	}
}

func TestWhatIsPlainGetsNoNote(t *testing.T) {
	const h = "id,rate,opened,cleared"
	for _, file := range []string{
		h + "\nA,675,<,",
		h + ",status,Updated\nA,675,<,N/A,Open,>",
		h + ",status,verdicts\nA,675,<,,none,",
		h + ",Site State,Type\nA,675,<,>,Staffed,Incident",
		h + ",circuit\nA,675,<,>,\"Acme, Main St\"\nB,675,<,>,100",
	} {
		if f := testkit.Must(read([]byte(withTimes(file)), inMontana)); len(f.Notes) > 0 || f.BadRows() > 0 {
			t.Errorf("%s\n%v %v", file, f.Notes, f.Problems())
		}
	}
}

func TestPlaceholderJoinsNoTicketsUnlessItIsKept(t *testing.T) {
	for _, file := range []string{"id,circuit,opened,cleared\nA,TBD,<,>\nB,TBD,<,>", "circuit,opened,cleared\nTBD,<,>\nTBD,<,>"} {
		for want, m := range map[int]sheet.Mapping{2: mapped(t), 1: mapped(t, "--map-value circuit:TBD=TBD")} {
			if got := len(testkit.Must(read([]byte(withTimes(file)), m)).Batch.Circuits); got != want {
				t.Errorf("%s\nwith %v is on %d circuits, want %d", file, m.Values, got, want)
			}
		}
	}
}

func TestTypeThatIsTranslatedVoidsItsTicketsAndTheSampleSaysSo(t *testing.T) {
	file := withTimes("id,Type,opened,cleared\nA,Question,<,\nB,Task,<,>")
	f := testkit.Must(read([]byte(file), mapped(t, "--map-value status:question=void", "--map-value status:Task=closed")))
	_, rows := f.Sample(2)
	testkit.Contains(t, fmt.Sprint(rows), "09:00 CST void", "11:00 CST")
	if notes := fmt.Sprint(f.Notes); strings.Contains(notes, "Task") {
		t.Error(notes)
	}
}

func TestHiddenRowsAreReadAndNoted(t *testing.T) {
	book := excelize.NewFile()
	for i, line := range []string{"id,opened,cleared", "A,<,>", "B,<,>"} {
		testkit.Check(t, book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), new(strings.Split(withTimes(line), ","))))
	}
	testkit.Check(t, book.SetRowVisible("Sheet1", 3, false))
	testkit.Contains(t, account(testkit.Must(book.WriteToBuffer()).Bytes(), inMontana), "2 read", "The sheet hides row 3.")
}

func TestTicketsReadAsCircuitsAreNoted(t *testing.T) {
	src := &sheet.Source{Name: "f", Data: []byte(withTimes("id,circuit,opened,cleared\nA,C1,<,>"))}
	f := testkit.Must(sheet.Read(src, sheet.Options{Mapping: inMontana, Content: sheet.Circuits, Rules: sla.Builtin(), Now: now}))
	testkit.Contains(t, fmt.Sprint(f.Notes), "import it as tickets")
}
