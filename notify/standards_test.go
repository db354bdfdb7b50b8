package notify_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/mailtest"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/notify"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func cleared(percent int, more string) string {
	return fmt.Sprintf("standards: [{id: cleared, section: s, measure: cleared_percent, at_least: %d, excused: left_out%s}]", percent, more)
}

const rateByExchange = "standards: [{id: rate, section: r, measure: reports_per_100_lines, at_most: 10, per: exchange}]"

// briefTrouble is reported now, and is mended in a minute.
func (tl *timeline) briefTrouble(circuit string) {
	id := tl.Report(tracker.Report{Circuit: circuit})
	tl.Time.Advance(time.Minute)
	tl.Do(id, tracker.Restore(tracker.Restoration{}))
	tl.Time.Advance(time.Minute)
}

func (tl *timeline) enterLines(exchange string, lines int) {
	count := sla.LineCount{State: "XA", Company: "east", Exchange: exchange, Month: testkit.Month("2026-04"), Lines: lines}
	testkit.Must(tl.EnterLines(tl.t.Context(), testkit.Manager, tracker.LineCount{LineCount: count}))
}

func TestStandardIsFollowedFromTheEdgeAndBack(t *testing.T) {
	tl := beginUnder(t, nil, rule("xa-r", rateByExchange, "filing: {every: quarter}"))
	tl.briefTrouble("E1")
	tl.briefTrouble("E2")
	near := tl.at("07 08:10", "Standards about to fail: 2 in XA")[0]
	testkit.Contains(t, near.Text, "xa-r April 2026 for east would be short of a standard after one more report",
		"Alder: 10.00 (1 of 10)", "Birch: 10.00", "https://desk.example/months/XA/2026-Q2?company=east")
	tl.briefTrouble("E1")
	testkit.Contains(t, tl.at("07 08:20", "xa-r April 2026 for east has fallen short")[0].Text, "Alder: 20.00 (2 of 10)")
	tl.restart()
	tl.at("07 08:25")
	tl.enterLines("Alder", 20)
	tl.at("07 08:30", "is no longer short of a standard, but would be after one more report")
	tl.enterLines("Alder", 500)
	tl.at("07 08:40", "is no longer about to fail")
	tl.drop("xa-r")
	tl.at("07 08:50", "xa-r rate for east in birch: the standard no longer applies")
	tl.at("07 09:00")
}

func TestBreachSaysWhichCompanyAndPackItTookUnder(t *testing.T) {
	tl := beginUnder(t, nil, rule("XA", within(4), "monthly_standard: {section: m, percent: 90, excused: cleared}"), rule("xa-b", within(4), cleared(80, "")))
	tl.overdue("E1")
	testkit.Contains(t, tl.at("07 08:00", "window missed")[0].Text, "XA April 2026 for east has dropped to 0.00%", "xa-b April 2026 for east. Percent cleared in time, statewide: 0.00")
	tl.overdue("W1")
	tl.at("07 08:10", "xa-b April 2026 for West Co. Percent cleared")
}

func TestMutedEdgeStillTakesBackAShortMonth(t *testing.T) {
	tl := beginUnder(t, func(_ *timeline, s *notify.Settings) { s.Mute = append(s.Mute, notify.KindMonthNear) }, rule("xa-r", rateByExchange))
	tl.briefTrouble("E1")
	tl.at("07 08:05")
	tl.briefTrouble("E1")
	tl.at("07 08:10", "has fallen short")
	tl.enterLines("Alder", 20)
	tl.at("07 08:20", "is no longer short of a standard")
	tl.at("07 08:30")
}

const lateInMarch = "id,circuit,reported_at,restored_at\nA,E1,2026-03-03 08:00,2026-03-05 09:00\n"

func TestNoticeIsSaidThoughNothingIsFiled(t *testing.T) {
	tl := beginUnder(t, nil, rule("xa-n", within(4), cleared(90, ", notice: {short: 1, of: 1}"), "filing: {every: request}"))
	tl.Load(sheet.Tickets, lateInMarch)
	testkit.Contains(t, tl.at("07 08:00", "A notice to the Commission is called for: xa-n March 2026 for east")[0].Text, "0.00 (0 of 1)")
	tl.at("08 08:00")
}

// quarterEnd has the first quarter filed for two companies, and due on 20 April.
type quarterEnd struct {
	*timeline
	server *mailtest.Server
	filer  *reports.Filer
}

