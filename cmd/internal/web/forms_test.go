package web

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/slacktest"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/notify"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func TestMistakeComesBackBesideItsField(t *testing.T) {
	s := serve(t)
	s.want(s.ask(desk, "POST /report", "form=report", "new_circuit=N1", "place=", "monthly_rate=-5", "caller=Front desk"),
		"status 422", `value="Front desk"`, `id="report-place-about">This is needed.`, `id="report-monthly_rate-about">This is negative`)
	s.want(s.ask(desk, "POST /report", "form=report", "q=bakery", "circuit=ID1", "reported_at=7:30"), `value="7:30"`, `id="report-reported_at-about">This is in the future`, `value="ID1" checked`)
	s.want(s.ask(desk, "POST /report", "new_circuit=N1", "place=ID America/Los_Angeles", "kind=surrender", "by=us"), "to /tickets/RT-000001")
	if j := s.Ticket("RT-000001"); j.Kind != sla.KindSurrender || !j.ReportedAt.IsZero() || j.On.Zone.String() != "America/Los_Angeles" {
		t.Errorf("%+v", j.Ticket)
	}
}

func TestTwoPeopleNeverOverwriteEachOtherUnawares(t *testing.T) {
	s := serve(t)
	id := s.Report(tracker.Report{Circuit: "MT1", Description: "Static"})
	s.Do(id, tracker.Set(func(t *tracker.Ticket) { t.Cause = sla.CauseNature }))
	edit := func(version string) answer {
		return s.ask(desk, "POST /tickets/"+id+"/details", "form=details", "version="+version, "cause=", "was.cause=", "description=Dead", "was.description=Static")
	}
	s.want(edit("1"), "status 409", "was changed after you opened it, by manager", "cause: nature", "\nDead</textarea>", `value="nature" selected`)
	s.want(edit("2"), "status 303")
	if j := s.Ticket(id); j.Cause != sla.CauseNature || j.Description != "Dead" {
		t.Errorf("%+v", j.Ticket)
	}
}

func TestLateCommitmentIsWarnedOf(t *testing.T) {
	s := serve(t)
	id := s.Report(tracker.Report{Circuit: "ID1"})
	s.ask(desk, "POST /tickets/"+id+"/commit", "committed_at=tomorrow 10:00")
	s.want(s.ask(viewer, "GET /tickets/"+id), "promised for after the deadline", "has not been told of the commitment for Wed Apr 8, 10:00 PDT")
}

func TestBoardFiltersAndOrdersByPriority(t *testing.T) {
	s := serve(t)
	s.Load(sheet.Circuits, "circuit,tsp\nMT2,2\n")
	for _, circuit := range []string{"ID1", "MT1", "MT2"} {
		s.Do(s.Report(tracker.Report{Circuit: circuit}), tracker.Set(func(t *tracker.Ticket) { t.Assignee = strings.TrimPrefix(circuit, "MT1") }))
		s.Time.Advance(time.Minute)
	}
	for query, want := range map[string]string{"": "[3 2 1]", "order=overdue": "[2 3 1]", "order=tsp": "[3 2 1]", "state=ID": "[1]", "exchange=Birch": "[3 2]", "assignee=-": "[2]", "assignee=MT2": "[3]"} {
		var got []string
		for _, m := range regexp.MustCompile(`data-row="RT-0+(\d)`).FindAllStringSubmatch(s.ask(viewer, "GET /?"+query).html, -1) {
			got = append(got, m[1])
		}
		if fmt.Sprint(got) != want {
			t.Errorf("%q shows %v, want %s", query, got, want)
		}
	}
}

