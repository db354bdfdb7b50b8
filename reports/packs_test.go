package reports_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

const (
	lineCircuits = "circuit,customer,company,state,exchange,service,monthly_rate,lines\n"
	lineTickets  = "id,circuit,reported_at,restored_at\n"
)

func filerOn(t *testing.T, now string, packs ...string) (*testkit.Record, *reports.Filer) {
	r := testkit.New(t, now)
	r.Adopt(packs...)
	return r, &reports.Filer{Tracker: r.Tracker, Folder: t.TempDir(), Letterhead: reports.Letterhead{Name: "Example Holdings"}}
}

func wantJobsToFile(t *testing.T, f *reports.Filer, want string) {
	t.Helper()
	var names []string
	for _, filing := range testkit.Must(f.FileDue(t.Context())) {
		names = append(names, filing.Name())
	}
	if got := strings.Join(names, " "); got != want {
		t.Fatalf("filed %q, want %q", got, want)
	}
}

func subjectOf(r *testkit.Record, c reports.Choice) reports.Subject { return testkit.Get(r, c.Subject) }

func TestEachCompanyFilesItsOwnQuarterAndNotice(t *testing.T) {
	r, f := filerOn(t, "2026-07-06 08:00", "il-732")
	r.Load(sheet.Circuits, lineCircuits+"E1,Sample Mill,east,IL,Alder,line,30,100\nW1,Sample Farm,West & Co,IL,Birch,line,30,100\nB1,Sample Shop,east,IL,Alder,broadband,50,900\n")
	r.Load(sheet.Tickets, lineTickets+"A,E1,2026-04-06 08:00,2026-04-08 09:00\nB,W1,2026-05-06 08:00,2026-05-06 09:00\nC,B1,2026-04-06 08:00,2026-04-18 09:00\n")
	testkit.Must(r.EditCompany(t.Context(), testkit.Manager, "EAST", func(c *tracker.Company) error {
		c.LegalName = "Example East Telephone"
		return nil
	}))
	west := subjectOf(r, reports.Choice{Pack: "il-732", Company: "west & co"})
	wantJobsToFile(t, f, west.Name()+"-r1 il-732.east-2026-Q2-r1")
	wantJobsToFile(t, f, "")

	text := pdfText(t, []byte(document(f, "il-732.east-2026-Q2-r1-commission.pdf")))
	testkit.Contains(t, strings.Join(strings.Fields(text), " "), "Example East Telephone", "April to June 2026", "over 48 h 1 $9.90", "2026-06", "statewide at most 6 met 1 100 1.00")
	if strings.Contains(text, "surrender") || strings.Contains(text, "Sample") {
		t.Errorf("the Commission's copy has what it should not:\n%s", text)
	}
	_, err := tracker.Get(t.Context(), r.Tracker, reports.Choice{State: "IL", Month: testkit.Month("2026-04"), Quarter: true}.Subject)
	testkit.Contains(t, fmt.Sprint(err), "choose West & Co or east")

	east := subjectOf(r, reports.Choice{State: "IL", Company: "east"})
	for _, step := range []reports.Step{
		{Kind: reports.SignedOff}, {Kind: reports.FiledByHand, Note: "portal"},
		{Kind: reports.NoticeWorded, Cause: "A wet cable", Remedy: "It is replaced"}, {Kind: reports.NoticeMarked, Note: "by post"},
	} {
		testkit.Check(t, f.Take(t.Context(), testkit.Manager, step.About(east)))
	}
	letter := pdfText(t, []byte(document(f, "il-732.east-2026-Q2-r1-notice-4.pdf")))
	testkit.Contains(t, letter, "Example East Telephone gives notice", "Percent cleared in time, statewide", "2026-04", "A wet cable")

	r.Correct("A", tracker.Set(func(t *tracker.Ticket) { t.RestoredAt = testkit.At("2026-04-06 12:00") }))
	wantJobsToFile(t, f, "il-732.east-2026-Q2-r2")
	closing := testkit.Get(r, east.Close)
	testkit.Contains(t, strings.Join(closing.Filings[0].Amendment, "\n"), "Percent cleared in time in 2026-04: 0.00 (0 of 1) → 100.00 (1 of 1)")
	if !closing.Withdrawn {
		t.Error("the notice is not withdrawn")
	}
	wantCalendar(t, r, f, "2026-07-30, in 24 days: il-732 2026-Q2 for West & Co (to sign off)", "2026-10-30, in 116 days: il-732 2026-Q3 for West & Co (running)",
		"2026-10-30, in 116 days: il-732 2026-Q3 for east (running)", "no date set: amendment, il-732 2026-Q2 for east (to sign off)")
}

