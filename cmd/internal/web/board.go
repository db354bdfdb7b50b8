package web

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/restoral/restoral/tracker"
)

type board struct {
	Tiles                tiles
	Rows                 []tracker.BoardRow       // those shown
	Selected             int                      // the count of rows, shown or not
	Total                *tracker.IncidentSummary // of the tickets selected
	Pending              []*tracker.BulkAction
	UnsureOf911          []tracker.Incident
	Exchanges, Assignees []string
	Empty                bool // there is no circuit yet

	banners
}

// boardRows is how many rows the board shows unless it is asked for all.
const boardRows = 200

const unassigned = "-"

func showBoard(c *call) error {
	b := &board{}
	if err := c.read(func(v *tracker.View) (err error) {
		if err := b.readTickets(c, v); err != nil {
			return err
		}
		if b.Pending, err = v.UnfinishedBulkActions(); err != nil {
			return err
		}
		if b.UnsureOf911, err = v.IncidentsUnsureOf911(); err != nil {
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

func (b *board) readTickets(c *call, v *tracker.View) (err error) {
	state, exchange, assignee := c.Param("state"), c.Param("exchange"), c.Param("assignee")
	exchanges, assignees := choices{}, choices{}
	exchanges.add(exchange)
	assignees.add(assignee)
	b.Rows, b.Total, err = v.Board(func(j *tracker.Judged, of *tracker.Incident) bool {
		o, owner := j.OutageVerdict(), ""
		if of != nil {
			owner = of.Owner
		}
		exchanges.add(o.Terms.Exchange)
		assignees.add(j.Assignee)
		assignees.add(owner)
		theirs := selects(assignee, cmp.Or(j.Assignee, owner, unassigned)) || selects(assignee, owner)
		return theirs && selects(state, string(o.State)) && selects(exchange, o.Terms.Exchange)
	})
	b.Selected, b.Exchanges, b.Assignees = len(b.Rows), exchanges.sorted(), assignees.sorted()
	if c.Param("order") == "tsp" {
		slices.SortStableFunc(b.Rows, func(a, b tracker.BoardRow) int { return priorityOf(a) - priorityOf(b) })
	}
	if c.Param("all") == "" {
		b.Rows = b.Rows[:min(len(b.Rows), boardRows)]
	}
	return err
}

func priorityOf(row tracker.BoardRow) int {
	const none = 6 // after priority 5
	if row.Of != nil {
		return cmp.Or(row.Sums.TSP, none)
	}
	return cmp.Or(row.Verdict.Terms.TSP, none)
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
