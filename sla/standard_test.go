package sla_test

import (
	"testing"

	"github.com/restoral/restoral/sla"
)

func TestExcusedOutagesCountAsThePackSays(t *testing.T) {
	for _, c := range []struct {
		excused          sla.ExcusedAs
		percent          string
		short, onExcuses bool
	}{
		{sla.ExcusedCleared, "90.00", false, true},
		{sla.ExcusedLeftOut, "87.50", true, false},
		{sla.ExcusedMissed, "70.00", true, false},
	} {
		f := sla.Figures{Met: 7, Excused: 2, Missed: 1, Standard: &sla.Standard{Percent: money("90"), Excused: c.excused}}
		if f.Percent().String() != c.percent || f.Unadjusted().String() != "70.00" || f.Short() != c.short || f.PassesOnExcuses() != c.onExcuses {
			t.Errorf("%s: %s%%, short %t, passes on excuses %t", c.excused, f.Percent(), f.Short(), f.PassesOnExcuses())
		}
	}
}

func TestFailingMonthNeverReadsNinety(t *testing.T) {
	f := sla.Figures{Met: 89999, Missed: 10001, Standard: &sla.Standard{Percent: money("90")}}
	if got := f.Percent().String(); got != "89.99" || !f.Short() {
		t.Errorf("got %s, short %t", got, f.Short())
	}
}

func TestMonthIsProvisionalUntilItEndsThroughoutTheState(t *testing.T) {
	b, january := in("ID"), must(sla.ParseMonth("2026-01"))
	for at, want := range map[string]bool{"2026-02-01 00:59:59": true, "2026-02-01 01:00": false} {
		if got := sla.Builtin().Tally(b.at(at)).Month("ID", january).Provisional; got != want {
			t.Errorf("at %s in Boise: provisional is %t", at, got)
		}
	}
}

func TestLateEveningOnTheLastDayIsThatMonth(t *testing.T) {
	b := in("ID")
	if got := b.judge(b.ticket("T", "2026-01-31 23:30", "2026-02-01 01:00"))[0].Month.String(); got != "2026-01" {
		t.Errorf("got %s", got)
	}
}

func TestNoticeWaitsForTheMonthToBeFinal(t *testing.T) {
	b := in("MO")
	tickets := []sla.Ticket{
		b.ticket("A", "2026-01-06 09:00", "2026-01-08 09:00"),
		b.ticket("B", "2026-02-03 09:00", "2026-02-05 09:00"),
		b.ticket("C", "2026-03-03 09:00", "2026-03-05 09:00"),
	}
	for at, want := range map[string]bool{"2026-03-31 23:59:59": false, "2026-04-01 00:00": true} {
		tally := sla.Builtin().Tally(b.at(at))
		for _, v := range b.pack.Judge(&b.circuit, tickets, b.at(at)) {
			tally.Add(&v)
		}
		if got := tally.Months()[2].NoticeDue; got != want {
			t.Errorf("at %s: notice due is %t", at, got)
		}
	}
}

func TestHeadroomIsTheMissesAMonthCanStillTake(t *testing.T) {
	standard := &sla.Standard{Percent: money("90"), Excused: sla.ExcusedCleared}
	for met := range 60 {
		f := sla.Figures{Standard: standard, Met: met, Excused: 1, Missed: 1}
		f.Missed += f.Headroom()
		if f.Missed > 1 && f.Short() {
			t.Errorf("%d met: short after using its headroom", met)
		}
		if f.Missed++; !f.Short() {
			t.Errorf("%d met: could take another miss", met)
		}
	}
}
