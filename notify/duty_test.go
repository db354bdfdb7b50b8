package notify_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/mailtest"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/notify"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// beginDuties mutes what is said of tickets and months, and adds circuits in Montana.
func beginDuties(t *testing.T, change func(*timeline, *notify.Settings)) *timeline {
	tl := begin(t, func(tl *timeline, s *notify.Settings) {
		s.Mute = append(s.Mute, notify.KindOpened, notify.KindWarning, notify.KindBreach, notify.KindCredit, notify.KindCreditNear,
			notify.KindMonthNear, notify.KindMonthShort, notify.KindFiling)
		if change != nil {
			change(tl, s)
		}
	})
	tl.Load(sheet.Circuits, "circuit,state,exchange,tsp,facility,numbers\nTSP,MT,Alder,1,,\nPSAP,MT,Alder,,911,\nA,MT,Birch,,,2000\nB,MT,Birch,,,2000\n")
	tl.Adopt("fcc-wireline")
	return tl
}

func (tl *timeline) settle(ticket string, action duties.Action, ids ...string) {
	tl.t.Helper()
	for _, id := range ids {
		deed := duties.Deed{Disruption: duties.OfTicket(ticket), Duty: sla.DutyKey{Pack: "fcc-wireline", ID: id}, Action: action, How: "NORS", Reason: "a test"}
		testkit.Check(tl.t, duties.Record(tl.t.Context(), tl.Tracker, testkit.Manager, deed))
	}
}

func TestADutyIsForetoldAnnouncedAndRepeatedUntilItIsDone(t *testing.T) {
	tl := beginDuties(t, nil)
	id := tl.Report(tracker.Report{Circuit: "TSP"})
	tl.at("07 08:00", "Reportable at Tue 2026-04-07 08:30 MDT: ticket "+id)
	tl.at("07 08:29")
	said := tl.at("07 08:30", "nors-notification is due by Tue 2026-04-07 10:30 MDT")
	testkit.Contains(t, fmt.Sprint(said), "47 CFR 4.9(f)", "nors-final", "/duties/ticket/"+id)
	tl.Do(id, tracker.Restore(tracker.Restoration{}))
	tl.at("07 09:29")
	tl.at("07 09:30", "in 1 h")
	tl.at("07 10:20", "in 10 min")
	tl.at("07 10:31", "Overdue, nors-notification")
	tl.restart()
	tl.at("07 11:29")
	tl.at("07 11:31", "1 h 1 min ago")
	tl.settle(id, duties.Done, "nors-notification", "nors-initial")
	tl.at("07 13:00")
	tl.settle(id, duties.Waived, "nors-final")
	tl.at("07 13:01", "No duty is owed now")
	tl.at("08 13:01")
	tl.settle(id, duties.Withdrawn, "nors-final")
	tl.at("08 13:02", "nors-final is due by")
}

func TestAWarningIsTakenBackWhenServiceReturnsInTime(t *testing.T) {
	tl := beginDuties(t, nil)
	id := tl.Report(tracker.Report{Circuit: "TSP"})
	tl.at("07 08:29", "Reportable at")
	tl.Do(id, tracker.Restore(tracker.Restoration{}))
	tl.at("07 08:31", "No duty is owed now")
	tl.at("07 12:00")
}

func TestAnAlertedDutyIsStillRepeatedWhenNothingLiesAhead(t *testing.T) {
	tl := beginDuties(t, nil)
	id := tl.Report(tracker.Report{Circuit: "PSAP"})
	said := tl.at("07 08:05", "911-notice is due by Tue 2026-04-07 08:30 MDT")
	testkit.Contains(t, fmt.Sprint(said), "No 911 centre is on record for Alder, MT")
	tl.Do(id, tracker.Restore(tracker.Restoration{}))
	tl.at("07 12:00", "Overdue, 911-notice")
	tl.at("09 12:00", "Overdue, 911-notice")
	tl.at("09 18:00") // daily by now
}

func TestOldHistoryRaisesNoAlarmButWhatIsStillDueDoes(t *testing.T) {
	tl := beginDuties(t, nil)
	tl.Load(sheet.Tickets, "id,circuit,reported_at,restored_at\nOLD,TSP,2026-01-05 08:00,2026-01-05 12:00\nTOLD,PSAP,2026-04-06 08:00,2026-04-06 09:00\n")
	tl.at("07 08:00")
	tl.Load(sheet.Tickets, "id,circuit,reported_at,restored_at\nLATELY,TSP,2026-04-01 08:00,2026-04-01 12:00\n")
	tl.at("07 08:01", "Overdue, nors-notification: ticket LATELY")
}

