package sheet_test

import (
	"flag"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/xuri/excelize/v2"
	"pgregory.net/rapid"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// TestMain fixes the seed, so that a run repeats. -rapid.seed overrides it.
func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "2026", "rapid.nofailfile": "true"} {
		testkit.Must(0, flag.Set(name, value))
	}
	os.Exit(m.Run())
}

// outcomes words each ticket of a file as its circuit, if it names one, its status and its credit.
func outcomes(t *testing.T, data []byte, m sheet.Mapping) string {
	t.Helper()
	f, err := read(data, m)
	if testkit.Check(t, err); f.BadRows() > 0 {
		t.Fatal(f.Problems())
	}
	var all []string
	for _, j := range testkit.Assess(f.Batch, sla.Builtin(), now) {
		text := fmt.Sprint(j.Verdict.Status, " ", j.Verdict.Credit().StringFixed(0))
		if j.Open() && !j.Void {
			text = "open"
		}
		if !strings.HasSuffix(j.Circuit, j.ID) {
			text = j.Circuit + " " + text
		}
		all = append(all, text)
	}
	return strings.Join(all, ", ")
}

func TestSampleFilesAreReadRight(t *testing.T) {
	for _, c := range []struct {
		file    string
		options []string
		want    string
	}{
		{"no-header.csv", []string{"--map circuit=A", "--map reported_at=B", "--map restored_at=3"}, "LINE-A missed 675, LINE-B met 0, LINE-C met 0"},
		{"no-header.csv", []string{"--header-row 0", "--map reported_at=B", "--map restored_at=C"}, "missed 675, met 0, met 0"},
		{"no-header.csv", []string{"--map reported_at=02/03/2026 09:00", "--map restored_at=02/05/2026 09:00"}, "missed 675, met 0, met 0"},
		{"merged-status.csv", nil, "met 0, void 0, void 0, void 0"},
		{"merged-status.csv", []string{"--map-value status:Rejected=open"}, "met 0, void 0, void 0, open"},
		{"reopened-status.csv", nil, "open, open, met 0"},
		{"state-column.csv", nil, "met 0, void 0, void 0"},
		{"created-over-start.csv", nil, "missed 675"},
		{"title-unknown-headings.csv", nil, "met 0"},
		{"report-parameters.csv", nil, "C-1 met 0"},
		{"report-parameters.csv", []string{"--header-row 4"}, "C-1 met 0"},
		{"time-not-adjacent.csv", nil, "met 0, met 0"},
		{"two-row-header.xlsx", nil, "met 0"},
		{"wrong-hint.csv", []string{"--map reported_at=Início", "--map restored_at=Conclusão"}, "missed 675, met 0"},
		{"id-with-format.xlsx", nil, "MAR-1042 none 45"},
		{"far-column.xlsx", nil, "C1 met 0"},
	} {
		t.Run(c.file, func(t *testing.T) {
			if got := outcomes(t, sampleFile(c.file), mapped(t, c.options...)); got != c.want {
				t.Errorf("with %v, got %s, want %s", c.options, got, c.want)
			}
		})
	}
}

func TestSampleFilesAreRefusedWithTheWayOut(t *testing.T) {
	testkit.Contains(t, account(sampleFile("no-header.csv"), mapped(t)), "no row has headings", "--map 'reported_at=B'", "--map 'restored_at=C'")
	testkit.Contains(t, account(sampleFile("no-header.csv"), mapped(t, "--header-row 1")), "row 1 holds data", "--header-row 0")
	testkit.Contains(t, account(sampleFile("wrong-hint.csv"), mapped(t, "--map reported_at=Início")), "--map 'restored_at=Prazo' or --map 'restored_at=Conclusão'")
	testkit.Contains(t, account(sampleFile("formula-not-computed.xlsx"), mapped(t)), "0 read", "monthly_rate", "formula with no saved result")
	testkit.Contains(t, account(sampleFile("formula-prefixed-xml.xlsx"), mapped(t)), "0 read", "restored_at", "formula with no saved result")
}

