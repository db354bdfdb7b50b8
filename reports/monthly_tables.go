package reports

import (
	"fmt"
	"slices"
	"strings"

	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports/internal/grid"
	"github.com/restoral/restoral/sla"
)

// entry is one named figure.
type entry struct {
	name  string
	value grid.Cell
}

var entryColumns = []grid.Column[entry]{
	grid.Col("Figure", func(e entry) grid.Cell { return grid.Text(e.name) }),
	grid.Col("Value", func(e entry) grid.Cell { return e.value }),
}

// windowed reports whether outages are held against a window this month.
func (r *Record) windowed() bool { return r.Standard != nil || len(r.Windows) > 0 }

func (r *Record) figures() []entry {
	all := []entry{{"Trouble reports received", grid.Count(r.All.Reports)}, {"Outages, less repeats", grid.Count(r.Outages)}}
	if r.windowed() {
		all = append(all, entry{"Restored within the window", grid.Count(r.Met)}, entry{"Late and excused", grid.Count(r.Excused)}, entry{"Missed", grid.Count(r.Missed)})
	}
	if r.Pending > 0 {
		all = append(all, entry{"Open, with time left", grid.Count(r.Pending)})
	}
	if r.Standard != nil {
		all = append(all, entry{"Percent cleared", grid.Percent(r.Percent().String())}, entry{"Unadjusted percent", grid.Percent(r.Unadjusted().String())})
	}
	all = append(all,
		entry{"Mean hours to restore", grid.Hundredths(r.All.MeanHours())},
		entry{"Median hours to restore", grid.Hundredths(r.All.MedianHours())})
	if r.All.Unreported > 0 {
		all = append(all,
			entry{"Outages that no customer reported", grid.Count(r.All.Unreported)},
			entry{"Mean hours, not reported", grid.Hundredths(meanHours(r.All.unreported))},
			entry{"Median hours, not reported", grid.Hundredths(medianHours(r.All.unreported))})
	}
	all = append(all,
		entry{"Circuits in service", grid.Count(r.Circuits)},
		entry{"Trouble reports per 100 circuits", grid.Hundredths(r.ReportsPer100Circuits())})
	for _, kind := range r.Pack.CreditKinds() {
		if r.windowed() || !kind.NeedsWindow() {
			all = append(all, entry{kind.Heading(), grid.Money(r.Credits[kind])})
		}
	}
	return append(all, entry{"Total credit", grid.Money(r.Credit)})
}

func (r *Record) yearGrid() grid.Grid {
	columns := []grid.Column[sla.Figures]{
		grid.Col("Month", func(f sla.Figures) grid.Cell { return grid.Text(f.Month.String()) }),
		grid.Col("Outages", func(f sla.Figures) grid.Cell { return grid.Count(f.Outages) }),
	}
	if r.Standard != nil {
		columns = append(columns,
			grid.Col("Missed", func(f sla.Figures) grid.Cell { return grid.Count(f.Missed) }),
			grid.Col("Percent cleared", func(f sla.Figures) grid.Cell { return grid.Percent(f.Percent().String()) }),
			grid.Col("Unadjusted percent", func(f sla.Figures) grid.Cell { return grid.Percent(f.Unadjusted().String()) }))
	}
	return grid.Of("Twelve months", append(columns, grid.Col("Credit", func(f sla.Figures) grid.Cell { return grid.Money(f.Credit) })), r.Year)
}

var lateColumns = []grid.Column[Late]{
	grid.Col(ticketHeading, func(l Late) grid.Cell { return grid.Text(l.ID) }),
	grid.Col("Customer and circuit", func(l Late) grid.Cell {
		return grid.Text(strings.TrimPrefix(l.Verdict.Terms.Customer+", "+l.On.ID, ", "))
	}),
	grid.Col("Deadline", func(l Late) grid.Cell { return grid.Time(l.Verdict.Deadline, l.On.Zone) }),
	grid.Col("Credit", func(l Late) grid.Cell { return grid.Money(l.Verdict.Credit()) }),
	grid.Col("Reason", func(l Late) grid.Cell { return grid.Text(l.Reason) }),
}

const ticketHeading = "Ticket"

// details are the tables that follow the month's figures, less any with no rows.
func (r *Record) details() []grid.Grid {
	var grids []grid.Grid
	add := func(rows int, g grid.Grid) {
		if rows > 0 {
			grids = append(grids, g)
		}
	}
	add(len(r.Exchanges), groupGrid("By exchange", "Exchange", r.Exchanges, r.windowed()))
	add(len(r.Windows), groupGrid("By window", "Window", r.Windows, true))
	add(len(r.Misses), grid.Of("Misses", lateColumns, r.Misses))
	add(len(r.Excuses), grid.Of("Excuses", lateColumns, r.Excuses))
	return grids
}

