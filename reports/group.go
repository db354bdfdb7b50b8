package reports

import (
	"cmp"
	"maps"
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
	counts               sla.Counts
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

// grouping counts tickets by state and name.
type grouping = sla.Breakdown[groupKey]

type groupKey struct {
	state sla.State
	name  string
}

func exchangeOf(v *sla.Verdict) groupKey { return groupKey{v.State, v.Terms.Exchange} }

func sortedKeys(all grouping) []groupKey {
	return slices.SortedFunc(maps.Keys(all), func(a, b groupKey) int {
		return cmp.Or(cmp.Compare(a.name, b.name), cmp.Compare(a.state, b.state))
	})
}

// mergeSpellings takes names that differ only in case as one, under the first in order.
func mergeSpellings(all grouping) grouping {
	merged, spelling := grouping{}, map[groupKey]groupKey{}
	for _, key := range sortedKeys(all) {
		folded := groupKey{key.state, strings.ToLower(key.name)}
		if _, seen := spelling[folded]; !seen {
			spelling[folded] = key
		}
		merged.Under(spelling[folded]).Merge(all[key])
	}
	return merged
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