func TestQuartersNoticeIsDueAgainWhenAMonthLeavesItOrJoinsIt(t *testing.T) {
	r, f := filerOn(t, "2026-07-06 08:00", "il-732")
	r.Load(sheet.Circuits, lineCircuits+"E1,Sample Mill,,IL,Alder,line,30,100\nE2,Sample Farm,,IL,Alder,line,30,100\n")
	r.Load(sheet.Tickets, lineTickets+"A,E1,2026-04-06 08:00,2026-04-08 09:00\nB,E2,2026-06-08 08:00,2026-06-10 09:00\n")
	wantJobsToFile(t, f, "il-732-2026-Q2-r1")
	quarter := subjectOf(r, reports.Choice{Pack: "il-732"})
	take := func(steps ...reports.Step) {
		for _, step := range steps {
			testkit.Check(t, f.Take(t.Context(), testkit.Manager, step.About(quarter)))
		}
	}
	take(reports.Step{Kind: reports.NoticeWorded, Cause: "A wet cable", Remedy: "It is replaced"})

	for i, restored := range []string{"2026-04-06 12:00", "2026-04-09 09:00"} {
		take(reports.Step{Kind: reports.SignedOff}, reports.Step{Kind: reports.NoticeMarked, Note: "by post"})
		if notice := testkit.Get(r, quarter.Close).Notice; !notice.Sent {
			t.Fatal("the notice does not count as sent")
		}
		r.Correct("A", tracker.Set(func(t *tracker.Ticket) { t.RestoredAt = testkit.At(restored) }))
		wantJobsToFile(t, f, fmt.Sprintf("il-732-2026-Q2-r%d", i+2))
		if notice := testkit.Get(r, quarter.Close).Notice; notice.Sent || !notice.Amended {
			t.Errorf("with April's outage restored at %s, the notice is not due again", restored)
		}
	}
}

func TestImportPreviewsThePercentOfAListedStandard(t *testing.T) {
	r, _ := filerOn(t, "2026-07-06 08:00", "il-732")
	r.Load(sheet.Circuits, lineCircuits+"E1,Sample Mill,,IL,Alder,line,30,100\n")
	r.Load(sheet.Tickets, lineTickets+"A,E1,2026-04-06 08:00,2026-04-06 09:00\n")
	batch := r.File(sheet.Tickets, lineTickets+"B,E1,2026-04-13 08:00,2026-04-15 09:00\n").Batch
	impact := testkit.Get(r, func(v *tracker.View) (*reports.Impact, error) { return reports.ImpactOfImport(v, batch) })
	testkit.Contains(t, impact.String(), "100.00% → 50.00% (short)")
}

