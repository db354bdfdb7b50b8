// Package texttable lays out tables and paragraphs for a terminal.
package texttable

import (
	"slices"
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
	widths := make([]int, len(t.right))
	for i := range widths {
		if slices.ContainsFunc(t.rows[1:], func(row []string) bool { return row[i] != "" }) {
			for _, row := range t.rows {
				widths[i] = max(widths[i], utf8.RuneCountInString(row[i]))
			}
		}
	}
	var out strings.Builder
	for _, row := range t.rows {
		line := ""
		for i, cell := range row {
			switch pad := strings.Repeat(" ", max(widths[i]-utf8.RuneCountInString(cell), 0)); {
			case widths[i] == 0:
			case t.right[i]:
				line += pad + cell + "  "
			default:
				line += cell + pad + "  "
			}
		}
		if line = strings.TrimRight(line, " "); line != "" {
			out.WriteString(line + "\n")
		}
	}
	return out.String()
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
