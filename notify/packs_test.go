package notify_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/notify"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// rule is the text of a Commission's pack for the invented state XA.
func rule(id string, rules ...string) string {
	return fmt.Sprintf(`{id: %s, authority: commission, state: XA, name: Exland, title: Rule %[1]s, commission: Exland Commission,
zone: America/Denver, versions: [{rules: {%s}}]}`, id, strings.Join(rules, ", "))
}

func within(hours int) string {
	return fmt.Sprintf("restoration_window: {section: w, hours: %d, holds: [no_access]}", hours)
}

// beginUnder adopts packs once the notifier is running, and gives XA some lines.
func beginUnder(t *testing.T, change func(*timeline, *notify.Settings), packs ...string) *timeline {
	tl := begin(t, change)
	tl.Adopt(packs...)
	tl.Load(sheet.Circuits, `circuit,state,customer,operating_company,exchange,service,monthly_rate,lines
E1,XA,Sample Mill,east,Alder,line,30,10
E2,XA,Sample Farm,east,Birch,line,30,10
W1,XA,Sample Inn,West Co,Cedar,line,30,10
`)
	return tl
}

func warnOnce(_ *timeline, s *notify.Settings) { s.WarnBefore = []time.Duration{time.Hour} }

func (tl *timeline) drop(pack sla.PackID) {
	testkit.Must(tl.ChangePacks(tl.t.Context(), testkit.Manager, "", tracker.PackChange{Drop: pack, Always: true}))
}

func TestEachDeadlineIsAlertedOnceAndNamesItsPacks(t *testing.T) {
	tl := beginUnder(t, func(tl *timeline, s *notify.Settings) {
		warnOnce(tl, s)
		s.Slack.EscalationChannel, s.EscalateEvery = "#managers", 24*time.Hour
	}, rule("xa-a", within(8)), rule("xa-b", within(4)), rule("xa-c", within(4)))
	id := tl.Report(tracker.Report{Circuit: "E1"})
	tl.at("07 10:59")
	warning := tl.at("07 11:00", "running out under xa-b and xa-c, 1 h left: ticket "+id)[0]
	testkit.Contains(t, warning.Text, "E1 (XA, east)", "Deadline under xa-a: Tue 2026-04-07 16:00 MDT.")
	tl.at("07 12:01", "Restoration window missed under xa-b and xa-c: ticket")
	tl.at("07 12:31", "#managers Missed window not acknowledged under xa-b and xa-c")
	tl.at("07 15:00", "running out under xa-a")
	testkit.Contains(t, tl.at("07 16:01", "missed under xa-a: ticket")[0].Text, "Deadline under xa-b: Tue 2026-04-07 12:00 MDT, missed.")
	tl.at("07 17:00") // the first escalation stands for both
	tl.restart()
	tl.at("07 17:01")
}

func TestAcknowledgingOneBreachLeavesALaterOneToEscalate(t *testing.T) {
	tl := beginUnder(t, func(_ *timeline, s *notify.Settings) {
		s.Slack.EscalationChannel, s.Mute = "#managers", append(s.Mute, notify.KindWarning, notify.KindAcknowledged)
	}, rule("xa-a", within(8)), rule("xa-b", within(4)))
	id := tl.Report(tracker.Report{Circuit: "E1"})
	tl.at("07 12:01", "missed under xa-b")
	tl.Do(id, tracker.Acknowledge)
	tl.at("07 16:01", "missed under xa-a")
	tl.at("07 16:31", "not acknowledged under xa-a: ticket")
}

func TestStoppedClockIsQuietUntilItRunsAgain(t *testing.T) {
	for _, pack := range []string{"XA", "xa-a"} {
		t.Run(pack, func(t *testing.T) {
			tl := beginUnder(t, warnOnce, rule(pack, within(4)))
			id := tl.Report(tracker.Report{Circuit: "E1"})
			tl.at("07 11:30", "30 min left")
			tl.Correct(id, tracker.Set(func(t *tracker.Ticket) { t.Holds = []sla.Hold{{Kind: sla.HoldNoAccess, Start: tl.Now()}} }))
			tl.at("07 11:31")
			tl.at("07 13:00")
			tl.Do(id, tracker.Set(func(t *tracker.Ticket) { t.Emergency = true }))
			tl.at("07 13:01", ": on hold")
			tl.at("07 14:00")
			tl.Correct(id, tracker.Set(func(t *tracker.Ticket) { t.Holds[0].End = tl.Now() }))
			testkit.Contains(t, tl.at("07 14:01", "running out")[0].Text, "is running again", "2026-04-07 14:30 MDT")
			tl.at("07 14:10")
		})
	}
}

