package tracker

import (
	"maps"
	"runtime"
	"slices"
	"sync"
	"time"

	"gorm.io/gorm"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

// tallyRecent is [View.Survey] for the last month or two, when only the figures are
// wanted. It finds tickets by time and not by circuit, reads only what the rules
// look at, and holds all of those facts at once.
func (v *View) tallyRecent(scope Scope) (*sla.Tally, error) {
	r := v.readerOf(scope)
	return r.tallyFrom(r.readAll)
}

// tallyFrom judges on every core what read hands it.
func (r *recentReader) tallyFrom(read func(take func([]circuitFacts)) error) (*sla.Tally, error) {
	batches := make(chan []circuitFacts, batchesAhead)
	tallies := make([]*sla.Tally, runtime.GOMAXPROCS(0))
	var judging sync.WaitGroup
	for i := range tallies {
		tallies[i] = r.Rules.Tally(r.Now)
		judging.Go(func() {
			var room sla.Room
			for batch := range batches {
				r.tally(batch, &room, tallies[i])
			}
		})
	}
	err := read(func(batch []circuitFacts) { batches <- batch })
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
	circuitKey int64
	tickets    []sla.Ticket
}

type recentReader struct {
	*View
	scope  Scope
	models map[string]*model // by likeness
}

func (v *View) readerOf(scope Scope) *recentReader {
	return &recentReader{View: v, scope: scope, models: map[string]*model{}}
}

// spanIn begins with a month, as most billing periods do, so that it seldom has to widen.
func (r *recentReader) spanIn(zone *time.Location) sla.Span {
	first := r.scope.From
	if within := r.packsOf(r.scope.State).RepeatsWithin(); within > 0 {
		first = sla.MonthOf(first.Start(time.UTC).Add(-within - zoneSlack))
	}
	return sla.Span{From: first.Start(zone), To: r.scope.To.Add(1).Start(zone)}
}

// since is before the scope's span in any zone.
func (r *recentReader) since() db.Time { return db.At(r.spanIn(time.UTC).From.Add(-zoneSlack)) }

func (r *recentReader) readAll(take func([]circuitFacts)) error {
	return r.read(endingFrom(r.Tx.Table("tickets"), r.since()), take)
}

// readSome reads a batch of circuits.
func (r *recentReader) readSome(keys []int64, take func([]circuitFacts)) error {
	return r.read(r.Tx.Table("tickets").Where("circuit_id IN ? AND ended_at >= ?", db.Keys(keys), r.since()), take)
}

func (r *recentReader) read(tickets *gorm.DB, take func([]circuitFacts)) error {
	facts, err := factsByCircuit(tickets)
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
				batch = append(batch, circuitFacts{m, key, tickets})
			}
		}
		take(batch)
	}
	return r.readOutgrown(outgrown, take)
}

// readOutgrown reads the circuits whose overlaps or billing periods reach beyond the scope.
func (r *recentReader) readOutgrown(histories map[int64]*history, take func([]circuitFacts)) error {
	for keys := range slices.Chunk(slices.Sorted(maps.Keys(histories)), db.BatchSize) {
		if err := r.fill(keys, histories); err != nil {
			return err
		}
		batch := make([]circuitFacts, len(keys))
		for i, key := range keys {
			h := histories[key]
			batch[i] = circuitFacts{&model{Circuit: h.circuit, packs: h.packs}, key, make([]sla.Ticket, len(h.tickets))}
			for n, t := range h.tickets {
				batch[i].tickets[n] = t.Ticket
			}
			delete(histories, key)
		}
		take(batch)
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
