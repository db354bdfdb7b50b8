package notify_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/mailtest"
	"github.com/restoral/restoral/internal/testing/testkit"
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

func recipients(server *mailtest.Server) string {
	var all []string
	for _, m := range server.Mails() {
		all = append(all, m.To...)
	}
	slices.Sort(all)
	return strings.Join(all, " ")
}

func TestRefusedAddressStopsNoOtherAndDoublesNone(t *testing.T) {
	server := mailtest.New(t, false)
	tl := begin(t, func(_ *timeline, s *notify.Settings) {
		s.Mail = mailTo(server, notify.TLSStart)
		s.Staff = map[sla.State][]string{"ID": {"a@carrier.example", "unknown@carrier.example", "z@carrier.example"}}
	})
	tl.Load(sheet.Tickets, "id,circuit,reported_at,restored_at\nA,ID1,2026-03-03 08:00,2026-03-03 09:00\n")
	testkit.Must((&reports.Filer{Tracker: tl.Tracker}).FileDue(t.Context()))
	tl.run()
	testkit.Check(t, tl.notifier.Retry(t.Context(), testkit.Clerk, 0))
	tl.run()
	if got := recipients(server); got != "a@carrier.example z@carrier.example" {
		t.Errorf("mail went to %s", got)
	}
	testkit.Contains(t, tl.trouble().String(), "(1 in all)", "refused mail to unknown@carrier.example (550", "No such user")
}

func TestCommissionsMailHasLeftOnceItHasForEveryAddress(t *testing.T) {
	server := mailtest.New(t, false)
	tl := begin(t, func(_ *timeline, s *notify.Settings) {
		s.Mail = mailTo(server, notify.TLSStart)
		s.Commissions = map[sla.State][]string{"ID": {"clerk@commission.example", "filings@commission.example"}}
	})
	filer := &reports.Filer{Tracker: tl.Tracker}
	tl.Load(sheet.Tickets, "id,circuit,reported_at,restored_at\nA,ID1,2026-03-03 08:00,2026-03-03 09:00\n")
	testkit.Must(filer.FileDue(t.Context()))
	step := reports.Step{Kind: reports.SignedOff, State: "ID", Month: testkit.Month("2026-03")}
	testkit.Check(t, filer.Take(t.Context(), testkit.Manager, step))
	step.Kind = reports.Mailed
	testkit.Check(t, tl.notifier.MailCommission(t.Context(), testkit.Manager, filer, step))
	want := func(to string, waiting int) {
		t.Helper()
		tl.run()
		if got := recipients(server); got != to || len(testkit.Get(tl.Record, reports.MailsWaiting)) != waiting {
			t.Errorf("mail went to %s: %v", got, tl.outbox(""))
		}
	}

	server.Defer("filings@commission.example")
	want("clerk@commission.example", 1)
	server.Defer()
	tl.Time.Set("2026-04-07 08:10")
	want("clerk@commission.example filings@commission.example", 0)
}

func TestSignInFallsBackUnlessAMechanismIsSet(t *testing.T) {
	for name, tc := range map[string]struct {
		auth          notify.AuthMechanism
		refused       []string
		tried, result string
	}{
		"the likeliest first":      {"", nil, "[PLAIN PLAIN]", "<nil>"},
		"the next, and remembered": {notify.AuthAuto, []string{"PLAIN"}, "[PLAIN LOGIN LOGIN]", "<nil>"},
		"as set":                   {notify.AuthLogin, nil, "[LOGIN LOGIN]", "<nil>"},
		"as set, and refused":      {notify.AuthCRAMMD5, nil, "[CRAM-MD5 CRAM-MD5]", "refused to sign us in"},
		"as set, and not offered":  {notify.AuthSCRAMSHA256, nil, "[]", "it offers NTLM CRAM-MD5 LOGIN PLAIN"},
	} {
		t.Run(name, func(t *testing.T) {
			server := mailtest.New(t, false)
			server.RefuseMechanisms(tc.refused...)
			tl := begin(t, func(_ *timeline, s *notify.Settings) {
				s.Slack, s.Mail = notify.Slack{}, mailTo(server, notify.TLSStart)
				s.Mail.Auth, s.Staff = tc.auth, map[sla.State][]string{"": {"a@carrier.example", "b@carrier.example"}}
			})
			testkit.Contains(t, fmt.Sprint(tl.notifier.Test(t.Context())), tc.result)
			if got := fmt.Sprint(server.SignIns()); got != tc.tried {
				t.Errorf("tried %s, want %s", got, tc.tried)
			}
		})
	}
}

func TestGreetingIsNeverABareHostName(t *testing.T) {
	for _, tc := range []struct{ helo, baseURL, want string }{
		{"out.carrier.example", "https://desk.example", "out.carrier.example"},
		{"", "https://desk.example:8443", "desk.example"},
		{"", "http://localhost:8080", "[127.0.0.1]"},
	} {
		server := mailtest.New(t, false)
		tl := begin(t, func(_ *timeline, s *notify.Settings) {
			s.Mail, s.Staff = mailTo(server, notify.TLSStart), map[sla.State][]string{"": {"staff@carrier.example"}}
			s.Mail.Helo, s.BaseURL = tc.helo, tc.baseURL
		})
		tl.notifier.Test(t.Context())
		got := server.Mails()[0].Greeting
		byFullName := tc.helo == "" && got == testkit.Must(os.Hostname()) && strings.Contains(got, ".")
		if got != tc.want && !byFullName {
			t.Errorf("greeted with %s, want %s", got, tc.want)
		}
	}
}

func TestMailErrorIsTheServersOwnWords(t *testing.T) {
	server := mailtest.New(t, false)
	server.Deny(true)
	for _, tc := range []struct{ password, want string }{
		{"e", "Authentication failed"},
		{mailtest.Password, "mail through 127.0.0.1 failed: 451"},
		{"Authentication", "… failed"},
	} {
		tl := begin(t, func(_ *timeline, s *notify.Settings) {
			s.Mail, s.Staff = mailTo(server, notify.TLSStart), map[sla.State][]string{"": {"staff@carrier.example"}}
			s.Mail.Password = tc.password
		})
		got := fmt.Sprint(tl.notifier.Test(t.Context()))
		testkit.Contains(t, got, tc.want)
		if strings.Contains(got, "affected") {
			t.Error(got)
		}
	}
}
