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

const docket = "filings@commission.example"

// monthEnd is a timeline whose March is the third short month, signed off and with its notice worded.
type monthEnd struct {
	*timeline
	server *mailtest.Server
	filer  *reports.Filer
}

func beginMonthEnd(t *testing.T, commission ...string) *monthEnd {
	m := &monthEnd{server: mailtest.New(t, false)}
	m.timeline = begin(t, func(_ *timeline, s *notify.Settings) {
		s.Mail, s.Carrier = mailTo(m.server, notify.TLSStart), "Example Telephone"
		s.Commissions = map[sla.State][]string{"ID": commission}
	})
	m.filer = &reports.Filer{Tracker: m.Tracker}
	m.Load(sheet.Tickets, `id,circuit,reported_at,restored_at
A,ID1,2026-01-06 08:00,2026-01-08 09:00
B,ID1,2026-02-03 08:00,2026-02-05 09:00
C,ID1,2026-03-03 08:00,2026-03-05 09:00
`)
	testkit.Must(m.filer.FileDue(t.Context()))
	testkit.Check(t, m.filer.Take(t.Context(), testkit.Manager, march(reports.SignedOff)))
	wording := march(reports.NoticeWorded)
	wording.Cause, wording.Remedy = "Floods.", "Ducts."
	testkit.Check(t, m.filer.Take(t.Context(), testkit.Manager, wording))
	return m
}

func march(kind reports.StepKind) reports.Step {
	return reports.Step{Kind: kind, State: "ID", Month: testkit.Month("2026-03")}
}

func (m *monthEnd) send(kind reports.StepKind) {
	m.t.Helper()
	testkit.Check(m.t, m.notifier.MailCommission(m.t.Context(), testkit.Manager, m.filer, march(kind)))
	m.run()
}

// wantMails waits out any pause, and checks how many mails have arrived in all.
func (m *monthEnd) wantMails(want int) {
	m.t.Helper()
	m.Time.Advance(10 * time.Minute)
	m.run()
	if got := m.server.Mails(); len(got) != want {
		m.t.Fatalf("%d mails, want %d\n%s", len(got), want, m.closing())
	}
}

func (m *monthEnd) closing() string {
	c := testkit.Get(m.Record, func(v *tracker.View) (*reports.Closing, error) {
		return reports.Close(v, "ID", testkit.Month("2026-03"))
	})
	return fmt.Sprint(c.Steps[len(c.Steps)-1].Sentence(time.UTC), "\n", c)
}

var excused = tracker.Set(func(t *tracker.Ticket) { t.Excuse = sla.ExcuseUnsafe })

func TestQueuedDocumentThatNoLongerStandsNeverLeaves(t *testing.T) {
	m := beginMonthEnd(t, docket)
	m.server.Defer(docket)
	m.send(reports.NoticeMailed)
	m.send(reports.Mailed)
	m.Correct("C", excused)
	m.server.Defer()
	m.wantMails(0)
	testkit.Contains(t, m.closing(), "it is held, as the figures have changed since")

	testkit.Must(m.filer.FileDue(t.Context()))
	m.wantMails(0)
	testkit.Contains(t, m.closing(), "revision 2 has replaced it")
	if stuck := testkit.Get(m.Record, reports.StuckMails); len(stuck) != 1 {
		t.Errorf("stuck: %v", stuck)
	}

	testkit.Check(t, m.filer.Take(t.Context(), testkit.Manager, march(reports.SignedOff)))
	m.send(reports.Mailed)
	m.wantMails(1)
	if got := m.server.Mails()[0].Subject; got != "Example Telephone: monthly service record, Idaho, March 2026" {
		t.Errorf("subject: %s", got)
	}
}

func TestHeldMailLeavesOnceTheChangeIsRefused(t *testing.T) {
	m := beginMonthEnd(t, docket)
	m.server.Defer(docket)
	m.send(reports.Mailed)
	m.Do("C", excused)
	m.server.Defer()
	m.wantMails(0)
	testkit.Check(t, m.RefuseReviews(t.Context(), testkit.Manager, "it was safe", m.Reviews()...))
	m.wantMails(1)
}

func TestRefusedMailSaysSoAndIsNotDoubledByARetry(t *testing.T) {
	m := beginMonthEnd(t, docket)
	m.server.Refuse(docket)
	m.send(reports.Mailed)
	testkit.Contains(t, m.closing(), "the mail was not delivered", "550")
	m.server.Refuse()
	m.send(reports.Mailed)
	testkit.Check(t, m.notifier.Retry(t.Context(), testkit.Manager, 0))
	m.wantMails(1)
	if stuck := testkit.Get(m.Record, reports.StuckMails); len(stuck) != 0 {
		t.Errorf("stuck: %v", stuck)
	}
}

func TestMailIsOwedUntilEachAddressHasIt(t *testing.T) {
	const clerk = "clerk@commission.example"
	m := beginMonthEnd(t, docket, clerk)
	m.server.Defer(clerk)
	m.send(reports.Mailed)
	m.wantMails(1)
	testkit.Contains(t, m.closing(), "the mail left", "but not for all: mail to "+clerk+" has not left")
	m.server.Defer()
	m.wantMails(2)
	if stuck := testkit.Get(m.Record, reports.StuckMails); len(stuck) != 0 {
		t.Errorf("stuck: %v", stuck)
	}
}

func TestMailThatIsTriedAgainKeepsItsID(t *testing.T) {
	m := beginMonthEnd(t, docket)
	m.server.Deny(true)
	m.send(reports.Mailed)
	testkit.Contains(t, m.closing(), "the mail server has not confirmed it yet")
	m.server.Deny(false)
	m.wantMails(2)
	again := march(reports.Mailed)
	again.Note = "They asked for it"
	testkit.Check(t, m.notifier.MailCommission(t.Context(), testkit.Manager, m.filer, again))
	m.wantMails(3)
	if mails := m.server.Mails(); mails[0].ID != mails[1].ID || mails[2].ID == mails[1].ID {
		t.Errorf("ids: %s, %s and %s", mails[0].ID, mails[1].ID, mails[2].ID)
	}
}
