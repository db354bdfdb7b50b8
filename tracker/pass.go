package tracker

import (
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

// Scope selects the tickets that belong to some months.
//
// Notices and the right to cancel look back: they hold only for the months that
// lie [sla.Pack.MonthsBehind] or more after From.
type Scope struct {
	State    sla.State // empty for all
	From, To sla.Month
	// RepeatsWithin makes [sla.Verdict.FollowsWithin] hold for any time up to this.
	RepeatsWithin time.Duration
}

// Gatherer adds up tickets. Each core has one of its own, so it needs no lock.
// The result must not depend on which of them gets which ticket, or in what order.
type Gatherer[Self any] interface {
	Add(*Judged)
	// Merge adds what another has gathered.
	Merge(Self)
}

// Gather makes one pass over the history that a scope needs. It reads a batch of
// circuits at a time, while every core judges the batches before. No more of the
// record stays in memory than those batches, and what the gatherers keep.
func Gather[G Gatherer[G]](v *View, scope Scope, fresh func() G) (G, error) {
	months := Filter{From: scope.From, To: scope.To}
	batches := make(chan map[int64]*history)
	gatherers := make([]G, runtime.GOMAXPROCS(0))
	var judging sync.WaitGroup
	for i := range gatherers {
		g := fresh()
		gatherers[i] = g
		judging.Go(func() {
			for batch := range batches {
				v.judgeBatch(batch, scope, &months, g.Add)
			}
		})
	}
	err := v.readScope(scope, &months, batches)
	judging.Wait()
	for _, other := range gatherers[1:] {
		gatherers[0].Merge(other)
	}
	return gatherers[0], err
}

// readScope closes batches once it has sent them all. A transaction has one
// connection, so it is the only reader.
func (v *View) readScope(scope Scope, months *Filter, batches chan<- map[int64]*history) error {
	defer close(batches)
	circuits, err := v.circuitKeys(scope.State)
	if err != nil {
		return err
	}
	start, end := months.bounds()
	span := sla.Span{From: start.Time(), To: end.Time()}
	if start > 0 {
		span.From = span.From.Add(-max(scope.RepeatsWithin, v.packsOf(scope.State).RepeatsWithin()))
	}
	for keys := range slices.Chunk(circuits, db.BatchSize) {
		batch, err := v.readSpan(keys, span)
		if err != nil {
			return err
		}
		batches <- batch
	}
	return nil
}

func (v *View) judgeBatch(batch map[int64]*history, scope Scope, months *Filter, add func(*Judged)) {
	for _, h := range batch {
		judged := h.judge(v)
		if scope.RepeatsWithin > 0 {
			noteRepeatReports(judged)
		}
		for _, j := range judged {
			if months.accepts(j) {
				add(j)
			}
		}
	}
}

func noteRepeatReports(circuit []*Judged) {
	verdicts := make([]*sla.Verdict, len(circuit))
	for i, j := range circuit {
		verdicts[i] = j.Verdict
	}
	sla.NoteRepeatReports(verdicts)
}

// packsOf returns a state's packs, or with "" all.
func (v *View) packsOf(state sla.State) sla.Stack {
	if state == "" {
		return v.Rules.Packs()
	}
	return v.Rules.Of(state)
}
