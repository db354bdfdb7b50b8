package sla

import (
	"time"

	"github.com/shopspring/decimal"
)

// Counts add up some verdicts. The zero value is ready for use. Counts of parts
// of a record merge into those of the whole, in any order.
type Counts struct {
	// Troubles are the tickets for an outage or for impaired service, repeats
	// included. Reports are those of them that a customer reported.
	Troubles, Reports int
	// NetworkReports are those that a list of standards counts: on the network side, and less repeats.
	NetworkReports int
	// Outages leave out repeats. Unreported are those that no customer reported.
	Outages, Unreported           int
	Met, Excused, Missed, Pending int
	Credit                        decimal.Decimal

	// How long each outage that is over lasted, in no order.
	ReportedLengths, UnreportedLengths []time.Duration

	gaps []time.Duration // from the end of each network report to the start of the circuit's next
}

// Add counts a verdict.
func (c *Counts) Add(v *Verdict) {
	c.count(v)
	switch {
	case !v.Counted() || v.Facts.Open():
	case v.Facts.ReportedAt.IsZero():
		c.UnreportedLengths = append(c.UnreportedLengths, v.Length())
	default:
		c.ReportedLengths = append(c.ReportedLengths, v.Length())
	}
}

// count is [Counts.Add] without the lengths.
func (c *Counts) count(v *Verdict) {
	if !v.onRecord() || v.unheld {
		return
	}
	if v.isNetworkReport() {
		c.NetworkReports++
	}
	if v.follows {
		c.gaps = append(c.gaps, v.sinceLast)
	}
	if v.Facts.Kind != KindSurrender {
		c.Troubles++
		if v.reported {
			c.Reports++
		}
	}
	if len(v.Credits) > 0 {
		c.Credit = c.Credit.Add(v.Credit())
	}
	if v.Counted() {
		c.Outages++
		if v.Facts.ReportedAt.IsZero() {
			c.Unreported++
		}
	}
	switch v.Status {
	case StatusMet:
		c.Met++
	case StatusExcused:
		c.Excused++
	case StatusMissed:
		c.Missed++
	case StatusPending:
		c.Pending++
	default:
	}
}

// Merge adds the counts of other verdicts.
func (c *Counts) Merge(other *Counts) {
	c.Troubles += other.Troubles
	c.Reports += other.Reports
	c.NetworkReports += other.NetworkReports
	c.gaps = append(c.gaps, other.gaps...)
	c.Outages += other.Outages
	c.Unreported += other.Unreported
	c.Met += other.Met
	c.Excused += other.Excused
	c.Missed += other.Missed
	c.Pending += other.Pending
	c.Credit = c.Credit.Add(other.Credit)
	c.ReportedLengths = append(c.ReportedLengths, other.ReportedLengths...)
	c.UnreportedLengths = append(c.UnreportedLengths, other.UnreportedLengths...)
}

// Breakdown counts verdicts by a key, such as their month or their exchange.
type Breakdown[Key comparable] map[Key]*Counts

// Add counts a verdict under a key. One that counts nowhere makes no entry.
func (b Breakdown[Key]) Add(key Key, v *Verdict) {
	if v.onRecord() && !v.unheld {
		b.Under(key).Add(v)
	}
}

// Under returns the counts of a key, which it adds if it is new.
func (b Breakdown[Key]) Under(key Key) *Counts {
	c := b[key]
	if c == nil {
		c = &Counts{}
		b[key] = c
	}
	return c
}

// Merge adds the counts of other verdicts.
func (b Breakdown[Key]) Merge(other Breakdown[Key]) {
	for key, c := range other {
		b.Under(key).Merge(c)
	}
}
