package notify_test

import (
	"fmt"
	"io"
	"log/slog"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/internal/testing/slacktest"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/notify"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func TestMain(m *testing.M) {
	testkit.Seed("40")
	os.Exit(m.Run())
}

var (
	restoreNow = tracker.Restore(tracker.Restoration{})
	void       = tracker.Set(func(t *tracker.Ticket) { t.Void = true })
	excuse     = tracker.Set(func(t *tracker.Ticket) { t.Excuse = sla.ExcuseUnsafe })
)

func TestReopeningIsSaidAfterARestoration(t *testing.T) {
	tl := begin(t, nil)
	id := tl.overdue("ID1")
	tl.at("07 08:00", "window missed")
	tl.Do(id, restoreNow)
	tl.at("07 08:10", "Service restored")
	tl.Do(id, tracker.Reopen)
	if reopened := tl.at("07 08:20", "Outage reopened")[0]; !reopened.Broadcast {
		t.Errorf("only in the thread: %+v", reopened)
	}
	tl.Do(id, restoreNow)
	tl.at("07 08:30", "Service restored")
	tl.at("07 09:00")
}

func TestLiftedBreachIsTakenBack(t *testing.T) {
	for want, op := range map[string]tracker.Op{"Ticket voided": void, "The window no longer counts as missed": excuse} {
		tl := begin(t, nil)
		id := tl.overdue("ID1")
		tl.at("07 08:00", "window missed")
		tl.Do(id, op)
		tl.at("07 08:10", want, "no longer under the 90% standard")
		tl.at("07 08:20")
	}
}

func TestRestorationWhileABreachIsOnItsWayIsSaid(t *testing.T) {
	arrived, answer := make(chan string, 2), make(chan struct{})
	slow := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		arrived <- string(testkit.Must(io.ReadAll(r.Body)))
		<-answer
		testkit.Must(io.WriteString(w, "ok"))
	}))
	defer slow.Close()
	tl := begin(t, func(_ *timeline, s *notify.Settings) { s.Slack = notify.Slack{WebhookURL: slow.URL} })
	id := tl.overdue("ID1")
	testkit.Check(t, tl.notifier.Sweep(t.Context()))
	testkit.Check(t, tl.notifier.Dispatch(t.Context(), 0))
	testkit.Contains(t, <-arrived, "Service: out since")

	tl.Do(id, restoreNow)
	testkit.Check(t, tl.notifier.Sweep(t.Context()))
	close(answer)
	tl.notifier.Wait()
	tl.at("07 08:01")
	if len(arrived) != 1 {
		t.Fatalf("outbox: %v", tl.outbox(""))
	}
	testkit.Contains(t, <-arrived, "Service restored")
}

func TestAlarmFlagIsAlerted(t *testing.T) {
	tl := begin(t, nil)
	alarm := tracker.Alarm{Fingerprint: "f", Circuit: "MT1", StartedAt: tl.Now()}
	id := testkit.Must(tl.TakeAlarm(t.Context(), testkit.Clerk, alarm)).Ticket
	tl.at("07 13:00")
	tl.at("07 13:01", "Alarm not heard from: ticket "+id)
	tl.Do(id, restoreNow)
	tl.at("07 13:10", "Service restored")
	testkit.Must(tl.TakeAlarm(t.Context(), testkit.Clerk, alarm))
	tl.at("07 13:20", "Alarm firing on a restored ticket")
}

func TestFlappingCircuitIsDamped(t *testing.T) {
	for name, tc := range map[string]struct {
		apart time.Duration // the alarms' starts
		count string
	}{
		"a ticket for each flap": {4 * time.Second, "went out 8 more times"},
		"one ticket reopened":    {0, "has been reopened 9 times"},
	} {
		t.Run(name, func(t *testing.T) {
			tl := begin(t, nil)
			began := tl.Now()
			var lastBack time.Time
			for flap := range 10 {
				alarm := tracker.Alarm{Fingerprint: "f", Circuit: "ID2", StartedAt: began.Add(time.Duration(flap) * tc.apart)}
				for half := range 2 {
					if half == 1 {
						lastBack = tl.Now()
						alarm.ResolvedAt = lastBack
					}
					testkit.Must(tl.TakeAlarm(t.Context(), testkit.Clerk, alarm))
					tl.run()
					tl.Time.Advance(2 * time.Second)
				}
			}
			held := tl.at("07 08:01", "Outage opened", "Service restored", "going up and down")
			testkit.Contains(t, held[2].Text, "Service: out since")
			testkit.Contains(t, tl.at("07 08:06", "Service restored")[0].Text, "restored "+words.Time(lastBack.In(testkit.Zone)), tc.count)
			tl.at("07 09:00")
		})
	}
}

