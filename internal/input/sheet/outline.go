package sheet

import (
	"slices"
	"strconv"
	"strings"

	"github.com/restoral/restoral/internal/output/words"
)

// Outline is the top of a file as it lies, from which a person can choose its
// sheet, its header row and its columns.
type Outline struct {
	Sheets []string // of a workbook
	Sheet  string   // the one shown
	// Rows are the first that hold anything, down to a few below the header.
	Rows []RawRow
	// HeaderRow is the number of the row taken for the headings, or 0 for none.
	HeaderRow int
	Columns   []OutlineColumn
}

// RawRow is a row's cells, clipped to a length fit to show. It has one for each column.
type RawRow struct {
	Number int
	Cells  []string
}

// OutlineColumn is a column of a file.
type OutlineColumn struct {
	Letter  string
	Heading string // empty if it has none
	// Name is what [Mapping.Columns] takes to mean this column and no other.
	Name string
	// Example is its first value.
	Example string
}

// OutlineOf outlines a file, also one whose header or columns cannot be made
// out. It fails only for a file that has no rows to show.
func OutlineOf(src *Source, o Options) (*Outline, error) {
	tables, _, err := src.tables()
	if err != nil {
		return nil, err
	}
	out := &Outline{}
	for _, t := range tables {
		if t.sheet != "" {
			out.Sheets = append(out.Sheets, t.sheet)
		}
	}
	best, err := chooseTable(tables, &o)
	if best == nil && o.Sheet != "" {
		o.Sheet = ""
		best, err = chooseTable(tables, &o)
	}
	if best == nil {
		return nil, err
	}
	l := best.layout(&o)
	out.Sheet, out.HeaderRow = l.table.sheet, l.firstHeaderRow

	const rowsBelow, leastRows, longestCell = 5, 10, 60
	shown := best.rows[:min(len(best.rows), max(len(best.rows)-len(l.sample)+rowsBelow, leastRows))]
	width := min(max(len(l.header), widthOf(shown)), maxColumns)
	for _, r := range shown {
		raw := RawRow{Number: r.number}
		for i := range width {
			raw.Cells = append(raw.Cells, words.Clip(r.cell(i), longestCell))
		}
		out.Rows = append(out.Rows, raw)
	}
	for i := range width {
		c := OutlineColumn{Letter: columnLetter(i), Name: l.nameOf(i)}
		if l.headerRow > 0 && i < len(l.header) {
			c.Heading = l.header[i]
		}
		if values := valuesOf(l.sample, i); len(values) > 0 {
			c.Example = words.Clip(values[0], longestCell)
		}
		out.Columns = append(out.Columns, c)
	}
	return out, nil
}

// columnLetter names a column as a spreadsheet does: A for 0, AA for 26.
func columnLetter(i int) string {
	letter := string(rune('A' + i%26))
	if i < 26 {
		return letter
	}
	return columnLetter(i/26-1) + letter
}

// columnAt reads a column's letter or number, as in C, 3 or "column C". It returns -1 for anything else.
func columnAt(name string) int {
	name = strings.TrimSpace(strings.TrimPrefix(strings.ToLower(name), "column "))
	if n, err := strconv.Atoi(name); err == nil {
		return max(n, 0) - 1
	}
	if len(name) > 3 {
		return -1
	}
	n := 0
	for _, letter := range name {
		if !isLetter(letter) {
			return -1
		}
		n = n*26 + int(letter-'a') + 1
	}
	return n - 1
}

// indexOf returns the column that a user means by a heading, a letter or a number, or -1.
func (l *layout) indexOf(name string) int {
	name = strings.TrimSpace(name)
	if i := slices.Index(l.header, name); i >= 0 && name != "" {
		return i
	}
	if i := slices.IndexFunc(l.header, func(h string) bool { return sameHeading(name, h) }); i >= 0 {
		return i
	}
	if i := columnAt(name); i >= 0 && i < len(l.header) {
		return i
	}
	return slices.IndexFunc(l.aliases, func(h string) bool { return sameHeading(name, h) })
}

// nameOf returns the plainest name that means a column and no other.
func (l *layout) nameOf(i int) string {
	if i < len(l.header) && l.indexOf(l.header[i]) == i {
		return l.header[i]
	}
	if l.indexOf(columnLetter(i)) == i {
		return columnLetter(i)
	}
	return "column " + columnLetter(i)
}
