package reports

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/reports/internal/grid"
	"github.com/restoral/restoral/sla"
)

// Group is the results of some tickets, such as those of one exchange.
type Group struct {
	Name string
	// State is set for an exchange.
	State sla.State
	// Reports are tickets for an outage or for impaired service that a customer
	// reported, repeats included.
	Reports                       int
	Outages, Met, Excused, Missed int
	Credit                        decimal.Decimal

	// Unreported is how many of the outages no customer reported.
	Unreported int

	// The length of each outage that is over.
	restored, unreported []time.Duration
}

func (g *Group) add(j judged, method Method) {
	v := j.Verdict
	if method.isReport(j) {
		g.Reports++
	}
	if len(v.Credits) > 0 {
		g.Credit = g.Credit.Add(v.Credit())
	}
	if !v.Counted() {
		return
	}
	g.Outages++
	lengths := &g.restored
	if method.setsApart(v) {
		g.Unreported++
		lengths = &g.unreported
	}
	if !v.Facts.Open() {
		*lengths = append(*lengths, v.Length())
	}
	switch v.Status {
	case sla.StatusMet:
		g.Met++
	case sla.StatusExcused:
		g.Excused++
	case sla.StatusMissed:
		g.Missed++
	default:
	}
}

// MeanHours is the mean time from start to restoration, of the reported outages that are over.
func (g Group) MeanHours() decimal.NullDecimal { return meanHours(g.restored) }

// MedianHours is the median of the same times.
func (g Group) MedianHours() decimal.NullDecimal { return medianHours(g.restored) }

func medianHours(lengths []time.Duration) decimal.NullDecimal {
	if len(lengths) == 0 {
		return decimal.NullDecimal{}
	}
	sorted := slices.Sorted(slices.Values(lengths))
	return meanHours(sorted[(len(sorted)-1)/2 : len(sorted)/2+1])
}

func meanHours(lengths []time.Duration) decimal.NullDecimal {
	var seconds int64
	for _, d := range lengths {
		seconds += int64(d / time.Second)
	}
	return ratio(seconds, int64(len(lengths))*3600)
}

// ratio divides to two decimals, and has no value where the divisor is zero.
func ratio(n, by int64) decimal.NullDecimal {
	if by == 0 {
		return decimal.NullDecimal{}
	}
	return decimal.NewNullDecimal(decimal.NewFromInt(n).DivRound(decimal.NewFromInt(by), 2))
}

// grouping gathers tickets by state and name.
type grouping struct {
	method Method
	groups map[groupKey]*Group
}

type groupKey struct {
	state sla.State
	name  string
}

func newGrouping(method Method) grouping { return grouping{method, map[groupKey]*Group{}} }

// add names a group by the first of its spellings in byte order, so that the
// order of tickets does not matter.
func (all grouping) add(state sla.State, name string, j judged) {
	if j.Verdict.Status == sla.StatusVoid {
		return
	}
	key := groupKey{state, name}
	if all.method != MethodAllTickets {
		key.name = strings.ToLower(name)
	}
	g := all.groups[key]
	if g == nil {
		g = &Group{Name: name, State: state}
		all.groups[key] = g
	}
	g.Name = min(g.Name, name)
	g.add(j, all.method)
}

func (all grouping) addByExchange(j judged) { all.add(j.Verdict.State, j.Verdict.Terms.Exchange, j) }

func (all grouping) addByWindow(j judged) {
	if j.Verdict.Window != "" {
		all.add("", string(j.Verdict.Window), j)
	}
}

func (all grouping) sorted() []Group {
	groups := make([]Group, 0, len(all.groups))
	for _, g := range all.groups {
		groups = append(groups, *g)
	}
	slices.SortFunc(groups, func(a, b Group) int { return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.State, b.State)) })
	return groups
}

// groupGrid leaves out the results against a window unless there is one.
func groupGrid(name, heading string, groups []Group, windowed bool) grid.Grid {
	columns := []grid.Column[Group]{
		grid.Col(heading, func(g Group) grid.Cell { return grid.Text(cmp.Or(g.Name, "(none given)")) }),
		grid.Col("Outages", func(g Group) grid.Cell { return grid.Count(g.Outages) }),
	}
	if slices.ContainsFunc(groups, func(g Group) bool { return g.State != groups[0].State }) {
		columns = slices.Insert(columns, 1, grid.Col("State", func(g Group) grid.Cell { return grid.Text(g.State) }))
	}
	if slices.ContainsFunc(groups, func(g Group) bool { return g.Unreported > 0 }) {
		columns = append(columns, grid.Col("Not reported", func(g Group) grid.Cell { return grid.Count(g.Unreported) }))
	}
	if windowed {
		columns = append(columns,
			grid.Col("Met", func(g Group) grid.Cell { return grid.Count(g.Met) }),
			grid.Col("Excused", func(g Group) grid.Cell { return grid.Count(g.Excused) }),
			grid.Col("Missed", func(g Group) grid.Cell { return grid.Count(g.Missed) }))
	}
	return grid.Of(name, append(columns,
		grid.Col("Mean hours", func(g Group) grid.Cell { return grid.Hundredths(g.MeanHours()) }),
		grid.Col("Median hours", func(g Group) grid.Cell { return grid.Hundredths(g.MedianHours()) }),
		grid.Col("Credit", func(g Group) grid.Cell { return grid.Money(g.Credit) })), groups)
}

type groupJSON struct {
	Name        string          `json:"name"`
	Reports     int             `json:"reports"`
	Outages     int             `json:"outages"`
	Met         int             `json:"met"`
	Excused     int             `json:"excused"`
	Missed      int             `json:"missed"`
	MeanHours   *string         `json:"mean_hours"`
	MedianHours *string         `json:"median_hours"`
	Credit      string          `json:"credit"`
	State       sla.State       `json:"state,omitempty"`
	Unreported  *unreportedJSON `json:"unreported,omitempty"`
}

// unreportedJSON is the outages that no customer reported.
type unreportedJSON struct {
	Outages     int     `json:"outages"`
	MeanHours   *string `json:"mean_hours"`
	MedianHours *string `json:"median_hours"`
}

func (g Group) unreportedJSON() *unreportedJSON {
	return &unreportedJSON{g.Unreported, figureJSON(meanHours(g.unreported)), figureJSON(medianHours(g.unreported))}
}

func groupsJSON(groups []Group) []groupJSON {
	all := make([]groupJSON, len(groups))
	for i, g := range groups {
		all[i] = groupJSON{g.Name, g.Reports, g.Outages, g.Met, g.Excused, g.Missed, figureJSON(g.MeanHours()), figureJSON(g.MedianHours()), g.Credit.StringFixed(2), g.State, nil}
		if g.Unreported > 0 {
			all[i].Unreported = g.unreportedJSON()
		}
	}
	return all
}

func figureJSON(d decimal.NullDecimal) *string { return orNull(grid.Hundredths(d).CSV()) }