func TestBoardShowsABannerWhileDeliveryFails(t *testing.T) {
	s := serve(t)
	slack := slacktest.New(t, s.Time.Now)
	settings := notify.Defaults()
	settings.Slack.WebhookURL = slack.WebhookURL()
	s.Notifier = testkit.Must(notify.New(s.Record.Tracker, settings, s.Log))
	s.Report(tracker.Report{Circuit: "ID1", Ticket: sla.Ticket{Emergency: true}})
	slack.Fail(1, slacktest.Fault{Status: 410})
	testkit.Check(t, s.Notifier.Sweep(t.Context()))
	testkit.Must(s.Notifier.Deliver(t.Context(), 0))
	s.want(s.ask(viewer, "GET /"), "Alerts to slack are not getting through", "channel is archived")
	s.want(s.ask(desk, "GET /alerts?status=failed"), `value="1">Retry`)

	s.ask(desk, "POST /alerts/retry", "number=1")
	s.Time.Advance(time.Minute)
	testkit.Must(s.Notifier.Deliver(t.Context(), 0))
	if page := s.ask(viewer, "GET /").html; len(slack.Messages()) != 1 || strings.Contains(page, "not getting through") {
		t.Errorf("%d messages", len(slack.Messages()))
	}
}

func TestDownloadHasEveryRowThatMatches(t *testing.T) {
	s := serve(t)
	csv := "id,state,description,reported_at,restored_at\nother,MT,x,2026-03-03 08:00,2026-03-03 09:00\n"
	for i := range 3 * pageSize {
		csv += fmt.Sprintf("T%d,UT,=cut,2026-03-03 08:00,2026-03-03 09:00\n", i)
	}
	s.Load(sheet.Tickets, csv)
	link := regexp.MustCompile(`/download/tickets\?format=csv[^"]*`).FindString(s.ask(viewer, "GET /tickets?q=cut&after=T100").String())
	if rows := strings.Count(s.ask(viewer, "GET "+link).html, ",'=cut,"); rows != 3*pageSize {
		t.Errorf("%s has %d rows", link, rows)
	}
}

func TestMonthIsClosedAndItsCreditsExported(t *testing.T) {
	s := serve(t)
	s.Load(sheet.Tickets, "id,circuit,reported_at,restored_at\nA,ID1,2026-03-03 08:00,2026-03-05 08:00\n")
	const month = " /months/ID/2026-03"
	s.want(s.ask(compliance, "GET"+month), "0.00% cleared: short of the 90% standard", "Outages with no cause", "File it now")
	s.ask(compliance, "POST"+month+"/file")
	s.ask(compliance, "POST"+month+"/step", "form=signed_off", "revision=1")
	s.want(s.ask(compliance, "POST"+month+"/step", "form=mailed", "revision=1"), "status 409", "commissions.ID")
	s.ask(compliance, "POST"+month+"/step", "form=filed_by_hand", "note=Receipt 17")
	s.want(s.ask(viewer, "GET"+month), "revision 1 signed off by compliance", "filed by hand by compliance. Receipt 17", "ID-2026-03-r1-commission.pdf")
	s.want(s.ask(viewer, "GET /months"), ">Sent<")

	s.want(s.ask(compliance, "POST /credits/export", "total=22.50"), "status 409", "1 line for $675.00")
	s.ask(compliance, "POST /credits/export", "total=675.00")
	s.want(s.ask(viewer, "GET /download/credits?batch=1"), ",month,675.00,false,")
	s.want(s.ask(viewer, "GET /credits/may-cancel"), "Sample Bakery")
}

func TestFormSentAfterTheSessionEndedIsKept(t *testing.T) {
	s := serve(t)
	s.want(s.ask(anyone, "POST /report", "key=k", "circuit=ID1", "description=No dial tone"), "status 401", "was not saved", `name="description" value="No dial tone"`)
}

func TestReportDatedFarBackNeedsAReason(t *testing.T) {
	s := serve(t)
	s.want(s.ask(desk, "POST /report", "form=report", "q=ID1", "circuit=ID1", "reported_at=4/7/25 6:00"), "status 422", "check the year", `name="reason"`)
	s.want(s.ask(desk, "POST /report", "circuit=ID1", "reported_at=4/7/25 6:00", "reason=Found in the paper log"), "status 303")
}
