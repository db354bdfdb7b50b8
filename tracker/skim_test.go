package tracker_test

import (
	"reflect"
	"testing"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func TestSkimmingLeavesOutNothingThatTheRulesLookAt(t *testing.T) {
	r := testkit.New(t, "2026-04-20 08:00")
	r.Load(sheet.Tickets, `id,circuit,state,kind,reported_at,detected_at,restored_at,emergency,cause,excuse,holds,void,claimed_at,affects,incident,description,action
A,C1,ID,outage,2026-04-02 08:00,2026-04-02 07:00,2026-04-05 08:00,yes,nature,disaster,no_access=2026-04-03 08:00..2026-04-03 09:00,yes,2026-04-06 08:00,911,Flood,Dead,Dried
`)
	whole := r.Ticket("A")
	for field, value := range reflect.ValueOf(whole.Ticket.Ticket).Fields() {
		if value.IsZero() {
			t.Fatalf("give the ticket a value for %s", field.Name)
		}
	}
	testkit.Check(t, r.Read(t.Context(), func(v *tracker.View) error {
		var skimmed *tracker.Judged
		april := sla.MonthOf(v.Now)
		testkit.Must(v.Skimming(tracker.FieldAction).Survey("", april, april, func(j *tracker.Judged) { skimmed = j }))
		if !reflect.DeepEqual(skimmed.Ticket.Ticket, whole.Ticket.Ticket) || skimmed.Action != "Dried" || skimmed.Description != "" {
			t.Errorf("skimmed %+v", skimmed.Ticket)
		}
		testkit.Check(t, v.ReadInFull([]*tracker.Judged{skimmed}))
		if !reflect.DeepEqual(skimmed.Ticket, whole.Ticket) {
			t.Errorf("read in full %+v", skimmed.Ticket)
		}
		return nil
	}))
}
