package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

const (
	headerSearch = 100 // rows that may stand above the header
	sampleSize   = 300 // rows that tell what a column holds
	noHeader     = -1
)

// candidate is a table with the row of it that looks most like a header.
type candidate struct {
	table  table
	rows   []row // the first that hold anything
	header int   // in rows, or noHeader
	score  int   // how many fields the header names
	usable bool  // they include what every row needs
	fault  error // why the row that the user named is no header

	parameters int // how many of rows end with a table of the report's parameters
}

// chooseTable returns the best table, if there is one, even with an error.
func chooseTable(tables []table, o *Options) (*candidate, error) {
	var candidates []*candidate
	var sheets []string
	for _, t := range tables {
		sheets = append(sheets, fmt.Sprintf("%q", t.sheet))
		if o.Sheet == "" || t.sheet == "" || strings.EqualFold(strings.TrimSpace(t.sheet), strings.TrimSpace(o.Sheet)) {
			candidates = append(candidates, findHeader(t, o))
		}
	}
	if len(candidates) == 0 && o.Sheet != "" {
		return nil, fmt.Errorf("it has no sheet %q, only %s", o.Sheet, words.And(sheets))
	}
	candidates = slices.DeleteFunc(candidates, func(c *candidate) bool { return len(c.rows) == 0 })
	if len(candidates) == 0 {
		return nil, errors.New("the file is empty")
	}
	slices.SortStableFunc(candidates, func(a, b *candidate) int { return slices.Compare(b.merits(), a.merits()) })
	best := candidates[0]
	var rivals []string
	for _, c := range candidates {
		// Columns that are named by letter would fit any sheet with dates.
		asGood := c.fit() && (o.Content == Tickets || c.score > best.score/2) || !best.fit() && c.plausible()
		if c.table.sheet != "" && asGood {
			rivals = append(rivals, fmt.Sprintf("%q", c.table.sheet))
		}
	}
	if len(rivals) > 1 {
		return best, fmt.Errorf("the sheets %s could each hold the %s; choose one with --sheet", words.And(rivals), o.Content)
	}
	return best, best.fault
}

func (c *candidate) below() []row { return c.rows[c.header+1:] }

func (c *candidate) fit() bool { return c.usable && !c.table.hidden && len(c.below()) > 0 }

func (c *candidate) plausible() bool {
	return !c.table.hidden && c.fault == nil && slices.ContainsFunc(c.below(), isDatedData)
}

// merits orders candidates, by the first in which they differ.
func (c *candidate) merits() []int {
	one := map[bool]int{true: 1}
	return []int{one[c.fit()], one[c.plausible()], c.score, len(c.rows[max(c.header, 0)].cells)}
}

func findHeader(t table, o *Options) *candidate {
	c := &candidate{table: t, header: noHeader}
	told := 0
	if o.HeaderRow != nil {
		told = *o.HeaderRow
	}
	below, size := 0, 0
	for r := range t.rows {
		if r.blank() || r.number < told && len(c.rows) >= headerSearch {
			continue
		}
		r.cells = slices.Clone(r.cells[:min(len(r.cells), maxColumns+1)])
		c.rows = append(c.rows, r)
		if r.number >= told {
			below++
		}
		size += r.size()
		if below == headerSearch+sampleSize || below > leastSample && size > sampleBytes {
			break
		}
	}
	switch {
	case len(c.rows) == 0:
	case isRejectsHeader(c.rows[0]): // whatever the file that the rows came from had
		c.header = 0
	case o.HeaderRow == nil:
		c.header, c.parameters = c.searchPastParameters(o)
	case told > 0:
		c.header, c.fault = c.rowNumbered(told, o)
	}
	if c.header != noHeader {
		named := namedFields(c.rows[c.header], o)
		isTitle := o.Content == Tickets && c.rows[c.header].filled() == 1 && !c.plausible()
		c.score, c.usable = len(named), named.keyColumn(o.Content) >= 0 && !isTitle
	}
	return c
}