func TestADutyGoesBeforeOtherAlertsAndThroughAnIncidentsPause(t *testing.T) {
	tl := begin(t, nil)
	tl.Load(sheet.Circuits, "circuit,state,exchange,facility\nL1,MT,Alder,\nPSAP,MT,Alder,911\n")
	tl.Adopt("fcc-wireline")
	number := testkit.Must(tl.OpenIncident(t.Context(), testkit.Clerk, tracker.IncidentReport{Title: "Cut", Circuits: []string{"L1"}}))
	tl.at("07 08:00", "Cut")
	testkit.Must(tl.OpenIncident(t.Context(), testkit.Clerk, tracker.IncidentReport{Number: number, Circuits: []string{"PSAP"}}))
	tl.Report(tracker.Report{Circuit: "ID1", Ticket: sla.Ticket{Emergency: true}})
	said := tl.at("07 08:01", "911-notice is due", "ID1")
	testkit.Contains(t, said[0].Text, "911-notice is due", "incident RI-000001, Cut")
}

func TestACorrectionThatUnmakesADoneDutySaysSo(t *testing.T) {
	tl := beginDuties(t, nil)
	id := tl.Report(tracker.Report{Circuit: "TSP"})
	tl.at("07 09:00", "nors-notification is due")
	tl.settle(id, duties.Done, "nors-notification")
	tl.Correct(id, tracker.Set(func(t *tracker.Ticket) { t.Cause = sla.CauseCustomerEquipment }))
	tl.at("07 09:01", "A duty that was done is no longer required", "No duty is owed now")
	tl.at("07 12:00")
}

func TestLoneTicketsThatTogetherReachAThresholdAreOfferedForGathering(t *testing.T) {
	tl := beginDuties(t, func(_ *timeline, s *notify.Settings) { s.WarnBefore = s.WarnBefore[1:] })
	tl.Report(tracker.Report{Circuit: "A"})
	tl.Report(tracker.Report{Circuit: "B"})
	tl.at("07 10:44")
	said := tl.at("07 10:45", "2 open tickets in Birch, MT may be one major outage")
	testkit.Contains(t, fmt.Sprint(said), "11:45 MDT", "gather=open")
	tl.at("07 11:44")
	tl.at("07 11:45", "may be one major outage")
	tl.at("07 12:45")
}

func TestADutyWithNoSetTimeIsRepeatedHourly(t *testing.T) {
	tl := beginDuties(t, nil)
	tl.Adopt("mt-38-5")
	tl.Report(tracker.Report{Circuit: "MT1"})
	tl.at("07 10:00", "outage-notice is due promptly")
	tl.at("07 10:59")
	tl.at("07 11:00", "outage-notice is due promptly")
	tl.at("09 12:00", "outage-notice")
	tl.at("09 13:00", "outage-notice")
}

func TestStaffAreMailedOfDutiesAndACentreOnlyWhenAPersonSaysSo(t *testing.T) {
	server := mailtest.New(t, false)
	tl := beginDuties(t, func(_ *timeline, s *notify.Settings) {
		s.Mail, s.Staff = mailTo(server, ""), map[sla.State][]string{"MT": {"staff@carrier.example"}}
	})
	centre := testkit.Must(duties.EditCentre(t.Context(), tl.Tracker, testkit.Clerk, duties.CentreEdit{Do: func(_ *tracker.View, c *duties.Centre) error {
		c.Name, c.State, c.Phone, c.Email = "Sample County 911", "MT", "555-0111", "desk@centre.example"
		return nil
	}}))
	id := tl.Report(tracker.Report{Circuit: "PSAP"})
	tl.at("07 08:00", "Sample County 911, on 555-0111, has yet to be called and written to")
	if mails := server.Mails(); len(mails) != 1 || !strings.Contains(fmt.Sprint(mails[0].To), "staff@") {
		t.Fatalf("mails: %+v", mails)
	}

	notice := duties.Notice{Disruption: duties.OfTicket(id), Centre: centre.Number, Draft: duties.NewDraft(sla.Mark911, sla.StageFirst)}
	for i := range notice.Items {
		notice.Items[i].Text = "sample " + string(notice.Items[i].Field)
	}
	server.Refuse("desk@centre.example")
	if failed := testkit.Must(tl.notifier.MailCentre(t.Context(), testkit.Clerk, notice)); failed.Outcome != duties.Failed {
		t.Errorf("a refused mail is %s", failed.Outcome)
	}
	server.Refuse()
	tl.at("07 08:10")
	if len(server.Mails()) != 1 {
		t.Fatal("a failed notice was sent again unasked")
	}
	clerk := testkit.Clerk
	clerk.Request = tracker.Request{Key: "double click"}
	for range 2 {
		if sent := testkit.Must(tl.notifier.MailCentre(t.Context(), clerk, notice)); sent.Outcome != duties.Given {
			t.Errorf("the mail is %s: %s", sent.Outcome, sent.Detail)
		}
	}
	if mails := server.Mails(); len(mails) != 2 {
		t.Fatalf("%d mails", len(mails))
	}
	testkit.Contains(t, fmt.Sprint(server.Mails()[1]), "911 outage, first notice", "Best-known cause: sample best_known_cause")
}

