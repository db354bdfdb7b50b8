package reports

import (
	"slices"

	"github.com/restoral/restoral/sla"
)

// Method is the way in which a record's figures are worked out, and compared.
// The jobs hold each filing to the method that it was made by, so that an
// upgrade amends nothing. Only a person moves a month to a newer one.
type Method int

// The methods.
const (
	// MethodAllTickets counts each trouble ticket as a report, and takes the
	// times to restore over all outages.
	MethodAllTickets Method = 1
	// MethodReported counts only what a customer reported, and gives the times of
	// other outages apart. It also holds a filing to its tickets' circuits,
	// customers and times, and takes exchanges that differ only in case as one.
	MethodReported Method = 2
)

const currentMethod = MethodReported

const methodChange = "The method has changed: only what a customer reported is counted as a report, and the times of other outages are given apart."

// group presents some counts.
func (m Method) group(key groupKey, c *sla.Counts) Group {
	g := Group{
		Name: key.name, State: key.state,
		Reports: c.Reports, Outages: c.Outages, Met: c.Met, Excused: c.Excused, Missed: c.Missed, Credit: c.Credit, Unreported: c.Unreported,
		restored: c.ReportedLengths, unreported: c.UnreportedLengths, counts: *c,
	}
	if m == MethodAllTickets {
		g.Reports, g.Unreported = c.Troubles, 0
		g.restored, g.unreported = slices.Concat(g.restored, g.unreported), nil
	}
	return g
}

// groups presents a grouping, in order of name.
func (m Method) groups(all grouping) []Group {
	if m != MethodAllTickets {
		all = mergeSpellings(all)
	}
	groups := make([]Group, 0, len(all))
	for _, key := range sortedKeys(all) {
		groups = append(groups, m.group(key, all[key]))
	}
	return groups
}
