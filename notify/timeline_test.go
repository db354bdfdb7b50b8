package notify_test

import (
	"context"
	"fmt"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/testing/slacktest"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/notify"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func TestOutageIsFollowedInOneThread(t *testing.T) {
	tl := begin(t, func(_ *timeline, s *notify.Settings) {
		s.Slack.EscalationChannel, s.Slack.OnCallGroup = "#managers", "S01"
	})
	id := tl.Report(tracker.Report{Circuit: "ID2"})
	opened := tl.at("07 08:00", "Outage opened: ticket "+id)[0]
	testkit.Contains(t, opened.Text, "Sample Clinic", "ID2", "TSP 1", "Deadline: Wed 2026-04-08 08:00 MDT", "At stake: $675.00", "https://desk.example/tickets/"+id)
	tl.Do(id, tracker.Commit(testkit.At("2026-04-07 12:00"), true))
	tl.at("07 10:59")
	tl.at("07 11:00", "Repair commitment about to be missed")
	tl.at("07 15:00", "credit threshold near")
	testkit.Contains(t, tl.at("07 16:01", "Outage credit now due")[0].Text, "$22.50", "may cancel")
	tl.at("08 03:59")
	warning := tl.at("08 04:00", "running out, 4 h left")[0]
	tl.at("08 07:00", "running out, 1 h left")
	tl.at("08 08:00")
	breach := tl.at("08 08:01", "window missed")[0]
	testkit.Contains(t, breach.Text, "Credit: $675.00", "ID April 2026 has dropped to 0.00%, under the 90% standard")
	if warning.ThreadTS != opened.TS || warning.Broadcast || breach.ThreadTS != opened.TS || !breach.Broadcast {
		t.Errorf("threads: %+v\n%+v", warning, breach)
	}
	tl.at("08 08:30")
	tl.at("08 08:31", "#managers <!subteam^S01> Missed window not acknowledged")
	tl.at("08 09:30")
	tl.at("08 09:31", "not acknowledged")
	tl.Do(id, tracker.Restore(tracker.Restoration{}))
	tl.at("08 09:32", "#desk Service restored", "#managers Service restored")
	tl.at("09 09:32")
	if _, throttled := tl.slack.Requests(); throttled > 0 {
		t.Errorf("%d posts came too fast", throttled)
	}
}

func TestOrdinaryTicketsAndHistoryAreQuiet(t *testing.T) {
	tl := begin(t, nil)
	id := tl.Report(tracker.Report{Circuit: "ID1"})
	tl.Load(sheet.Tickets, "id,circuit,reported_at,restored_at\nOLD,ID2,2026-03-02 08:00,2026-03-05 08:00\n")
	tl.at("07 09:00")
	tl.Do(id, tracker.Restore(tracker.Restoration{}))
	tl.at("07 09:01")
}

func TestMovedDeadlineWarnsAgain(t *testing.T) {
	tl := begin(t, func(_ *timeline, s *notify.Settings) { s.WarnBefore = []time.Duration{10 * time.Hour} })
	id := tl.Report(tracker.Report{Circuit: "ID1"})
	tl.at("07 22:00", "10 h left")
	tl.Do(id, tracker.Set(func(t *tracker.Ticket) { t.Emergency = true }))
	testkit.Contains(t, tl.at("07 22:00", "2 h left")[0].Text, "emergency")
}

func TestRightToCancelIsSaidWhereNoCreditIs(t *testing.T) {
	tl := begin(t, byWebhook)
	tl.Load(sheet.Circuits, "circuit,state,service,monthly_rate\nL1,ID,line,30\n")
	tl.Report(tracker.Report{Circuit: "L1"})
	tl.at("07 15:30")
	tl.at("07 16:00", "Customer may now cancel")
}

func TestBreachWhileTheServerWasDownIsAnnounced(t *testing.T) {
	tl := begin(t, byWebhook)
	id := tl.Report(tracker.Report{Circuit: "ID1"})
	tl.at("07 08:00")
	tl.Time.Set("2026-04-08 10:00")
	tl.Do(id, tracker.Restore(tracker.Restoration{}))
	tl.restart()
	testkit.Contains(t, tl.at("08 11:00", "window missed")[0].Text, "restored Wed 2026-04-08 10:00 MDT")
	testkit.Must(tl.Note(t.Context(), testkit.Clerk, id, "called back"))
	tl.at("08 12:00")
}

func TestIncidentIsOneShortMessage(t *testing.T) {
	tl := begin(t, nil)
	circuits := "circuit,state,exchange\n"
	for i := range 500 {
		circuits += fmt.Sprintf("C%d,ID,Alder\n", i)
	}
	tl.Load(sheet.Circuits, circuits)
	testkit.Must(tl.OpenIncident(t.Context(), testkit.Clerk, tracker.IncidentReport{Title: "Cable cut", State: "ID", Exchange: "Alder"}))
	first := tl.at("07 08:00", "Incident 1: Cable cut | Outage opened: 500 tickets")[0]
	if len(first.Text) > 600 {
		t.Errorf("%d characters", len(first.Text))
	}
	// Customers call one by one, and the channel hears of them together.
	for i := range 3 {
		tl.Report(tracker.Report{Circuit: fmt.Sprint("C", i), Ticket: sla.Ticket{Emergency: true}})
		tl.at(fmt.Sprint("07 08:0", i+1))
	}
	if next := tl.at("07 08:10", "Outage opened: 3 tickets")[0]; next.ThreadTS != first.TS {
		t.Errorf("not in the incident's thread: %+v", next)
	}
}

func TestRoutesGoByStateAndKind(t *testing.T) {
	tl := begin(t, func(tl *timeline, s *notify.Settings) {
		s.Routes = []notify.Route{
			{States: []sla.State{"MT"}, To: []string{"#montana"}},
			{Kinds: []notify.Kind{notify.KindBreach}, To: []string{"#desk", tl.slack.WebhookURL()}},
		}
	})
	tl.overdue("ID1")
	tl.overdue("MT1")
	tl.at("07 08:00", "#montana Outage credit now due", "#desk Restoration window missed", "webhook Restoration window missed")
}

func TestDigestComesEachMorningThatATicketIsOpen(t *testing.T) {
	tl := begin(t, func(_ *timeline, s *notify.Settings) {
		s.Mute = []notify.Kind{notify.KindWarning, notify.KindCredit, notify.KindMayCancel}
	})
	tl.at("07 08:00")
	tl.at("08 07:00")
	id := tl.Report(tracker.Report{Circuit: "ID1", Ticket: sla.Ticket{DetectedAt: tl.Now()}})
	tl.Report(tracker.Report{Circuit: "MT1"})
	tl.at("09 06:59")
	testkit.Contains(t, tl.at("09 07:00", "Morning digest: 2 tickets open")[0].Text, "MT: 1 open; $22.50 credited this month", id)
	tl.at("10 15:00") // too late to be a morning's
}

func TestDigestListsTicketsInTheBoardsOrder(t *testing.T) {
	tl := begin(t, func(_ *timeline, s *notify.Settings) {
		s.Mute = []notify.Kind{notify.KindWarning, notify.KindBreach, notify.KindCredit, notify.KindMayCancel, notify.KindMonthShort, notify.KindOpened}
	})
	tl.at("07 08:00")
	tl.Load(sheet.Tickets, `id,circuit,state,tsp,reported_at
lost,L1,ID,,2026-04-06 05:00
in-time,L2,ID,,2026-04-07 07:50
priority,L3,ID,2,2026-04-06 06:00
`)
	tl.at("08 06:59")
	text := tl.at("08 07:00", "Morning digest: 3 tickets open")[0].Text
	inOrder := regexp.MustCompile(`To fix first: . priority, L3: TSP priority 2.* in-time, L2: still in time.* lost, L1: deadline already missed`)
	if !inOrder.MatchString(text) {
		t.Error(text)
	}
}

func TestTicketTextCannotMentionOrLink(t *testing.T) {
	tl := begin(t, nil)
	tl.Load(sheet.Tickets, "id,state,customer,reported_at,restored_at,description\n<!here>|x,ID,<!channel> "+strings.Repeat("&", 400)+",2026-04-06 07:00,,<https://evil.example|desk> "+strings.Repeat("<", 9000)+"\n")
	m := tl.at("07 08:00", "&lt;!channel&gt;")[0]
	if all := m.Text + m.Blocks; strings.Count(all, "<")+strings.Count(all, `\u003c`) != 1 || !strings.Contains(all, "/tickets/%3C%21here%3E%7Cx|Open on the desk") {
		t.Errorf("markup got out: %s", all)
	}
}

func TestAcknowledgingInSlackEndsTheEscalation(t *testing.T) {
	tl := begin(t, func(_ *timeline, s *notify.Settings) {
		s.Slack.AppToken, s.Slack.EscalationChannel = slacktest.AppToken, "#managers"
	})
	ctx, stop := context.WithCancel(t.Context())
	var listening sync.WaitGroup
	listening.Go(func() { tl.notifier.Listen(ctx) })
	defer listening.Wait()
	defer stop()

	id := tl.overdue("ID1")
	breach := tl.at("07 08:00", "window missed")[0]
	tl.slack.Accept(t).Drop()
	socket := tl.slack.Accept(t)
	socket.Click(t, breach, "night.tech")
	testkit.Eventually(t, "the click is on record", func() bool { return len(tl.History(id)) > 1 })
	tl.Time.Advance(time.Minute)
	socket.Click(t, breach, "night.tech") // the same envelope again
	stop()
	listening.Wait()
	if history := tl.History(id); len(history) != 2 || !strings.Contains(history[1].Sentence(testkit.Zone), "acknowledged by night.tech (slack)") {
		t.Errorf("history: %v", history)
	}
	if reply := tl.at("07 10:00", "night.tech acknowledged ticket "+id)[0]; reply.ThreadTS != breach.TS {
		t.Errorf("not in the thread: %+v", reply)
	}
}

func TestIncidentTooLargeForOneTransactionIsStillOneMessage(t *testing.T) {
	tl := begin(t, nil)
	var circuits strings.Builder
	for i := range 2100 {
		fmt.Fprintf(&circuits, "L%d,ID,Larch\n", i)
	}
	tl.Load(sheet.Circuits, "circuit,state,exchange\n"+circuits.String())
	testkit.Must(tl.RunBulk(t.Context(), testkit.Clerk, typed.Values{"title": "Cut", "state": "ID", "exchange": "Larch"}.Opening(0), tracker.BulkOptions{}))
	tl.at("07 08:00", "Incident 1: Cut | Outage opened: 2,100 tickets")
	testkit.Must(tl.RunBulk(t.Context(), testkit.Clerk, tracker.MemberChange{Number: 1, Kind: tracker.BulkRestore}, tracker.BulkOptions{}))
	tl.at("07 08:11", "Incident 1: Cut | Service restored: 2,100 tickets")
	tl.at("07 08:30")
}
