package notify_test

import (
	"context"
	"fmt"
	"net/http"
	"sync"
	"testing"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/testing/slacktest"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/notify"
	"github.com/restoral/restoral/tracker"
)

func TestWebhookCountsOnlyIfItAnswersOK(t *testing.T) {
	for path, want := range map[string]string{
		"/services/T0/B0/cut": "302 Found: there is no such webhook",
		slacktest.HomePath:    "did not answer ok",
	} {
		tl := begin(t, func(tl *timeline, s *notify.Settings) { s.Slack = notify.Slack{WebhookURL: tl.slack.URL + path} })
		testkit.Contains(t, fmt.Sprint(tl.notifier.Test(t.Context())), want)
		tl.overdue("ID1")
		tl.at("07 08:00")
		testkit.Contains(t, tl.trouble().String(), want)
		if sent := tl.outbox(notify.Sent); len(sent) > 0 {
			t.Errorf("sent: %v", sent)
		}
	}
}

func TestBreachGoesToTheChannelIfItsThreadRefusesIt(t *testing.T) {
	for _, code := range []string{"restricted_action_thread_locked", "restricted_action_non_threadable_channel"} {
		tl := begin(t, nil)
		id := tl.Report(tracker.Report{Circuit: "ID2"})
		tl.at("07 08:00", "Outage opened")
		tl.slack.Fail(1, slacktest.Fault{Status: http.StatusOK, Error: code, InThreads: true})
		breach := tl.at("08 08:01", "window missed")[0]
		tl.Do(id, tracker.Restore(tracker.Restoration{}))
		restored := tl.at("08 08:02", "Service restored")[0]
		if breach.ThreadTS != "" || restored.ThreadTS != breach.TS {
			t.Errorf("%s: %+v\n%+v", code, breach, restored)
		}
	}
}

func TestNewChannelGetsANewThread(t *testing.T) {
	tl := begin(t, nil)
	tl.Report(tracker.Report{Circuit: "ID2"})
	tl.at("07 08:00", "#desk Outage opened")
	tl.settings.Slack.Channel = "#repair"
	tl.restart()
	if breach := tl.at("08 08:01", "#repair Restoration window missed")[0]; breach.ThreadTS != "" {
		t.Errorf("in the old channel's thread: %+v", breach)
	}
}

func TestWorkspaceMigrationIsWaitedOut(t *testing.T) {
	for _, code := range []string{"org_login_required", "team_added_to_org"} {
		tl := begin(t, nil)
		tl.overdue("ID1")
		tl.slack.Fail(1, slacktest.Fault{Status: http.StatusOK, Error: code})
		tl.at("07 08:00")
		tl.at("07 08:01", "window missed")
	}
}

func TestClickIsAnsweredWhileTheDatabaseIsBusy(t *testing.T) {
	tl := begin(t, func(_ *timeline, s *notify.Settings) { s.Slack.AppToken = slacktest.AppToken })
	ctx, stop := context.WithCancel(t.Context())
	var listening sync.WaitGroup
	listening.Go(func() { tl.notifier.Listen(ctx) })
	defer listening.Wait()
	defer stop()

	id := tl.overdue("ID1")
	breach := tl.at("07 08:00", "window missed")[0]
	socket := tl.slack.Accept(t)
	testkit.Check(t, tl.DB().Write(t.Context(), func(tx *db.Tx) error {
		testkit.Check(t, tx.Exec("UPDATE tickets SET assignee = assignee").Error)
		socket.Click(t, breach, "night.tech")
		return nil
	}))
	testkit.Eventually(t, "the click is on record", func() bool { return len(tl.History(id)) == 2 })
}
