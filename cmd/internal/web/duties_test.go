package web

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/tracker"
)

// serveTSP has a TSP 1 circuit that has just gone out, and so is reportable in 30 minutes.
func serveTSP(t *testing.T) *site {
	s := serve(t)
	s.Adopt("fcc-wireline")
	s.Load(sheet.Circuits, "circuit,state,exchange,service,tsp\nP1,MT,Birch,pri,1\n")
	s.Report(tracker.Report{Circuit: "P1"})
	return s
}

const norsNotification = "duty=fcc-wireline/nors-notification"

func TestTicketShowsADutyComingAndThenDue(t *testing.T) {
	s := serveTSP(t)
	s.Time.Advance(10 * time.Minute)
	s.want(s.ask(desk, "GET /tickets/RT-000001"), "Becomes reportable Tue Apr 7, 08:30 MDT", "Required in 20 min", "47 CFR 4.9(f)",
		"user minutes (the threshold is 900,000)", "not on record for 1 PRI", cutPage+"/record")
	s.want(s.ask(viewer, "GET /"), "Duties ahead")
	s.Time.Advance(time.Hour)
	s.want(s.ask(desk, "GET /"), "Someone must be told", "1 h 20 min left", "Open the worksheet")
	s.lacks(s.ask(viewer, "GET /"), "Open the worksheet")
	s.Time.Advance(2 * time.Hour)
	s.want(s.ask(viewer, "GET /duties"), "40 min overdue")
	s.want(s.ask(viewer, "GET "+cutPage+"/record"), "%PDF")
}

func TestOrdinaryTicketSaysThatNothingIsReportable(t *testing.T) {
	s := serve(t)
	id := s.Report(tracker.Report{Circuit: "MT1"})
	s.lacks(s.ask(viewer, "GET /tickets/"+id), "Duties to tell")
	s.Adopt("fcc-wireline")
	page := s.ask(viewer, "GET /tickets/"+id)
	s.want(page, "Nothing is reportable")
	s.lacks(page, "NORS")
	s.want(s.ask(viewer, "GET /duties/circuit/"+id), "status 404")
}

func TestMemberOfAnIncidentPointsToItsDuties(t *testing.T) {
	s := serveTSP(t)
	testkit.Must(s.OpenIncident(t.Context(), testkit.Clerk, tracker.IncidentReport{Title: "Cable cut", Circuits: []string{"P1", "MT1"}}))
	s.want(s.ask(viewer, "GET /tickets/RT-000002"), `href="/duties/incident/RI-000001"`)
	s.want(s.ask(viewer, "GET "+cutPage), "Incident RI-000001", "2 of 2 circuits still out")
}

func TestReportIsRecordedOnceAndWithdrawnAfterACorrection(t *testing.T) {
	s := serveTSP(t)
	s.Time.Advance(time.Hour)
	s.want(s.ask(desk, "GET "+cutPage), "Reporting entity", "Filings are confidential")
	done := func(fields ...string) answer {
		return s.ask(desk, "POST "+cutPage+"/done", append(fields, "form=done_fcc-wireline_nors-notification", norsNotification)...)
	}
	s.want(done("receipt=26-0001"), "status 422", `how-about">This is needed`, `value="26-0001"`)
	s.says(done("how=Web form", "receipt=26-0001"), "NORS notification: recorded as done")
	s.lacks(s.ask(viewer, "GET /"), "Someone must be told") // the next report has days to go
	s.want(done("how=Web form", "receipt=26-0002"), "status 409", "on record already", "was not saved: 26-0002")

	s.Correct("RT-000001", tracker.Set(func(t *tracker.Ticket) { t.RestoredAt = t.ReportedAt.Add(time.Minute) }))
	s.want(s.ask(viewer, "GET /"), "has made needless what was already done: NORS notification")
	s.want(s.ask(compliance, "GET "+cutPage), "NORS notification is no longer required", "receipt 26-0001")
	s.says(s.ask(compliance, "POST "+cutPage+"/withdraw", norsNotification, "reason=Withdrawn in NORS"), "withdrawn")
	s.lacks(s.ask(viewer, "GET /"), "needless")
}

func TestWaiverNeedsAReason(t *testing.T) {
	s := serveTSP(t)
	s.want(s.ask(compliance, "POST "+cutPage+"/waive", norsNotification), "status 422")
	s.ask(compliance, "POST "+cutPage+"/waive", norsNotification, "reason=Reported in DIRS")
	s.want(s.ask(compliance, "GET "+cutPage), ">Waived<", "Reported in DIRS", "Withdraw it")
}

func TestBoardShowsTheMostUrgentDutiesFirstAndCountsTheRest(t *testing.T) {
	s := serveTSP(t)
	for i := range dutiesOnBoard {
		s.Load(sheet.Circuits, fmt.Sprintf("circuit,state,facility\nE%d,MT,911\n", i))
		s.Report(tracker.Report{Circuit: fmt.Sprint("E", i)})
	}
	board := s.ask(desk, "GET /")
	s.want(board, `href="/duties">1 more`, `<span class="mark">911</span>`)
	s.lacks(board, cutPage)
	if strings.Index(board.html, "Someone must be told") > strings.Index(board.html, `class="banner warn"`) {
		t.Error("a banner comes before the duties")
	}
}

