package sla

import (
	"slices"
	"time"
)

// StateCensus counts a state's lines as a [Census] does, whether or not a standard asks
// for them. It takes those that any of the state's own packs holds, by the lead's zone.
type StateCensus struct {
	lead    *Pack
	holders Stack
	all     *Census
	// services have the circuits on record alone, as no count is entered by service.
	services map[Service]*Census
}

// StateCensus returns an empty one, for the state of a lead pack.
func (r *Rules) StateCensus(lead *Pack) *StateCensus {
	isFederal := func(p *Pack) bool { return p.State == "" }
	holders := slices.DeleteFunc(slices.Clone(r.Of(lead.State)), isFederal)
	return &StateCensus{lead, holders, r.Census(), map[Service]*Census{}}
}

// Add counts the lines of some terms, from one instant until another. Either may be zero.
func (c *StateCensus) Add(terms Terms, from, until time.Time) {
	if c.services[terms.Service] == nil {
		c.services[terms.Service] = c.all.rules.Census()
	}
	circuit := &Circuit{Terms: []Terms{terms}, InstalledAt: from}
	c.all.addUnder(c.lead, c.holders, circuit, until)
	c.services[terms.Service].addUnder(c.lead, c.holders, circuit, until)
}

// Enter is [Census.Enter].
func (c *StateCensus) Enter(count LineCount) { c.all.Enter(count) }

// Lines returns a month's counts for each company or, perExchange, for each of its exchanges.
// With a service they are of that alone, and there are none where a count was entered.
func (c *StateCensus) Lines(month Month, service Service, perExchange bool) (counts []LineCount) {
	census := c.all
	if service != "" {
		census = c.services[service]
	}
	entered := len(c.all.entered[stateMonth{c.lead.State, month}]) > 0
	if census == nil || service != "" && entered {
		return nil
	}
	m := monthGroups{map[group]*groupCounts{}, map[group]*groupCounts{}}
	census.count(m, c.lead, month)
	groups := m.companies
	if perExchange {
		groups = m.exchanges
	}
	for _, g := range groups {
		counts = append(counts, LineCount{c.lead.State, g.company, g.exchange, month, g.lines})
	}
	return counts
}
