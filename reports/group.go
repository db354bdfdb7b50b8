package reports

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/grid"
	"github.com/restoral/restoral/sla"
)

// Group is the results of some tickets, such as those of one exchange.
type Group struct {
	Name string
	// Reports are tickets for an outage or for impaired service, repeats included.
	Reports                       int
	Outages, Met, Excused, Missed int
	Credit                        decimal.Decimal

	restored []time.Duration // the length of each outage that is over
}

func (g *Group) add(v *sla.Verdict) {
	if v.Status != sla.StatusVoid && v.Facts.Kind != sla.KindSurrender {
		g.Reports++
	}
	if len(v.Credits) > 0 {
		g.Credit = g.Credit.Add(v.Credit())
	}
	if !v.Counted() {
		return
	}
	if g.Outages++; !v.Facts.Open() {
		g.restored = append(g.restored, v.Length())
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

// MeanHours is the mean time from start to restoration, of the outages that are over.
func (g Group) MeanHours() decimal.NullDecimal { return meanHours(g.restored) }

// MedianHours is the median of the same times.
func (g Group) MedianHours() decimal.NullDecimal {
	if len(g.restored) == 0 {
		return decimal.NullDecimal{}
	}
	sorted := slices.Sorted(slices.Values(g.restored))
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

// grouping gathers verdicts by name.
type grouping map[string]*Group

func (all grouping) add(name string, v *sla.Verdict) {
	if v.Status == sla.StatusVoid {
		return
	}
	if all[name] == nil {
		all[name] = &Group{Name: name}
	}
	all[name].add(v)
}

func (all grouping) sorted() []Group {
	groups := make([]Group, 0, len(all))
	for _, name := range slices.Sorted(maps.Keys(all)) {
		groups = append(groups, *all[name])
	}
	return groups
}

func byExchange(tickets []judged) []Group {
	all := grouping{}
	for _, j := range tickets {
		all.add(j.Verdict.Terms.Exchange, j.Verdict)
	}
	return all.sorted()
}

func byWindow(tickets []judged) []Group {
	all := grouping{}
	for _, j := range tickets {
		if j.Verdict.Window != "" {
			all.add(string(j.Verdict.Window), j.Verdict)
		}
	}
	return all.sorted()
}

// groupGrid leaves out the results against a window unless there is one.
func groupGrid(name, heading string, groups []Group, windowed bool) grid.Grid {
	columns := []grid.Column[Group]{
		grid.Col(heading, func(g Group) grid.Cell { return grid.Text(cmp.Or(g.Name, "(none given)")) }),
		grid.Col("Outages", func(g Group) grid.Cell { return grid.Count(g.Outages) }),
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
	Name        string  `json:"name"`
	Reports     int     `json:"reports"`
	Outages     int     `json:"outages"`
	Met         int     `json:"met"`
	Excused     int     `json:"excused"`
	Missed      int     `json:"missed"`
	MeanHours   *string `json:"mean_hours"`
	MedianHours *string `json:"median_hours"`
	Credit      string  `json:"credit"`
}

func groupsJSON(groups []Group) []groupJSON {
	all := make([]groupJSON, len(groups))
	for i, g := range groups {
		all[i] = groupJSON{g.Name, g.Reports, g.Outages, g.Met, g.Excused, g.Missed, figureJSON(g.MeanHours()), figureJSON(g.MedianHours()), g.Credit.StringFixed(2)}
	}
	return all
}

func figureJSON(d decimal.NullDecimal) *string { return orNull(grid.Hundredths(d).CSV()) }
