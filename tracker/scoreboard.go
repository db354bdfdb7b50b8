package tracker

import (
	"context"
	"maps"
	"slices"
	"sync"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

// Scoreboard gives [View.MonthSoFar] of every state to a process that asks again and again.
// It keeps the month's facts, and never a verdict. Each time, it reads again the circuits whose
// revisions have changed, whichever process wrote to them. The zero value is ready.
type Scoreboard struct {
	mu   sync.Mutex
	kept *monthFacts
}

// monthFacts are what was last read of a scope, under some rules.
type monthFacts struct {
	scope Scope
	rules *sla.Rules

	sumOfRevisions int64
	revisions      map[int64]int64        // of every circuit, by key
	circuits       map[int64]circuitFacts // those with a ticket in the scope
}

// Scores reads in a transaction of its own, so that it keeps nothing that is not committed.
func (b *Scoreboard) Scores(ctx context.Context, t *Tracker) ([]Score, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return Get(ctx, t, func(v *View) ([]Score, error) {
		return v.monthSoFar("", func(scope Scope) (*sla.Tally, error) { return b.tally(v.readerOf(scope)) })
	})
}

func (b *Scoreboard) tally(r *recentReader) (*sla.Tally, error) {
	if b.kept == nil || b.kept.scope != r.scope || b.kept.rules != r.Rules {
		b.kept = &monthFacts{scope: r.scope, rules: r.Rules, revisions: map[int64]int64{}, circuits: map[int64]circuitFacts{}}
	}
	if err := b.kept.refresh(r); err != nil {
		return nil, err
	}
	return r.tallyFrom(b.kept.handOver)
}

// refresh notes the new revisions last, so that the next call makes good one that fails.
func (f *monthFacts) refresh(r *recentReader) error {
	sum, err := r.sumOfRevisions()
	if err != nil || sum == f.sumOfRevisions {
		return err
	}
	changed := map[int64]int64{}
	err = r.eachRevision(func(key, revision int64) {
		if kept, known := f.revisions[key]; !known || kept != revision {
			changed[key] = revision
		}
	})
	if err != nil {
		return err
	}
	if err := f.readAgain(r, slices.Sorted(maps.Keys(changed))); err != nil {
		return err
	}
	maps.Copy(f.revisions, changed)
	f.sumOfRevisions = sum
	return nil
}

func (f *monthFacts) readAgain(r *recentReader, changed []int64) error {
	for _, key := range changed {
		delete(f.circuits, key)
	}
	if len(changed) > len(f.revisions)/2 { // it is then quicker to find the tickets by time
		return r.readAll(f.keep)
	}
	for keys := range slices.Chunk(changed, db.BatchSize) {
		if err := r.readSome(keys, f.keep); err != nil {
			return err
		}
	}
	return nil
}

func (f *monthFacts) keep(batch []circuitFacts) {
	for _, c := range batch {
		f.circuits[c.circuitKey] = c
	}
}

func (f *monthFacts) handOver(take func([]circuitFacts)) error {
	all := slices.AppendSeq(make([]circuitFacts, 0, len(f.circuits)), maps.Values(f.circuits))
	for batch := range slices.Chunk(all, db.BatchSize) {
		take(batch)
	}
	return nil
}
