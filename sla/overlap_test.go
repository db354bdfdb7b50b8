package sla_test

import (
	"slices"
	"testing"

	"github.com/restoral/restoral/sla"
)

func TestOverlapWarnings(t *testing.T) {
	b := in("MO")
	first, open := b.ticket("A", "2026-06-02 08:00", "2026-06-02 20:00"), b.ticket("A", "2026-06-02 08:00", "")
	second := b.ticket("B", "2026-06-02 15:00", "2026-06-02 22:00")
	storm, surrender := second, second
	storm.Cause, surrender.Kind = sla.CauseNature, sla.KindSurrender
	for name, c := range map[string]struct {
		tickets []sla.Ticket
		want    []sla.Warning
	}{
		"plain repeat":  {[]sla.Ticket{first, second}, nil},
		"another cause": {[]sla.Ticket{first, storm}, []sla.Warning{{Kind: sla.WarningRepeatDiffers, Ticket: "A", Other: "B"}}},
		"left open":     {[]sla.Ticket{open, second}, []sla.Warning{{Kind: sla.WarningLeftOpen, Ticket: "A", Other: "B"}}},
		"surrender":     {[]sla.Ticket{first, surrender}, []sla.Warning{{Kind: sla.WarningSurrenderOverlaps, Ticket: "B", Other: "A"}}},
	} {
		for _, v := range b.judge(c.tickets...) {
			if !slices.Equal(v.Warnings, c.want) {
				t.Errorf("%s: %s has %v, want %v", name, v.Facts.ID, v.Warnings, c.want)
			}
		}
	}
}

func TestOutageRunsOnThroughAChainOfRepeats(t *testing.T) {
	b := in("ID")
	got := b.judge(
		b.ticket("A", "2026-06-02 08:00", "2026-06-02 18:00"),
		b.ticket("B", "2026-06-02 17:00", "2026-06-03 04:00"),
		b.ticket("C", "2026-06-03 03:00", "2026-06-03 09:00"))
	if got[0].Status != sla.StatusMissed || got[2].RepeatOf != "A" {
		t.Errorf("A is %s and C repeats %q, want one missed outage", got[0].Status, got[2].RepeatOf)
	}
}

func TestVoidTicketCarriesNothing(t *testing.T) {
	b := in("ID")
	void := b.ticket("A", "2026-05-02 08:00", "")
	void.Void = true
	got := b.judge(void, b.ticket("B", "2026-06-02 09:00", "2026-06-02 10:00"))
	tally := sla.Builtin().Tally(now)
	tally.Add(&got[0])
	if got[1].Status != sla.StatusMet || len(got[0].Credits) > 0 || len(tally.Months()) > 0 {
		t.Errorf("B is %s; the void ticket earns %v and makes months %v", got[1].Status, got[0].Credits, tally.Months())
	}
}
