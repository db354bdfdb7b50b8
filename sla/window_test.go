package sla_test

import (
	"testing"
	"time"

	"github.com/restoral/restoral/sla"
)

func TestDeadline(t *testing.T) {
	b := in("ID")
	for _, c := range []struct {
		name, reported string
		emergency      bool
		window         sla.Window
		deadline       string
	}{
		{"weekday", "2026-02-03 09:00", false, sla.WindowWeekday, "2026-02-04 09:00"},
		{"last second before Saturday noon", "2026-02-07 11:59:59", false, sla.WindowWeekday, "2026-02-08 11:59:59"},
		{"Saturday noon", "2026-02-07 12:00", false, sla.WindowWeekend, "2026-02-09 12:00"},
		{"both limits agree", "2026-02-07 18:00", false, sla.WindowWeekend, "2026-02-09 18:00"},
		{"Sunday midnight", "2026-02-08 00:00", false, sla.WindowWeekend, "2026-02-09 18:00"},
		{"Sunday 18:00 is still the weekend", "2026-02-08 18:00", false, sla.WindowWeekend, "2026-02-09 18:00"},
		{"a second later is not", "2026-02-08 18:00:01", false, sla.WindowWeekday, "2026-02-09 18:00:01"},
		{"emergency at the weekend", "2026-02-07 14:00", true, sla.WindowEmergency, "2026-02-08 06:00"},
		{"clocks go forward", "2026-03-07 10:00", false, sla.WindowWeekday, "2026-03-08 11:00"},
		{"Monday 18:00 after clocks go forward", "2026-03-07 17:30", false, sla.WindowWeekend, "2026-03-09 18:00"},
		{"clocks go back", "2026-10-31 18:30", false, sla.WindowWeekend, "2026-11-02 17:30"},
	} {
		t.Run(c.name, func(t *testing.T) {
			ticket := b.ticket("T", c.reported, "")
			ticket.Emergency = c.emergency
			if v := b.judge(ticket)[0]; v.Window != c.window || !v.Deadline.Equal(b.at(c.deadline)) {
				t.Errorf("got %s window to %s, want %s to %s", v.Window, v.Deadline, c.window, c.deadline)
			}
		})
	}
}

func TestOpenTicketIsPendingUpToItsDeadline(t *testing.T) {
	b := in("MO")
	tickets, deadline := []sla.Ticket{b.ticket("T", "2026-02-03 09:00", "")}, b.at("2026-02-04 09:00")
	for past, want := range map[time.Duration]sla.Status{
		0: sla.StatusPending, 999 * time.Millisecond: sla.StatusPending, time.Second: sla.StatusMissed,
	} {
		if got := b.pack.Judge(&b.circuit, tickets, deadline.Add(past))[0].Status; got != want {
			t.Errorf("%s past the deadline: %s, want %s", past, got, want)
		}
	}
}

func TestWhatHappensAfterNowIsIgnored(t *testing.T) {
	b := in("ID")
	detected := b.ticket("detected", "2026-02-03 13:00", "2026-02-05 09:00")
	detected.DetectedAt = b.at("2026-02-03 09:00")
	got := b.pack.Judge(&b.circuit, []sla.Ticket{detected, b.ticket("later", "2026-02-03 12:01", "")}, b.at("2026-02-03 12:00"))
	if v := got[0]; v.Status != sla.StatusNone || !v.Facts.Open() || v.Length() != 3*time.Hour {
		t.Errorf("got %s after %s, want an open, unreported outage of 3 hours", v.Status, v.Length())
	}
	if got[1].Status != sla.StatusLater {
		t.Errorf("the later ticket is %s", got[1].Status)
	}
}

func TestOnlyThePacksExcusesExcuse(t *testing.T) {
	b := benchFor(must(edited("ID", "[disaster, unsafe,", "[disaster,")))
	for excuse, want := range map[sla.Excuse]sla.Status{sla.ExcuseDisaster: sla.StatusExcused, sla.ExcuseUnsafe: sla.StatusMissed} {
		ticket := b.ticket("T", "2026-02-03 09:00", "2026-02-05 09:00")
		ticket.Excuse = excuse
		if got := b.judge(ticket)[0].Status; got != want {
			t.Errorf("%s: %s, want %s", excuse, got, want)
		}
	}
}
