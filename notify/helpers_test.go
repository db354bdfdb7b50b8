package notify_test

import (
	"bytes"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/slacktest"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/notify"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// timeline is a record, a notifier and Slack, all on the test's clock.
type timeline struct {
	*testkit.Record
	t        *testing.T
	slack    *slacktest.Server
	settings notify.Settings
	notifier *notify.Notifier
	log      lockedBuffer
	seen     int
}

type lockedBuffer struct {
	sync.Mutex
	b bytes.Buffer
}

func (l *lockedBuffer) Write(p []byte) (int, error) {
	l.Lock()
	defer l.Unlock()
	return l.b.Write(p)
}

// begin starts on Tuesday 2026-04-07 at 08:00, with a bot that posts to #desk and no digest.
func begin(t *testing.T, change func(*timeline, *notify.Settings)) *timeline {
	tl := &timeline{Record: testkit.New(t, "2026-04-07 08:00"), t: t, settings: notify.Defaults()}
	tl.slack = slacktest.New(t, tl.Time.Now)
	tl.settings.BaseURL, tl.settings.Mute = "https://desk.example", []notify.Kind{notify.KindDigest}
	tl.settings.Slack = notify.Slack{Token: slacktest.Token, Channel: "#desk", APIURL: tl.slack.APIURL()}
	if change != nil {
		change(tl, &tl.settings)
	}
	tl.Load(sheet.Circuits, "circuit,state,customer,tsp\nID1,ID,Sample Bakery,\nID2,ID,Sample Clinic,1\nMT1,MT,Sample Ranch,\n")
	tl.restart()
	t.Cleanup(func() {
		tl.log.Lock()
		defer tl.log.Unlock()
		shown := tl.log.b.String()
		for _, secret := range []string{slacktest.Token, slacktest.AppToken, slacktest.HookSecret} {
			if strings.Contains(shown, secret) {
				t.Errorf("a secret is in the log:\n%s", shown)
			}
		}
	})
	return tl
}

func byWebhook(tl *timeline, s *notify.Settings) {
	s.Slack = notify.Slack{WebhookURL: tl.slack.WebhookURL()}
}

func (tl *timeline) process() *notify.Notifier {
	return testkit.Must(notify.New(tl.ReopenUnder().Tracker, tl.settings, slog.New(slog.NewTextHandler(&tl.log, nil))))
}

func (tl *timeline) restart() {
	tl.notifier = tl.process()
	testkit.Check(tl.t, tl.notifier.Resume(tl.t.Context()))
}

// run sweeps, and delivers all that falls due within a few seconds.
func (tl *timeline) run() {
	tl.t.Helper()
	testkit.Check(tl.t, tl.notifier.Sweep(tl.t.Context()))
	testkit.Check(tl.t, tl.notifier.SweepFilings(tl.t.Context()))
	for {
		next, err := tl.notifier.Deliver(tl.t.Context(), 0)
		if testkit.Check(tl.t, err); next == 0 || next > time.Second {
			return
		}
		tl.Time.Advance(next)
	}
}

// at runs at a time in April 2026, as in "07 15:00", and wants a message for
// each text, which it must hold.
func (tl *timeline) at(when string, want ...string) []slacktest.Message {
	tl.t.Helper()
	if at := testkit.At("2026-04-" + when); at.After(tl.Time.Now()) {
		tl.Time.Set("2026-04-" + when)
	}
	tl.run()
	got := tl.slack.Messages()[tl.seen:]
	if tl.seen += len(got); len(got) != len(want) {
		var texts []string
		for _, m := range got {
			texts = append(texts, m.Channel+" "+m.Text)
		}
		tl.t.Fatalf("at %s: got %q, want %q\n%v", when, texts, want, tl.outbox(""))
	}
	for _, text := range want {
		testkit.Contains(tl.t, fmt.Sprint(got), text)
	}
	return got
}

func (tl *timeline) outbox(status notify.Status) []notify.Delivery {
	return testkit.Get(tl.Record, func(v *tracker.View) ([]notify.Delivery, error) { return notify.Outbox(v, status, 0, 20) })
}

func (tl *timeline) trouble() notify.Trouble { return testkit.Get(tl.Record, tl.notifier.Trouble) }

// overdue opens a ticket that is an hour past its deadline.
func (tl *timeline) overdue(circuit string) string {
	return tl.Report(tracker.Report{Circuit: circuit, Ticket: sla.Ticket{ReportedAt: tl.Now().Add(-25 * time.Hour)}})
}
