package tracker

import (
	"maps"
	"slices"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

// Survey tallies a state's tickets from one month to another, and hands each to
// visit if that is not nil. It goes circuit by circuit, so it reads each ticket
// about once, and in no useful order.
//
// Notices and the right to cancel look back: they hold only for the months that
// lie [sla.Pack.MonthsBehind] or more after from.
func (v *View) Survey(state sla.State, from, to sla.Month, visit func(*Judged)) (*sla.Tally, error) {
	var keys []int64
	if err := v.circuitsTable().Where("state = ?", state).Order("id").Pluck("id", &keys).Error; err != nil {
		return nil, err
	}
	months, tally := Filter{From: from, To: to}, v.Rules.Tally(v.Now)
	start, end := months.bounds()
	err := v.judgeSpan(keys, sla.Span{From: start.Time(), To: end.Time()}, func(_ *Circuit, judged []*Judged) {
		for _, j := range judged {
			if months.accepts(j) {
				if tally.Add(j.Verdict); visit != nil {
					visit(j)
				}
			}
		}
	})
	return tally, err
}

// Figures returns one month's figures, less what [View.Survey] must look back for.
func (v *View) Figures(state sla.State, month sla.Month) (sla.Figures, error) {
	pack, err := v.Pack(state)
	if err != nil {
		return sla.Figures{}, err
	}
	tally, err := v.Survey(pack.State, month, month, nil)
	if err != nil {
		return sla.Figures{}, err
	}
	return tally.Month(pack.State, month), nil
}

// judgeSpan judges each of some circuits that has a ticket in a span.
func (v *View) judgeSpan(circuits []int64, span sla.Span, visit func(*Circuit, []*Judged)) error {
	for keys := range slices.Chunk(circuits, db.BatchSize) {
		histories, err := v.readSpan(keys, span)
		if err != nil {
			return err
		}
		for _, key := range keys {
			if h := histories[key]; h != nil {
				visit(h.circuit, h.judge(v))
			}
		}
	}
	return nil
}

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
	circuits, err := v.findCircuits(v.circuitsTable().Where("id IN ?", slices.Collect(maps.Keys(histories))))
	if err != nil {
		return nil, err
	}
	var again []int64
	for _, c := range circuits {
		h := histories[c.key]
		if h.pack, err = v.Pack(c.State); err != nil {
			return nil, err
		}
		if h.circuit = c; h.widen(v) {
			again = append(again, c.key)
		}
	}
	return histories, v.fill(again, histories)
}

// FirstMonthOnRecord returns the month in which a state's record begins: that
// of its first ticket, or that in which its first circuit was added if that is
// earlier. It is zero for a state with no circuit.
func (v *View) FirstMonthOnRecord(pack *sla.Pack) (sla.Month, error) {
	var added db.Time
	err := v.Tx.Raw(`SELECT COALESCE(MIN(recorded_at), 0) FROM circuit_events
		WHERE seq = 1 AND subject_id = (SELECT MIN(id) FROM circuits WHERE state = ?)`, pack.State).Scan(&added).Error
	if err != nil || added == 0 {
		return sla.Month{}, err
	}
	first, err := v.FirstMonth(pack.State)
	if month := sla.MonthOf(added.Time().In(pack.Zone)); first.IsZero() || month.Compare(first) < 0 {
		return month, err
	}
	return first, err
}
