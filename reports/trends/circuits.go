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

	Failures, Repeats, Missed, Credited int
	Credit                              decimal.Decimal
}

// Figures returns those that are kept for a circuit.
func (c *Circuit) Figures() *Figures {
	return &Figures{Failures: c.Failures, Repeats: c.Repeats, Missed: c.Missed, Credited: c.Credited, Credit: c.Credit}
}

func (c *Circuit) add(other *Circuit) {
	c.Failures += other.Failures
	c.Repeats += other.Repeats
	c.Missed += other.Missed
	if other.Credited > 0 {
		c.Credited += other.Credited
		c.Credit = c.Credit.Add(other.Credit)
	}
	if other.Last.After(c.Last) {
		c.Last, c.Customer, c.Exchange = other.Last, other.Customer, other.Exchange
	}
}

// circuitTally is by id.
type circuitTally map[string]*Circuit

func (t circuitTally) add(j *tracker.Judged, f *Figures) {
	one := Circuit{ID: j.On.ID, State: j.On.State, Failures: f.Failures, Repeats: f.Repeats, Missed: f.Missed, Credited: f.Credited, Credit: f.Credit}
	if v := j.Verdict; f.Failures > 0 {
		one.Last, one.Customer, one.Exchange = v.Facts.Start(), v.Terms.Customer, v.Terms.Exchange
	}
	if known := t[one.ID]; known != nil {
		known.add(&one)
	} else {
		t[one.ID] = new(one)
	}
}

func (t circuitTally) merge(other circuitTally) {
	for id, c := range other {
		if known := t[id]; known != nil {
			known.add(c)
		} else {
			t[id] = c
		}
	}
}

// chronic puts the most failures first, and of as many the latest.
func (t circuitTally) chronic() []*Circuit {
	all := slices.DeleteFunc(slices.Collect(maps.Values(t)), func(c *Circuit) bool { return c.Failures < chronicFailures })
	slices.SortFunc(all, func(a, b *Circuit) int {
		if order := cmp.Or(b.Failures-a.Failures, b.Last.Compare(a.Last)); order != 0 {
			return order
		}
		return cmp.Compare(a.ID, b.ID)
	})
	return all
}