func (c *candidate) rowNumbered(number int, o *Options) (int, error) {
	i := slices.IndexFunc(c.rows, func(r row) bool { return r.number == number })
	if i < 0 {
		return noHeader, fmt.Errorf("row %d is empty, so it has no headings; choose another with --header-row", number)
	}
	if r := c.rows[i]; isDatedData(r) && len(namedFields(r, o)) < 2 {
		return noHeader, fmt.Errorf("row %d holds data, not headings; choose another row, or if there is none, use --header-row 0", number)
	}
	return i, nil
}

// search returns the header: the row that names the most fields, if the rows
// below bear it out, and otherwise the one that stands over the data.
func (c *candidate) search(o *Options) int {
	top := c.rows[:min(len(c.rows), headerSearch)]
	firstData := slices.IndexFunc(c.rows, isDatedData)
	best, bestScore := noHeader, 0   // among all
	borne, borneScore := noHeader, 0 // among those that are borne out
	for i, r := range top {
		if isDatedData(r) && borneScore >= 2 {
			break
		}
		named := namedFields(r, o)
		isSection := firstData >= 0 && i > firstData && (len(named) < 2 || isLabelled(r))
		if isSection || !couldHead(r, named) {
			continue
		}
		if len(named) > bestScore {
			best, bestScore = i, len(named)
		}
		if len(named) > borneScore && c.bearOut(i, named, o.Content) {
			borne, borneScore = i, len(named)
		}
	}
	over := c.overData(firstData, o)
	switch {
	case borne != noHeader && (borneScore >= 2 || over == noHeader):
		return borne
	case over != noHeader:
		return over
	case bestScore >= 2 || firstData < 0 && bestScore == 1 && !c.looksLikeData(best):
		return best
	case firstData >= 0 || c.looksLikeData(0):
		return noHeader
	}
	return 0
}

// couldHead keeps a row of data, or of a report's parameters, from being a header.
func couldHead(r row, named fieldColumns) bool {
	dates := len(dateColumns(r))
	return dates == 0 || dates == 1 && len(named) >= 3 && !isParameters(r)
}

// bearOut reports whether the rows below a header have what it says that every row has.
func (c *candidate) bearOut(header int, named fieldColumns, content Content) bool {
	key := named.keyColumn(content)
	if key < 0 {
		return false
	}
	below := c.rows[header+1:]
	next := slices.IndexFunc(below, isDatedData)
	switch {
	case next < 0:
		return true
	case c.rows[header].filled()*2 < below[next].filled() && len(named) < 3: // a title
		return false
	case content == Circuits:
		return true
	}
	return slices.ContainsFunc(valuesOf(below, key), func(text string) bool { return isDate(text) || isClock(text) })
}

// overData returns the best of the rows of words that stand close over the first row of data.
func (c *candidate) overData(firstData int, o *Options) int {
	if firstData < 0 {
		return noHeader
	}
	data := c.rows[firstData]
	best, bestMerits := noHeader, []int{}
	for i := firstData - 1; i >= 0; i-- {
		if best != noHeader && c.rows[i].number+1 < c.rows[i+1].number {
			break
		}
		r := c.rows[i]
		overDate := slices.ContainsFunc(dateColumns(data), func(column int) bool { return r.cell(column) != "" })
		if !overDate || r.filled()*2 <= data.filled() || len(dateColumns(r)) > 0 || isLabelled(r) || c.looksLikeData(i) {
			continue
		}
		// A title or a row of parameters may name a field too, but is seldom as wide as the table.
		merits := []int{min(r.filled(), data.filled()), len(namedFields(r, o))}
		if order := slices.Compare(merits, bestMerits); order > 0 || order == 0 && isUnits(c.rows[best]) {
			best, bestMerits = i, merits
		}
	}
	return best
}