func wantCalendar(t *testing.T, r *testkit.Record, f *reports.Filer, want ...string) {
	t.Helper()
	var got []string
	for _, d := range testkit.Get(r, f.Calendar) {
		got = append(got, fmt.Sprintf("%s: %s (%s)", d.When(), d.What(), d.Stage))
	}
	if strings.Join(got, "\n") != strings.Join(want, "\n") {
		t.Errorf("the calendar has:\n%s\nwant:\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func TestPackOnRequestIsFiledByAPersonAndThenAmendedLikeAnyOther(t *testing.T) {
	r, f := filerOn(t, "2026-04-06 08:00", "mt-38-5")
	r.Load(sheet.Circuits, lineCircuits+"M1,Sample Mill,,MT,Alder,line,30,\n")
	r.Load(sheet.Tickets, lineTickets+"A,M1,2026-03-02 08:00,2026-03-03 09:00\n")
	wantJobsToFile(t, f, "MT-2026-03-r1")
	filing := testkit.Must(f.FileSubject(t.Context(), testkit.Manager, subjectOf(r, reports.Choice{Pack: "mt-38-5"})))
	if text := document(f, filing.Name()+"-commission.csv"); strings.Contains(strings.ToLower(text), "credit") {
		t.Errorf("a rule with no credit speaks of one:\n%s", text)
	}
	r.Correct("A", tracker.Set(func(t *tracker.Ticket) { t.RestoredAt = testkit.At("2026-03-02 09:00") }))
	wantJobsToFile(t, f, "MT-2026-03-r2 mt-38-5-2026-03-r2")
}

func TestRateIsAmendedForLinesThatAreEnteredButNotForANewCircuit(t *testing.T) {
	r, f := filerOn(t, "2026-04-06 08:00", "ny-603")
	r.Load(sheet.Circuits, lineCircuits+"N1,Sample Mill,,NY,Alder,line,30,50\n")
	r.Load(sheet.Tickets, lineTickets+"A,N1,2026-03-02 08:00,2026-03-02 09:00\n")
	wantJobsToFile(t, f, "ny-603-2026-03-r1")

	r.Load(sheet.Circuits, lineCircuits+"N2,Sample Farm,,NY,Alder,line,30,50\n")
	wantJobsToFile(t, f, "")
	if months := testkit.Get(r, reports.Overview); !months[0].Differs {
		t.Error("the month does not say that its rate would now be another")
	}

	count := tracker.LineCount{LineCount: sla.LineCount{State: "new york", Exchange: "ALDER", Month: testkit.Month("2026-03"), Lines: 10}}
	for _, news := range []int{1, 0} {
		if changed := testkit.Must(r.EnterLines(t.Context(), testkit.Manager, count)); changed != news {
			t.Errorf("%d counts were news, want %d", changed, news)
		}
	}
	wantJobsToFile(t, f, "ny-603-2026-03-r2")
	testkit.Contains(t, document(f, "ny-603-2026-03-r2.json"), "2.00 → 10.00", `"lines_entered": true`)
}

func TestCompanyThatIsNamedLaterHoldsFromTheFirstMonthNotFiled(t *testing.T) {
	r, f := filerOn(t, "2026-04-06 08:00")
	r.Load(sheet.Tickets, "id,circuit,state,reported_at,restored_at\nA,M1,MO,2026-03-02 08:00,2026-03-03 09:00\nB,M1,MO,2026-04-02 08:00,2026-04-02 09:00\n")
	wantJobsToFile(t, f, "MO-2026-03-r1")
	r.Load(sheet.Circuits, "circuit,operating_company\nM1,east\n")
	r.Load(sheet.Tickets, "id,circuit,operating_company\nA,M1,east\n")
	if a, b := r.Ticket("A").Verdict.Terms.Company, r.Ticket("B").Verdict.Terms.Company; a != "" || b != "east" {
		t.Errorf("March is of %q, and April of %q", a, b)
	}
	r.Time.Set("2026-05-06 08:00")
	wantJobsToFile(t, f, "MO.east-2026-04-r1")
	if closing := testkit.Get(r, func(v *tracker.View) (*reports.Closing, error) {
		return reports.Close(v, "MO", testkit.Month("2026-04"))
	}); len(closing.Filings) != 1 {
		t.Error("the state alone does not find its only company's filing")
	}
}

func TestMonthThatIsCoveredInPartIsFiledAndSaysSo(t *testing.T) {
	r, f := filerOn(t, "2026-04-06 08:00")
	_, err := r.ChangePacks(t.Context(), testkit.Manager, "", tracker.PackChange{Adopt: sla.Shipped("il-732"), From: testkit.At("2026-03-10")})
	testkit.Check(t, err)
	r.Load(sheet.Circuits, lineCircuits+"I1,Sample Mill,,IL,Alder,line,30,100\n")
	r.Load(sheet.Tickets, lineTickets+"A,I1,2025-11-02 08:00,2025-11-09 09:00\nB,I1,2026-03-02 08:00,2026-03-09 09:00\nC,I1,2026-03-12 08:00,2026-03-19 09:00\n")
	wantJobsToFile(t, f, "il-732-2026-Q1-r1")
	testkit.Contains(t, document(f, "il-732-2026-Q1-r1.json"), `"outages": 1,`, `"partial": true`, "only part of this period")
	if notices := testkit.Get(r, reports.Notices); len(notices) > 0 {
		t.Errorf("it calls for %v", notices)
	}
	_, err = f.FileSubject(t.Context(), testkit.Manager, subjectOf(r, reports.Choice{State: "IL", Month: testkit.Month("2026-03")}))
	testkit.Contains(t, fmt.Sprint(err), "is filed by quarter")
}

func TestForecastSaysWhatTheJobsThenDo(t *testing.T) {
	r, f := filerOn(t, "2026-04-06 08:00")
	r.Load(sheet.Tickets, "id,circuit,state,reported_at,restored_at\nA,M1,MO,2026-02-02 08:00,2026-02-03 09:00\nB,M1,MO,2026-03-02 08:00,2026-03-03 09:00\n")
	wantJobsToFile(t, f, "MO-2026-02-r1 MO-2026-03-r1")
	eased := tracker.PackChange{Adopt: testkit.Pack(strings.Replace(sla.Shipped("MO").Source, "hours: 24", "hours: 36", 1)), From: testkit.At("2026-03-01")}
	forecast := testkit.Get(r, func(v *tracker.View) (*reports.Forecast, error) { return f.Forecast(v, eased) })
	testkit.Contains(t, strings.Join(forecast.Effects(), "\n"), "Verdicts: 1 ticket", "$0.00 more and $652.50 less", "1 filing would be amended (MO-2026-03-r1)")
	wantJobsToFile(t, f, "")

	testkit.Must(r.ChangePacks(t.Context(), testkit.Manager, forecast.Seen, eased))
	wantJobsToFile(t, f, "MO-2026-03-r2")
	testkit.Must(r.ChangePacks(t.Context(), testkit.Manager, "", tracker.PackChange{Drop: "MO", Always: true}))
	wantJobsToFile(t, f, "")
	if months := testkit.Get(r, reports.Overview); len(months) != 2 {
		t.Errorf("%d of the filings are listed once their pack is dropped", len(months))
	}
}

func TestRecordFiledUnderAPackThatItLacksFilesNothing(t *testing.T) {
	r, f := filerOn(t, "2026-04-06 08:00")
	r.Load(sheet.Tickets, "id,circuit,state,reported_at,restored_at\nA,M1,MO,2026-03-02 08:00,2026-03-03 09:00\n")
	own := testkit.Pack(strings.Replace(sla.Shipped("MO").Source, "hours: 24", "hours: 36", 1))
	wantJobsToFile(t, &reports.Filer{Tracker: r.Reopen(testkit.Must(sla.Builtin().With(own))).Tracker}, "MO-2026-03-r1")

	_, err := f.FileDue(t.Context())
	testkit.Contains(t, fmt.Sprint(err), "MO was last filed under a rule pack that is not at hand")
	// Neither a date nor a folder for another state says which pack the past had.
	testkit.Must(r.ChangePacks(t.Context(), testkit.Manager, "", tracker.PackChange{Adopt: own}))
	testkit.Check(t, r.ReopenUnder(sla.Shipped("il-732")).KeepFolder(t.Context(), testkit.Admin))
	_, err = f.FileDue(t.Context())
	testkit.Contains(t, fmt.Sprint(err), "not at hand")
	r.Adopt("MO") // a person's word that the built-in tariff applies after all
	wantJobsToFile(t, f, "MO-2026-03-r2")
}

func TestListedStandardThatPassesOnlyThroughExcusesIsChecked(t *testing.T) {
	r, _ := filerOn(t, "2026-04-06 08:00", "mt-38-5")
	r.Load(sheet.Tickets, "id,circuit,state,reported_at,restored_at,excuse\nA,M1,MT,2026-03-02 08:00,2026-03-04 09:00,disaster\nB,M2,MT,2026-03-02 08:00,2026-03-02 09:00,\n")
	closing := testkit.Get(r, subjectOf(r, reports.Choice{Pack: "mt-38-5"}).Close)
	testkit.Contains(t, strings.Join(strings.Fields(closing.String()), " "), "CHECK Passing only through excuses: 2", "unadjusted, it is 50.00%")
}

func TestShortMonthsCountTowardTheNoticeOfACompanyThatIsNamedLater(t *testing.T) {
	r, f := filerOn(t, "2026-03-06 08:00")
	const heading = "id,circuit,state,reported_at,restored_at\n"
	r.Load(sheet.Tickets, heading+"A,M1,MO,2026-01-05 08:00,2026-01-06 09:00\nB,M1,MO,2026-02-02 08:00,2026-02-03 09:00\nC,M1,MO,2026-03-02 08:00,2026-03-03 09:00\n")
	wantJobsToFile(t, f, "MO-2026-01-r1 MO-2026-02-r1")
	r.Time.Set("2026-04-06 08:00")
	r.Load(sheet.Circuits, "circuit,state,operating_company\nM1,MO,east\nM2,MO,EAST\nM3,MO,west\n")
	wantJobsToFile(t, f, "MO.east-2026-03-r1 MO.west-2026-03-r1")
	if notices := testkit.Get(r, reports.Notices); len(notices) != 1 || notices[0].Company != "east" {
		t.Fatalf("the notices are %v", notices)
	}
	testkit.Contains(t, pdfText(t, []byte(document(f, "MO.east-2026-03-r1-notice-draft.pdf"))), "2026-01", "0.00%")

	_, err := f.FileSubject(t.Context(), testkit.Manager, subjectOf(r, reports.Choice{State: "MO", Company: "west", Month: testkit.Month("2026-02")}))
	testkit.Contains(t, fmt.Sprint(err), "nothing to file")
	r.Load(sheet.Tickets, heading+"D,M3,MO,2026-02-09 08:00,2026-02-09 09:00\n")
	wantJobsToFile(t, f, "MO.west-2026-02-r1")
}

func TestFilingCitesTheTextOfItsOwnPeriod(t *testing.T) {
	r, f := filerOn(t, "2026-04-06 08:00")
	r.Load(sheet.Tickets, "id,circuit,state,reported_at,restored_at\nA,M1,MO,2026-03-02 08:00,2026-03-03 09:00\n")
	wantJobsToFile(t, f, "MO-2026-03-r1")
	next := testkit.Pack(strings.Replace(sla.Shipped("MO").Source, "tariff: Missouri Price List", "tariff: Next Price List", 1))
	testkit.Must(r.ChangePacks(t.Context(), testkit.Manager, "", tracker.PackChange{Adopt: next}))
	r.Correct("A", tracker.Set(func(t *tracker.Ticket) { t.RestoredAt = testkit.At("2026-03-02 12:00") }))
	wantJobsToFile(t, f, "MO-2026-03-r2")
	filed := document(f, "MO-2026-03-r2.json")
	testkit.Contains(t, filed, `"tariff": "Missouri Price List"`, "The facts of 1 ticket")
	if strings.Contains(filed, "rule pack has changed") {
		t.Error("the amendment blames a text that is not this month's")
	}
}

func TestChecklistFindsMonthsWithoutARecordOrACountOfLines(t *testing.T) {
	r, _ := filerOn(t, "2026-07-06 08:00", "il-732")
	r.Load(sheet.Circuits, lineCircuits+"I1,Sample Mill,east,IL,Alder,line,30,\n")
	r.Load(sheet.Tickets, lineTickets+"A,I1,2026-05-04 08:00,2026-05-04 09:00\nB,I1,2026-07-02 08:00,2026-07-02 09:00\n")
	count := tracker.LineCount{LineCount: sla.LineCount{State: "IL", Month: testkit.Month("2026-06"), Lines: 1200}}
	_, err := r.EnterLines(t.Context(), testkit.Manager, count)
	testkit.Contains(t, fmt.Sprint(err), "choose east")
	count.Company = "east"
	testkit.Must(r.EnterLines(t.Context(), testkit.Manager, count))

	closing := testkit.Get(r, subjectOf(r, reports.Choice{Pack: "il-732"}).Close)
	testkit.Contains(t, strings.Join(strings.Fields(closing.String()), " "), "The record of Illinois begins in May 2026", "May 2026: no count was entered")
	running := testkit.Get(r, func(v *tracker.View) ([]tracker.Score, error) { return v.MonthSoFar("IL") })
	if rate := running[0].Results[1]; rate.Of != 1200 {
		t.Errorf("the running month has %s", rate)
	}
}

func TestJobsUnderTheOldFolderPutItOnRecordThoughNothingIsDue(t *testing.T) {
	r, f := filerOn(t, "2026-04-06 08:00")
	r.Load(sheet.Tickets, "id,circuit,state,reported_at,restored_at\nA,M1,MO,2026-03-02 08:00,2026-03-03 09:00\n")
	own := testkit.Pack(strings.Replace(sla.Shipped("MO").Source, "hours: 24", "hours: 36", 1))
	wantJobsToFile(t, &reports.Filer{Tracker: r.Reopen(testkit.Must(sla.Builtin().With(own))).Tracker}, "MO-2026-03-r1")
	wantJobsToFile(t, &reports.Filer{Tracker: r.ReopenUnder(own).Tracker}, "")
	wantJobsToFile(t, f, "")
}