// sheets are all of the record's tables, the first with all that a page says in prose.
func (r *Record) sheets() []grid.Grid {
	head := []entry{
		{"Carrier", grid.Text(r.carrier())}, {"State", grid.Text(r.Pack.Name)}, {"Commission", grid.Text(r.Pack.Commission)},
		{"Tariff", grid.Text(r.Pack.Tariff)}, {"Month", grid.Text(r.Month.String())}, {"As of", grid.Time(r.AsOf, r.Pack.Zone)},
		{"Standard", grid.Text(r.result())}, {"Basis", sentences(r.Basis())},
	}
	if r.Revision > 0 {
		head = append(head, entry{"Revision", grid.Count(r.Revision)})
	} else {
		head = append(head, entry{"Revision", grid.Text("draft, not a filing")})
	}
	if r.summary && r.sent.revision > 0 {
		head = append(head, entry{"Amends revision", grid.Count(r.sent.revision)})
	}
	var notes []entry
	for _, line := range slices.Concat(r.Amendment, r.Causes) {
		notes = append(notes, entry{"Amended", grid.Text(line)})
	}
	if r.withdraws {
		notes = append(notes, entry{"Notice", grid.Text(Withdrawal)})
	}
	for _, line := range r.Warnings {
		notes = append(notes, entry{"Warning", grid.Text(line)})
	}
	return append([]grid.Grid{grid.Of("Summary", entryColumns, slices.Concat(head, r.figures(), notes)), r.yearGrid()}, r.details()...)
}

func (r *Record) result() string {
	if r.unrecorded {
		return "not on record"
	}
	return Result(&r.Figures)
}

// figureList puts several grids in one, with a row for each figure.
func figureList(grids []grid.Grid) grid.Grid {
	return grid.Grid{Headings: []string{"table", "row", "column", "value"}, Rows: func(yield func([]grid.Cell, error) bool) {
		for _, g := range grids {
			for row, err := range g.Rows {
				for i := 1; i < len(row); i++ {
					if !yield([]grid.Cell{grid.Text(g.Name), row[0], grid.Text(g.Headings[i]), row[i]}, err) {
						return
					}
				}
			}
		}
	}}
}

// Section is one of a record's tables, worded for a person.
type Section struct {
	Title    string
	Headings []string
	Numeric  []bool // by column
	Rows     [][]string
	// OfTickets is true where each row starts with a ticket's id.
	OfTickets bool
}

// Sections returns the month's figures, and then each of its other tables.
func (r *Record) Sections() []Section {
	sections := []Section{sectionOf(grid.Of("Figures", entryColumns, r.figures()))}
	for _, g := range r.details() {
		sections = append(sections, sectionOf(g))
	}
	return sections
}

// sectionOf words a grid that is held in memory, and so cannot fail.
func sectionOf(g grid.Grid) Section {
	s := Section{Title: g.Name, Headings: g.Headings, Numeric: make([]bool, len(g.Headings)), OfTickets: g.Headings[0] == ticketHeading}
	for cells, err := range g.Rows {
		if err != nil {
			panic(err)
		}
		row := make([]string, len(cells))
		for i, c := range cells {
			if row[i], s.Numeric[i] = c.String(), s.Numeric[i] || c.IsNumber(); row[i] == "" {
				row[i] = "–"
			}
		}
		s.Rows = append(s.Rows, row)
	}
	return s
}

func (s Section) text() string {
	headings := make([]string, len(s.Headings))
	for i, h := range s.Headings {
		if headings[i] = strings.ToUpper(h); s.Numeric[i] {
			headings[i] = ">" + headings[i]
		}
	}
	t := texttable.New(headings...)
	for _, row := range s.Rows {
		t.Add(row...)
	}
	return "\n" + s.Title + "\n" + t.String()
}

func (r *Record) text() string {
	var b strings.Builder
	fmt.Fprintf(&b, "Monthly service record: %s\n%s, %s\nFor the %s, as of %s\n", r.Title(), r.carrier(), r.Pack.Tariff, r.Pack.Commission, words.Time(r.AsOf))
	b.WriteString("\n" + monthTable([]sla.Figures{r.Figures}, func(*sla.Figures) string { return r.result() }) + "\n")
	for _, reason := range r.Basis() {
		b.WriteString(texttable.Paragraph(reason.String()))
	}
	b.WriteString(section("Warnings", r.Warnings))
	for _, s := range r.Sections() {
		b.WriteString(s.text())
	}
	if others := slices.DeleteFunc(costliestFirst(r.Tickets), func(j judged) bool { return j.Verdict.Late() }); len(others) > 0 {
		b.WriteString("\nOther tickets that earn a credit\n" + ticketTable(others))
	}
	return b.String()
}
