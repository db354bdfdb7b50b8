// Package texttable lays out tables and paragraphs for a terminal.
package texttable

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"github.com/restoral/restoral/internal/output/words"
)

// Table is rows of text under headings.
type Table struct {
	rows  [][]string
	right []bool
}

// New starts a table. A heading that begins with ">" aligns its column right.
func New(headings ...string) *Table {
	t := &Table{rows: [][]string{make([]string, len(headings))}, right: make([]bool, len(headings))}
	for i, h := range headings {
		t.rows[0][i], t.right[i] = strings.CutPrefix(h, ">")
	}
	return t
}

// Add adds a row, with one cell for each heading.
func (t *Table) Add(cells ...string) {
	row := make([]string, len(cells))
	for i, cell := range cells {
		row[i] = words.Line(cell)
	}
	t.rows = append(t.rows, row)
}

// Len returns the number of rows below the headings.
func (t *Table) Len() int { return len(t.rows) - 1 }

// String lays the table out. It leaves out a column with nothing under its
// heading, and the headings if they are all empty.
func (t *Table) String() string {
	widths := t.widths()
	var out strings.Builder
	var line []byte
	for _, row := range t.rows {
		line = bytes.TrimRight(t.appendRow(line[:0], row, widths), " ")
		if len(line) > 0 {
			out.Grow(len(line) + 1) // by doubling
			out.Write(line)
			out.WriteByte('\n')
		}
	}
	return out.String()
}

// widths has 0 for a column with nothing under its heading.
func (t *Table) widths() []int {
	widths := make([]int, len(t.right))
	for _, row := range t.rows[1:] {
		for i := range widths {
			widths[i] = max(widths[i], utf8.RuneCountInString(row[i]))
		}
	}
	for i, heading := range t.rows[0] {
		if widths[i] > 0 {
			widths[i] = max(widths[i], utf8.RuneCountInString(heading))
		}
	}
	return widths
}

func (t *Table) appendRow(line []byte, row []string, widths []int) []byte {
	const gap = 2
	for i, cell := range row {
		padding := widths[i] - utf8.RuneCountInString(cell)
		switch {
		case widths[i] == 0:
		case t.right[i]:
			line = append(appendSpaces(line, padding), cell...)
			line = appendSpaces(line, gap)
		default:
			line = appendSpaces(append(line, cell...), padding+gap)
		}
	}
	return line
}

func appendSpaces(line []byte, count int) []byte {
	for range count {
		line = append(line, ' ')
	}
	return line
}

// Item wraps text as one entry of a list.
func Item(text string) string { return wrap("  - ", "    ", text) }

// Paragraph wraps text.
func Paragraph(text string) string { return wrap("", "", text) }

func wrap(first, indent, text string) string {
	const width = 100
	var out strings.Builder
	line, empty := first, true
	for word := range strings.FieldsSeq(words.Line(text)) {
		switch {
		case empty:
			line, empty = line+word, false
		case utf8.RuneCountInString(line+word) >= width:
			out.WriteString(line + "\n")
			line = indent + word
		default:
			line += " " + word
		}
	}
	return out.String() + line + "\n"
}
