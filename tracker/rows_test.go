package tracker_test

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func TestRowsComeBackAsAdded(t *testing.T) {
	instant := rapid.OneOf(rapid.Just(time.Time{}), rapid.Map(rapid.Int64Range(0, 4e9), func(s int64) time.Time { return time.Unix(s, 0) }))
	hold := rapid.Custom(func(t *rapid.T) sla.Hold {
		return sla.Hold{Kind: sla.HoldKind(rapid.String().Draw(t, "kind")), Start: instant.Draw(t, "start"), End: instant.Draw(t, "end")}
	})
	ticket := rapid.Custom(func(t *rapid.T) *tracker.Ticket {
		text := func() string { return rapid.String().Draw(t, "text") }
		return &tracker.Ticket{Circuit: "C", Description: text(), Action: text(), Disposition: tracker.Disposition(text()), Ticket: sla.Ticket{
			ID: text(), Kind: sla.Kind(text()), Cause: sla.Cause(text()), Excuse: sla.Excuse(text()), Holds: rapid.SliceOf(hold).Draw(t, "holds"),
			ReportedAt: instant.Draw(t, "reported"), DetectedAt: instant.Draw(t, "detected"), RestoredAt: instant.Draw(t, "restored"),
			Emergency: rapid.Bool().Draw(t, "emergency"), Void: rapid.Bool().Draw(t, "void"),
		}}
	})
	terms := rapid.SampledFrom([]*tracker.GivenTerms{nil, {Always: true}, {Terms: sla.Terms{BillDay: 2}}})
	row := rapid.Custom(func(t *rapid.T) tracker.Row {
		return tracker.Row{Number: rapid.IntMin(1).Draw(t, "row"), Ticket: rapid.OneOf(ticket, rapid.Just[*tracker.Ticket](nil)).Draw(t, "ticket"), Terms: terms.Draw(t, "terms")}
	})
	rapid.Check(t, func(t *rapid.T) {
		c, rows := tracker.CircuitRows{Circuit: sla.Circuit{ID: "C", Zone: time.UTC}}, rapid.SliceOf(row).Draw(t, "rows")
		for _, r := range rows {
			c.Add(r)
		}
		if diff := cmp.Diff(rows, c.Rows(), cmpopts.EquateEmpty(), cmpopts.IgnoreUnexported(tracker.Ticket{})); diff != "" {
			t.Fatal(diff)
		}
	})
}

func TestRowsOfALargeBatchComeBackFromDisk(t *testing.T) {
	var b tracker.Batch
	circuits := []*tracker.CircuitRows{{}, {}, {}}
	log := strings.Repeat("x", 900_000)
	const rows = 100 // enough to be moved out of memory twice
	for number := range rows {
		ticket := &tracker.Ticket{Description: log[number:], Action: strconv.Itoa(number)}
		if err := b.Add(circuits[number%3], tracker.Row{Number: number, Ticket: ticket}); err != nil {
			t.Fatal(err)
		}
	}
	for first, c := range b.Circuits {
		for i, r := range c.Rows() {
			if number := first + 3*i; r.Number != number || r.Ticket.Description != log[number:] || r.Ticket.Action != strconv.Itoa(number) {
				t.Fatalf("row %d came back as row %d, with the action %q", number, r.Number, r.Ticket.Action)
			}
		}
	}
	if b.Len() != rows {
		t.Errorf("the batch has %d rows", b.Len())
	}
}