// looksLikeData reports whether a row has numbers for most of its cells, or shares a value with those below.
func (c *candidate) looksLikeData(i int) bool {
	r := c.rows[i]
	values := slices.DeleteFunc(slices.Clone(r.cells), func(cell string) bool { return tidy(cell) == "" || len(cell) > longestHeading })
	if most(values, hasDigitOutsideRemarks) && !most(values, numberedHeading.MatchString) || slices.ContainsFunc(values, parses(ParseMoney)) {
		return true
	}
	for _, other := range c.rows[i+1:] {
		shared := 0
		for column := range r.cells {
			if text := r.cell(column); text != "" && text == other.cell(column) {
				shared++
			}
		}
		// A repeated header shares all, and the lower half of a header those that are merged.
		lowerHalf := other.number == r.number+1 && !slices.ContainsFunc(other.cells, hasDigit)
		if shared > 0 && shared < r.filled() && !lowerHalf {
			return true
		}
	}
	return false
}

var numberedHeading = regexp.MustCompile(`(?i)^(col|column|field|f|c|v|x|var|date|time|text)[ _]?\d+$`)

func dateColumns(r row) (columns []int) {
	for i := range r.cells {
		if text := r.cell(i); hasDigit(text) && isDate(text) {
			columns = append(columns, i)
		}
	}
	return columns
}

func isDatedData(r row) bool { return len(dateColumns(r)) > 0 && !isParameters(r) }

// fieldColumns gives the columns whose headings could name each field.
type fieldColumns map[sla.Field][]int

// keyColumn returns the first column that could hold what every row needs, or -1.
func (f fieldColumns) keyColumn(content Content) int {
	columns := slices.Concat(f[sla.FieldReportedAt], f[sla.FieldDetectedAt])
	if content == Circuits {
		columns = f[sla.FieldCircuit]
	}
	if len(columns) == 0 {
		return -1
	}
	return columns[0]
}

func namedFields(r row, o *Options) fieldColumns {
	named := fieldColumns{}
	for i := range r.cells {
		text := r.cell(i)
		if text == "" || len(text) > longestHeading || hasDigit(text) && isDate(text) {
			continue
		}
		for field, setting := range o.Columns {
			if slices.ContainsFunc(append(strings.Split(setting, "+"), setting), func(s string) bool { return sameHeading(s, text) }) {
				named[field] = append(named[field], i)
			}
		}
		for _, field := range fieldsOf(parseHeading(text), o.Content) {
			named[field] = append(named[field], i)
		}
	}
	return named
}

// fieldsOf lists the fields that a heading names, whatever its column holds.
func fieldsOf(h heading, content Content) (fields []sla.Field) {
	for _, s := range specs {
		if s.only != "" && s.only != content {
			continue
		}
		if rank, sure := s.rank(h, content); rank >= 0 && (sure || s.time) {
			fields = append(fields, s.field)
		}
	}
	return fields
}

func isRejectsHeader(r row) bool {
	return slices.ContainsFunc(r.cells, func(cell string) bool { return strings.HasPrefix(cell, orderHeading("")) })
}

// checkAbove refuses a file with tickets above its header, as one has that was
// sorted whole, or whose first table has headings that are not known.
func (c *candidate) checkAbove(l *layout) error {
	start := cmp.Or(l.columns[sla.FieldReportedAt], l.columns[sla.FieldDetectedAt])
	if start == nil || c.header == noHeader {
		return nil
	}
	const leastTable = 3 // rows and columns
	var timed []row
	for _, r := range c.rows[c.parameters:c.header] {
		if !isDatedData(r) {
			continue
		}
		if r.filled() >= leastTable && slices.ContainsFunc(r.cells, isDateAndTime) {
			timed = append(timed, r)
		}
		if len(timed) == leastTable {
			return ticketAbove(timed[0], l)
		}
		if isDate(r.cell(start.at[0])) && r.filled()*2 > c.rows[c.header].filled() {
			return ticketAbove(r, l)
		}
	}
	return nil
}

func ticketAbove(r row, l *layout) error {
	return fmt.Errorf("row %d looks like a ticket, but stands above the headings in row %d; move it below them, or pass over it with --header-row %[2]d", r.number, l.firstHeaderRow)
}

// A sample of very wide rows ends early.
const (
	leastSample = 10
	sampleBytes = 4 << 20
)
