package web

import (
	"net/http"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp/kb"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

const illinoisTariff = `
id: il-own
state: IL
name: Illinois
title: Invented Tariff
commission: Illinois Commerce Commission
zone: America/Chicago
applies_to: {services: [line, voip]}
versions:
  - rules:
      restoration_window: {section: "1", hours: 36, holds: [no_access]}
      month_credit: {section: "2", months: 1}
`

const illinoisPromise = `
id: il-promise
authority: contract
state: IL
name: Illinois
title: Invented Promise
zone: America/Chicago
applies_to: {classes: [business]}
versions:
  - rules:
      scale_credit: {section: "3", counted_from: report, base: [monthly_rate], bands: [{over_hours: 4, dollars: 25}]}
      credits: {on_request: true, additional: true}
      filing: {every: request}
`

// serveStacked adds two companies in Illinois, under a tariff, the Commission's rule and a contract.
func serveStacked(t *testing.T) *site {
	s := serve(t)
	s.Adopt(illinoisTariff, illinoisPromise, "il-732", "mt-38-5")
	s.Load(sheet.Circuits, `circuit,state,operating_company,service,class,monthly_rate
HOME,IL,east,line,residential,30
SHOP,IL,east,line,business,30
FARM,IL,West & Co,line,residential,30
VOIP,IL,east,voip,residential,30
DATA,IL,east,broadband,residential,30
`)
	s.Load(sheet.Tickets, `id,circuit,reported_at,restored_at
LONG,HOME,2026-03-02 08:00,2026-03-07 09:00
LATE,FARM,2026-03-02 08:00,2026-03-03 16:00
ASK,SHOP,2026-03-10 08:00,2026-03-10 14:00
FIRST,HOME,2026-01-05 08:00,2026-01-05 09:00
`)
	return s
}

func (s *site) wantNone(a answer, parts ...string) {
	s.t.Helper()
	for _, part := range parts {
		s.wantNo(a, part)
	}
}

func TestTicketShowsEachPackAndWhatIsPaid(t *testing.T) {
	s := serveStacked(t)
	s.want(s.ask(viewer, "GET /tickets/LONG"), "Deadline, il-own", "Deadline, il-732", "§ 732.30(a)",
		`"Grants">$50.00</td><td class="n" data-label="Pays">$20.00`, "In all, the ticket is paid $50.00", "/months/IL/2026-Q1?company=east&pack=il-732")
	s.wantNone(s.ask(desk, "GET /tickets/"+s.Report(tracker.Report{Circuit: "ID1"})), "Under each pack", "Record a claim")
}

func TestTicketThatNoPackHoldsSaysSo(t *testing.T) {
	s := serveStacked(t)
	s.want(s.ask(desk, "POST /report/preview", "circuit=DATA"), "No rule pack held this circuit")
	page := s.ask(compliance, "GET /tickets/"+s.Report(tracker.Report{Circuit: "DATA"}))
	s.want(page, "No rule pack holds this ticket", "Broadband")
	s.wantNone(page, "Credit so far", "/months/IL")
	s.want(s.ask(viewer, "GET /"), ">No rule pack<")
	s.want(s.ask(viewer, "GET /circuits/DATA"), "No rule pack.")
}

func TestBoardRacesTheSoonestPack(t *testing.T) {
	s := serveStacked(t)
	s.want(s.ask(desk, "POST /report/preview", "circuit=HOME"), "Wed Apr 8, 15:00 CDT", "window of il-732", "Due Wed Apr 8, 21:00 CDT")
	id := s.Report(tracker.Report{Circuit: "HOME"})
	s.want(s.ask(viewer, "GET /"), "30 h left", "Under il-732", "0 overdue")
	s.Time.Advance(31 * time.Hour)
	s.want(s.ask(viewer, "GET /"), "1 h overdue", "1 overdue", "il-732 · east", "2 of 3 short")
	s.want(s.ask(desk, "GET /tickets/"+id), "Missed, open", "Acknowledge the breach")
	s.want(s.ask(viewer, "GET /tickets?status=missed"), ">LATE<", "Under il-732")
	s.wantNo(s.ask(viewer, "GET /tickets?status=met"), ">LATE<")
}

func TestStoppedClockDoesNotCountDown(t *testing.T) {
	s := serveStacked(t)
	id := s.Report(tracker.Report{Circuit: "VOIP"})
	s.want(s.ask(desk, "GET /tickets/"+id), "The clock stands under a hold for no access.")
	s.Do(id, tracker.StartHold(sla.Hold{Kind: sla.HoldNoAccess}))
	s.Time.Advance(48 * time.Hour)
	for _, path := range []string{"/", "/tickets/" + id} {
		page := s.ask(viewer, "GET "+path)
		s.want(page, "Clock stopped")
		s.wantNo(page, "data-at")
	}
}

func TestClaimIsRecordedOnceAndCorrectedByCompliance(t *testing.T) {
	s := serveStacked(t)
	s.want(s.ask(desk, "GET /tickets/ASK"), "Could be claimed", "That adds $25.00.")
	s.want(s.ask(desk, "POST /report/preview", "circuit=SHOP"), "$25.00 could be claimed", ">ASK<")
	s.want(s.ask(desk, "POST /tickets/ASK/claim", "form=claim", "claimed_at=2026-01-01 09:00"), "status 422", `value="2026-01-01 09:00"`, "before the trouble began")
	s.want(s.ask(desk, "POST /tickets/ASK/claim"), "status 303")
	s.want(s.ask(desk, "POST /tickets/ASK/claim"), "status 409", "on record already")
	s.want(s.ask(viewer, "GET /credits"), "il-promise 3", "$25.00")

	s.want(s.ask(compliance, "POST /tickets/ASK/correct", "claimed_at=", "reason=Another customer's"), "status 303")
	if v := s.Ticket("ASK").Verdict; !v.Credit().IsZero() || !v.Claimable.IsPositive() {
		t.Errorf("credit %s, claimable %s", v.Credit(), v.Claimable)
	}
}

func TestCallerClaimsACreditWithTheCall(t *testing.T) {
	plain := serve(t)
	plain.wantNo(plain.ask(desk, "GET /report"), "asks for a credit")

	b := serveStacked(t).browse(desk)
	id := b.Report(tracker.Report{Circuit: "SHOP"})
	b.Time.Advance(5 * time.Hour)
	b.open("/report")
	b.keys("SHOP" + kb.Enter)
	b.see("Already out", "To claim\n$25.00")
	b.click("[name=claim]")
	b.see("Earned\n$25.00")
	b.click("#save")
	b.see("added to ticket "+id+". The claim is on record.", "Credit claimed")
}

func TestCircuitTakesItsCompanyLinesAndDates(t *testing.T) {
	s := serveStacked(t)
	fields := []string{"form=circuit", "circuit=NEW", "place=IL America/Chicago", "service=line", "monthly_rate=30", "company=east", "class=business", "numbers=20", "installed_at=2026-02-01"}
	s.want(s.ask(desk, "POST /circuits", append(fields, "lines=many")...), "status 422", `id="circuit-lines-about">This`, `value="2026-02-01"`)
	s.want(s.ask(desk, "POST /circuits", append(fields, "lines=4")...), "status 303")
	s.want(s.ask(desk, "POST /circuits/NEW", "retired_at=2026-03-01"), "status 403")
	s.want(s.ask(desk, "POST /circuits/NEW", "retired_at=2026-06-01"), "status 303")
	s.want(s.ask(desk, "GET /circuits/NEW"), "Line, business: 4 access lines, 20 working numbers", "2026-02-01 00:00", "Retires Mon 2026-06-01",
		"/rules/packs/il-own", "/rules/packs/il-732", "/rules/packs/il-promise", "Retire the circuit")
	s.wantNo(s.ask(viewer, "GET /circuits?q=NEW"), "Retired")
}

func TestImportPreviewShowsOnlyTheFurtherColumnsThatAFileHas(t *testing.T) {
	s := serveStacked(t)
	headings, rows := s.File(sheet.Circuits, "circuit,state,operating_company,lines,retired_at\nNEW,MT,east,12,2026-06-01\n").Sample(1)
	testkit.Contains(t, strings.Join(headings, "|")+"\n"+strings.Join(rows[0], "|"), "Zone|Company|Lines|Retired\n", "|east|12|Mon 2026-06-01")
}

// formAction returns the address to which a page's form posts.
func formAction(a answer, id string) string {
	return regexp.MustCompile(`action="([^"]*)" id="` + id + `"`).FindStringSubmatch(a.String())[1]
}

func TestQuarterIsFiledSignedAndSentForOneCompany(t *testing.T) {
	s := serveStacked(t)
	const quarter = "/months/IL/2026-Q1?company=West+%26+Co&pack=il-732"
	s.Time.Set("2026-04-25 08:00")
	s.want(s.ask(viewer, "GET /calendar"), "Due in 5 days", "il-732, January to March 2026, for West & Co", "Illinois Commerce Commission")
	s.want(s.ask(viewer, "GET /"), "Due in 5 days: the filing of", "1 more")
	s.Time.Set("2026-05-02 08:00")
	s.want(s.ask(viewer, "GET /"), "2 days overdue: the filing of")

	page := s.ask(compliance, "GET "+quarter)
	s.want(page, "The quarter is final", "due 2026-04-30", "/months/IL/2025-Q4?company=West")
	s.want(s.ask(compliance, "POST "+formAction(page, "file")), "status 303 to "+quarter)
	s.want(s.ask(viewer, "GET /"), "has not been sent", "il-732, January to March 2026, for West & Co")
	step := "POST " + formAction(s.ask(compliance, "GET "+quarter), "signed_off")
	for _, fields := range [][]string{
		{"form=signed_off"}, {"form=filed_by_hand", "note=Receipt 17"},
		{"form=notice_worded", "cause=Floods", "remedy=Ducts"}, {"form=notice_marked_sent", "note=By post"},
	} {
		s.want(s.ask(compliance, step, append(fields, "revision=1")...), "status 303")
	}
	calendar := s.ask(viewer, "GET /calendar")
	s.want(calendar, "January to March 2026, for east")
	s.wantNo(calendar, "January to March 2026, for West")
	s.want(s.ask(viewer, "GET /months"), "<h2>West & Co</h2>", ">Sent<", "Part of 2026-Q2")

	s.Correct("LATE", tracker.Set(func(t *tracker.Ticket) { t.RestoredAt = t.RestoredAt.Add(24 * time.Hour) }))
	s.ask(compliance, "POST "+formAction(s.ask(compliance, "GET "+quarter), "file"))
	s.want(s.ask(viewer, "GET "+quarter), "Filed: revision 2")
	if filed := testkit.Get(s.Record, reports.LatestFilings); len(filed) != 1 {
		t.Errorf("filed: %v", filed)
	}
}

func TestStatesMonthIsItsLeadPacksOrOffersTheChoice(t *testing.T) {
	s := serveStacked(t)
	s.want(s.ask(viewer, "GET /months/MT/2026-03"), "Montana Price List", "/months/MT/2026-03?pack=mt-38-5")
	s.want(s.ask(viewer, "GET /months/IL/2026-03"), "Choose one", "il-own, March 2026, for east", "il-732, January to March 2026, for West & Co")
	s.want(s.ask(compliance, "POST /months/IL/2026-03/file"), "status 422", "The company is needed", "Choose one")
	s.want(s.ask(viewer, "GET /months/IL/2026-03/record?format=csv"), "LONG", "LATE")
	s.wantNo(s.ask(viewer, "GET /months/IL/2026-03/record?format=csv&company=east"), "LATE")
	s.want(s.ask(viewer, "GET /months/IL/2026-03?company=north"), "status 404", "no company")
	s.want(s.ask(viewer, "GET /months/IL/2026-03?pack=mt-38-5"), "status 422", "not for IL")
}

func TestPackOnRequestIsFiledForAnyMonth(t *testing.T) {
	s := serveStacked(t)
	s.Load(sheet.Tickets, "id,circuit,reported_at,restored_at\nOLD,MT1,2025-06-02 08:00,2025-06-04 08:00\n")
	s.want(s.ask(viewer, "GET /months"), "On request", "File a month on request")
	s.want(s.ask(viewer, "GET /months?form=open&pack=mt-38-5&month=soon"), "status 422", `value="soon"`)
	opened := s.ask(viewer, "GET /months?form=open&pack=mt-38-5&month=06/2025")
	page := s.ask(compliance, "GET "+opened.header.Get("Location"))
	s.want(page, "June 2025", "filed only on request", "Percent cleared in time")
	s.wantNone(page, "Total credit", ">Credit<")
	if filed := s.ask(compliance, "POST "+formAction(page, "file")); filed.status != http.StatusSeeOther {
		t.Error(filed)
	}
}

func TestRecordsAndCreditsCanBeOfOneCompany(t *testing.T) {
	s := serveStacked(t)
	records := s.ask(viewer, "GET /download/records?state=IL&from=2026-03-01&to=2026-03-31&format=csv&company=east")
	s.want(records, "LONG")
	s.wantNo(records, "LATE")

	s.want(s.ask(compliance, "GET /credits"), "Export $51.33 as a batch", "Export $50.00 for east", "Export $1.33 for West & Co")
	s.want(s.ask(compliance, "POST /credits/export", "company=east", "total=50.00"), "status 303")
	s.want(s.ask(compliance, "GET /credits"), "2 lines for east, exported", "Export $1.33 as a batch")
}
