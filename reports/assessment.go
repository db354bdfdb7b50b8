package reports

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/grid"
	"github.com/restoral/restoral/internal/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Assessment is what the rules make of a set of tickets, across states and months.
type Assessment struct {
	AsOf    time.Time
	Tickets []*tracker.Judged
	Months  []sla.Figures
	Credit  decimal.Decimal
	// Exchanges are the results by exchange, over all months.
	Exchanges []Group

	rules *sla.Rules
}

// Assess adds up tickets that were judged at asOf, less any that start later.
func Assess(rules *sla.Rules, tickets []*tracker.Judged, asOf time.Time) *Assessment {
	a, tally := &Assessment{AsOf: asOf, rules: rules}, rules.Tally(asOf)
	for _, j := range tickets {
		if j.Verdict.Status != sla.StatusLater {
			a.Tickets = append(a.Tickets, j)
			tally.Add(j.Verdict)
		}
	}
	a.Months, a.Exchanges = tally.Months(), byExchange(a.Tickets)
	for _, f := range a.Months {
		a.Credit = a.Credit.Add(f.Credit)
	}
	return a
}

// Write writes the assessment as a [Table], [JSON] or [CSV].
func (a *Assessment) Write(w io.Writer, format Format) error {
	switch format {
	case Table:
		_, err := io.WriteString(w, a.table())
		return err
	case CSV:
		return grid.Of("Tickets", ticketColumns, a.Tickets).WriteCSV(w)
	case JSON:
		months := make([]monthJSON, len(a.Months))
		for i := range a.Months {
			months[i] = newMonthJSON(&a.Months[i])
		}
		return writeJSON(w, struct {
			AsOf      time.Time   `json:"as_of"`
			Credit    string      `json:"credit"`
			Months    []monthJSON `json:"months"`
			Exchanges []groupJSON `json:"exchanges"`
		}{a.AsOf, a.Credit.StringFixed(2), months, groupsJSON(a.Exchanges)}, a.Tickets)
	default:
		return format.unsupported()
	}
}

func (a *Assessment) table() string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s, as of %s\n", words.Count(len(a.Tickets), "ticket"), words.Time(a.AsOf))
	if len(a.Months) > 0 {
		b.WriteString("\n" + monthTable(a.Months))
	}

	var counting, notices, warnings []string
	for _, f := range a.Months {
		if f.Standard != nil && !slices.Contains(counting, f.Standard.Excused.Sentence()) {
			counting = append(counting, f.Standard.Excused.Sentence())
		}
		if pack, err := a.rules.Pack(f.State); err == nil && f.NoticeDue {
			notices = append(notices, fmt.Sprintf("%s %s, to the %s: %s in a row [%s]",
				f.State, f.Month, pack.Commission, words.Count(f.Standard.NoticeAfter, "short month"), f.Standard.Section))
		}
		warnings = append(warnings, monthWarnings(&f)...)
	}
	if len(counting) == 1 {
		b.WriteString(counting[0] + "\n")
	} else if len(counting) > 1 {
		b.WriteString("The packs differ in how they count excused outages; see restoral rules show.\n")
	}
	if b.WriteString(section("Notices due", notices)); len(notices) == 0 {
		b.WriteString("\nNo notice is due.\n")
	}

	const mostExchanges = 20 // more would bury the credits; JSON has them all
	if len(a.Exchanges) <= mostExchanges && slices.ContainsFunc(a.Exchanges, func(g Group) bool { return g.Name != "" }) {
		b.WriteString(sectionOf(groupGrid("By exchange", "Exchange", a.Exchanges, true)).text())
	}

	costly := costliestFirst(a.Tickets)
	fmt.Fprintf(&b, "\nTotal credit: %s, on %s\n", words.Dollars(a.Credit), words.Count(len(costly), "ticket"))
	if len(costly) > 0 {
		b.WriteString("\n" + ticketTable(costly))
	}
	b.WriteString(section("Warnings", append(warnings, overlapWarnings(a.Tickets)...)))
	return b.String()
}

// costliestFirst returns the tickets that earn a credit.
func costliestFirst(tickets []judged) []judged {
	costly := slices.DeleteFunc(slices.Clone(tickets), func(j judged) bool { return len(j.Verdict.Credits) == 0 })
	slices.SortStableFunc(costly, func(a, b judged) int { return b.Verdict.Credit().Cmp(a.Verdict.Credit()) })
	return costly
}
