package trends_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/url"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/reports/trends"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func TestMain(m *testing.M) {
	testkit.Seed("8")
	os.Exit(m.Run())
}

func query(text string) trends.Query {
	return testkit.Must(trends.ParseQuery(testkit.Must(url.ParseQuery(text))))
}

func gather(r *testkit.Record, text string) *trends.Report {
	return testkit.Get(r, func(v *tracker.View) (*trends.Report, error) { return trends.Gather(v, query(text)) })
}

func written(report *trends.Report, format reports.Format, table trends.Table) string {
	var out bytes.Buffer
	testkit.Must(0, report.Write(&out, format, table))
	return out.String()
}

// summary gives some measures of each group, over the report's months.
func summary(report *trends.Report, measures ...trends.Measure) string {
	var groups []string
	for _, g := range report.Groups {
		text := g.Label()
		for _, m := range measures {
			text += "|" + m.Text(g.During(report.Months))
		}
		groups = append(groups, text)
	}
	return strings.Join(groups, "; ")
}

func want(t *testing.T, got, wanted string) {
	t.Helper()
	if got != wanted {
		t.Errorf("got  %s\nwant %s", got, wanted)
	}
}

func set(r *testkit.Record, id string, change func(*tracker.Ticket)) { r.Do(id, tracker.Set(change)) }

func small(t *testing.T) *testkit.Record {
	r := testkit.New(t, "2026-04-20 08:00")
	r.Load(sheet.Circuits, `circuit,state,exchange,service,monthly_rate,lines,customer
A,ID,Alder,line,30,10,=Sample
B,ID,ALDER,pri,600,30,
C,MT,Alder,line,30,5,
D,MT,,line,30,,
`)
	r.Load(sheet.Tickets, `id,circuit,reported_at,restored_at
A1,A,2026-01-31 23:30,2026-02-03 23:30
A2,A,2026-03-05 23:30,2026-03-06 01:30
A3,A,2026-03-25 08:00,2026-03-25 12:00
B1,B,2026-03-02 08:00,2026-03-02 11:00
C1,C,2026-03-02 08:00,2026-03-02 09:00
D1,D,2026-04-18 08:00,
`)
	return r
}

func TestAnExchangeIsOneInAnyCaseButNotAcrossStates(t *testing.T) {
	report := gather(small(t), "from=2026-01&to=2026-03")
	want(t, summary(report, trends.Outages, trends.Missed, trends.Rate, trends.Restore), "ALDER, ID|4|1|3.34|20.25 h; Alder, MT|1|0|20.00|1.00 h")

	var answer struct{ Rows []map[string]json.RawMessage }
	testkit.Check(t, json.Unmarshal([]byte(written(report, reports.JSON, "")), &answer))
	var rows []string
	for _, row := range answer.Rows {
		rows = append(rows, fmt.Sprintf("%s %s %s %s %s", row["group"], row["month"], row["outages"], row["missed"], row["credit"]))
	}
	want(t, strings.Join(rows, "; "), `"ALDER" "2026-01" 1 1 "30.00"; "ALDER" "2026-03" 3 0 "0.00"; "Alder" "2026-03" 1 0 "0.00"`)
}

func TestARepeatLooksBackBeyondTheMonthsAskedFor(t *testing.T) {
	r := small(t)
	// A2 starts 30 days to the second after A1 has ended.
	for _, months := range []string{"from=2026-03&to=2026-03", "from=2026-01&to=2026-03"} {
		list := testkit.Get(r, func(v *tracker.View) (*trends.List, error) { return trends.Open(v, query(months), trends.Repeats, "") })
		want(t, fmt.Sprint(list.Len()), "2")
	}
	set(r, "A2", func(t *tracker.Ticket) { t.ReportedAt = t.ReportedAt.Add(time.Second) })
	want(t, summary(gather(r, "state=ID&from=2026-03&to=2026-03"), trends.Repeats), "ALDER, ID|1")
}

func TestRatesGoByEnteredLinesAndAreBlankWithNone(t *testing.T) {
	r := small(t)
	const march = "&state=ID&from=2026-03&to=2026-03"
	want(t, summary(gather(r, "by=service"+march), trends.Rate), "line|20.00; pri|3.34")
	want(t, summary(gather(r, "by=cause-code"+march), trends.Reports, trends.Rate), "(no cause code)|3|")

	count := sla.LineCount{State: "ID", Month: testkit.Month("2026-03"), Lines: 1000}
	testkit.Must(r.EnterLines(t.Context(), testkit.Manager, tracker.LineCount{LineCount: count}))
	want(t, summary(gather(r, "by=state"+march), trends.Rate), "ID|0.30")
	want(t, summary(gather(r, "by=exchange"+march), trends.Rate), "ALDER, ID|7.50")
	want(t, summary(gather(r, "by=service"+march), trends.Rate), "line|; pri|")
}

func TestACommitmentCountsOnceItIsKeptOrHasPassed(t *testing.T) {
	r := small(t)
	promise := func(id, technician, at string) {
		set(r, id, func(t *tracker.Ticket) { t.Assignee, t.CommittedAt = technician, testkit.At(at) })
	}
	promise("A3", "Ann", "2026-03-25 12:00")
	promise("B1", "ann", "2026-03-02 10:59")
	promise("D1", "Bo", "2026-04-20 09:00")
	want(t, summary(gather(r, "by=assignee"), trends.Kept), "(no technician)|; Ann|50.00%; Bo|")
	r.Time.Advance(2 * time.Hour)
	want(t, summary(gather(r, "by=technician&only=technician:BO"), trends.Kept), "Bo|0.00%")
}

