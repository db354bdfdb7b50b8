package tracker

import (
	"maps"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

// tallyRecent is [View.Survey] for the last month or two, when only the figures are
// wanted. It finds tickets by time and not by circuit, reads only what the rules
// look at, and holds all of those facts at once.
func (v *View) tallyRecent(scope Scope) (*sla.Tally, error) {
	r := &recentReader{View: v, scope: scope, models: map[string]*model{}}
	batches := make(chan []circuitFacts, batchesAhead)
	tallies := make([]*sla.Tally, runtime.GOMAXPROCS(0))
	var judging sync.WaitGroup
	for i := range tallies {
		tallies[i] = v.Rules.Tally(v.Now)
		judging.Go(func() {
			var room sla.Room
			for batch := range batches {
				r.tally(batch, &room, tallies[i])
			}
		})
	}
	err := r.read(batches)
	close(batches)
	judging.Wait()
	for _, other := range tallies[1:] {
		tallies[0].Merge(other)
	}
	return tallies[0], err
}

// batchesAhead keeps the one reader from waiting for a core.
const batchesAhead = 64

// model stands for all the circuits that differ from it in nothing that a tally turns on.
type model struct {
	*Circuit
	packs sla.Stack
	span  sla.Span // of the scope, in its zone
}

// circuitFacts is one circuit's tickets, with all that their verdicts depend on.
type circuitFacts struct {
	*model
	tickets []sla.Ticket
}

type recentReader struct {
	*View
	scope  Scope
	models map[string]*model // by likeness
}

// spanIn begins with a month, as most billing periods do, so that it seldom has to widen.
func (r *recentReader) spanIn(zone *time.Location) sla.Span {
	first := r.scope.From
	if within := r.packsOf(r.scope.State).RepeatsWithin(); within > 0 {
		first = sla.MonthOf(first.Start(time.UTC).Add(-within - zoneSlack))
	}
	return sla.Span{From: first.Start(zone), To: r.scope.To.Add(1).Start(zone)}
}

func (r *recentReader) read(batches chan<- []circuitFacts) error {
	facts, err := r.factsSince(r.spanIn(time.UTC).From.Add(-zoneSlack))
	if err != nil {
		return err
	}
	outgrown := map[int64]*history{}
	for keys := range slices.Chunk(slices.Sorted(maps.Keys(facts)), db.BatchSize) {
		models, err := r.modelsOf(keys)
		if err != nil {
			return err
		}
		batch := make([]circuitFacts, 0, len(models))
		for key, m := range models {
			tickets := slices.DeleteFunc(facts[key], func(t sla.Ticket) bool { return !m.span.Includes(&t) })
			if wider, grew := m.span.Widen(&m.Circuit.Circuit, tickets, r.Now); grew {
				outgrown[key] = &history{circuit: m.Circuit, packs: m.packs, span: wider}
			} else {
				batch = append(batch, circuitFacts{m, tickets})
			}
		}
		batches <- batch
	}
	return r.readOutgrown(outgrown, batches)
}

// readOutgrown reads the circuits whose overlaps or billing periods reach beyond the scope.
func (r *recentReader) readOutgrown(histories map[int64]*history, batches chan<- []circuitFacts) error {
	for keys := range slices.Chunk(slices.Sorted(maps.Keys(histories)), db.BatchSize) {
		if err := r.fill(keys, histories); err != nil {
			return err
		}
		batch := make([]circuitFacts, len(keys))
		for i, key := range keys {
			h := histories[key]
			batch[i] = circuitFacts{&model{Circuit: h.circuit, packs: h.packs}, make([]sla.Ticket, len(h.tickets))}
			for n, t := range h.tickets {
				batch[i].tickets[n] = t.Ticket
			}
			delete(histories, key)
		}
		batches <- batch
	}
	return nil
}

// modelsOf returns, by key, the model of each of some circuits that is in the scope's state.
func (r *recentReader) modelsOf(keys []int64) (map[int64]*model, error) {
	likenesses, err := r.likenesses(keys, r.scope.State)
	if err != nil {
		return nil, err
	}
	models := make(map[int64]*model, len(likenesses))
	var unread []int64
	for key, likeness := range likenesses {
		if r.models[likeness] == nil {
			r.models[likeness] = &model{}
			unread = append(unread, key)
		}
		models[key] = r.models[likeness]
	}
	if len(unread) == 0 {
		return models, nil
	}
	circuits, err := r.findCircuits(r.circuitsTable().Where("id IN ?", unread))
	if err != nil {
		return nil, err
	}
	for _, c := range circuits {
		packs, err := packsHolding(r.Rules, c)
		if err != nil {
			return nil, err
		}
		*models[c.key] = model{c, packs, packs.Over(r.spanIn(c.Zone))}
	}
	return models, nil
}

func (r *recentReader) tally(batch []circuitFacts, room *sla.Room, into *sla.Tally) {
	for _, c := range batch {
		now := r.Now
		for i := range c.tickets {
			now = notBeforeStart(now, &c.tickets[i])
		}
		verdicts := room.Judge(c.packs, &c.Circuit.Circuit, c.tickets, now)
		for i := range verdicts {
			if month := verdicts[i].Month; month.Compare(r.scope.From) >= 0 && month.Compare(r.scope.To) <= 0 {
				into.Add(&verdicts[i])
			}
		}
	}
}
