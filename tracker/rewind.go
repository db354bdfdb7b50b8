package tracker

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

// TicketEvent is an event, and the ticket whose history has it.
type TicketEvent struct {
	Ticket string
	Event
}

// Snapshot says how much of the tickets' history a document knew.
type Snapshot struct {
	At time.Time
	// Versions has those of the tickets that it lists. They tell more exactly than At.
	Versions map[string]int
}

func (s Snapshot) knew(e TicketEvent) bool {
	if version, listed := s.Versions[e.Ticket]; listed {
		return e.Seq <= version
	}
	return e.At.Before(s.At)
}

// mostTakenBack is how many of a circuit's events are looked into. Each costs a
// judging of its tickets.
const mostTakenBack = 100

// AlteringEvents returns, by ticket id and oldest first, the events since a
// snapshot that altered some tickets' verdicts. They may be events of other
// tickets, as outages overlap and credits share a cap. It finds them by taking
// events back one at a time, and judging again.
func (v *View) AlteringEvents(tickets []*Judged, since Snapshot) (map[string][]TicketEvent, error) {
	r, err := v.newRewind(tickets)
	if err != nil {
		return nil, err
	}
	events, err := v.eventsSince(slices.Collect(maps.Values(r.tickets)), since.At)
	if err != nil {
		return nil, err
	}
	events = withoutReverted(slices.DeleteFunc(events, since.knew))
	altering := map[string][]TicketEvent{}
	counts := map[string]int{}
	for _, e := range slices.Backward(events) {
		t := r.tickets[e.Ticket]
		if t == nil || len(judgedChanges(e.Changes)) == 0 || counts[t.Circuit] == mostTakenBack {
			continue
		}
		counts[t.Circuit]++
		altered, err := r.takeBack(e)
		if err != nil {
			return nil, err
		}
		for _, id := range altered {
			altering[id] = slices.Insert(altering[id], 0, e)
		}
	}
	return altering, nil
}

// withoutReverted takes out of some events, oldest first, each change that the
// next change of its field put back, and that one too.
func withoutReverted(events []TicketEvent) []TicketEvent {
	type ticketField struct {
		ticket string
		field  sla.Field
	}
	standing := map[ticketField][]*Change{}
	for _, e := range events {
		for i := range e.Changes {
			c, key := &e.Changes[i], ticketField{e.Ticket, e.Changes[i].Field}
			earlier := standing[key]
			last := len(earlier) - 1
			if last >= 0 && earlier[last].From == c.To && earlier[last].To == c.From {
				*earlier[last], *c = Change{}, Change{}
				standing[key] = earlier[:last]
			} else if e.Seq > 1 {
				standing[key] = append(earlier, c)
			}
		}
	}
	for i := range events {
		events[i].Changes = slices.DeleteFunc(events[i].Changes, func(c Change) bool { return c.Field == "" })
	}
	return events
}

// rewind is some circuits' tickets as they stood at a point in their history.
type rewind struct {
	view     *View
	circuits map[string]*history
	tickets  map[string]*Ticket
	results  map[string]result
}

func (v *View) newRewind(judged []*Judged) (*rewind, error) {
	asked := make([]*Ticket, len(judged))
	for i, j := range judged {
		asked[i] = j.Ticket
	}
	histories, err := v.histories(asked)
	r := &rewind{view: v, circuits: map[string]*history{}, tickets: map[string]*Ticket{}, results: map[string]result{}}
	for _, h := range histories {
		r.circuits[h.circuit.ID] = h
		for _, t := range h.tickets {
			r.tickets[t.ID] = t
		}
		r.judge(h)
	}
	return r, err
}

// judge returns the tickets of a circuit whose results are not what they were.
func (r *rewind) judge(h *history) (altered []string) {
	for _, j := range h.judge(r.view) {
		if now := resultOf(j); now != r.results[j.ID] {
			r.results[j.ID] = now
			altered = append(altered, j.ID)
		}
	}
	return altered
}

// takeBack undoes an event, and returns the tickets whose results it had altered.
func (r *rewind) takeBack(e TicketEvent) (altered []string, err error) {
	after := r.tickets[e.Ticket]
	on := r.circuits[after.Circuit]
	on.tickets = slices.DeleteFunc(on.tickets, func(t *Ticket) bool { return t == after })
	delete(r.tickets, e.Ticket)
	if e.Seq == 1 {
		return append(r.judge(on), e.Ticket), nil
	}

	before, err := undone(after, judgedChanges(e.Changes))
	if err != nil {
		return nil, err
	}
	from := r.circuits[before.Circuit]
	if from == nil { // it came from a circuit that is not asked about
		return append(r.judge(on), e.Ticket), nil
	}
	r.tickets[e.Ticket] = before
	from.tickets = append(from.tickets, before)
	altered = r.judge(on)
	if from != on {
		altered = append(altered, r.judge(from)...)
	}
	return altered, nil
}

// eventsSince returns the events of some tickets from an instant on, oldest first.
func (v *View) eventsSince(tickets []*Ticket, since time.Time) (events []TicketEvent, err error) {
	for some := range slices.Chunk(tickets, db.BatchSize) {
		ids := map[int64]string{}
		for _, t := range some {
			ids[t.key] = t.ID
		}
		var rows []eventRow
		// A slow transaction may have begun, and taken its time, before the snapshot.
		from := db.At(since.Add(-time.Hour))
		err := v.Tx.Table(ticketEvents).Where("subject_id IN ? AND recorded_at >= ?", slices.Collect(maps.Keys(ids)), from).Find(&rows).Error
		if err != nil {
			return nil, err
		}
		for _, row := range rows {
			e, err := row.event()
			if err != nil {
				return nil, err
			}
			events = append(events, TicketEvent{ids[row.SubjectID], e})
		}
	}
	slices.SortFunc(events, func(a, b TicketEvent) int {
		return cmp.Or(a.At.Compare(b.At), cmp.Compare(a.Seq, b.Seq), cmp.Compare(a.Ticket, b.Ticket))
	})
	return events, nil
}
