package notify_test

import (
	"bytes"
	"fmt"
	"log/slog"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/restoral/restoral/internal/sheet"
	"github.com/restoral/restoral/internal/slacktest"
	"github.com/restoral/restoral/internal/testkit"
	"github.com/restoral/restoral/notify"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func TestBreachIsSentOnceThroughFaultsAndRestarts(t *testing.T) {
	r := testkit.New(t, "2026-04-08 09:00")
	r.Load(sheet.Circuits, "circuit,state,customer\nID1,ID,<!channel> Bakery\n")
	id := r.Report(tracker.Report{Circuit: "ID1", Ticket: sla.Ticket{ReportedAt: testkit.At("2026-04-07 08:00")}})
	slack := slacktest.New(t, r.Time.Now)
	slack.Fail(3, slacktest.Fault{Status: http.StatusServiceUnavailable, HangUp: true})
	var log bytes.Buffer
	for range 6 {
		n := testkit.Must(notify.New(r.Reopen(r.Rules()).Tracker, notify.Settings{Slack: notify.Slack{WebhookURL: slack.WebhookURL()}}, slog.New(slog.NewTextHandler(&log, nil))))
		testkit.Check(t, n.Sweep(t.Context()))
		testkit.Must(n.Deliver(t.Context()))
		r.Time.Advance(time.Minute)
	}
	messages := slack.Messages()
	if len(messages) != 1 {
		t.Fatalf("got %d messages", len(messages))
	}
	testkit.Contains(t, messages[0].Text, id, "ID1", "2026-04-08 08:00 MDT", "$675.00", "&lt;!channel&gt;")
	if strings.Contains(fmt.Sprint(messages), "<!channel>") || strings.Contains(log.String(), slacktest.HookSecret) {
		t.Errorf("markup or the secret got out: %v\n%s", messages, &log)
	}
}
