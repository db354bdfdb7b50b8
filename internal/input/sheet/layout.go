package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// layout is where in a source the rows and fields are.
type layout struct {
	table table
	rules *sla.Rules
	// The header is one row or two. Both numbers are 0 where there is none.
	firstHeaderRow, headerRow int

	header   []string
	headings []heading
	aliases  []string // other texts by which a user may name each column
	top      []row    // down to the end of the header
	sample   []row    // the first rows below the header

	forms []timeForm // of the columns, as far as they were asked for

	columns  map[sla.Field]*column
	closed   *column // stands in for an empty restored_at
	statuses statuses
	notes    []string
	// causesAreListed says that the list of cause codes translates the column of causes.
	causesAreListed bool

	idShapes map[string]bool // of the ids and circuits in the sample; nil if sections are not looked for
	fullRows bool            // tickets have more than two cells
}

// column is where a field's value is: in one cell, or for a time, in a date
// cell and those with its time of day.
type column struct {
	at     []int
	zone   string // named in the heading
	bare   bool   // every time in it is midnight
	halves bool   // some of its times have AM or PM
}

func findLayout(src *Source, o *Options) (*layout, error) {
	tables, notes, err := src.tables()
	if err != nil {
		return nil, err
	}
	best, err := chooseTable(tables, o)
	if len(tables) > 0 {
		err = cmp.Or(tables[0].err(), err)
	}
	if err != nil {
		return nil, err
	}
	l := best.layout(o)
	if len(l.header) > maxColumns || best.rows[max(best.header, 0)].fault == tooManyColumns {
		return nil, errors.New("it " + tooManyColumns)
	}
	l.notes = notes
	if len(tables) > 1 && best.table.sheet != "" {
		l.notes = append(l.notes, fmt.Sprintf("Read the sheet %q.", best.table.sheet))
	}
	if err := l.mapColumns(l.sample, o); err != nil || o.HeaderRow != nil {
		return l, err
	}
	if best.parameters > 0 {
		labels, values := best.rows[best.parameters-2], best.rows[best.parameters-1]
		l.notes = append(l.notes, fmt.Sprintf("Passed over rows %d and %d as a report's parameters. If they are headings and a ticket, use --header-row %[1]d.", labels.number, values.number))
	}
	switch {
	case best.header == noHeader:
		l.notes = append(l.notes, "No row has headings, so the first was read as data too. If one has, name it with --header-row N.")
	case best.score == 0:
		l.notes = append(l.notes, fmt.Sprintf("Row %d was taken for the headings. If it is data, use --header-row 0.", l.firstHeaderRow))
	}
	return l, best.checkAbove(l)
}

// layout gives a table its headings, with no column mapped yet.
func (c *candidate) layout(o *Options) *layout {
	l := &layout{table: c.table, rules: o.Rules, sample: c.below()}
	l.statuses.own = o.Values[FieldStatus]
	if c.header == noHeader {
		l.letterColumns()
		return l
	}
	header := c.rows[c.header]
	l.firstHeaderRow, l.headerRow, l.header = header.number, header.number, headingTexts(header)
	if c.table.sheet != "" { // where an empty cell leaves no trace
		l.header = padded(l.header, min(widthOf(l.sample), maxColumns))
	}
	for _, text := range l.header {
		l.headings = append(l.headings, parseHeading(text))
	}
	c.joinHeaderRows(l, o)
	l.top = c.rows[:len(c.rows)-len(l.sample)]
	if len(l.sample) > 0 {
		l.takeZones(l.sample[0])
	}
	return l
}

// takeZones takes the zones that a row of units names, as in "(UTC)".
func (l *layout) takeZones(units row) {
	for i := range l.headings {
		text := units.cell(i)
		if l.headings[i].zone == "" && len(text) <= longestHeading && remark.MatchString(text) && !isDate(text) {
			l.headings[i].zone = zoneIn(text)
		}
	}
}

