package trends

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// chronicFailures is how many failures in a query's months put a circuit on the list.
const chronicFailures = 3

// Circuit is one that fails again and again, with its figures in the query's months.
type Circuit struct {
	ID    string
	State sla.State
	// Customer and Exchange are those at its Last failure, which is in its own zone.
	Customer, Exchange string
	Last               time.Time

	Failures, Repeats, Missed, MissedAny, Credited int
	Credit                                         decimal.Decimal
}

// Figures returns those that are kept for a circuit.
func (c *Circuit) Figures() *Figures {
	return &Figures{Failures: c.Failures, Repeats: c.Repeats, Missed: c.Missed, MissedAny: c.MissedAny, Credited: c.Credited, Credit: c.Credit}
}

func (c *Circuit) add(other *Circuit) {
	c.Failures += other.Failures
	c.Repeats += other.Repeats
	c.Missed += other.Missed
	c.MissedAny += other.MissedAny
	if other.Credited > 0 {
		c.Credited += other.Credited
		c.Credit = c.Credit.Add(other.Credit)
	}
	if other.Last.After(c.Last) {
		c.Last, c.Customer, c.Exchange = other.Last, other.Customer, other.Exchange
	}
}

// circuitTally adds up each circuit's tickets.
type circuitTally struct {
	byID map[string]*Circuit
	last *Circuit // as a circuit's tickets mostly come together
}

func (t *circuitTally) add(j *tracker.Judged, f *Figures) {
	if t.last == nil || t.last.ID != j.On.ID {
		t.last = t.under(j.On.ID, j.On.State)
	}
	one := Circuit{Failures: f.Failures, Repeats: f.Repeats, Missed: f.Missed, MissedAny: f.MissedAny, Credited: f.Credited, Credit: f.Credit}
	if v := j.Verdict; f.Failures > 0 {
		one.Last, one.Customer, one.Exchange = v.Facts.Start(), v.Terms.Customer, v.Terms.Exchange
	}
	t.last.add(&one)
}

func (t *circuitTally) under(id string, state sla.State) *Circuit {
	c := t.byID[id]
	if c == nil {
		c = &Circuit{ID: id, State: state}
		t.byID[id] = c
	}
	return c
}

func (t *circuitTally) merge(other *circuitTally) {
	for id, c := range other.byID {
		t.under(id, c.State).add(c)
	}
}

// chronic puts the most failures first, and of as many the latest.
func (t *circuitTally) chronic() []*Circuit {
	all := slices.DeleteFunc(slices.Collect(maps.Values(t.byID)), func(c *Circuit) bool { return c.Failures < chronicFailures })
	slices.SortFunc(all, func(a, b *Circuit) int {
		if order := cmp.Or(b.Failures-a.Failures, b.Last.Compare(a.Last)); order != 0 {
			return order
		}
		return cmp.Compare(a.ID, b.ID)
	})
	return all
}