func beginQuarterEnd(t *testing.T, change func(*notify.Settings)) *quarterEnd {
	q := &quarterEnd{server: mailtest.New(t, false)}
	q.timeline = beginUnder(t, func(_ *timeline, s *notify.Settings) {
		s.Mail = mailTo(q.server, notify.TLSStart)
		change(s)
	}, rule("xa-q", within(72), cleared(90, ""), "filing: {every: quarter, due_days: 20}"))
	q.Load(sheet.Tickets, lateInMarch)
	q.filer = &reports.Filer{Tracker: q.Tracker}
	testkit.Must(q.filer.FileDue(t.Context()))
	return q
}

func firstQuarter(company string) reports.Subject {
	return reports.Subject{Pack: "xa-q", State: "XA", Company: company, Month: testkit.Month("2026-03"), Quarter: true}
}

func (q *quarterEnd) take(company string, kinds ...reports.StepKind) {
	for _, kind := range kinds {
		testkit.Check(q.t, q.filer.Take(q.t.Context(), testkit.Manager, reports.Step{Kind: kind, Note: "On the portal"}.About(firstQuarter(company))))
	}
}

func (q *quarterEnd) giveAddress(company, address string) {
	testkit.Must(q.EditCompany(q.t.Context(), testkit.Manager, company, func(c *tracker.Company) error {
		c.LegalName, c.Commissions["XA"] = "Sample "+company+" Telephone", []string{address}
		return nil
	}))
}

func TestFilingIsChasedUntilItIsSent(t *testing.T) {
	q := beginQuarterEnd(t, func(*notify.Settings) {})
	testkit.Contains(t, q.at("07 08:00", "Records ready for sign-off: 2 filings")[0].Text, "xa-q January to March 2026 for east", "for West Co")
	q.at("12 08:00")
	testkit.Contains(t, q.at("13 08:00", "About to fall due: 2 filings")[0].Text, "for east, Exland Commission: due 2026-04-20, in 7 days (to sign off)")
	q.at("14 08:00")
	q.take("east", reports.SignedOff, reports.FiledByHand)
	testkit.Contains(t, q.at("19 08:00", "About to fall due: xa-q January to March 2026 for West Co")[0].Text, "/months/XA/2026-Q1?company=West+Co")
	q.at("20 08:00")
	q.at("21 08:00", "1 day OVERDUE")
	q.at("21 18:00")
	q.at("22 08:00", "2 days OVERDUE")
	q.take("West Co", reports.SignedOff, reports.FiledByHand)
	q.at("23 08:00")
}

func TestStaffGetEachCompanysDocuments(t *testing.T) {
	q := beginQuarterEnd(t, func(s *notify.Settings) { s.Staff = map[sla.State][]string{"XA": {"staff@carrier.example"}} })
	q.run()
	testkit.Contains(t, fmt.Sprint(q.server.Mails()), "Quarterly record ready for sign-off: xa-q January to March 2026 for east",
		"xa-q.east-2026-Q1-r1.pdf", "2026 for West Co", "xa-q.west-co_")
}

func TestCommissionIsMailedAtTheCompanysAddressOrElseTheCarriers(t *testing.T) {
	q := beginQuarterEnd(t, func(*notify.Settings) {})
	mail := func(company string) error {
		return q.notifier.MailCommission(t.Context(), testkit.Manager, q.filer, reports.Step{Kind: reports.Mailed}.About(firstQuarter(company)))
	}
	q.take("east", reports.SignedOff)
	q.take("West Co", reports.SignedOff)
	testkit.Contains(t, fmt.Sprint(mail("east")), "no address is set for the Commission of XA")
	q.giveAddress("east", "east@commission.example")
	q.giveAddress("", docket)
	testkit.Check(t, mail("east"))
	testkit.Check(t, mail("West Co"))
	q.run()
	if got := recipients(q.server); got != "east@commission.example "+docket {
		t.Errorf("mail went to %s", got)
	}
	testkit.Contains(t, fmt.Sprint(q.server.Mails()), "West Co: quarterly",
		"Sample east Telephone: quarterly service record, Exland, January to March 2026, under Rule xa-q")

	q.settings.Commissions = map[sla.State][]string{"XA": {"set@commission.example"}}
	q.restart()
	for company, want := range map[string]string{"east": "east@commission.example", "West Co": "set@commission.example"} {
		got := testkit.Get(q.Record, func(v *tracker.View) ([]string, error) {
			return q.notifier.CommissionAddressesFor(v, firstQuarter(company))
		})
		if len(got) != 1 || got[0] != want {
			t.Errorf("%s: %v, want %s", company, got, want)
		}
	}

	q.settings.Commissions, q.settings.Mail = nil, notify.Mail{}
	q.restart()
	testkit.Contains(t, fmt.Sprint(mail("east")), "needs a server; set smtp.host")
}