// Each of these files has one outage, from 09:00 to 11:00 on 17 February.
func TestEveryShapeOfALogGivesItsOutage(t *testing.T) {
	const (
		from, to, other = "2026-02-17 09:00", "2026-02-17 11:00", "2026-02-17 10:00"
		times           = from + "," + to
		later           = "2026-02-19 08:00"
	)
	for name, file := range map[string]string{
		"ServiceNow":         "inc_number,inc_state,inc_sys_created_on,inc_opened_at,inc_resolved_at,inc_closed_at\nA,Closed," + other + "," + times + "," + later,
		"Remedy":             "Incident ID*+,Status*,Submit Date,Reported Date+,Last Resolved Date,Closed Date\nA,Closed," + other + "," + times + "," + later,
		"Zendesk":            "Ticket ID,Ticket status,Ticket created - Timestamp,Ticket solved - Timestamp\n1,Solved," + times,
		"Jira":               "Issue key,Status,Custom field (Start date),Created,Resolved\nN-1,Done,2026-02-16," + times,
		"Salesforce":         "Case Number,Opened Date,Closed Date,Date/Time Opened,Date/Time Closed,Open,Closed\n1,2/17/2026,2/17/2026," + times + ",0,1",
		"Salesforce's API":   "CaseNumber,CreatedDate,Outage_Start__c,Outage_End__c,ClosedDate\n1," + other + "," + times + "," + later,
		"Freshdesk":          "Ticket ID,Status,Due by Time,Created time,Resolved time,Closed time,Resolution time (in hrs)\n1,Closed," + later + "," + times + "," + later + ",02:00:00",
		"osTicket":           "Ticket Number,Date Created,Closed Date,Current Status,Last Updated,Reopen Count\n1," + times + ",Resolved," + later + ",0",
		"Request Tracker":    "id,Started,Created,Resolved\n1," + other + "," + times,
		"entered":            "Ticket #,Date Entered,Complete Date\n1," + times,
		"written up later":   "id,Logged,Incident Start,Incident End\nA," + later + "," + times,
		"time before date":   "Time,Area,Date,Cleared\n09:00,North,2/17/2026," + to,
		"times apart":        "Date Opened,By,Time,Date Cleared,By,Time\n2/17/2026,x,09:00,2/17/2026,y,11:00",
		"times by name":      "Date Opened,Date Cleared,Time Reported,Time Restored\n2/17/2026,2/17/2026,09:00,11:00",
		"one date":           "Date,Area,Start Time,End Time\n2/17/2026,North,09:00,11:00",
		"date and time":      "Ticket,Reported,,Restored,\n,Date,Time,Date,Time\nA,2/17/2026,09:00,2/17/2026,11:00",
		"groups above":       "Ticket,,Times,\nNumber,Area,Reported,Restored\nA,North," + times,
		"groups beside":      "Ticket,Outage,\n,Start,End\nA," + times,
		"planned and actual": ",Planned,,Actual,\nTicket,Start,End,Start,End\nA," + other + "," + later + "," + times,
		"words in two rows":  "Ticket,Date,Date\nNumber,Reported,Restored\nA," + times,
		"units under merges": "Ticket,Reported,Restored\nTicket,mm/dd/yyyy hh:mm,mm/dd/yyyy hh:mm\nA," + times,
		"parameters":         "State,MO,Customer,All,Service,PRI\nFrom:,2026-02-01 00:00,To:,2026-02-28 23:59\nid,opened,cleared\nA," + times,
		"parameters first":   "Start Date,2026-02-01,End Date,2026-02-28\nopened,cleared\n" + times,
		"parameters on top":  "Start Date,End Date\n2026-02-01 00:00,2026-02-28 23:59\n\nid,opened,cleared\nA," + times,
		"parameters as wide": "Report\nStart,End,State\n2/1/2026,2/28/2026,All\nTicket,Opened,Cleared\nA," + times,
		"opened afterwards":  "id,Ticket Opened,Outage Start,Outage End\nA," + other + "," + times,
		"work started later": "id,Start,Opened,Resolved\nA," + other + "," + times,
		"down since":         "id,Created,Down Since,Back Up\nA," + other + "," + times,
		"never started":      "id,Started,Created,Resolved\nA,Not set," + times,
		"banners":            "id,opened,cleared\nNorth,North,North\nTechnician:,Bob,Count:\nT-1," + times,
		"estimates":          "id,opened,Est. Restoration,Restored (est.),Restored (ETA),Closed\nA," + from + "," + other + "," + other + "," + other + "," + to,
		"page numbers":       "id,opened,cleared\nT-1," + times + "\nPage 1 of 2,,Printed " + later + "\nExample Telephone,,Page 2",
		"title of a field":   "Outage\nid,opened,cleared\nA," + times,
		"dated header":       "id,opened,cleared,2026-03-01\nA," + times + ",",
		"sections":           "id,opened,cleared\nFEBRUARY\nFeb-26,,\nWeek 8\n,North,\nRegion:,North\n\"Tuesday, February 17, 2026\"\nT-1," + times + "\nNorth Total,,1\nPrinted," + later,
		"days as sections":   "opened,cleared,area\n2/17/2026,,\n" + times + ",North",
		"second page":        "From,2026-02-01,To,2026-02-28\nTicket,Outage,\n,Start,End\nA," + times + "\nTicket,Outage,\n,Start,End\nFrom,2026-02-01,To,2026-02-28",
	} {
		t.Run(name, func(t *testing.T) {
			got := answers(t, []byte(file), inMontana)
			if len(got) != 1 || !strings.HasSuffix(got[0], "2026-02-17T09:00:00-07:00 2h0m0s 0.00") {
				t.Errorf("got %v\n%s", got, account([]byte(file), inMontana))
			}
		})
	}
}

