package tracker

import (
	"maps"
	"slices"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

// Judged is a ticket as recorded, with what the rules make of it.
type Judged struct {
	*Ticket
	On      *Circuit
	Verdict *sla.Verdict
	// Outage lists the tickets of this one's outage, starting with the one
	// that carries it. A ticket that overlaps none is alone in it.
	Outage []*Judged
}

// OutageVerdict returns the verdict of the outage that the ticket is part of:
// its own, unless it is a repeat.
func (j *Judged) OutageVerdict() *sla.Verdict { return j.Outage[0].Verdict }

// Ticket returns the ticket with that id.
func (v *View) Ticket(id string) (*Judged, error) {
	t, err := v.recorded(id)
	if err != nil {
		return nil, err
	}
	judged, err := v.judge([]*Ticket{t})
	if err != nil {
		return nil, err
	}
	return judged[0], nil
}

// Judge returns those of the tickets that are on record, by id.
func (v *View) Judge(ids []string) (map[string]*Judged, error) {
	found, err := v.TicketsByID(ids)
	if err != nil {
		return nil, err
	}
	judged, err := v.judge(slices.Collect(maps.Values(found)))
	byID := make(map[string]*Judged, len(judged))
	for _, j := range judged {
		byID[j.ID] = j
	}
	return byID, err
}

func (v *View) recorded(id string) (*Ticket, error) {
	found, err := v.TicketsByID([]string{id})
	if err == nil && found[id] == nil {
		return nil, Errorf(NotFound, "there is no ticket %q on record", id)
	}
	return found[id], err
}

// history is the part of one circuit's past that some question needs.
type history struct {
	circuit *Circuit
	pack    *sla.Pack
	span    sla.Span
	tickets []*Ticket
	// readAhead is what the next query is to cover, if the last fell short.
	readAhead sla.Span
}

// judge gives the verdicts of stored tickets, in their order.
func (v *View) judge(asked []*Ticket) ([]*Judged, error) {
	histories, err := v.histories(asked)
	if err != nil {
		return nil, err
	}
	byID := map[string]*Judged{}
	for _, h := range histories {
		for _, j := range h.judge(v) {
			byID[j.ID] = j
		}
	}
	judged := make([]*Judged, len(asked))
	for i, t := range asked {
		judged[i] = byID[t.ID]
	}
	return judged, nil
}

// histories reads what the rules need to judge some stored tickets, by circuit key.
func (v *View) histories(asked []*Ticket) (map[int64]*history, error) {
	byCircuit := map[string][]*Ticket{}
	for _, t := range asked {
		byCircuit[t.Circuit] = append(byCircuit[t.Circuit], t)
	}
	circuits, err := v.CircuitsByID(slices.Collect(maps.Keys(byCircuit)))
	if err != nil {
		return nil, err
	}
	histories := map[int64]*history{}
	for id, c := range circuits {
		pack, err := v.Pack(c.State)
		if err != nil {
			return nil, err
		}
		histories[c.key] = &history{circuit: c, pack: pack, span: pack.Span(&c.Circuit, factsOf(byCircuit[id]), v.Now)}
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
	h.span, grew = h.span.Widen(&h.circuit.Circuit, factsOf(h.tickets), v.Now)
	return grew
}

// follow widens the span over the tickets in hand, which are all that read
// includes, and keeps those that it asks for. It reports whether they are
// enough. If not, it plans to read twice as far, so that a chain of overlaps
// takes few queries however long it is.
func (h *history) follow(read sla.Span, now time.Time) (whole bool) {
	h.span = h.span.Follow(&h.circuit.Circuit, factsOf(h.tickets), now)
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
	// A ticket that another process recorded a moment ago, by a clock a little
	// ahead of ours, must not be taken for one that has yet to start.
	now := v.Now
	for _, t := range h.tickets {
		if t.Start().After(now) {
			now = t.Start()
		}
	}
	return judgeCircuit(h.pack, h.circuit, h.tickets, now)
}

func factsOf(tickets []*Ticket) []sla.Ticket {
	facts := make([]sla.Ticket, len(tickets))
	for i, t := range tickets {
		facts[i] = t.Ticket
	}
	return facts
}

// Pack returns the pack of a state that is on record, or that a user has named.
func (v *View) Pack(state sla.State) (*sla.Pack, error) {
	pack, err := v.Rules.Pack(state)
	if err != nil {
		return nil, Errorf(Invalid, "state %q %v", state, err)
	}
	return pack, nil
}

// OptionalState returns the code of a state that a user has named, or "" for none.
func (v *View) OptionalState(name string) (sla.State, error) {
	if name == "" {
		return "", nil
	}
	pack, err := v.Pack(sla.State(name))
	if err != nil {
		return "", err
	}
	return pack.State, nil
}

func judgeCircuit(pack *sla.Pack, c *Circuit, tickets []*Ticket, now time.Time) []*Judged {
	verdicts := pack.Judge(&c.Circuit, factsOf(tickets), now)
	judged := make([]*Judged, len(tickets))
	var repeats map[string]*Judged
	for i, t := range tickets {
		judged[i] = &Judged{Ticket: t, On: c, Verdict: &verdicts[i]}
		judged[i].Outage = []*Judged{judged[i]}
		if verdicts[i].RepeatOf != "" {
			if repeats == nil {
				repeats = map[string]*Judged{}
			}
			repeats[t.ID] = judged[i]
		}
	}
	for _, first := range judged {
		for _, id := range first.Verdict.Repeats {
			first.Outage = append(first.Outage, repeats[id])
		}
		if len(first.Verdict.Repeats) > 0 {
			for _, repeat := range first.Outage[1:] {
				repeat.Outage = first.Outage
			}
		}
	}
	return judged
}
