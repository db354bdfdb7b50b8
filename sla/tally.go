package sla

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/shopspring/decimal"
)

// Figures are one state's results for one month.
type Figures struct {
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

// Tally adds verdicts up by state and month.
type Tally struct {
	rules  *Rules
	now    time.Time
	months map[stateMonth]*Figures
}

type stateMonth struct {
	state State
	month Month
}

// Tally returns an empty tally for verdicts that these rules gave at now.
func (r *Rules) Tally(now time.Time) *Tally {
	return &Tally{rules: r, now: now, months: map[stateMonth]*Figures{}}
}

// Add counts a verdict in its month.
func (t *Tally) Add(v *Verdict) {
	if v.Status == StatusVoid || v.Status == StatusLater {
		return
	}
	key := stateMonth{v.State, v.Month}
	f := t.months[key]
	if f == nil {
		f = t.empty(key)
		t.months[key] = f
	}
	if v.Counted() {
		f.Outages++
	}
	if len(v.Credits) > 0 {
		f.Credit = f.Credit.Add(v.Credit())
	}
	switch v.Status {
	case StatusMet:
		f.Met++
	case StatusExcused:
		f.Excused++
	case StatusMissed:
		f.Missed++
	case StatusPending:
		f.Pending++
	default:
	}
	// A circuit may keep a zone that its pack does not list.
	f.Provisional = f.Provisional || v.Status == StatusPending || !t.ended(v.Month, v.End.Location())
}

func (t *Tally) empty(key stateMonth) *Figures {
	pack := t.rules.packs[key.state]
	return &Figures{
		State:    key.state,
		Month:    key.month,
		Credit:   noCents,
		Standard: pack.standardIn(key.month),
		Provisional: !t.ended(key.month, pack.Zone) ||
			slices.ContainsFunc(pack.OtherZones, func(z *time.Location) bool { return !t.ended(key.month, z) }),
	}
}

func (t *Tally) ended(m Month, zone *time.Location) bool {
	return MonthOf(t.now.In(zone)).Compare(m) > 0
}

// Month returns a month's figures, also where it has no ticket. The state must
// be one of the rules'.
func (t *Tally) Month(state State, month Month) Figures {
	counted := func(m Month) Figures {
		if f := t.months[stateMonth{state, m}]; f != nil {
			return *f
		}
		return *t.empty(stateMonth{state, m})
	}
	f := counted(month)
	f.judgeNotice(counted)
	return f
}

// Months returns the figures of each month that has a ticket, by state and month.
func (t *Tally) Months() []Figures {
	keys := slices.SortedFunc(maps.Keys(t.months), func(a, b stateMonth) int {
		return cmp.Or(cmp.Compare(a.state, b.state), a.month.Compare(b.month))
	})
	months := make([]Figures, len(keys))
	for i, key := range keys {
		months[i] = t.Month(key.state, key.month)
	}
	return months
}
