package sheet_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/xuri/excelize/v2"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

var inMontana = sheet.Mapping{State: "MT"}

// account is all that the reader says of a file.
func account(data []byte, m sheet.Mapping) string {
	f, err := read(data, m)
	if err != nil {
		return err.Error()
	}
	return fmt.Sprintf("%d read %v ignored %v %v %v", f.Batch.Len(), f.Columns(), f.Ignored(), f.Notes, f.Problems())
}

func TestReaderSaysWhatItAssumesAndRefusesWhatIsAmbiguous(t *testing.T) {
	const h = "id,reported_at,restored_at"
	for name, c := range map[string]struct {
		file string
		want []string
	}{
		"no evidence of order":  {h + "\nA,3/2/2026 09:00,3/2/2026 10:00", []string{"read in the US order"}},
		"mixed orders":          {h + "\nA,13/2/2026 09:00,\nB,2/14/2026 09:00,", []string{"row 3 has the month first", "row 2 has the day first"}},
		"doubled time":          {h + "\nA,2026-11-01 01:30,", []string{"occurs twice in row 2"}},
		"out of season":         {h + "\nA,2026-07-01 09:00 MST,", []string{"abbreviation was not the one in use"}},
		"incident in two cases": {h + ",incident\nA,2026-02-03 09:00,,Cut\nB,2026-02-03 09:00,,CUT.", []string{"2 read", "taken as one, for incident Cut"}},
		"incident as the id":    {"incident,reported_at\nA,2026-02-03 09:00", []string{"{id incident}"}},
		"mark as a number":      {h + ",affects,facility\nA,2026-02-03 09:00,,911.0,E911", []string{"1 read", "{affects affects}", "{facility facility}"}},
		"mark in doubt":         {h + ",affects\nA,2026-02-03 09:00,,maybe 911", []string{"0 read", "is not what an outage can affect"}},
		"another facility":      {h + ",facility\nA,2026-02-03 09:00,,copper", []string{"1 read", "ignored [facility]"}},
		"repeated id":           {h + "\nA,soon,\nA,2026-02-03 09:00,", []string{"1 read", "the last of them was taken, for ticket A"}},
		"short row":             {h + "\nA,2026-02-03 09:00", []string{"fewer cells than headings in row 2"}},
		"long row":              {h + "\nA,2026-02-03 09:00,,x", []string{"0 read", "row 2: the row has 4 cells under 3 headings"}},
		"open quote":            {h + ",notes\nA,2026-02-03 09:00,,\"oops\nB,2026-02-03 09:00,,4\" pipe\n", []string{"1 read", "row 2: the row has a quote"}},
		"rows as in a sheet":    {h + ",notes\nA,2026-02-03 09:00,,\"two\nlines\"\n\nB,never,,", []string{`row 4: reported_at "never"`}},
		"spreadsheet error":     {h + "\nA,2026-02-03 09:00,#REF!", []string{"is a spreadsheet error"}},
		"unknown restoration":   {"id,opened,Fertig\nA,2026-02-03 09:00,2026-02-03 10:00", []string{`"Fertig" holds times`}},
		"two alike":             {"id,opened,Resolved,Resolved At\nA,2026-02-03 09:00,2026-02-03 10:00,2026-02-03 11:00", []string{"could both be restored_at"}},
		"resolved over closed":  {"Number,State,Opened,Closed,Resolved\nA,Closed,2026-02-03 09:00,2026-02-09 10:00,2026-02-03 11:00", []string{"1 read", "{restored_at Resolved}", "{status State}"}},
		"Jira":                  {"Summary,Issue key,Issue id,Issue Type,Resolution,Created,Resolved\nx,N-1,101,Bug,Done,03/Feb/26 9:00 AM,", []string{"{id Issue key}", "ignored [Issue id Issue Type Resolution]"}},
		"Zendesk":               {"Id,Ticket type,Created at,Solved at,Resolution time\n7,Incident,2026-02-03 09:00,2026-02-03 11:00,120", []string{"{restored_at Solved at}", "1 read"}},
		"no start column":       {"id,when it broke\nA,x", []string{"no column was found for reported_at", `"when it broke"`}},
		"own cause code":        {h + ",cause\nA,2026-02-03 09:00,,CPE", []string{`cause "CPE" is not a known cause`, "--map-value"}},
		"two states":            {h + ",circuit,state\nA,2026-02-03 09:00,,C,ID\nB,2026-02-04 09:00,,C,UT", []string{`row 3: state "UT" differs from ID, which row 2 gives`}},
		"no listed rate":        {h + ",service\nA,2026-02-03 09:00,,line", []string{"lists no rate for line service"}},
		"changing terms":        {h + ",circuit,rate\nA,2026-02-03 09:00,,C,675\nB,2026-02-04 09:00,,C,700", []string{"disagree about the terms of circuit C"}},
		"customer named Total":  {"customer,id,reported_at\nTotal Fitness,A,2026-02-03 09:00", []string{"1 read"}},
		"old workbook":          {"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", []string{"old .xls workbook", "Save As"}},
		"too many columns":      {h + strings.Repeat(",x", 1000), []string{"limit of 1000 columns"}},
		"too long a cell":       {h + ",notes\nA,2026-02-03 09:00,," + strings.Repeat("x", 1_000_001), []string{"limit of 1,000,000 characters"}},
		"closed with no time":   {"id,opened,cleared,status\nA,2026-02-03 09:00,,Closed", []string{"0 read", `is empty, though status is "Closed"`}},
		"shortened id":          {h + "\n2.02602E+11,2026-02-03 09:00,", []string{"0 read", "a spreadsheet has shortened"}},
		"ditto mark":            {h + ",notes\nA,2026-02-03 09:00,,\"\nB,2026-02-04 09:00,,\"\nC,2026-02-05 09:00,,", []string{"2 read", "look like rows of their own, in row 2", "ditto marks"}},
		"ditto for a circuit":   {h + ",circuit\nA,2026-02-03 09:00,,C\nB,2026-02-04 09:00,,\"\"\"\"", []string{"1 read", "row 3: circuit", "ditto"}},
		"estimated and actual":  {"id,opened,Estimated Restoration,Actual Restoration\nA,2026-02-03 09:00,2026-02-03 10:00,2026-02-03 11:00", []string{"{restored_at Actual Restoration}"}},
		"rival column":          {"id,Outage Start,Created,cleared\nA,2026-02-03 09:00,2026-02-03 10:00,", []string{"{reported_at Outage Start}", `use --map 'reported_at=Created'`}},
		"annual rate":           {h + ",Rate (annual)\nA,2026-02-03 09:00,,8100", []string{"is not in dollars a month"}},
		"all midnights":         {h + "\nA,2026-02-03 00:00,\nB,2026-02-04 00:00,", []string{"0 read", "has no time of day"}},
		"one date for a row":    {"id,Date,Time Reported,Time Back On\nA,2026-02-03,09:00,11:00", []string{"1 read", "{restored_at Date+Time Back On}"}},
		"header reordered":      {h + "\nA,2026-02-03 09:00,\nid,restored_at,reported_at\nB,,2026-02-03 09:00", []string{"row 3 starts a table with its columns in another order"}},
		"a month long":          {h + "\nA,2026-02-03 09:00,2026-03-03 10:00", []string{"1 read", "25 days"}},
		"too long an outage":    {h + "\nA,2006-02-03 09:00,2026-02-03 10:00", []string{"more than 10 years after the start"}},
	} {
		t.Run(name, func(t *testing.T) { testkit.Contains(t, account([]byte(c.file), inMontana), c.want...) })
	}
}

