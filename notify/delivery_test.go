package notify_test

import (
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"
	"time"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/slacktest"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/notify"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func TestSlackDownForAnHourWithARestartLosesNothing(t *testing.T) {
	for name, fault := range map[string]slacktest.Fault{
		"503":                     {Status: http.StatusServiceUnavailable},
		"429 with no Retry-After": {Status: http.StatusTooManyRequests},
		"no answer":               {HangUp: true},
	} {
		t.Run(name, func(t *testing.T) {
			tl := begin(t, byWebhook)
			id := tl.Report(tracker.Report{Circuit: "ID1", Ticket: sla.Ticket{ReportedAt: testkit.At("2026-04-06 08:20")}})
			tl.slack.Fail(-1, fault)
			for minute := 0; minute < 60; minute += 2 {
				if tl.at(fmt.Sprintf("07 08:%02d", minute)); minute == 30 {
					tl.restart()
				}
			}
			if requests, _ := tl.slack.Requests(); requests > 30 || tl.trouble().Deliveries == 0 {
				t.Errorf("%d requests, trouble %v", requests, tl.trouble())
			}
			tl.slack.Recover()
			tl.at("07 09:05", "window missed: ticket "+id)
			tl.restart()
			tl.at("07 10:00")
			if dropped := tl.outbox(notify.Dropped); len(dropped) != 2 || dropped[1].Kind != notify.KindWarning || tl.trouble().Deliveries > 0 {
				t.Errorf("dropped %v, trouble %v", dropped, tl.trouble())
			}
		})
	}
}

func TestRetriesGoOnForMoreThanADay(t *testing.T) {
	tl := begin(t, nil)
	tl.overdue("ID1")
	tl.slack.Fail(-1, slacktest.Fault{Status: http.StatusOK, Error: "internal_error"})
	for range 30 {
		tl.run()
		tl.Time.Advance(time.Hour)
	}
	tl.slack.Recover()
	tl.at("08 15:00", "window missed")
}

func TestRateLimitIsWaitedOutEvenAcrossARestart(t *testing.T) {
	tl := begin(t, nil)
	tl.overdue("ID1")
	tl.slack.Fail(1, slacktest.Fault{Status: http.StatusTooManyRequests, RetryAfter: 600})
	tl.at("07 08:00")
	tl.restart()
	tl.at("07 08:09")
	tl.at("07 08:10", "window missed")
}

func TestPermanentErrorStopsUntilAPersonActs(t *testing.T) {
	tl := begin(t, nil)
	tl.overdue("ID1")
	tl.slack.Fail(1, slacktest.Fault{Status: http.StatusOK, Error: "not_in_channel"})
	tl.at("07 08:00")
	tl.restart()
	tl.at("07 09:00")
	testkit.Contains(t, tl.trouble().String(), "not_in_channel", "/invite")
	testkit.Check(t, tl.notifier.Retry(t.Context(), testkit.Clerk, 0))
	tl.at("07 09:00", "window missed")
}

func TestRetryFollowsAChangedRoute(t *testing.T) {
	tl := begin(t, func(_ *timeline, s *notify.Settings) { s.Routes = []notify.Route{{To: []string{"#missing"}}} })
	tl.Do(tl.overdue("ID1"), tracker.Restore(tracker.Restoration{}))
	tl.at("07 08:00")
	tl.settings.Routes = nil
	tl.restart()
	testkit.Check(t, tl.notifier.Retry(t.Context(), testkit.Clerk, 0))
	if tl.at("07 08:01", "#desk Restoration window missed"); tl.trouble().Deliveries > 0 {
		t.Error(tl.trouble())
	}
}

func TestSeveralProcessesSendOnce(t *testing.T) {
	tl := begin(t, nil)
	tl.overdue("ID1")
	var wg sync.WaitGroup
	for _, n := range []*notify.Notifier{tl.process(), tl.process(), tl.process()} {
		wg.Go(func() {
			if err := n.Sweep(t.Context()); err != nil {
				t.Error(err)
			}
			if _, err := n.Deliver(t.Context(), 0); err != nil {
				t.Error(err)
			}
		})
	}
	wg.Wait()
	tl.at("07 08:05", "window missed")
}

func TestSetUpFaultsAreNamed(t *testing.T) {
	tl := begin(t, func(tl *timeline, s *notify.Settings) {
		s.Slack.AppToken, s.Slack.EscalationChannel = "xapp-wrong", "#missing"
		s.Routes = []notify.Route{{To: []string{tl.slack.WebhookURL() + "x"}}}
	})
	testkit.Contains(t, fmt.Sprint(tl.notifier.Test(t.Context())), "{slack <nil>}", "slack escalation Slack answered channel_not_found: there is no such channel",
		"404 Not Found: there is no such webhook", "slack app token Slack answered invalid_auth")

	s := notify.Defaults()
	s.Slack = notify.Slack{Token: "xapp-1", OnCallGroup: "@oncall"}
	s.Routes = []notify.Route{{States: []sla.State{"Texas"}, To: []string{"noc@example.com"}}}
	_, err := notify.New(tl.Tracker, s, slog.Default())
	testkit.Contains(t, fmt.Sprint(err), "needs a channel", "starts with xoxb-", "user group's id", `route 1: "Texas"`, "set smtp.host")
}

func TestDestinationThatHangsHoldsUpNoOther(t *testing.T) {
	release := make(chan struct{})
	hanging := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { <-release }))
	defer hanging.Close()
	tl := begin(t, func(_ *timeline, s *notify.Settings) {
		s.Routes = []notify.Route{{States: []sla.State{"MT"}, To: []string{hanging.URL}}}
	})
	defer tl.notifier.Wait()
	defer close(release)
	for _, circuit := range []string{"MT1", "ID1"} {
		tl.overdue(circuit)
		testkit.Check(t, tl.notifier.Sweep(t.Context()))
		testkit.Check(t, tl.notifier.Dispatch(t.Context(), 0))
	}
	testkit.Eventually(t, "the other is told", func() bool { return len(tl.slack.Messages()) == 1 })
}