func TestDoubtfulShapesAreNamed(t *testing.T) {
	const times = "2026-02-17 09:00,2026-02-17 11:00"
	for name, c := range map[string]struct {
		file string
		want []string
	}{
		"title":            {"Trouble log\n\nNr,Von,Bis\n1," + times, []string{`row 3 has "Nr", "Von" and "Bis"`, "--map 'reported_at=Von' or --map 'reported_at=Bis'", "--header-row"}},
		"parameters":       {"Start Date,2/1/2026,End Date,2/28/2026\nNr,Von,Bis\n1," + times, []string{`row 2 has "Nr"`}},
		"other parameters": {"State,MO,Customer,All\n\nNr,Von,Bis\n1," + times, []string{`row 3 has "Nr"`}},
		"under labels":     {"Start,End\n2/1/2026,2/28/2026\nNr,Von,Bis\n1," + times, []string{`row 3 has "Nr"`}},
		"passed over":      {"Start,End\n2/1/2026,2/28/2026\nid,opened,cleared\n1," + times, []string{"1 read", "rows 1 and 2 as a report's parameters", "--header-row 1"}},
		"earlier start":    {"Beginn,created,cleared\n2026-02-17 08:00," + times, []string{"--map 'reported_at=Beginn'"}},
		"earlier end":      {"Ende,opened,closed\n2026-02-17 10:00," + times, []string{"--map 'restored_at=Ende'"}},
		"unread status":    {"Phase,opened,cleared\nClosed,2026-02-17 09:00,", []string{"--map 'status=Phase'"}},
		"unread duplicate": {"Phase,opened,cleared\nDuplicate," + times, []string{"--map 'status=Phase'"}},
		"unread flag":      {"Active,opened,cleared\nfalse,2026-02-17 09:00,", []string{"--map 'status=Active'"}},
		"unknown status":   {"Status,opened,cleared\n8," + times, []string{"1 read", `"8" is not a known status`, "--map-value 'status:8=closed'"}},
		"zone in a title":  {"All times are UTC\nid,opened,cleared\nA," + times, []string{`Row 1 ("All times are UTC") names a zone`, "--times-in"}},
		"zone in a footer": {"id,opened,cleared\nA," + times + "\nShown in Eastern Time", []string{"Row 3", "--times-in"}},
		"zone of one time": {"opened (UTC),cleared\n" + times, []string{`under "cleared" were taken in their circuit's`}},
		"zone in a column": {"opened,cleared,UTC offset\n" + times + ",0", []string{`The column "UTC offset" names a zone`}},
		"status by name":   {"Workflow State,opened,cleared\nClosed," + times, []string{"{status Workflow State}"}},
		"words as data":    {"Open,Trouble,Customer," + times, []string{"no row has headings"}},
		"sorted whole":     {"A," + times + "\nid,opened,cleared\nz," + times, []string{"row 1 looks like a ticket", "--header-row 2"}},
		"an id alone":      {"id,opened,cleared\nT-1," + times + "\nT-20,,", []string{"1 read", "row 3: reported_at"}},
		"another cut":      {"id,opened,cleared\nT-1," + times + "\nT-2;2026-02-17 09:00", []string{"1 read", "row 3: reported_at"}},
		"unknown clock":    {"opened,Uhr,cleared\n2026-02-17,09:00,2026-02-17 11:00", []string{"0 read", "--map 'reported_at=opened+Uhr'"}},
		"clock of the end": {"Date,Time,Fertig\n2026-02-17,09:00,11:00", []string{"--map 'restored_at=Date+Fertig'"}},
		"one heading":      {"opened,cleared,cleared\n2026-02-17 08:00," + times, []string{"--map 'restored_at=cleared' or --map 'restored_at=C'"}},
		"likely names":     {"Request ID,Circuit Ref,opened,cleared\n1,C," + times, []string{"--map 'id=Request ID'", "--map 'circuit=Circuit Ref'"}},
		"state and status": {"State,Status,opened,cleared\nUT,Closed," + times, []string{"1 read", "{state State} {status Status}"}},
		"unknown statuses": {"State,opened,cleared\nFermé," + times, []string{"0 read", "--map 'status=State'"}},
		"another state":    {"State,opened,cleared\nNew Mexico," + times, []string{"{state State}"}},
	} {
		t.Run(name, func(t *testing.T) { testkit.Contains(t, account([]byte(c.file), inMontana), c.want...) })
	}
}

