package sla

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/shopspring/decimal"
)

// Figures are one pack's results for one month.
type Figures struct {
	Pack  PackID
	State State
	Month Month

	Outages                       int // outage tickets, less repeats
	Met, Excused, Missed, Pending int
	// Credit is all that the month's tickets earn, in whichever billing period.
	Credit decimal.Decimal

	Standard *Standard // nil where the tariff has none
	// Provisional holds until the month has ended throughout the state and
	// none of its tickets is pending.
	Provisional bool
	NoticeDue   bool
	// NoticeNear holds where one more short month would make a notice due.
	NoticeNear bool
}

// Tally adds verdicts up by pack and month. Tallies of parts of a record merge
// into that of the whole, in any order.
type Tally struct {
	rules  *Rules
	now    time.Time
	months Breakdown[packMonth]
	// running has the months that go on in some ticket's zone. A circuit may keep
	// a zone that its pack does not list.
	running map[packMonth]bool
}

type packMonth struct {
	pack  PackID
	month Month
}

// Tally returns an empty tally for verdicts that these rules gave at now.
func (r *Rules) Tally(now time.Time) *Tally {
	return &Tally{rules: r, now: now, months: Breakdown[packMonth]{}, running: map[packMonth]bool{}}
}

// Add counts a verdict in its month.
func (t *Tally) Add(v *Verdict) {
	if !v.onRecord() {
		return
	}
	key := packMonth{cmp.Or(v.Pack, PackID(v.State)), v.Month}
	t.months.Add(key, v)
	if !v.Month.endedIn(v.End.Location(), t.now) {
		t.running[key] = true
	}
}

// Merge adds a tally of other verdicts, of the same rules and time.
func (t *Tally) Merge(other *Tally) {
	t.months.Merge(other.months)
	maps.Copy(t.running, other.running)
}

// Ended reports whether a month is over throughout the pack's state.
func (p *Pack) Ended(m Month, now time.Time) bool {
	goesOn := func(zone *time.Location) bool { return !m.endedIn(zone, now) }
	return !goesOn(p.Zone) && !slices.ContainsFunc(p.OtherZones, goesOn)
}

func (m Month) endedIn(zone *time.Location, now time.Time) bool {
	return MonthOf(now.In(zone)).Compare(m) > 0
}

// Of returns a pack's figures for a month, also where it has no ticket.
func (t *Tally) Of(pack *Pack, month Month) Figures {
	counted := func(m Month) Figures { return t.counted(pack, m) }
	f := counted(month)
	f.judgeNotice(counted)
	return f
}

func (t *Tally) counted(pack *Pack, month Month) Figures {
	key := packMonth{pack.ID, month}
	c := cmp.Or(t.months[key], &Counts{})
	return Figures{
		Pack: pack.ID, State: pack.State, Month: month,
		Outages: c.Outages, Met: c.Met, Excused: c.Excused, Missed: c.Missed, Pending: c.Pending,
		Credit:      noCents.Add(c.Credit),
		Standard:    pack.Standard(month),
		Provisional: c.Pending > 0 || t.running[key] || !pack.Ended(month, t.now),
	}
}

// Month is [Tally.Of] for a state's lead pack. The state must be one of the rules'.
func (t *Tally) Month(state State, month Month) Figures {
	return t.Of(t.rules.packs[PackID(state)], month)
}

// Months returns the figures of each month that has a ticket, by pack and month.
func (t *Tally) Months() []Figures {
	keys := slices.SortedFunc(maps.Keys(t.months), func(a, b packMonth) int {
		return cmp.Or(cmp.Compare(a.pack, b.pack), a.month.Compare(b.month))
	})
	months := make([]Figures, len(keys))
	for i, key := range keys {
		months[i] = t.Of(t.rules.packs[key.pack], key.month)
	}
	return months
}