// tell gives a centre a notice by telephone and in writing.
func (tl *timeline) tell(ticket string, centre int64, stage sla.Stage) {
	tl.t.Helper()
	n := duties.Notice{Disruption: duties.OfTicket(ticket), Centre: centre, Reached: "Dispatcher 4", Draft: duties.NewDraft(sla.Mark911, stage)}
	for i := range n.Items {
		n.Items[i].Text = "Not known"
	}
	for _, n.Way = range []duties.Way{duties.ByTelephone, duties.InWriting} {
		testkit.Must(duties.Log(tl.t.Context(), tl.Tracker, testkit.Clerk, n))
	}
}

func (tl *timeline) addCentre(name string) int64 {
	return testkit.Must(duties.EditCentre(tl.t.Context(), tl.Tracker, testkit.Clerk, duties.CentreEdit{Do: func(_ *tracker.View, c *duties.Centre) error {
		c.Name, c.State, c.Phone = name, "MT", "555-0111"
		return nil
	}})).Number
}

func TestWhatWasOverIsAlertedAgainWhenItComesBack(t *testing.T) {
	tl := beginDuties(t, nil)
	centre := tl.addCentre("Sample County 911")
	id := tl.Report(tracker.Report{Circuit: "PSAP"})
	tl.at("07 08:00", "911-notice is due")
	tl.Do(id, tracker.Restore(tracker.Restoration{}))
	tl.tell(id, centre, sla.StageLast)
	tl.at("07 08:05", "No duty is owed now")

	tl.Do(id, tracker.Reopen)
	said := tl.at("07 08:06", "Out again after the last notice")
	testkit.Contains(t, fmt.Sprint(said), "Sample County 911 has had the last notice, but service is out")
	tl.at("07 08:07")
	tl.tell(id, centre, sla.StageUpdate)
	tl.at("07 08:08", "No duty is owed now")

	tl.addCentre("Example County 911")
	tl.at("07 08:09", "Example County 911, on 555-0111, has yet to be called")
}

func TestManyLoneTicketsShareAMessageAndWirelineAndVoIPANotice(t *testing.T) {
	tl := beginDuties(t, nil)
	tl.Adopt("fcc-voip")
	circuits := "circuit,state,exchange,service,monthly_rate\nV,MT,Cedar,voip,30\n"
	for i := range 8 {
		circuits += fmt.Sprintf("L%d,MT,Cedar,line,30\n", i)
	}
	tl.Load(sheet.Circuits, circuits)
	var ids []string
	for i := range 8 {
		ids = append(ids, tl.Report(tracker.Report{Circuit: fmt.Sprint("L", i), Ticket: sla.Ticket{Affects: "911"}}))
	}
	tl.at("07 08:00", "8 tickets in no incident", "As one, they call for fcc-wireline/911-notice")

	for _, id := range append(ids, tl.Report(tracker.Report{Circuit: "V"})) {
		tl.Do(id, tracker.Set(func(t *tracker.Ticket) { t.Incident = "cut" }))
	}
	said := tl.at("07 08:01", "911-notice is due by Tue 2026-04-07 08:30 MDT: incident cut")
	if text := fmt.Sprint(said); strings.Contains(text, "fcc-voip/911-notice") == strings.Contains(text, "fcc-wireline/911-notice") {
		t.Error(text)
	}
}