func TestStatusesDecideWhatTheTimesMean(t *testing.T) {
	file := func(heading, status, restored string) []byte {
		return []byte("id,Status,Opened," + heading + "\nA," + status + ",2026-02-17 09:00," + restored)
	}
	const restored = "2026-02-17 11:00"
	for _, c := range []struct{ heading, statuses, restored, want string }{
		{"Resolved", "New|In Progress|3 - On Hold|Waiting on Customer|To Do|missed|", "", "open"},
		{"Resolved", "Closed|Solved|Closed Complete|Pending Closure|Parked|not a duplicate|Cancelled call forwarding|Fix rejected", restored, "met 0"},
		{"Resolved", "Re-opened|REOPEN|Customer reopened", restored, "open"},
		{"Resolved", "Canceled|Closed (Duplicate)|Closed as duplicate|Duplicate of T-7|Merged into 12|Rejected|Ticket merged|Marked as duplicate|Rejected - not ours|Cancelled (no fault)", restored, "void 0"},
		{"Resolved", "Cancelled|Merged|Spam|False alarm|Superseded|CXL", "", "void 0"},
		{"Resolved", "Open", "Not Assigned", "open"},
		{"Resolved,Duplicate of,Is Deleted", "New|", ",,true", "void 0"},
		{"Resolved,Merged Into", "Closed", restored + ",T-7", "void 0"},
		{"Resolved,Duplicate", "Closed", restored + ",No", "met 0"},
		{"Restored", "Open|Pending", restored, "met 0"},
		{"Resolved,Resolution", "Done", restored + ",Duplicate", "void 0"},
		{"Resolved,Resolution", "Done", restored + ",Duplicate pair removed", "met 0"},
		{"Resolved,Reopen count", "Active", restored + ",0", "met 0"},
		{"Resolved,Reopened at", "|Assigned", restored + ",2026-02-17 12:00", "open"},
		{"Resolved,Reopened at", "Closed", restored + ",2026-02-17 10:00", "met 0"},
	} {
		for status := range strings.SplitSeq(c.statuses, "|") {
			if got := outcomes(t, file(c.heading, status, c.restored), mapped(t)); got != c.want {
				t.Errorf("%q with %s %q gives %s, want %s", status, c.heading, c.restored, got, c.want)
			}
		}
	}
	testkit.Contains(t, account(file("Resolved,Reopened at", "Closed", restored+",2026-02-17 12:00"), mapped(t)), "0 read", "before the ticket was reopened")

	// Each message names an option, which must work as it is written.
	advice := regexp.MustCompile(`--map-value '([^']+)'`)
	for _, c := range []struct{ status, restored, says, then string }{
		{"Fusionné", "", "is not a known status", "void 0"},
		{"8", "", "is not a known status", "void 0"},
		{"Step: a=b", "", "is not a known status", "void 0"},
		{"Closed", "", "is empty, though", "void 0"},
		{"In Progress", restored, "is given, though", "open"},
		{"Duplicate", restored, "the ticket is void", "met 0"},
	} {
		data := file("Resolved", c.status, c.restored)
		said := account(data, mapped(t))
		testkit.Contains(t, said, c.says, "--map-value")
		if got := outcomes(t, data, mapped(t, "--map-value "+advice.FindStringSubmatch(said)[1])); got != c.then {
			t.Errorf("%s\nthen gives %s, want %s", said, got, c.then)
		}
	}
}

