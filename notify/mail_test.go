package notify_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/restoral/restoral/internal/mailtest"
	"github.com/restoral/restoral/internal/sheet"
	"github.com/restoral/restoral/internal/testkit"
	"github.com/restoral/restoral/notify"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func mailTo(server *mailtest.Server, mode notify.TLSMode) notify.Mail {
	return notify.Mail{Host: "127.0.0.1", Port: server.Port, TLS: mode, CAFile: server.CAFile,
		Username: mailtest.Username, Password: mailtest.Password, From: "Restoral <restoral@carrier.example>"}
}

func TestMonthEndReachesStaffAndOnlyBySignOffTheCommission(t *testing.T) {
	server := mailtest.New(t, false)
	tl := begin(t, func(_ *timeline, s *notify.Settings) {
		s.Mail = mailTo(server, notify.TLSStart)
		s.Staff = map[sla.State][]string{"ID": {"staff@carrier.example"}}
		s.Commissions = map[sla.State][]string{"ID": {"filings@commission.example"}}
	})
	filer := &reports.Filer{Tracker: tl.Tracker, Folder: t.TempDir()}
	read := 0
	mails := func(subjects ...string) []mailtest.Mail {
		t.Helper()
		got := server.Mails()[read:]
		if read += len(got); len(got) != len(subjects) {
			t.Fatalf("%d mails, want %q: %v", len(got), subjects, tl.outbox(""))
		}
		for _, subject := range subjects {
			testkit.Contains(t, fmt.Sprint(got[0].Subject, got[len(got)-1].Subject), subject)
		}
		return got
	}
	short := func(month string) string {
		return fmt.Sprintf("%[1]s,ID1,2026-%[1]s-03 08:00,2026-%[1]s-06 08:00\n", month)
	}

	tl.Load(sheet.Tickets, "id,circuit,reported_at,restored_at\nA,ID1,2025-10-07 08:00,2025-10-07 09:00\n"+short("02")+short("03"))
	testkit.Must(filer.FileDue(t.Context()))
	tl.at("07 08:00", "One more short month will call for a notice")
	for _, m := range mails("ready for sign-off: 6 months", "One more short month") {
		if strings.Contains(m.Subject, "6 months") && (len(m.Attachments) != 3 || !strings.Contains(m.Body, "ID October 2025: 100.00% cleared")) {
			t.Errorf("the summary has %d attachments:\n%s", len(m.Attachments), m.Body)
		}
	}

	tl.Load(sheet.Tickets, "id,circuit,reported_at,restored_at\n"+short("04"))
	tl.Time.Set("2026-05-05 08:00")
	testkit.Must(filer.FileDue(t.Context()))
	tl.at("30 00:00", "ready for sign-off: ID April 2026", "Notice to the Commission is due: ID April 2026")
	mails("ready for sign-off: ID April 2026", "Notice to the Commission is due")
	tl.Time.Set("2026-05-06 08:00")
	tl.at("30 00:00", "Notice to the Commission is due")
	mails("Notice to the Commission is due")

	step := reports.Step{Kind: reports.Mailed, State: "ID", Month: sla.Month{Year: 2026, Month: 4}}
	testkit.Contains(t, fmt.Sprint(tl.notifier.MailCommission(t.Context(), testkit.Manager, filer, step)), "not signed off")
	step.Kind = reports.SignedOff
	testkit.Check(t, filer.Take(t.Context(), testkit.Manager, step))
	step.Kind, step.Cause, step.Remedy = reports.NoticeWorded, "Floods.", "New ducts."
	testkit.Check(t, filer.Take(t.Context(), testkit.Manager, step))
	tl.run()
	mails()
	for _, step.Kind = range []reports.StepKind{reports.Mailed, reports.NoticeMailed} {
		testkit.Check(t, tl.notifier.MailCommission(t.Context(), testkit.Manager, filer, step))
	}
	tl.Time.Set("2026-05-06 09:00")
	tl.run()
	sent := mails("monthly service record, Idaho, April 2026", "notice under")[0]
	const name = "ID-2026-04-r1-commission.pdf"
	if fmt.Sprint(sent.To) != "[filings@commission.example]" || len(sent.Attachments) != 1 || strings.Contains(sent.Body, "desk.example") ||
		!bytes.Equal(sent.Attachments[name], testkit.Must(os.ReadFile(filepath.Join(filer.Folder, name)))) {
		t.Errorf("to %v:\n%s", sent.To, sent.Body)
	}
	closing := testkit.Get(tl.Record, func(v *tracker.View) (*reports.Closing, error) { return reports.Close(v, "ID", step.Month) })
	testkit.Contains(t, closing.Steps[2].Sentence(testkit.Zone), "mailed by manager to filings@commission.example; the mail left Wed 2026-05-06 09:00 MDT")
	tl.Time.Set("2026-05-08 09:00")
	tl.at("30 00:00")
}

func TestAlertGoesByMailWithItsTextAsText(t *testing.T) {
	server := mailtest.New(t, true)
	tl := begin(t, func(_ *timeline, s *notify.Settings) {
		s.Mail = mailTo(server, notify.TLSImplicit)
		s.Routes = []notify.Route{{To: []string{"pager@carrier.example", "unknown@carrier.example"}}}
	})
	id := tl.Report(tracker.Report{Circuit: "ID2", Description: "Dead\r\nBcc: x@evil.example"})
	tl.at("07 08:00")
	if mails := server.Mails(); len(mails) != 1 || mails[0].Subject != "Outage opened: ticket "+id || len(mails[0].To) != 1 {
		t.Errorf("mails: %v", mails)
	}
	if failed := tl.outbox(notify.Failed); len(failed) != 1 || !strings.Contains(failed[0].Error, "No such user") {
		t.Errorf("failed: %v", tl.outbox(""))
	}
}

func TestMailFaultsAreNamedWithoutThePassword(t *testing.T) {
	server := mailtest.New(t, false)
	for want, spoil := range map[string]func(*notify.Mail){
		"check smtp.username and smtp.password": func(m *notify.Mail) { m.Password += "x" },
		"certificate is not trusted":            func(m *notify.Mail) { m.CAFile = "" },
	} {
		tl := begin(t, func(_ *timeline, s *notify.Settings) {
			s.Mail, s.Staff = mailTo(server, notify.TLSStart), map[sla.State][]string{"": {"staff@carrier.example"}}
			spoil(&s.Mail)
		})
		got := fmt.Sprint(tl.notifier.Test(t.Context()))
		if testkit.Contains(t, got, want); strings.Contains(got, mailtest.Password) {
			t.Error(got)
		}
	}
}
