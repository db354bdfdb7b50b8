package web

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/tracker"
)

func (s *site) fire(circuits ...string) []tracker.Alarm {
	var alarms []tracker.Alarm
	for _, circuit := range circuits {
		alarms = append(alarms, tracker.Alarm{Fingerprint: circuit, Circuit: circuit, Summary: "Loss of signal", StartedAt: testkit.At("2026-04-07 07:00")})
	}
	return testkit.Must(s.TakeAlarms(s.t.Context(), testkit.Clerk, alarms))
}

func (s *site) wantNo(a answer, part string) {
	s.t.Helper()
	if strings.Contains(a.String(), part) {
		s.t.Errorf("%q is in:\n%s", part, a)
	}
}

func TestBoardStaysSmallWithThousandsOfStrayAlarms(t *testing.T) {
	s := serve(t)
	var unknown []string
	for i := range 3000 {
		unknown = append(unknown, fmt.Sprint("X", i+1))
	}
	s.fire(unknown...)
	board := s.ask(desk, "GET /")
	s.want(board, "Monitoring reports 3,000 alarms with no circuit in service here", "See all 3,000")
	if len(board.html) > 20_000 {
		t.Errorf("the board has %d bytes", len(board.html))
	}
	s.want(s.ask(desk, "GET /alarms"), "<b>X50</b>", "/alarms?after_alarm=50", `name="last" value="3000">Dismiss all 3,000`)
	s.want(s.ask(desk, "GET /alarms?after_alarm=50"), "<b>X51</b>", "First alarms")
	s.want(s.ask(desk, "POST /alarms/70", "form=alarm70", "page=alarms", "after_alarm=50", "circuit=nothing"), "<b>X70</b>", `value="nothing"`)
	s.want(s.ask(desk, "POST /alarms/70", "page=alarms", "after_alarm=50", "dismiss=yes"), "status 303 to /alarms?after_alarm=50")

	s.fire("late")
	s.want(s.ask(desk, "POST /alarms", "last=3000"), "status 303")
	s.want(s.ask(desk, "GET /"), "Monitoring reports 1 alarm ", "<b>late</b>")
}

func TestFlagsAreOnTheBoardUntilDismissed(t *testing.T) {
	s := serve(t)
	alarms := s.fire("MT1", "MT2")
	s.Do(alarms[0].Ticket, tracker.Restore(tracker.Restoration{}))
	s.Time.Advance(6 * time.Hour)
	s.fire("MT1")
	testkit.Check(t, s.Notifier.Sweep(t.Context()))
	s.want(s.ask(viewer, "GET /"), "puts 2 tickets in doubt", "after the ticket was restored", "has not been heard from since Tue 2026-04-07 08:00 MDT")

	s.want(s.ask(desk, "POST /alarms/flags", "ticket="+alarms[1].Ticket), "status 303 to /\n")
	s.wantNo(s.ask(viewer, "GET /"), "has not been heard from")
	s.want(s.ask(desk, "POST /alarms/flags", "ticket="+alarms[1].Ticket), "status 409", "is no longer flagged")
}

func TestIntakeFaultIsOnTheBoardUntilDismissed(t *testing.T) {
	s := serve(t)
	testkit.Check(t, s.NoteIntakeFault(t.Context(), tracker.IntakeTruncated, "monitoring left 7 alerts out of a group"))
	s.want(s.ask(viewer, "GET /"), "Outages may be missing", "Monitoring left 7 alerts out of a group.")
	s.want(s.ask(desk, "POST /alarms/faults", "kind=truncated"), "status 303 to /\n")
	s.wantNo(s.ask(viewer, "GET /"), "Outages may be missing")
}

func TestBoardCountsRefusalsAndGivesTheLatestInPlainWords(t *testing.T) {
	s := serve(t)
	testkit.Check(t, s.NoteIntakeFault(t.Context(), tracker.IntakeMalformed, "a webhook was not valid JSON"))
	s.Time.Advance(10 * time.Second)
	longAgo := time.Date(1901, time.April, 7, 0, 0, 0, 0, time.UTC)
	_, refusal := s.TakeAlarms(t.Context(), testkit.Clerk, []tracker.Alarm{
		{Fingerprint: "a", Circuit: "MT1", StartedAt: longAgo}, {Fingerprint: "b", Circuit: "MT2", StartedAt: longAgo},
	})
	for range 2 {
		testkit.Check(t, s.NoteIntakeFault(t.Context(), tracker.IntakeMalformed, fmt.Sprint(refusal)))
	}
	board := s.ask(viewer, "GET /")
	s.want(board, "2 alarms were refused", "the time of detection is before", "3 times since Tue 2026-04-07 08:00 MDT", "Tue 2026-04-07 08:00:10 MDT")
	s.wantNo(board, "detected_at")
}

func TestStrangersRefusalsAreCountedOnceASecond(t *testing.T) {
	s := serve(t)
	for range 4 {
		testkit.Check(t, s.NoteIntakeFault(t.Context(), tracker.IntakeNoToken, "a webhook came with no token"))
		s.Time.Advance(time.Second / 2)
	}
	s.want(s.ask(viewer, "GET /"), "At least 2 times since")
}
