package sla

import (
	"slices"
	"time"
)

// Census counts the lines that each pack holds, at the last instant of each month in the pack's zone.
type Census struct {
	rules *Rules
	// changes has how each group's count differs from that of the month before.
	changes map[PackID]map[group]map[Month]int
	entered map[stateMonth][]LineCount
}

type stateMonth struct {
	state State
	month Month
}

// LineCount is a count that a person gives, in place of that of the circuits on record.
type LineCount struct {
	State    State
	Company  string
	Exchange string // empty for the whole state
	Month    Month
	Lines    int
}

// Census returns an empty one.
func (r *Rules) Census() *Census {
	return &Census{r, map[PackID]map[group]map[Month]int{}, map[stateMonth][]LineCount{}}
}

// Enter overrides the lines of one month and group. A state's count that is not
// entered is the sum of its exchanges', entered or not.
func (c *Census) Enter(count LineCount) {
	key := stateMonth{count.State, count.Month}
	c.entered[key] = append(c.entered[key], count)
}

// Add counts a circuit until it was retired, if that is not zero.
func (c *Census) Add(circuit *Circuit, retired time.Time) {
	for _, p := range c.rules.Of(circuit.State) {
		if p.CountsLines() {
			c.addUnder(p, Stack{p}, circuit, retired)
		}
	}
}

// addUnder counts a circuit for one pack, in the months in which any of some packs holds it.
func (c *Census) addUnder(p *Pack, holders Stack, circuit *Circuit, retired time.Time) {
	var was group
	var lines int
	for _, month := range p.monthsOfChange(holders, circuit, retired) {
		c.change(p, was, month, -lines)
		was, lines = p.linesOf(holders, circuit, retired, month)
		c.change(p, was, month, lines)
	}
}

func (c *Census) change(p *Pack, g group, month Month, by int) {
	if by == 0 {
		return
	}
	if c.changes[p.ID] == nil {
		c.changes[p.ID] = map[group]map[Month]int{}
	}
	if c.changes[p.ID][g] == nil {
		c.changes[p.ID][g] = map[Month]int{}
	}
	c.changes[p.ID][g][month] += by
}

// monthsOfChange lists, in order, the months in which a circuit can count otherwise than in the one before.
func (p *Pack) monthsOfChange(holders Stack, c *Circuit, retired time.Time) []Month {
	months := []Month{{firstYear - 1, time.January}}
	add := func(t time.Time) {
		if t.Year() >= firstYear {
			months = append(months, MonthOf(t))
		}
	}
	add(c.InstalledAt.In(p.Zone))
	add(retired.In(p.Zone))
	for _, terms := range c.Terms {
		add(terms.From.In(p.Zone))
	}
	for _, holder := range holders {
		for _, t := range holder.tenures {
			add(t.From)
			add(MonthOf(t.From).Add(1).Start(time.UTC))
		}
	}
	slices.SortFunc(months, Month.Compare)
	return slices.Compact(months)
}

func (p *Pack) linesOf(holders Stack, c *Circuit, retired time.Time, month Month) (group, int) {
	last := month.Add(1).Start(p.Zone).Add(-time.Second)
	terms := c.TermsAt(last)
	inService := !c.InstalledAt.After(last) && (retired.IsZero() || retired.After(last))
	holds := func(holder *Pack) bool { return holder.HoldsIn(terms, month) }
	if !inService || !slices.ContainsFunc(holders, holds) {
		return group{}, 0
	}
	return group{terms.Company, terms.Exchange}, terms.AccessLines()
}

// fill gives a month's groups their lines. The census may be nil.
func (c *Census) fill(m monthGroups, p *Pack, month Month) {
	if c != nil && p.CountsLines() {
		c.count(m, p, month)
	}
}

func (c *Census) count(m monthGroups, p *Pack, month Month) {
	for g, changes := range c.changes[p.ID] {
		if lines := sumThrough(changes, month); lines > 0 {
			entry(m.exchanges, g).lines += lines
		}
	}
	entered := c.entered[stateMonth{p.State, month}]
	for _, count := range entered {
		if count.Exchange != "" {
			exchange := entry(m.exchanges, group{count.Company, count.Exchange})
			exchange.lines, exchange.entered = count.Lines, true
		}
	}
	for _, exchange := range m.exchanges {
		company := entry(m.companies, group{company: exchange.company})
		company.lines += exchange.lines
		company.entered = company.entered || exchange.entered
	}
	for _, count := range entered {
		if count.Exchange == "" {
			company := entry(m.companies, group{company: count.Company})
			company.lines, company.entered = count.Lines, true
		}
	}
}
