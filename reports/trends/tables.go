package trends

import (
	"fmt"
	"io"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/reports/internal/grid"
	"github.com/restoral/restoral/sla"
)

// Table is one of a report's tables.
type Table string

// The tables.
const (
	TableRows     Table = "rows"     // each group's months
	TableGroups   Table = "groups"   // each group, over all the months
	TableMonths   Table = "months"   // each month, of all the groups
	TableChanges  Table = "changes"  // each group's recent months beside those before, by each measure
	TableCircuits Table = "circuits" // that fail again and again
)

var tables = []Table{TableRows, TableGroups, TableMonths, TableChanges, TableCircuits}

// ParseTable reads the name of a table, or "" for none. Its error is as that of [ParseQuery].
func ParseTable(text string) (Table, error) {
	if text != "" && !slices.Contains(tables, Table(text)) {
		return "", invalid("table", text, fmt.Errorf("is not a table; use %s", words.Or(tables)))
	}
	return Table(text), nil
}

// Write writes the report as text, JSON, CSV or XLSX. A CSV has one table, by default
// the rows, and a workbook by default all. Text and JSON always have their own choice.
func (r *Report) Write(w io.Writer, format reports.Format, table Table) error {
	switch {
	case format == reports.Table:
		_, err := io.WriteString(w, r.text())
		return err
	case format == reports.JSON:
		return r.writeJSON(w)
	case table != "":
		return writeGrids(w, format, r.grid(table))
	case format == reports.CSV:
		return writeGrids(w, format, r.grid(TableRows))
	}
	var grids []grid.Grid
	for _, t := range tables {
		grids = append(grids, r.grid(t))
	}
	return writeGrids(w, format, grids...)
}

func writeGrids(w io.Writer, format reports.Format, grids ...grid.Grid) error {
	switch format {
	case reports.CSV:
		return grids[0].WriteCSV(w)
	case reports.XLSX:
		return grid.WriteXLSX(w, grids...)
	default:
		return fmt.Errorf("trends have no %s format", format)
	}
}

func (r *Report) grid(t Table) grid.Grid {
	switch t {
	case TableGroups:
		return grid.Of("Groups", rowColumns, r.groupRows()).Without("month")
	case TableMonths:
		return grid.Of("Months", rowColumns, r.monthRows()).Without("group").Without("state")
	case TableChanges:
		return grid.Of("Changes", r.changeColumns(), r.allChanges())
	case TableCircuits:
		return grid.Of("Circuits", circuitColumns, r.Circuits)
	default:
		return grid.Of("Rows", rowColumns, r.rows())
	}
}

// row is a group's figures in one month, or with none in all.
type row struct {
	*Figures
	group *Group
	month sla.Month
}

// rows leaves out the months in which a group has nothing.
func (r *Report) rows() (rows []row) {
	for _, g := range r.Groups {
		for month := range r.Months.Months() {
			if f := g.months[month]; f != nil && !f.isEmpty() {
				rows = append(rows, row{f, g, month})
			}
		}
	}
	return rows
}

func (r *Report) groupRows() (rows []row) {
	for _, g := range r.Ranked(Reports) {
		rows = append(rows, row{Figures: g.During(r.Months), group: g})
	}
	return rows
}

func (r *Report) monthRows() (rows []row) {
	for month := range r.Months.Months() {
		rows = append(rows, row{r.All.During(Span{month, month}), r.All, month})
	}
	return rows
}

// allChanges leaves out what has no figure on either side, such as the rate of a cause.
func (r *Report) allChanges() (all []Change) {
	measures := Measures()
	if r.Misses() == MissedAny {
		measures = append(measures, MissedAny)
	}
	for _, m := range measures {
		all = append(all, r.Changes(m)...)
	}
	return slices.DeleteFunc(all, func(c Change) bool {
		return !c.Measure.Value(c.Recent.Figures).Valid && !c.Measure.Value(c.Before.Figures).Valid
	})
}

func countColumn(heading string, count func(row) int) grid.Column[row] {
	return grid.Col(heading, func(r row) grid.Cell { return grid.Count(count(r)) })
}