// letterColumns heads each column by its letter, which names no field.
func (l *layout) letterColumns() {
	for i := range widthOf(l.sample) {
		l.header = append(l.header, columnLetter(i))
	}
	l.headings = make([]heading, len(l.header))
	if first := slices.IndexFunc(l.sample, isDatedData); first >= 0 {
		l.aliases = padded(headingTexts(l.sample[first]), len(l.header))[:len(l.header)]
	}
}

func headingTexts(r row) []string {
	texts := make([]string, len(r.cells))
	for i := range texts {
		texts[i] = strings.Join(strings.Fields(r.cell(i)), " ")
	}
	return texts
}

func padded(cells []string, width int) []string {
	return append(cells, make([]string, max(width-len(cells), 0))...)
}

// widthOf counts the columns up to the last that holds anything.
func widthOf(rows []row) (width int) {
	for _, r := range rows {
		for i := width; i < len(r.cells); i++ {
			if r.cell(i) != "" {
				width = i + 1
			}
		}
	}
	return width
}

// filled counts the cells that hold anything.
func (r row) filled() (n int) {
	for i := range r.cells {
		if r.cell(i) != "" {
			n++
		}
	}
	return n
}

func sameHeading(a, b string) bool {
	return a != "" && (a == b || words.Fold(a) != "" && words.Fold(a) == words.Fold(b))
}

func (r row) blank() bool {
	return !slices.ContainsFunc(r.cells, func(cell string) bool { return tidy(cell) != "" })
}

// column returns where a row has a field, or nil.
func (l *layout) column(r row, field sla.Field) *column {
	c := l.columns[field]
	if field == sla.FieldRestoredAt && l.closed != nil && isEmpty(r.cell(c.at[0])) && !isEmpty(r.cell(l.closed.at[0])) {
		return l.closed
	}
	return c
}

// shown returns a field as the file has it.
func (l *layout) shown(r row, field sla.Field) string {
	var parts []string
	if c := l.column(r, field); c != nil {
		for _, i := range c.at {
			parts = append(parts, r.cell(i))
		}
	}
	return strings.TrimSpace(strings.Join(parts, " "))
}

func (l *layout) heading(field sla.Field) string { return l.headingOf(l.columns[field]) }

func (l *layout) headingOf(c *column) string {
	var parts []string
	if c != nil {
		for _, i := range c.at {
			parts = append(parts, cmp.Or(l.header[i], l.nameOf(i)))
		}
	}
	return strings.Join(parts, "+")
}

func (l *layout) taken() []Column {
	var taken []Column
	for _, s := range specs {
		if l.columns[s.field] != nil {
			taken = append(taken, Column{s.field, l.heading(s.field)})
		}
	}
	slices.SortStableFunc(taken, func(a, b Column) int { return cmp.Compare(l.columns[a.Field].at[0], l.columns[b.Field].at[0]) })
	return taken
}

// batchFields lists the fields of a ticket that the file can change.
func (l *layout) batchFields() []sla.Field {
	fields := []sla.Field{sla.FieldCircuit}
	for _, s := range specs {
		kept := s.only == Tickets && s.field != FieldStatus && s.field != FieldReopenedAt
		if kept && l.columns[s.field] != nil || s.field == sla.FieldVoid && l.canVoid() {
			fields = append(fields, s.field)
		}
	}
	return fields
}

func (l *layout) used(i int) bool {
	for _, c := range l.columns {
		if slices.Contains(c.at, i) {
			return true
		}
	}
	return l.closed != nil && slices.Contains(l.closed.at, i) || slices.Contains(l.statuses.discards, i)
}

func (l *layout) ignored() []string {
	var ignored []string
	for i, text := range l.header {
		if text != "" && !l.used(i) && !strings.HasPrefix(text, mappingHeading) {
			ignored = append(ignored, text)
		}
	}
	return ignored
}