func TestFlappingHoldsNoEmergency(t *testing.T) {
	tl := begin(t, nil)
	first := tl.Report(tracker.Report{Circuit: "ID2"})
	tl.at("07 08:00", "Outage opened")
	tl.Do(first, restoreNow)
	tl.at("07 08:01", "Service restored")
	second := tl.Report(tracker.Report{Circuit: "ID2"})
	tl.at("07 08:02", "going up and down")
	tl.Do(second, tracker.Set(func(t *tracker.Ticket) { t.Emergency = true }))
	tl.at("07 08:03", "emergency")
}

var anyEdit = map[string]tracker.Op{
	"restore":   restoreNow,
	"reopen":    tracker.Reopen,
	"void":      void,
	"unvoid":    tracker.Set(func(t *tracker.Ticket) { t.Void = false }),
	"excuse":    excuse,
	"no excuse": tracker.Set(func(t *tracker.Ticket) { t.Excuse = "" }),
	"emergency": tracker.Set(func(t *tracker.Ticket) { t.Emergency = !t.Emergency }),
	"customer":  tracker.Set(func(t *tracker.Ticket) { t.Cause = sla.CauseCustomer }),
	"company":   tracker.Set(func(t *tracker.Ticket) { t.Cause = sla.CauseCompany }),
	"backdate":  tracker.Set(func(t *tracker.Ticket) { t.RestoredAt = t.ReportedAt.Add(time.Hour) }),
	"hold":      tracker.StartHold(sla.Hold{Kind: sla.HoldNoAccess}),
	"end hold":  tracker.EndHold("", time.Time{}),
	"ack":       tracker.Acknowledge,
}

// Edits, sweeps, deliveries, faults of Slack and restarts come in any order.
// Once all has settled, what each channel last heard of a ticket is how it stands.
func TestLastWordAboutATicketIsTrue(t *testing.T) {
	rapid.Check(t, func(c *rapid.T) {
		ctx := t.Context()
		r := testkit.New(testkit.During(t, c), "2026-04-07 08:00")
		slack := slacktest.New(testkit.During(t, c), r.Time.Now)
		settings := notify.Defaults()
		settings.Mute = []notify.Kind{notify.KindDigest, notify.KindMonthShort}
		settings.Slack = notify.Slack{Token: slacktest.Token, Channel: "#desk", EscalationChannel: "#managers", APIURL: slack.APIURL()}
		start := func() *notify.Notifier {
			n := testkit.Must(notify.New(r.Tracker, settings, slog.New(slog.DiscardHandler)))
			testkit.Check(t, n.Resume(ctx))
			return n
		}
		n := start()
		r.Load(sheet.Circuits, "circuit,state,tsp\nID1,ID,\nID2,ID,1\n")
		tickets := []string{
			r.Report(tracker.Report{Circuit: "ID1", Ticket: sla.Ticket{ReportedAt: r.Now().Add(-25 * time.Hour)}}),
			r.Report(tracker.Report{Circuit: "ID2", Ticket: sla.Ticket{ReportedAt: r.Now().Add(-2 * time.Hour)}}),
		}
		waits := rapid.SampledFrom([]time.Duration{time.Second, time.Minute, 40 * time.Minute, 9 * time.Hour})
		for range rapid.IntRange(5, 25).Draw(c, "steps") {
			id := rapid.SampledFrom(tickets).Draw(c, "ticket")
			edit := rapid.SampledFrom(slices.Sorted(maps.Keys(anyEdit))).Draw(c, "edit")
			_, err := r.Edit(ctx, testkit.Manager, tracker.Edit{Ticket: id, Reason: "as the log shows", Do: anyEdit[edit]})
			if tracker.KindOf(err) == 0 { // many are refused, as the ticket stands
				testkit.Check(t, err)
			}
			r.Time.Advance(waits.Draw(c, "wait"))
			for _, event := range rapid.SampledFrom([]string{"sd", "", "s", "d", "ds", "sfd", "rsd"}).Draw(c, "then") {
				switch event {
				case 's':
					testkit.Check(t, n.Sweep(ctx))
				case 'd':
					testkit.Must(n.Deliver(ctx, 0))
				case 'f':
					slack.Fail(2, slacktest.Fault{Status: http.StatusServiceUnavailable})
				case 'r':
					n = start()
				}
			}
		}
		slack.Recover()
		settle(t, r, n)
		for _, id := range tickets {
			for channel, text := range lastWords(slack.Messages(), id) {
				if falsehood := falsehoodIn(text, r.Ticket(id)); falsehood != "" {
					c.Fatalf("%s last heard %q, but %s", channel, text, falsehood)
				}
			}
		}
	})
}

// settle waits out every pause and retry, and sends all that is due.
func settle(t *testing.T, r *testkit.Record, n *notify.Notifier) {
	for wait := 10 * time.Minute; wait > 0; {
		r.Time.Advance(wait)
		testkit.Must(n.Deliver(t.Context(), 0))
		testkit.Check(t, n.Sweep(t.Context()))
		wait = testkit.Must(n.Deliver(t.Context(), 0))
	}
}

