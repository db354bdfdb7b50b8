package billing

import (
	"cmp"
	"slices"
	"strconv"
	"time"

	"github.com/restoral/restoral/reports/internal/grid"
	"github.com/restoral/restoral/tracker"
)

// Field is what a column holds.
type Field string

const (
	batchField  Field = "batch"
	amountField Field = "amount"
	codeField   Field = "charge_code"
)

// row is a line of a batch, as a layout bills it.
type row struct {
	*tracker.CreditLine
	layout        *Layout
	batch         int64
	number        int // from 1
	code, wording string
}

func (r row) date(t time.Time) grid.Cell {
	return grid.DateAs(t, string(r.layout.dateForm()))
}

func (r row) amount() grid.Cell {
	if r.layout.Sign == Negative {
		return grid.Money(r.Amount.Neg())
	}
	return grid.Money(r.Amount)
}

// fields are headed by their names.
var fields = []grid.Column[row]{
	grid.Col(string(batchField), func(r row) grid.Cell { return grid.Count(int(r.batch)) }),
	grid.Col("line", func(r row) grid.Cell { return grid.Count(r.number) }),
	grid.Col("account", func(r row) grid.Cell { return grid.Text(r.Account) }),
	grid.Col("customer", func(r row) grid.Cell { return grid.Text(r.Customer) }),
	grid.Col("circuit", func(r row) grid.Cell { return grid.Text(r.Circuit) }),
	grid.Col("state", func(r row) grid.Cell { return grid.Text(r.State) }),
	grid.Col("ticket", func(r row) grid.Cell { return grid.Text(r.Ticket) }),
	grid.Col("billing_period", func(r row) grid.Cell { return r.date(r.Period.Start) }),
	grid.Col("billing_period_end", func(r row) grid.Cell { return r.date(r.Period.End.AddDate(0, 0, -1)) }),
	grid.Col("kind", func(r row) grid.Cell { return grid.Text(r.Kind) }),
	grid.Col(string(codeField), func(r row) grid.Cell { return grid.Text(r.code) }),
	grid.Col(string(amountField), row.amount),
	grid.Col("adjustment", func(r row) grid.Cell { return grid.Flag(r.Adjustment) }),
	grid.Col("wording", func(r row) grid.Cell { return grid.Text(r.wording) }),
	grid.Col("section", func(r row) grid.Cell { return grid.Text(r.Section) }),
	grid.Col("company", func(r row) grid.Cell { return grid.Text(r.Company) }),
	grid.Col("pack", func(r row) grid.Cell { return grid.Text(r.Pack) }),
}

// Fields lists what a column can hold.
func Fields() []Field {
	names := make([]Field, len(fields))
	for i, f := range fields {
		names[i] = Field(f.Heading)
	}
	return names
}

func (c Column) heading() string { return cmp.Or(c.Heading, string(c.Field)) }

func (c Column) inGrid() grid.Column[row] {
	if i := slices.Index(Fields(), c.Field); i >= 0 {
		return grid.Col(c.heading(), fields[i].Cell)
	}
	fixed := fixedCell(c.Text)
	return grid.Col(c.heading(), func(row) grid.Cell { return fixed })
}

// fixedCell keeps a quantity such as -1 from the apostrophe that CSV puts before a text with a sign.
func fixedCell(text string) grid.Cell {
	if n, err := strconv.Atoi(text); err == nil && n < 0 && strconv.Itoa(n) == text {
		return grid.Count(n)
	}
	return grid.Text(text)
}

// Grid lays out the lines of a batch, for package reports to write.
func (l *Layout) Grid(batch int64, lines []tracker.CreditLine) grid.Grid {
	columns := make([]grid.Column[row], len(l.Columns))
	for i, c := range l.Columns {
		columns[i] = c.inGrid()
	}
	rows := make([]row, len(lines))
	for i := range lines {
		code, wording := l.Charge(&lines[i])
		rows[i] = row{&lines[i], l, batch, i + 1, code, wording}
	}
	return grid.Of("Credits", columns, rows)
}
