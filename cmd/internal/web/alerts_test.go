package web

import (
	"testing"

	"github.com/restoral/restoral/internal/testing/slacktest"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/notify"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func TestDeskSaysThatAlertsReachNoOne(t *testing.T) {
	s := serve(t)
	s.Report(tracker.Report{Circuit: "ID1", Ticket: sla.Ticket{ReportedAt: testkit.At("2026-04-06 07:00")}})
	testkit.Check(t, s.Notifier.Sweep(t.Context()))
	testkit.Must(s.Notifier.Deliver(t.Context(), 0))

	s.want(s.ask(viewer, "GET /"), "Alerts reach no one", `href="/alerts#destinations"`)
	page := s.ask(desk, "GET /alerts")
	s.want(page, "Logged</span>", "Tue 2026-04-07 08:00 MDT", "No destination is set up", "slack.webhook_url")
	s.wantNo(page, "Sent</span>")
	s.want(s.ask(desk, "GET /alerts?status=sent"), "No alert has that status")
	s.want(s.ask(desk, "POST /alerts/test"), "status 409", "nothing to test")
}

func TestButtonTestsEachDestination(t *testing.T) {
	s := serve(t)
	slack := slacktest.New(t, s.Time.Now)
	settings := notify.Defaults()
	settings.Slack = notify.Slack{WebhookURL: slack.WebhookURL(), EscalationWebhookURL: slack.WebhookURL() + "x"}
	s.Notifier = testkit.Must(notify.New(s.Server.Tracker, settings, s.Log))

	s.wantNo(s.ask(desk, "GET /"), "Set up alerts")
	s.want(s.ask(desk, "GET /alerts"), "Send a test message")
	page := s.ask(desk, "POST /alerts/test")
	s.want(page, "Passed:</b> slack<", "Failed:</b> slack escalation", "there is no such webhook")
	s.wantNo(page, slacktest.HookSecret)
	if got := slack.Messages(); len(got) != 1 {
		t.Errorf("messages: %v", got)
	}
}

func TestPageNamesStatesThatAreSetUpWithNoPack(t *testing.T) {
	s := serve(t)
	settings := notify.Defaults()
	settings.Routes = []notify.Route{{States: []sla.State{"IL"}, To: []string{slacktest.New(t, s.Time.Now).WebhookURL()}}}
	s.Notifier = testkit.Must(notify.New(s.Server.Tracker, settings, s.Log))
	s.want(s.ask(viewer, "GET /alerts"), "The settings name IL, where no rule pack is in force")
	s.Adopt("il-732")
	s.wantNo(s.ask(viewer, "GET /alerts"), "The settings name")
}

func TestBoardSaysThatOneStatesBreachesReachNoOne(t *testing.T) {
	s := serve(t)
	settings := notify.Defaults()
	settings.Routes = []notify.Route{{States: []sla.State{"MT"}, To: []string{slacktest.New(t, s.Time.Now).WebhookURL()}}}
	s.Notifier = testkit.Must(notify.New(s.Server.Tracker, settings, s.Log))
	s.want(s.ask(viewer, "GET /"), "a missed window would alert no one")
	s.want(s.ask(viewer, "GET /alerts"), "reach only the server's log: <code>breach</code>")
}