func TestColumnsThatChangeNothingGetNoAdvice(t *testing.T) {
	const file = "id,Phase,Resolution,Due,Updated,Created,Resolved\nA,Closed,Won't Fix,2026-02-16 09:00,2026-02-16 09:00,2026-02-17 09:00,2026-02-17 11:00"
	if said := account([]byte(file), inMontana); strings.Contains(said, "--map") {
		t.Error(said)
	}
}

func TestLaterExportVoidsATicketAndRestoresIt(t *testing.T) {
	r := testkit.New(t, "2026-03-01 08:00")
	var got []bool
	for _, status := range []string{"Open,", "Merged,", "Closed,2026-02-17 11:00"} {
		r.Load(sheet.Tickets, "id,state,opened,status,resolved\nA,MO,2026-02-17 09:00,"+status)
		got = append(got, testkit.Get(r, func(v *tracker.View) (*tracker.Judged, error) { return v.Ticket("A") }).Void)
	}
	if diff := cmp.Diff([]bool{false, true, false}, got); diff != "" {
		t.Error(diff)
	}
}

func TestFormatsNeitherScaleARateNorRoundATime(t *testing.T) {
	for _, c := range []struct {
		rate        float64
		rateFormat  string
		timesFormat string
	}{
		{675, `0.00,"K"`, "0.00"},
		{675, `0"00"`, "m/d/yy"},
		{674.996, `"$"#,##0.00`, "0"},
		{675, "0.00%", "h AM/PM"},
	} {
		f := excelize.NewFile()
		testkit.Check(t, f.SetSheetRow("Sheet1", "A1", &[]string{"rate", "opened", "cleared"}))
		// One minute more than a day.
		testkit.Check(t, f.SetSheetRow("Sheet1", "A2", &[]float64{c.rate, 46070.5, 46071.5 + 1.0/1440}))
		testkit.Check(t, f.SetCellStyle("Sheet1", "A2", "A2", testkit.Must(f.NewStyle(&excelize.Style{CustomNumFmt: &c.rateFormat}))))
		testkit.Check(t, f.SetCellStyle("Sheet1", "B2", "C2", testkit.Must(f.NewStyle(&excelize.Style{CustomNumFmt: &c.timesFormat}))))
		if got := outcomes(t, testkit.Must(f.WriteToBuffer()).Bytes(), mapped(t)); got != "missed 675" {
			t.Errorf("%v gives %s", c, got)
		}
	}
}

// Whatever stands around the tickets, and whatever their cells say, each is read or refused.
func TestNoTicketIsLostToTheShapeOfItsFile(t *testing.T) {
	clutter := rapid.SliceOfN(rapid.SampledFrom([]string{
		"", ",,,", "Trouble log", "Outage", "February 2026", "Region:,North", "Start Date,2/1/2026,End Date,2/28/2026", "-----", "Printed,2026-03-01 08:00",
	}), 0, 3)
	word := rapid.SampledFrom([]string{"", "Open", "Customer", "Date", "Time", "Total", "id", "Trouble", "Start", "From", "7"})
	rapid.Check(t, func(rt *rapid.T) {
		lines := clutter.Draw(rt, "above")
		if header := rapid.SampledFrom([]string{"", "id,notes,opened,cleared", "Nr,Art,Von,Bis", "Ticket,Area,Outage,\n,,Start,End"}).Draw(rt, "header"); header != "" {
			lines = append(lines, header)
		}
		tickets := rapid.IntRange(1, 4).Draw(rt, "tickets")
		for i := range tickets {
			restored := rapid.SampledFrom([]string{"2026-02-17 11:00", "open"}).Draw(rt, "restored")
			lines = append(lines, fmt.Sprintf("T-%d,%s,2026-02-17 09:00,%s", i, word.Draw(rt, "word"), restored))
			lines = append(lines, clutter.Draw(rt, "between")...)
		}
		f, err := read([]byte(strings.Join(lines, "\n")), mapped(t, "--map id=1", "--map reported_at=3", "--map restored_at=4"))
		if err != nil {
			rt.Fatal(err)
		}
		if f.Batch.Len() != tickets {
			rt.Fatalf("read %d of %d in\n%s\n%v %v", f.Batch.Len(), tickets, strings.Join(lines, "\n"), f.Notes, f.Problems())
		}
	})
}
