package tracker_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"gorm.io/gorm"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// chain returns a record with tickets T0, T1… on one circuit, a step apart and
// each overlapping the next.
func chain(tb testing.TB, n int, step time.Duration) *testkit.Record {
	r := testkit.New(tb, "2026-04-07 08:00")
	var csv strings.Builder
	csv.WriteString("id,circuit,state,reported_at,restored_at\n")
	for i := range n {
		start := r.Now().Add(-time.Duration(n+2-i) * step)
		fmt.Fprintf(&csv, "T%d,C,MT,%s,%s\n", i, start.Format(time.RFC3339), start.Add(step*3/2).Format(time.RFC3339))
	}
	r.Load(sheet.Tickets, csv.String())
	return r
}

func TestChainOfOverlapsIsReadInAFewQueries(t *testing.T) {
	const n = 2000
	r := chain(t, n, 6*time.Hour)
	queries := 0
	testkit.Check(t, r.DB().Read(t.Context(), func(tx *db.Tx) error {
		return tx.Callback().Row().Before("gorm:row").Register("count", func(*gorm.DB) { queries++ })
	}))
	for _, id := range []string{"T0", "T1000", "T1999"} {
		queries = 0
		if j := r.Ticket(id); len(j.Outage) != n || queries == 0 || queries > 10 {
			t.Errorf("%s: %d queries for an outage of %d tickets", id, queries, len(j.Outage))
		}
	}
}

func TestTenTimesTheChainAllocatesAboutTenTimesAsOften(t *testing.T) {
	allocations := func(n int) float64 {
		r := chain(t, n, time.Hour)
		return testing.AllocsPerRun(1, func() { r.Do("T0", tracker.Set(func(t *tracker.Ticket) { t.Assignee += "x" })) })
	}
	if few, many := allocations(200), allocations(2000); many > 15*few {
		t.Errorf("%v allocations for 200, and %v for 2,000", few, many)
	}
}

func BenchmarkChainOfOverlaps(b *testing.B) {
	for _, n := range []int{200, 2000, 20000} {
		r := chain(b, n, time.Hour)
		b.Run(fmt.Sprint("show/", n), func(b *testing.B) {
			for b.Loop() {
				r.Ticket("T0")
			}
		})
		b.Run(fmt.Sprint("edit/", n), func(b *testing.B) {
			for b.Loop() {
				r.Do("T0", tracker.Set(func(t *tracker.Ticket) { t.Emergency = !t.Emergency }))
			}
		})
	}
}

const (
	nineOClock = "no_access=2026-04-06T15:00:00Z..2026-04-06T15:30:00Z"
	tenOClock  = "no_access=2026-04-06T16:00:00Z..2026-04-06T16:30:00Z"
)

func halfHourHold(start time.Time) sla.Hold {
	return sla.Hold{Kind: sla.HoldNoAccess, Start: start, End: start.Add(30 * time.Minute)}
}

func TestHistoryStoresOnlyTheHoldsThatChanged(t *testing.T) {
	const holds = 100
	r := withCircuits(t)
	start := testkit.At("2026-04-01 08:00")
	id := r.Report(tracker.Report{Circuit: "MT1", Ticket: sla.Ticket{ReportedAt: start}})
	for i := range holds {
		r.Do(id, tracker.StartHold(halfHourHold(start.Add(time.Duration(i)*time.Hour))))
	}
	stored := testkit.Get(r, func(v *tracker.View) (size int, err error) {
		err = v.Tx.Raw("SELECT SUM(LENGTH(changes)) FROM ticket_events").Scan(&size).Error
		return size, err
	})
	if stored > 400*holds {
		t.Errorf("%d holds take %d bytes", holds, stored)
	}

	r.Do(id, tracker.Set(func(t *tracker.Ticket) { t.Holds[0].Kind = sla.HoldMaintenance }))
	r.Do(id, tracker.Set(func(t *tracker.Ticket) { t.Holds[0], t.Holds[1] = t.Holds[1], t.Holds[0] })) // no change
	events := r.History(id)
	const times = "=2026-04-01T14:00:00Z..2026-04-01T14:30:00Z"
	want := tracker.Change{Field: tracker.FieldSomeHolds, From: "no_access" + times, To: "maintenance" + times}
	if got := events[len(events)-1].Changes; len(got) != 1 || got[0] != want {
		t.Errorf("got %v", got)
	}
}

func BenchmarkHistoryOfHolds(b *testing.B) {
	for _, n := range []int{40, 400} {
		r := chain(b, 1, time.Duration(2*n)*time.Hour)
		start := r.Ticket("T0").ReportedAt
		for i := range n {
			hold := halfHourHold(start.Add(time.Duration(i) * time.Hour))
			testkit.Must(r.Edit(b.Context(), testkit.Manager, tracker.Edit{Ticket: "T0", Reason: "Gate locked", Do: tracker.StartHold(hold)}))
		}
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			var encoded []byte
			for b.Loop() {
				encoded = testkit.Must(json.Marshal(r.History("T0")))
			}
			b.ReportMetric(float64(len(encoded)), "JSON-bytes")
		})
	}
}

func TestHistoryListsAFewHoldsWhole(t *testing.T) {
	r := withCircuits(t)
	start := testkit.At("2026-04-06 09:00")
	id := r.Report(tracker.Report{Circuit: "MT1", Ticket: sla.Ticket{ReportedAt: start}})
	r.Do(id, tracker.StartHold(halfHourHold(start)))
	r.Do(id, tracker.StartHold(halfHourHold(start.Add(time.Hour))))
	want := tracker.Change{Field: sla.FieldHolds, From: nineOClock, To: nineOClock + "|" + tenOClock}
	if got := r.History(id)[2].Changes[0]; got != want {
		t.Errorf("got %v", got)
	}
}

func TestImportRemembersItsWholeListOfHolds(t *testing.T) {
	r := withCircuits(t)
	const file = "id,circuit,reported_at,restored_at,holds\nT,MT1,2026-04-06 08:00,,"
	r.Load(sheet.Tickets, file+nineOClock)
	r.Do("T", tracker.StartHold(halfHourHold(testkit.At("2026-04-06 10:00"))))
	result := r.Load(sheet.Tickets, file+nineOClock)
	if len(result.Disagreements) > 0 || len(r.Ticket("T").Holds) != 2 {
		t.Errorf("holds %v; disagreements %v", r.Ticket("T").Holds, result.Disagreements)
	}
}