func TestGoodwillStandsApartUnderItsTicket(t *testing.T) {
	r := small(t)
	set(r, "A1", func(t *tracker.Ticket) { t.CauseCode = "gopher" })
	for _, g := range []tracker.Goodwill{{Circuit: "A", Ticket: "A1", Amount: decimal.NewFromInt(7)}, {Circuit: "B", Amount: decimal.NewFromInt(5)}} {
		g.Reason = "a long wait"
		testkit.Check(t, r.GrantGoodwill(t.Context(), testkit.Manager, g))
	}
	want(t, summary(gather(r, "by=cause&pack=ID"), trends.Credit, trends.Goodwill), "(no cause code)|$0.00|$5.00; gopher|$30.00|$7.00")
	want(t, summary(gather(r, "by=cause&to=2026-01"), trends.Goodwill), "gopher|$7.00")
}

func TestCircuitsThatFailThreeTimesAreListedAsText(t *testing.T) {
	r := small(t)
	want(t, written(gather(r, ""), reports.CSV, trends.TableCircuits),
		"circuit,customer,exchange,state,failures,repeats,missed,credit,last_failure,missed_any_pack\nA,'=Sample,Alder,ID,3,2,1,30.00,2026-03-25T08:00:00-06:00,1\n")
	set(r, "A3", func(t *tracker.Ticket) { t.Cause = sla.CauseCustomerEquipment })
	want(t, fmt.Sprint(len(gather(r, "").Circuits)), "0")
}

func TestAnImportThatWasUndoneLeavesNoTicketOrLine(t *testing.T) {
	r := small(t)
	before := written(gather(r, ""), reports.JSON, "")
	r.Load(sheet.Tickets, "id,circuit,state,exchange,lines,reported_at,restored_at\nE1,E,ID,Alder,500,2026-03-02 08:00,2026-03-05 08:00\n")
	testkit.Must(r.UndoImport(t.Context(), testkit.Manager, 3, "the wrong file", nil))
	want(t, written(gather(r, ""), reports.JSON, ""), before)
	record := testkit.Get(r, reports.Choice{State: "ID", Month: testkit.Month("2026-03")}.Draft)
	want(t, fmt.Sprint(len(record.Tickets)), "3")
}

func TestAWrongQueryNamesTheChoices(t *testing.T) {
	r := small(t)
	for text, message := range map[string]string{
		"by=colour":               `by "colour" is not a grouping; use exchange, cause_code, technician, company, service or state`,
		"from=2026-13":            `from "2026-13" is not a month; write it like 2026-04`,
		"from=2026-03&to=2026-01": "from 2026-03 is after the last month, 2026-01",
		"state=ZZ":                "use AZ, ID, MO, MT or UT",
		"pack=ID&state=MT":        "pack ID is of ID, not MT",
		"only=Alder":              "write it like exchange:Alder",
		"only=service:fax":        "use pri, line",
		"company=west":            `there is no company "west"`,
	} {
		q, err := trends.ParseQuery(testkit.Must(url.ParseQuery(text)))
		if err == nil {
			_, err = tracker.Get(t.Context(), r.Tracker, func(v *tracker.View) (*trends.Report, error) { return trends.Gather(v, q) })
		}
		if tracker.KindOf(err) != tracker.Invalid {
			t.Fatalf("%s: %v", text, err)
		}
		testkit.Contains(t, err.Error(), message)
	}
}

func TestAnyRangeIsCutToTheRecord(t *testing.T) {
	r := small(t)
	want(t, gather(r, "from=1900-01&to=2999-12").Months.String(), "Jan to Apr 2026")
	for _, text := range []string{"from=2027-01&to=2027-06", "from=2020-01&to=2020-06"} {
		testkit.Contains(t, written(gather(r, text), reports.JSON, ""), `"rows": []`, `"months": []`)
	}
}

func TestAMissShowsWhereTheTariffHasNoWindow(t *testing.T) {
	r := testkit.New(t, "2026-04-20 08:00")
	r.Adopt("il-732", `
state: IL
name: Illinois
zone: America/Chicago
carrier: Example Telephone Co.
commission: Example commission
title: Tariff No. 1
versions:
  - rules:
      scale_credit: {section: "1", bands: [{from_hours: 24, each: {hours: 1, round: exact, share: 1/720}}]}
`)
	r.Load(sheet.Tickets, `id,circuit,state,exchange,service,monthly_rate,reported_at,restored_at
A1,A,IL,Alder,line,30,2026-03-02 08:00,2026-03-05 08:00
B1,B,IL,Alder,line,30,2026-03-02 08:00,2026-03-02 09:00
`)
	all := gather(r, "from=2026-03&to=2026-03")
	want(t, summary(all, trends.Missed, all.Misses()), "Alder, IL|0|1")
	testkit.Contains(t, written(all, reports.Table, ""), "MISSED, ANY PACK")

	alone := gather(r, "from=2026-03&to=2026-03&pack=il-732")
	want(t, string(alone.Misses())+" "+summary(alone, trends.Missed), "missed Alder, IL|1")
}