// lastWords returns each channel's last message about a ticket, other than an acknowledgement.
func lastWords(messages []slacktest.Message, id string) map[string]string {
	last := map[string]string{}
	for _, m := range messages {
		if strings.Contains(m.Text, ": ticket "+id) {
			last[m.Channel] = m.Text
		}
	}
	return last
}

// falsehoodIn holds a message's text against the record.
func falsehoodIn(text string, j *tracker.Judged) string {
	says := func(part string) bool { return strings.Contains(text, part) }
	v := j.OutageVerdict()
	switch {
	case j.Void != says("entered by mistake"):
		return fmt.Sprint("void is ", j.Void)
	case j.Void:
		return ""
	case j.Open() && !says("Service: out since"):
		return "it is open"
	case !j.Open() && !says("Service: restored "+words.Time(v.End)):
		return "it was restored " + words.Time(v.End)
	case says("Window: ") && !says("Window: "+string(v.Status)):
		return "its window is " + string(v.Status)
	case says("Deadline: ") && !says("Deadline: "+words.Time(v.Deadline)):
		return "its deadline is " + words.Time(v.Deadline)
	case says("Credit: ") && !says("Credit: $0.00") && len(v.Credits) == 0:
		return "no credit is due"
	case says("may cancel") && !v.MayCancel:
		return "the customer may not cancel"
	}
	return ""
}

func TestMoveToAnotherCircuitIsSaid(t *testing.T) {
	tl := begin(t, nil)
	tl.Load(sheet.Circuits, "circuit,state,customer,monthly_rate\nID3,ID,Sample Garage,100\n")
	id := tl.overdue("ID1")
	tl.at("07 08:00", "Customer: Sample Bakery")
	tl.Correct(id, tracker.Set(func(t *tracker.Ticket) { t.Circuit = "ID3" }))
	moved := tl.at("07 08:10", "Correction")[0]
	testkit.Contains(t, moved.Text, "Circuit: ID3", "Customer: Sample Garage", "Credit: $100.00", "no longer on circuit ID1")
	if !moved.Broadcast {
		t.Errorf("only in the thread: %+v", moved)
	}
	tl.at("07 08:20")
}

func TestCorrectionThatMakesABreachShowsInTheChannel(t *testing.T) {
	tl := begin(t, func(_ *timeline, s *notify.Settings) { s.Mute = append(s.Mute, notify.KindMonthShort) })
	id := tl.overdue("ID1")
	tl.Do(id, restoreNow)
	tl.at("07 08:00", "window missed")
	tl.Correct(id, excuse)
	tl.at("07 08:10", "no longer counts as missed")
	tl.Correct(id, anyEdit["no excuse"])
	if again := tl.at("07 08:20", "now counts as missed")[0]; !again.Broadcast {
		t.Errorf("only in the thread: %+v", again)
	}
}

func TestShortMonthIsTakenBackAndSaidAgain(t *testing.T) {
	const short, met = "ID April 2026 has dropped to 0.00%", "ID April 2026 is no longer under the 90% standard"
	for name, ops := range map[string][2]tracker.Op{
		"excused": {excuse, anyEdit["no excuse"]},
		"voided":  {void, anyEdit["unvoid"]},
		"moved to another state": {
			tracker.Set(func(t *tracker.Ticket) { t.Circuit = "MT1" }),
			tracker.Set(func(t *tracker.Ticket) { t.Circuit = "ID1" }),
		},
	} {
		t.Run(name, func(t *testing.T) {
			tl := begin(t, func(_ *timeline, s *notify.Settings) {
				s.Mute = append(s.Mute, notify.KindBreach, notify.KindCredit, notify.KindMayCancel)
			})
			id := tl.overdue("ID1")
			tl.at("07 08:00", short)
			tl.Correct(id, ops[0])
			tl.at("07 08:10", met)
			tl.at("07 08:15")
			tl.Correct(id, ops[1])
			tl.at("07 08:20", short)
			tl.Correct(id, ops[0])
			tl.at("07 08:30", met)
		})
	}
}

func TestShortMonthThatWasNeverSaidIsNotTakenBack(t *testing.T) {
	tl := begin(t, nil)
	id := tl.overdue("ID1")
	testkit.Check(t, tl.notifier.Sweep(t.Context()))
	tl.Correct(id, void)
	tl.at("07 08:10")
	tl.at("07 08:20")
}

func TestAlarmThatClearedBeforeItsStartIsAlerted(t *testing.T) {
	tl := begin(t, nil)
	alarm := tracker.Alarm{Fingerprint: "f", Circuit: "MT1", StartedAt: tl.Now()}
	testkit.Must(tl.TakeAlarm(t.Context(), testkit.Clerk, alarm))
	alarm.ResolvedAt = tl.Now().Add(-time.Hour)
	testkit.Must(tl.TakeAlarm(t.Context(), testkit.Clerk, alarm))
	testkit.Contains(t, tl.at("07 08:01", "Alarm cleared on an open ticket")[0].Text, "07:00 MDT, which is before the ticket's start")
}
