package reports

import (
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports/internal/grid"
	"github.com/restoral/restoral/sla"
)

// Counted is the tickets of one band of credit, or of one excuse.
type Counted struct {
	Name    string
	Tickets int
	Credit  decimal.Decimal
}

// countByKind counts credits by band and exemptions by excuse, for a pack that has a scale.
func (r *Record) countByKind(subject Subject) {
	for _, m := range subject.Months() {
		for _, name := range r.Pack.Bands(r.Company, m) {
			under(&r.Bands, name)
		}
	}
	if r.Bands == nil {
		return
	}
	for _, j := range r.Tickets {
		for _, c := range j.Verdict.Credits {
			if c.Band != "" {
				band := under(&r.Bands, c.Band)
				band.Tickets++
				band.Credit = band.Credit.Add(c.Amount)
			}
		}
		if j.Verdict.Status == sla.StatusExcused {
			under(&r.Exemptions, groundOf(j.Verdict)).Tickets++
		}
	}
	slices.SortFunc(r.Exemptions, func(a, b Counted) int { return strings.Compare(a.Name, b.Name) })
}

func groundOf(v *sla.Verdict) string {
	if v.Facts.Cause.CustomerSide() {
		return string(v.Facts.Cause)
	}
	return string(v.Facts.Excuse)
}

// under returns the count of a name, which it adds if it is new.
func under(all *[]Counted, name string) *Counted {
	i := slices.IndexFunc(*all, func(c Counted) bool { return c.Name == name })
	if i < 0 {
		i, *all = len(*all), append(*all, Counted{Name: name})
	}
	return &(*all)[i]
}

var bandColumns = []grid.Column[Counted]{
	grid.Col("Band", func(c Counted) grid.Cell { return grid.Text(c.Name) }),
	grid.Col("Credits", func(c Counted) grid.Cell { return grid.Count(c.Tickets) }),
	grid.Col("Amount", func(c Counted) grid.Cell { return grid.Money(c.Credit) }),
}

var exemptionColumns = []grid.Column[Counted]{
	grid.Col("Exemption", func(c Counted) grid.Cell { return grid.Text(words.Label(c.Name)) }),
	grid.Col("Outages", func(c Counted) grid.Cell { return grid.Count(c.Tickets) }),
}

type countedJSON struct {
	Name    string `json:"name"`
	Tickets int    `json:"tickets"`
	Credit  string `json:"credit"`
}

func countsJSON(counts []Counted) (all []countedJSON) {
	for _, c := range counts {
		all = append(all, countedJSON{c.Name, c.Tickets, c.Credit.StringFixed(2)})
	}
	return all
}