func TestBoardOffersToGatherTicketsThatTogetherReachAThreshold(t *testing.T) {
	s := serve(t)
	s.Adopt("fcc-wireline")
	s.Load(sheet.Circuits, "circuit,numbers\nMT1,400\nMT2,400\n")
	s.Report(tracker.Report{Circuit: "MT1"})
	s.Report(tracker.Report{Circuit: "MT2"})
	s.want(s.ask(desk, "GET /"), "2 open tickets in Birch, MT", "NORS notification at Wed Apr 8, 02:45", "/incidents?gather=open&state=MT&exchange=Birch")
}

func TestDeskWarnsWhileAPriorityCircuitIsUnderNoPack(t *testing.T) {
	s := serve(t)
	s.ask(desk, "POST /circuits", "circuit=E1", "place=MT America/Denver", "facility=911")
	s.want(s.ask(viewer, "GET /"), "No pack has a duty for 1 circuit", "E1")
	s.want(s.ask(viewer, "GET /circuits/E1"), "serves a 911 centre, and no pack has a duty")
	s.lacks(s.ask(viewer, "GET /"), "No 911 centre")

	const pack = " /rules/library/fcc-wireline"
	page := s.ask(compliance, "GET"+pack)
	s.want(page, "Every state", "This pack has only duties", "Duty 911-notice")
	s.lacks(page, "made-up outage")
	proposal := s.ask(compliance, "POST"+pack, "form=change", "do=propose")
	s.says(s.ask(compliance, "POST"+pack, proposal.confirmation()...), "fcc-wireline")
	s.want(s.ask(viewer, "GET /rules/packs/fcc-wireline"), "status 200")
	s.lacks(s.ask(viewer, "GET /circuits/E1"), "no pack has a duty")
	s.want(s.ask(viewer, "GET /"), "No 911 centre is on record for 2 exchanges")
}

func TestMarksAreSetAtTheDesk(t *testing.T) {
	s := serve(t)
	id := s.Report(tracker.Report{Circuit: "MT1"})
	s.ask(desk, "POST /tickets/"+id+"/details", "affects=911_router|988", "was.affects=")
	s.want(s.ask(viewer, "GET /tickets"), `mark">911 router<`, `mark">988<`)
	s.ask(desk, "POST /circuits/MT2", "facility=988", "was.facility=")
	s.want(s.ask(viewer, "GET /circuits/MT2"), "It serves a 988 centre")
}

func TestOldDutiesRaiseNoAlarmAndAreSettledTogether(t *testing.T) {
	s := serve(t)
	s.Adopt("fcc-wireline")
	csv := "id,circuit,state,affects,reported_at,restored_at\n"
	for i := range disruptionsOnPage + 1 {
		csv += fmt.Sprintf("T %d,C%[1]d,MT,911,2025-03-03 08:%02[1]d,2025-03-03 10:00\n", i)
	}
	s.Load(sheet.Tickets, csv)
	s.lacks(s.ask(desk, "GET /"), "must be told")
	page := s.ask(compliance, "GET /duties?year=2025")
	s.want(page, "Not recorded", "skip=50", `value="fcc-wireline/911-notice ticket T 1"`)
	s.lacks(page, "overdue", "ticket T 0")
	s.want(s.ask(compliance, "GET /duties?year=2025&skip=50"), "ticket T 0")

	settle := func(fields ...string) answer {
		return s.ask(compliance, "POST /duties?year=2025", append(fields, "form=settle")...)
	}
	ticks := []string{"duty=fcc-wireline/911-notice ticket T 1", "duty=fcc-wireline/911-notice ticket T 2"}
	s.want(settle("do=waived", "reason=Old"), "status 422", "no duty was chosen")
	s.want(settle(append(ticks, "do=waived")...), "status 422", `ticket T 2" autocomplete="off" checked`)
	s.says(settle(append(ticks, "do=waived", "reason=Before Restoral")...), "Recorded as waived: 2 duties.")
	s.want(settle(append(ticks, "do=done", "how=Telephone")...), "status 409")
	s.says(settle("duty=fcc-wireline/911-notice ticket T 3", "do=done", "how=Telephone", "done_at=2025-03-03 09:00"), "Recorded as done: 1 duty.")
	s.want(s.ask(viewer, "GET /duties/ticket/T%203"), "Done late", "(Telephone)")
}

func TestCentresAreFlaggedConfirmedAndRemoved(t *testing.T) {
	s := serve(t)
	s.Adopt("fcc-wireline")
	add := []string{"form=centre", "name=East", "state=MT", "exchanges=Birch, Brich", "confirmed_at=2025-01-05"}
	s.want(s.ask(desk, "POST /centres/new", add...), "status 422", `phone-about">This is needed`, "Birch, Brich")
	s.says(s.ask(desk, "POST /centres/new", append(add, "phone=555-0150")...), "East is saved")
	s.want(s.ask(viewer, "GET /centres"), "Over a year ago", "No circuit is in service in Brich", "No 911 centre is on record for 1 exchange in ID: Alder")
	s.want(s.ask(viewer, "GET /"), "confirmation is lacking for 1 centre")

	s.says(s.ask(desk, "POST /centres/1/confirm", "version=1"), "confirmed as of today")
	s.says(s.ask(desk, "POST /centres/1/confirm", "version=2"), nothingChanged)
	s.want(s.ask(desk, "POST /centres/1/remove", "version=1"), "status 409", "Confirmed 2026-04-07")
	s.want(s.ask(desk, "POST /centres/x", add...), "status 404")
	s.says(s.ask(desk, "POST /centres/1/remove", "version=2"), "East is removed")
	s.want(s.ask(desk, "GET /centres/1"), "status 404")
}
