package web

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

type board struct {
	Tiles                tiles
	Tickets              []*tracker.Judged // those shown
	Incidents            map[string]*tracker.Incident
	Open, Overdue        int // of those selected
	AtStake              decimal.Decimal
	Exchanges, Assignees []string
	Empty                bool // there is no circuit yet

	banners
}

// boardRows is how many tickets the board shows unless it is asked for all.
const boardRows = 200

const unassigned = "-"

func showBoard(c *call) error {
	b := &board{}
	if err := c.read(func(v *tracker.View) (err error) {
		if err := b.readTickets(c, v); err != nil {
			return err
		}
		if b.Tiles, err = readTiles(v); err != nil {
			return err
		}
		states, err := v.States()
		if err != nil {
			return err
		}
		b.Empty = len(states) == 0
		return b.read(c, v)
	}); err != nil {
		return err
	}
	return render(c, "board", "Board", b)
}

func (b *board) readTickets(c *call, v *tracker.View) error {
	open, err := v.OpenTickets()
	if err != nil {
		return err
	}
	state, exchange, assignee := c.Param("state"), c.Param("exchange"), c.Param("assignee")
	exchanges, assignees := choices{}, choices{}
	exchanges.add(exchange)
	assignees.add(assignee)
	counted := map[*sla.Verdict]bool{}
	for _, j := range open {
		o := j.OutageVerdict()
		exchanges.add(o.Terms.Exchange)
		assignees.add(j.Assignee)
		if !selects(state, string(o.State)) || !selects(exchange, o.Terms.Exchange) || !selects(assignee, cmp.Or(j.Assignee, unassigned)) {
			continue
		}
		b.Tickets = append(b.Tickets, j)
		if o.Racing().Late() {
			b.Overdue++
		}
		if !counted[o] {
			counted[o], b.AtStake = true, b.AtStake.Add(o.AtStake())
		}
	}
	b.Open, b.Exchanges, b.Assignees = len(b.Tickets), exchanges.sorted(), assignees.sorted()
	if c.Param("order") == "tsp" {
		const none = 6 // after priority 5
		slices.SortStableFunc(b.Tickets, func(a, b *tracker.Judged) int {
			return cmp.Or(a.Verdict.Terms.TSP, none) - cmp.Or(b.Verdict.Terms.TSP, none)
		})
	}
	if c.Param("all") == "" {
		b.Tickets = b.Tickets[:min(len(b.Tickets), boardRows)]
	}
	b.Incidents, err = v.IncidentsOf(b.Tickets)
	return err
}

func selects(filter, name string) bool { return filter == "" || strings.EqualFold(filter, name) }

// choices holds the first spelling of each name, under its lower case.
type choices map[string]string

func (c choices) add(name string) {
	if lower := strings.ToLower(name); c[lower] == "" && name != "" && name != unassigned {
		c[lower] = name
	}
}

func (c choices) sorted() (names []string) {
	for _, lower := range slices.Sorted(maps.Keys(c)) {
		names = append(names, c[lower])
	}
	return names
}
