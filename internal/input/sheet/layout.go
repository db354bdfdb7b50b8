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
	table     table
	headerRow int
	header    []string
	headings  []heading
	columns   map[sla.Field]*column
	closed    *column // stands in for an empty restored_at
	status    int     // the column of the other system's status, or -1
	notes     []string
}

// column is where a field's value is: in one cell, or for a time, in a date
// cell and those with its time of day.
type column struct {
	at   []int
	zone string // named in the heading
	bare bool   // every time in it is midnight
}

const (
	headerSearch = 100 // rows that may stand above the header
	sampleSize   = 300 // rows that tell what a column holds
)

// candidate is a table with the row of it that looks most like a header.
type candidate struct {
	table  table
	rows   []row // from the header on
	score  int
	usable bool
}

func findLayout(src *Source, o *Options) (*layout, error) {
	tables, notes, err := src.tables()
	if err != nil {
		return nil, err
	}
	best, err := chooseTable(tables, o)
	if err != nil {
		return nil, err
	}
	l := &layout{table: best.table, headerRow: best.rows[0].number, notes: notes}
	if len(best.rows[0].cells) > maxColumns {
		return nil, fmt.Errorf("it has more than the limit of %d columns", maxColumns)
	}
	for i := range best.rows[0].cells {
		text := strings.Join(strings.Fields(best.rows[0].cell(i)), " ")
		l.header = append(l.header, text)
	}
	if len(best.rows) > 1 && l.joinSecondHeader(best.rows[1]) {
		best.rows = best.rows[1:]
	}
	for i, text := range l.header {
		l.headings = append(l.headings, parseHeading(text))
		if len(best.rows) > 1 && l.headings[i].zone == "" && remark.MatchString(best.rows[1].cell(i)) && !isDate(best.rows[1].cell(i)) {
			l.headings[i].zone = zoneIn(best.rows[1].cell(i)) // from a row of units
		}
	}
	if len(tables) > 1 && best.table.sheet != "" {
		l.notes = append(l.notes, fmt.Sprintf("Read the sheet %q.", best.table.sheet))
	}
	return l, l.mapColumns(best.rows[1:], o)
}

// joinSecondHeader takes in a row that has Date and Time under one heading, and
// reports whether it did.
func (l *layout) joinSecondHeader(r row) (joined bool) {
	for i := 0; i < len(l.header) && i+1 < len(r.cells); i++ {
		if strings.EqualFold(r.cell(i), "date") && strings.EqualFold(r.cell(i+1), "time") && l.header[i] != "" && (i+1 == len(l.header) || l.header[i+1] == "") {
			l.header = slices.Replace(l.header, i, min(i+2, len(l.header)), l.header[i]+" Date", l.header[i]+" Time")
			l.headerRow, joined = r.number, true
		}
	}
	return joined
}

func chooseTable(tables []table, o *Options) (candidate, error) {
	var candidates []candidate
	var sheets []string
	for _, t := range tables {
		sheets = append(sheets, fmt.Sprintf("%q", t.sheet))
		if o.Sheet == "" || t.sheet == "" || strings.EqualFold(strings.TrimSpace(t.sheet), o.Sheet) {
			candidates = append(candidates, findHeader(t, o))
		}
	}
	if len(candidates) == 0 {
		return candidate{}, fmt.Errorf("it has no sheet %q, only %s", o.Sheet, words.And(sheets))
	}
	if candidates = slices.DeleteFunc(candidates, func(c candidate) bool { return len(c.rows) == 0 }); len(candidates) == 0 {
		return candidate{}, errors.New("the file is empty")
	}
	fit := func(c candidate) bool { return c.usable && !c.table.hidden && len(c.rows) > 1 }
	slices.SortStableFunc(candidates, func(a, b candidate) int {
		if fit(a) != fit(b) {
			return map[bool]int{true: -1, false: 1}[fit(a)]
		}
		return cmp.Or(cmp.Compare(b.score, a.score), cmp.Compare(len(b.rows[0].cells), len(a.rows[0].cells)))
	})
	var rivals []string
	for _, c := range candidates {
		if c.table.sheet != "" && fit(c) && (o.Content == Tickets || c.score > candidates[0].score/2) {
			rivals = append(rivals, fmt.Sprintf("%q", c.table.sheet))
		}
	}
	if len(rivals) > 1 {
		return candidate{}, fmt.Errorf("the sheets %s could each hold the %s; choose one with --sheet", words.And(rivals), o.Content)
	}
	return candidates[0], nil
}

// findHeader takes for the header the first of the rows that names most fields.
func findHeader(t table, o *Options) candidate {
	c := candidate{table: t}
	for r := range t.rows {
		if !r.blank() {
			r.cells = slices.Clone(r.cells[:min(len(r.cells), maxColumns+1)])
			c.rows = append(c.rows, r)
		}
		if len(c.rows) == headerSearch+sampleSize {
			break
		}
	}
	at := 0
	for i, r := range c.rows[:min(len(c.rows), headerSearch)] {
		named := namedFields(r, o)
		if len(named) > c.score {
			at, c.score = i, len(named)
			c.usable = named[sla.FieldReportedAt] || named[sla.FieldDetectedAt] || o.Content == Circuits && named[sla.FieldCircuit]
		}
		if c.score >= 2 && i > at && len(named) < 2 && slices.ContainsFunc(r.cells, isDateAndTime) && len(r.cells) > 2 {
			break // the data has begun
		}
	}
	c.rows = c.rows[at:]
	return c
}

func namedFields(r row, o *Options) map[sla.Field]bool {
	named := map[sla.Field]bool{}
	for i := range r.cells {
		text := r.cell(i)
		if text == "" || len(text) > 200 {
			continue
		}
		h := parseHeading(text)
		for field, setting := range o.Columns {
			if slices.ContainsFunc(append(strings.Split(setting, "+"), setting), func(s string) bool { return sameHeading(s, text) }) {
				named[field] = true
			}
		}
		for _, s := range specs {
			if s.only != "" && s.only != o.Content {
				continue
			}
			if rank, sure := s.rank(h, o.Content); rank >= 0 && (sure || s.time) {
				named[s.field] = true
			}
		}
	}
	return named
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
			parts = append(parts, l.header[i])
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

func (l *layout) used(i int) bool {
	for _, c := range l.columns {
		if slices.Contains(c.at, i) {
			return true
		}
	}
	return l.closed != nil && slices.Contains(l.closed.at, i)
}

func (l *layout) ignored() []string {
	var ignored []string
	for i, text := range l.header {
		if text != "" && !l.used(i) {
			ignored = append(ignored, text)
		}
	}
	return ignored
}