var rowColumns = []grid.Column[row]{
	grid.Col("group", func(r row) grid.Cell { return grid.Text(r.group.Name) }),
	grid.Col("state", func(r row) grid.Cell { return grid.Text(r.group.State) }),
	grid.Col("month", func(r row) grid.Cell { return grid.Text(r.month.String()) }),
	countColumn("reports", func(r row) int { return r.Reports }),
	countColumn("network_reports", func(r row) int { return r.NetworkReports }),
	grid.Col("lines", func(r row) grid.Cell {
		if r.Lines == 0 {
			return grid.Cell{}
		}
		return grid.Count(r.Lines)
	}),
	grid.Col("reports_per_100_lines", func(r row) grid.Cell { return grid.Hundredths(r.rate()) }),
	countColumn("outages", func(r row) int { return r.Outages }),
	countColumn("met", func(r row) int { return r.Met }),
	countColumn("excused", func(r row) int { return r.Excused }),
	countColumn("missed", func(r row) int { return r.Missed }),
	countColumn("pending", func(r row) int { return r.Pending }),
	countColumn("restored", func(r row) int { return r.Restored }),
	grid.Col("mean_hours", func(r row) grid.Cell { return grid.Hundredths(r.meanHours()) }),
	countColumn("repeats", func(r row) int { return r.Repeats }),
	countColumn("commitments", func(r row) int { return r.Commitments }),
	countColumn("kept", func(r row) int { return r.Kept }),
	grid.Col("percent_kept", func(r row) grid.Cell { return grid.Hundredths(r.percentKept()) }),
	grid.Col("credit", func(r row) grid.Cell { return grid.Money(r.Credit) }),
	grid.Col("goodwill", func(r row) grid.Cell { return grid.Money(r.Goodwill) }),
	countColumn("missed_any_pack", func(r row) int { return r.MissedAny }),
}

func (r *Report) changeColumns() []grid.Column[Change] {
	columns := []grid.Column[Change]{
		grid.Col("measure", func(c Change) grid.Cell { return grid.Text(c.Measure) }),
		grid.Col("group", func(c Change) grid.Cell { return grid.Text(c.Group.Name) }),
		grid.Col("state", func(c Change) grid.Cell { return grid.Text(c.Group.State) }),
		grid.Col("direction", func(c Change) grid.Cell { return grid.Text(c.Direction) }),
	}
	return slices.Concat(columns,
		periodColumns("before_", r.Before, func(c Change) Period { return c.Before }),
		periodColumns("recent_", r.Recent, func(c Change) Period { return c.Recent }))
}

func periodColumns(prefix string, months Span, of func(Change) Period) []grid.Column[Change] {
	return []grid.Column[Change]{
		grid.Col(prefix+"from", func(Change) grid.Cell { return grid.Text(months.From.String()) }),
		grid.Col(prefix+"months", func(c Change) grid.Cell { return grid.Hundredths(of(c).months()) }),
		grid.Col(prefix+"tickets", func(c Change) grid.Cell { return grid.Count(c.Measure.Count(of(c).Figures)) }),
		grid.Col(prefix+"value", func(c Change) grid.Cell { return grid.Hundredths(c.Measure.Value(of(c).Figures)) }),
		grid.Col(prefix+"pace", func(c Change) grid.Cell { return grid.Hundredths(of(c).pace()) }),
	}
}

func (p Period) months() decimal.NullDecimal {
	return decimal.NewNullDecimal(decimal.NewFromFloat(p.Months).Round(2))
}

var circuitColumns = []grid.Column[*Circuit]{
	grid.Col("circuit", func(c *Circuit) grid.Cell { return grid.Text(c.ID) }),
	grid.Col("customer", func(c *Circuit) grid.Cell { return grid.Text(c.Customer) }),
	grid.Col("exchange", func(c *Circuit) grid.Cell { return grid.Text(c.Exchange) }),
	grid.Col("state", func(c *Circuit) grid.Cell { return grid.Text(c.State) }),
	grid.Col("failures", func(c *Circuit) grid.Cell { return grid.Count(c.Failures) }),
	grid.Col("repeats", func(c *Circuit) grid.Cell { return grid.Count(c.Repeats) }),
	grid.Col("missed", func(c *Circuit) grid.Cell { return grid.Count(c.Missed) }),
	grid.Col("credit", func(c *Circuit) grid.Cell { return grid.Money(c.Credit) }),
	grid.Col("last_failure", func(c *Circuit) grid.Cell { return grid.Time(c.Last, c.Last.Location()) }),
	grid.Col("missed_any_pack", func(c *Circuit) grid.Cell { return grid.Count(c.MissedAny) }),
}

func grantsGrid(grants []Grant) grid.Grid {
	return grid.Of("Goodwill", []grid.Column[Grant]{
		grid.Col("month", func(g Grant) grid.Cell { return grid.Text(g.Month.String()) }),
		grid.Col("circuit", func(g Grant) grid.Cell { return grid.Text(g.Circuit) }),
		grid.Col("customer", func(g Grant) grid.Cell { return grid.Text(g.Customer) }),
		grid.Col("ticket", func(g Grant) grid.Cell { return grid.Text(g.Ticket) }),
		grid.Col("amount", func(g Grant) grid.Cell { return grid.Money(g.Amount) }),
		grid.Col("reason", func(g Grant) grid.Cell { return grid.Text(g.Reason) }),
		grid.Col("granted_by", func(g Grant) grid.Cell { return grid.Text(g.Actor) }),
		grid.Col("granted_at", func(g Grant) grid.Cell { return grid.Time(g.At, g.At.Location()) }),
	}, grants)
}
