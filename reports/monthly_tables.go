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
func (r *Record) windowed() bool {
	return r.Standard != nil || len(r.Windows) > 0 || r.measures(sla.MeasureCleared)
}

func (r *Record) measures(m sla.Measure) bool {
	return slices.ContainsFunc(r.Results, func(result sla.Result) bool { return result.Measure == m })
}

// credited reports whether the pack grants any credit.
func (r *Record) credited() bool { return len(r.Pack.CreditKinds()) > 0 }

// withCredit takes the column of credit out of a table if the pack grants none.
func (r *Record) withCredit(g grid.Grid) grid.Grid {
	if r.credited() {
		return g
	}
	return g.Without("Credit")
}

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
	if !r.measures(sla.MeasureRate) { // which has a rate of its own, by lines
		all = append(all,
			entry{"Circuits in service", grid.Count(r.Circuits)},
			entry{"Trouble reports per 100 circuits", grid.Hundredths(r.ReportsPer100Circuits())})
	}
	if !r.credited() {
		return all
	}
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
	columns = append(columns, grid.Col("Credit", func(f sla.Figures) grid.Cell { return grid.Money(f.Credit) }))
	return r.withCredit(grid.Of("Twelve months", columns, r.Year))
}

func (r *Record) months() []sla.Figures { return r.Year[len(r.Year)-len(r.Subject().Months()):] }

func (r *Record) monthsGrid() grid.Grid {
	columns := []grid.Column[sla.Figures]{
		grid.Col("Month", func(f sla.Figures) grid.Cell { return grid.Text(f.Month.String()) }),
		grid.Col("Outages", func(f sla.Figures) grid.Cell { return grid.Count(f.Outages) }),
	}
	if r.windowed() {
		columns = append(columns,
			grid.Col("Met", func(f sla.Figures) grid.Cell { return grid.Count(f.Met) }),
			grid.Col("Excused", func(f sla.Figures) grid.Cell { return grid.Count(f.Excused) }),
			grid.Col("Missed", func(f sla.Figures) grid.Cell { return grid.Count(f.Missed) }))
	}
	return grid.Of("By month", append(columns, grid.Col("Credit", func(f sla.Figures) grid.Cell { return grid.Money(f.Credit) })), r.months())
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
			grids = append(grids, r.withCredit(g))
		}
	}
	add(len(r.TabledResults()), resultsGrid("Standards", r.TabledResults()))
	if r.Quarter {
		add(1, r.monthsGrid())
	}
	add(len(r.Bands), grid.Of("Credits by band", bandColumns, r.Bands))
	add(len(r.Exemptions), grid.Of("Exemptions by kind", exemptionColumns, r.Exemptions))
	add(len(r.Exchanges), groupGrid("By exchange", "Exchange", r.Exchanges, r.windowed()))
	if r.Pack.VariesWindow() {
		add(len(r.Windows), groupGrid("By window", "Window", r.Windows, true))
	}
	add(len(r.Misses), grid.Of("Misses", lateColumns, r.Misses))
	add(len(r.Excuses), grid.Of("Excuses", lateColumns, r.Excuses))
	return grids
}

// sheets are all of the record's tables, the first with all that a page says in prose.
func (r *Record) sheets() []grid.Grid {
	head := []entry{
		{"Carrier", grid.Text(r.carrier())}, {"State", grid.Text(r.Pack.Name)}, {"Commission", grid.Text(r.Pack.Commission)},
		{words.Capital(r.Pack.Authority.Noun()), grid.Text(r.Pack.Tariff)}, r.periodEntry(), {"As of", grid.Time(r.AsOf, r.Pack.Zone)},
		{"Standard", grid.Text(r.result())}, {"Basis", sentences(r.Basis())},
	}
	if r.Company != "" {
		head = append(head, entry{"Company", grid.Text(r.Company)})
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

func (r *Record) periodEntry() entry {
	if r.Quarter {
		return entry{"Quarter", grid.Text(r.Subject().Period())}
	}
	return entry{"Month", grid.Text(r.Month.String())}
}

func (r *Record) result() string {
	if r.unrecorded {
		return "not on record"
	}
	if len(r.TabledResults()) > 0 {
		return r.Headline()
	}
	return Result(&r.Figures)
}

// figureList puts several grids in one, with a row for each figure.
func figureList(grids []grid.Grid) grid.Grid {
	return grid.Grid{Headings: []string{"table", "row", "column", "value"}, Rows: func(yield func([]grid.Cell, error) bool) {
		for _, g := range grids {
			for row, err := range g.Rows {
				name, first := rowName(g, row)
				for i := first; i < len(row); i++ {
					if !yield([]grid.Cell{grid.Text(g.Name), name, grid.Text(g.Headings[i]), row[i]}, err) {
						return
					}
				}
			}
		}
	}}
}

// rowName returns what tells a row from the others, and the first column that is not part of that.
func rowName(g grid.Grid, row []grid.Cell) (grid.Cell, int) {
	where := slices.Index(g.Headings, "Where")
	if where < 0 {
		return row[0], 1
	}
	parts := make([]string, where+1)
	for i := range parts {
		parts[i] = row[i].String()
	}
	return grid.Text(strings.Join(parts, ", ")), where + 1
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
	fmt.Fprintf(&b, "%s\n%s, %s\nFor the %s, as of %s\n", r.heading(), r.carrier(), r.Pack.Tariff, r.audience(), words.Time(r.AsOf))
	if len(r.TabledResults()) > 0 || r.Quarter || !r.credited() {
		b.WriteString("\n" + r.Headline() + "\n\n")
	} else {
		b.WriteString("\n" + monthTable([]sla.Figures{r.Figures}, func(*sla.Figures) string { return r.result() }) + "\n")
	}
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

// costliestFirst returns the tickets that earn a credit.
func costliestFirst(tickets []judged) []judged {
	costly := slices.DeleteFunc(slices.Clone(tickets), func(j judged) bool { return len(j.Verdict.Credits) == 0 })
	slices.SortStableFunc(costly, func(a, b judged) int { return b.Verdict.Credit().Cmp(a.Verdict.Credit()) })
	return costly
}