func TestMappingAndZoneInAHeading(t *testing.T) {
	m := inMontana
	for _, setting := range []string{"reported_at=Tag+Uhr", "id=Nr"} {
		testkit.Check(t, m.MapColumn(setting))
	}
	testkit.Check(t, m.MapValue("cause=CPE:customer_equipment"))
	got := answers(t, []byte("Nr,Tag,Uhr,Resolved (UTC),Cause\nA,2026-02-03,0900,2026-02-04 02:00,cpe\nB,2026-02-03,9:00,2026-02-04 02:00,"), m)
	if diff := cmp.Diff([]string{"A none 2026-02-03T09:00:00-07:00 10h0m0s 0.00", "B none 2026-02-03T09:00:00-07:00 10h0m0s 22.50"}, got); diff != "" {
		t.Error(diff)
	}
}

func TestLayoutsOfHandKeptLogsGiveOneAnswer(t *testing.T) {
	for _, file := range []string{
		"id,Date Opened,Time Opened,AM/PM,cleared\nA,2/3/2026,1:00,PM,2/3/2026 23:00",
		"id,opened (UTC-5),cleared (America/Chicago)\nA,2026-02-03 15:00,2026-02-04 00:00",
		"id,opened,cleared\n,(UTC),(UTC)\nA,2026-02-03 20:00,2026-02-04 06:00",
		"id,Opened,Resolved,Resolved Time\nA,2026-02-03 13:00,2026-02-03 23:00,10:00",
	} {
		if diff := cmp.Diff([]string{"A none 2026-02-03T13:00:00-07:00 10h0m0s 22.50"}, answers(t, []byte(file), inMontana)); diff != "" {
			t.Errorf("%s\n%s", file, diff)
		}
	}
}