func TestProcessWithoutTheSettingsDoesNotUseUpABreach(t *testing.T) {
	tl := begin(t, func(_ *timeline, s *notify.Settings) { s.Mute = nil })
	tl.at("07 08:00")
	tl.Do(tl.overdue("ID1"), tracker.Restore(tracker.Restoration{}))
	testkit.Check(t, testkit.Must(notify.New(tl.Tracker, notify.Defaults(), slog.Default())).Sweep(t.Context()))
	tl.at("07 08:01", "window missed")
}

func TestAmendedMonthAndStalledImportAreAlerted(t *testing.T) {
	tl := begin(t, nil)
	filer := &reports.Filer{Tracker: tl.Tracker}
	const header = "id,circuit,reported_at,restored_at\n"
	tl.Load(sheet.Tickets, header+"A,ID1,2026-02-03 08:00,2026-02-03 09:00\nB,ID1,2026-03-03 08:00,2026-03-05 09:00\n")
	testkit.Must(filer.FileDue(t.Context()))
	tl.at("07 08:00")
	tl.Load(sheet.Tickets, header+"A,ID1,2026-02-03 08:00,2026-02-05 09:00\n")
	testkit.Must(filer.FileDue(t.Context()))
	tl.at("07 08:01", "amended (revision 2)", "One more short month")

	ctx, interrupt := context.WithCancel(t.Context())
	_, err := tl.File(sheet.Tickets, header+"C,ID1,2026-04-01 08:00,2026-04-01 09:00\n").Import(ctx, tl.Tracker, testkit.Manager, tracker.ImportOptions{Progress: func(int, int) { interrupt() }})
	testkit.Contains(t, fmt.Sprint(err), "canceled")
	tl.at("07 09:00")
	tl.at("07 09:10", "waiting for an import")
}

func TestFoldedAlertKeepsNoError(t *testing.T) {
	tl := begin(t, nil)
	tl.overdue("ID1")
	tl.slack.Fail(1, slacktest.Fault{Status: http.StatusServiceUnavailable})
	tl.at("07 08:00")
	tl.at("07 08:01", "window missed")
	folded := tl.outbox(notify.Folded)
	if len(folded) == 0 || folded[0].Error != "" {
		t.Errorf("folded: %v", folded)
	}
}