func TestAdoptingAndDroppingAPackCorrectsAnOpenTicket(t *testing.T) {
	tl := beginUnder(t, warnOnce, rule("XA", within(24)))
	tl.Report(tracker.Report{Circuit: "E1", Ticket: sla.Ticket{Emergency: true}})
	tl.at("07 08:00", "Deadline: Wed 2026-04-08 08:00 MDT")
	tl.Adopt(rule("xa-b", within(4)))
	testkit.Contains(t, tl.at("07 08:10", "Correction")[0].Text, "There is now a deadline under xa-b.", "Deadline under XA: Wed")
	tl.at("07 12:01", "missed under xa-b")
	tl.drop("xa-b")
	taken := tl.at("07 12:10", "There is no longer a deadline under xa-b. The window under xa-b no longer counts as missed.")[0]
	if !taken.Broadcast {
		t.Error("a breach was taken back only in its thread")
	}
	tl.at("07 12:20")
}

func TestCreditOnRequestIsDueOnlyOnceClaimed(t *testing.T) {
	const credit = "scale_credit: {section: c, counted_from: report, base: [monthly_rate], bands: [{over_hours: %d, share: %s}]}"
	tl := beginUnder(t, nil, rule("xa-ask", fmt.Sprintf(credit, 2, "0.5"), "credits: {on_request: true}"), rule("xa-auto", fmt.Sprintf(credit, 10, "1")))
	claimed := tl.Report(tracker.Report{Circuit: "E1"})
	tl.Report(tracker.Report{Circuit: "E2"})
	tl.at("07 09:30")
	tl.at("07 11:00")
	tl.Do(claimed, tracker.Set(func(t *tracker.Ticket) { t.ClaimedAt = tl.Now() }))
	testkit.Contains(t, tl.at("07 11:01", "Outage credit now due under xa-ask: ticket "+claimed)[0].Text, "Credit: $15.00")
	testkit.Contains(t, tl.at("07 17:00", "credit threshold near under xa-auto")[0].Text, "could claim $15.00, which is not due")
	tl.at("07 18:01", "Outage credit now due under xa-auto")
}

func TestDigestGivesEachPackAndCompany(t *testing.T) {
	tl := beginUnder(t, func(_ *timeline, s *notify.Settings) {
		s.Mute = []notify.Kind{notify.KindWarning, notify.KindBreach, notify.KindMonthShort}
	}, rule("XA", within(48)), rule("xa-b", within(4), cleared(90, "")))
	tl.Report(tracker.Report{Circuit: "E1"})
	tl.at("07 08:00")
	testkit.Contains(t, tl.at("08 07:00", "Morning digest")[0].Text, "XA: 1 open, 1 overdue", "deadline already missed under xa-b",
		"xa-b April 2026 for east: 1 outage; of 1 result, 1 short", "xa-b April 2026 for West Co: 0 outages; no standard is short")
}

func TestSettingsForAStateWaitForItsPack(t *testing.T) {
	tl := begin(t, func(_ *timeline, s *notify.Settings) {
		s.Routes = []notify.Route{{States: []sla.State{"XA"}, To: []string{"#exland"}}}
	})
	testkit.Contains(t, tl.log.b.String(), "no rule pack", "states=XA")
	tl.Adopt(rule("xa-a", within(4)))
	tl.Load(sheet.Circuits, "circuit,state,monthly_rate\nX1,XA,30\n")
	tl.overdue("X1")
	tl.at("07 08:00", "#exland Restoration window missed under xa-a")
	if left := testkit.Get(tl.Record, tl.notifier.Coverage).WithoutPack; len(left) > 0 {
		t.Errorf("still without a pack: %v", left)
	}
}
