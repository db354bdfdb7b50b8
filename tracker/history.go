package tracker

import (
	"maps"
	"slices"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

// history is the part of one circuit's past that some question needs.
type history struct {
	circuit *Circuit
	packs   sla.Stack
	span    sla.Span
	tickets []*Ticket
	// readAhead is what the next query is to cover, if the last fell short.
	readAhead sla.Span
}

// histories reads what the rules need to judge some stored tickets, by circuit key.
func (v *View) histories(asked []*Ticket) (map[int64]*history, error) {
	circuits, err := v.CircuitsByID(slices.Compact(slices.Sorted(slices.Values(circuitsOf(asked)))))
	if err != nil {
		return nil, err
	}
	return v.historiesOn(circuits, asked)
}

// historiesOn is [View.histories] for a caller that has the tickets' circuits, by id.
func (v *View) historiesOn(circuits map[string]*Circuit, asked []*Ticket) (map[int64]*history, error) {
	byCircuit := map[string][]*Ticket{}
	for _, t := range asked {
		byCircuit[t.Circuit] = append(byCircuit[t.Circuit], t)
	}
	histories := map[int64]*history{}
	var room roomForFacts
	for id, c := range circuits {
		packs, err := packsHolding(v.Rules, c)
		if err != nil {
			return nil, err
		}
		histories[c.key] = &history{circuit: c, packs: packs, span: packs.Span(&c.Circuit, room.factsOf(byCircuit[id]), v.Now)}
	}
	return histories, v.fill(slices.Sorted(maps.Keys(histories)), histories)
}

// fill reads the histories of some circuits until none of their spans grows.
func (v *View) fill(unread []int64, histories map[int64]*history) error {
	for len(unread) > 0 {
		batch := unread[:min(len(unread), db.BatchSize)]
		again, err := v.readHistories(batch, histories)
		if err != nil {
			return err
		}
		unread = append(unread[len(batch):], again...)
	}
	return nil
}

// readHistories fills the histories of some circuits with one query, and
// returns the circuits whose spans have outgrown it and must be read again.
func (v *View) readHistories(circuits []int64, histories map[int64]*history) (again []int64, err error) {
	read := histories[circuits[0]].span
	for _, key := range circuits {
		h := histories[key]
		h.tickets = nil
		read = read.Join(h.span).Join(h.readAhead)
	}
	tickets, err := v.ticketsIn(circuits, read)
	if err != nil {
		return nil, err
	}
	for _, t := range tickets {
		h := histories[t.circuitKey]
		h.tickets = append(h.tickets, t)
	}
	for _, key := range circuits {
		if whole := histories[key].follow(read, v.Now); !whole {
			again = append(again, key)
		}
	}
	return again, nil
}

// widen reports whether the tickets read call for a wider span, and takes it.
func (h *history) widen(v *View) (grew bool) {
	var room roomForFacts
	h.span, grew = h.span.Widen(&h.circuit.Circuit, room.factsOf(h.tickets), v.Now)
	return grew
}

// follow widens the span over the tickets in hand, which are all that read
// includes, and keeps those that it asks for. It reports whether they are
// enough. If not, it plans to read twice as far, so that a chain of overlaps
// takes few queries however long it is.
func (h *history) follow(read sla.Span, now time.Time) (whole bool) {
	var room roomForFacts
	h.span = h.span.Follow(&h.circuit.Circuit, room.factsOf(h.tickets), now)
	h.tickets = slices.DeleteFunc(h.tickets, func(t *Ticket) bool { return !h.span.Includes(&t.Ticket) })

	length := h.span.To.Sub(h.span.From)
	needsEarlier, needsLater := h.span.From.Before(read.From), h.span.To.After(read.To)
	h.readAhead = h.span
	if needsEarlier {
		h.readAhead.From = h.span.From.Add(-length)
	}
	if needsLater {
		h.readAhead.To = h.span.To.Add(length)
	}
	return !needsEarlier && !needsLater
}

func (h *history) judge(v *View) []*Judged {
	now := v.Now
	for _, t := range h.tickets {
		now = notBeforeStart(now, &t.Ticket)
	}
	return judgeCircuit(h.packs, h.circuit, h.tickets, now)
}

// notBeforeStart keeps a ticket that another process recorded a moment ago, by a
// clock a little ahead of ours, from being taken for one that has yet to start.
func notBeforeStart(now time.Time, t *sla.Ticket) time.Time {
	if t.Start().After(now) {
		return t.Start()
	}
	return now
}

// roomForFacts holds those of most circuits' tickets on the stack, for one call to the rules.
type roomForFacts [20]sla.Ticket

func (room *roomForFacts) factsOf(tickets []*Ticket) []sla.Ticket {
	facts := slices.Grow(room[:0], len(tickets))
	for _, t := range tickets {
		facts = append(facts, t.Ticket)
	}
	return facts
}

// readSpan reads the histories of those of some circuits that have a ticket in a span.
func (v *View) readSpan(keys []int64, span sla.Span) (map[int64]*history, error) {
	tickets, err := v.ticketsIn(keys, span)
	if err != nil || len(tickets) == 0 {
		return nil, err
	}
	histories := map[int64]*history{}
	for _, t := range tickets {
		if histories[t.circuitKey] == nil {
			histories[t.circuitKey] = &history{span: span}
		}
		histories[t.circuitKey].tickets = append(histories[t.circuitKey].tickets, t)
	}
	circuits, err := v.findCircuits(v.circuitsTable().Where("id IN ?", db.Keys(slices.Collect(maps.Keys(histories)))))
	if err != nil {
		return nil, err
	}
	var again []int64
	for _, c := range circuits {
		h := histories[c.key]
		h.circuit = c
		if h.packs, err = packsHolding(v.Rules, c); err != nil {
			return nil, err
		}
		h.span = h.packs.Over(h.span)
		if grew := h.widen(v); grew {
			again = append(again, c.key)
		}
	}
	return histories, v.fill(again, histories)
}