func TestDerivedIDsSurviveSortingAndGrowth(t *testing.T) {
	const h = "circuit,opened,cleared\n"
	rows := []string{"C1,2026-02-03 09:00,2026-02-03 10:00\n", "C1,2026-02-03 09:00,2026-02-03 11:00\n", ",2026-02-03 09:00,2026-02-03 10:00\n"}
	before := answers(t, []byte(h+strings.Join(rows, "")), inMontana)
	slices.Reverse(rows)
	after := answers(t, []byte(h+"C2,2026-01-01 09:00,\n"+strings.Join(rows, "")), inMontana)[1:]
	if slices.Reverse(after); !slices.Equal(before, after) {
		t.Errorf("before: %v\nafter:  %v", before, after)
	}
}

func TestIDMadeFromATicketsCreationStillMatchesOnceItsStartIsRead(t *testing.T) {
	r := testkit.New(t, "2026-03-01 08:00")
	r.Load(sheet.Tickets, "circuit,state,created,cleared\nC1,MO,2026-02-04 08:00,2026-02-04 12:00")
	const fuller = "circuit,state,created,cleared,start\n" +
		"C1,MO,2026-02-04 08:00,2026-02-04 12:00,2026-02-03 09:00\n" +
		"C1,MO,2026-02-10 10:00,2026-02-10 12:00,2026-02-10 09:00"
	got := []tracker.Counts{r.Load(sheet.Tickets, fuller).Tickets, r.Load(sheet.Tickets, fuller+"\n").Tickets}
	if want := []tracker.Counts{{Added: 1, Changed: 1}, {Unchanged: 2}}; !slices.Equal(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestRejectsCanBeMendedAndReadAgain(t *testing.T) {
	f := testkit.Must(read([]byte("id;opened;notes\nA;2026-02-03 09:00;\nB;soon;=1+1\n"), inMontana))
	var rejects bytes.Buffer
	testkit.Check(t, f.WriteRejects(&rejects))
	testkit.Contains(t, rejects.String(), `B,soon,'=1+1,3,"reported_at (column ""opened"") ""soon"" is not a date`)
	mended := testkit.Must(read(bytes.Replace(rejects.Bytes(), []byte("soon"), []byte("2026-02-03 10:00"), 1), inMontana))
	if got := mended.Batch.Circuits[0].Rows()[0].Ticket; got.ID != "B" || got.Description != "=1+1" {
		t.Errorf("got %+v", got)
	}
}

func TestWorkbooks(t *testing.T) {
	book := func(change func(*excelize.File)) []byte {
		f := excelize.NewFile()
		testkit.Check(t, f.SetSheetRow("Sheet1", "A1", &[]string{"id", "opened", "cleared"}))
		testkit.Check(t, f.SetSheetRow("Sheet1", "A2", &[]string{"A", "2026-02-03 09:00"}))
		change(f)
		return testkit.Must(f.WriteToBuffer()).Bytes()
	}
	twoSheets := book(func(f *excelize.File) { testkit.Check(t, f.CopySheet(0, testkit.Must(f.NewSheet("March")))) })
	testkit.Contains(t, account(twoSheets, inMontana), `the sheets "Sheet1" and "March" could each hold the tickets`)
	testkit.Contains(t, account(twoSheets, sheet.Mapping{State: "MT", Sheet: "march"}), "1 read", `Read the sheet "March"`)
	testkit.Contains(t, account(book(func(f *excelize.File) { testkit.Check(t, f.SetCellFormula("Sheet1", "C2", "B2+1")) }), inMontana), "formula with no saved result")
	testkit.Contains(t, account(book(func(f *excelize.File) {
		testkit.Check(t, f.SetCellInt("Sheet1", "C2", 46057))
		testkit.Check(t, f.SetCellStyle("Sheet1", "C2", "C2", testkit.Must(f.NewStyle(&excelize.Style{NumFmt: 14}))))
	}), inMontana), `restored_at (column "cleared") "2026-02-04" has no time of day`)

	var bomb bytes.Buffer
	archive := zip.NewWriter(&bomb)
	testkit.Must(archive.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", UncompressedSize64: 1 << 40}))
	testkit.Check(t, archive.Close())
	testkit.Contains(t, account(bomb.Bytes(), inMontana), "unpacks to more than the limit")
}

func TestFileOverTheLimitIsRefusedUnread(t *testing.T) {
	f := testkit.Must(os.Create(t.TempDir() + "/huge.csv"))
	testkit.Check(t, f.Truncate(sheet.MaxFileSize+1))
	_, err := sheet.Load("huge.csv", f)
	testkit.Contains(t, fmt.Sprint(err), "larger than the limit")
	testkit.Check(t, f.Close())
}

func TestPublicExports(t *testing.T) {
	serviceNow := testkit.Must(os.ReadFile(testkit.PublicData(t, "uci_servicenow_head198.csv")))
	testkit.Contains(t, account(serviceNow, sheet.Mapping{State: "MO"}), "32 read", "day-first", "{restored_at resolved_at}")

	f := testkit.Must(read(testkit.Must(os.ReadFile(testkit.PublicData(t, "cpuc_psps_rollup.xlsx"))), sheet.Mapping{State: "MT", Timezone: "America/Los_Angeles"}))
	if f.Batch.Len() != 2461 || f.BadRows() != 25 || slices.ContainsFunc(f.Problems(), func(p sheet.Problem) bool { return p.Field != sla.FieldReportedAt && p.Field != sla.FieldRestoredAt }) {
		t.Errorf("read %d rows and refused %d", f.Batch.Len(), f.BadRows())
	}
}

func TestCompanyIsTheCustomerUnlessTheFileHasOne(t *testing.T) {
	for headings, want := range map[string][2]string{
		"company,notes":             {"A", ""},
		"company,customer":          {"B", "A"},
		"company,operating_company": {"A", "B"},
		"operating_company,notes":   {"", "A"},
	} {
		f := testkit.Must(read([]byte("id,reported_at,"+headings+"\nT,2026-02-03 09:00,A,B\n"), inMontana))
		terms := f.Batch.Circuits[0].Terms[0]
		if got := [2]string{terms.Customer, terms.Company}; got != want {
			t.Errorf("%s gives the customer and company %q, want %q", headings, got, want)
		}
	}
}

func TestLaterClassAndLinesDoNotReachBack(t *testing.T) {
	r := testkit.New(t, "2026-07-01 08:00")
	r.Load(sheet.Circuits, "circuit,state,effective_from,class,lines,installed_at\nC,MT,,,,2020-05-01\nC,MT,2026-06-01,Business,\"1,200\",\n")
	c := testkit.Get(r, func(v *tracker.View) (*tracker.Circuit, error) { return v.Circuit("C") })
	if got := fmt.Sprint(c.Terms[0].Class, c.Terms[0].AccessLines(), c.Terms[1].Class, c.Terms[1].AccessLines()); got != "1business1200" || !c.InstalledAt.Equal(testkit.At("2020-05-01")) {
		t.Errorf("got %s, installed %v", got, c.InstalledAt)
	}
}
