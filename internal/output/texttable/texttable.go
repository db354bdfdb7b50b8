// Package texttable lays out tables and paragraphs for a terminal.
package texttable

import (
	"bytes"
	"io"
	"iter"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/restoral/restoral/internal/output/words"
)

// Table is rows of text under headings.
type Table struct {
	headings Row
	rows     []Row
	right    []bool
	widths   []int // of the widest cell under each heading
}

// Row is a row's cells in one string, so that a long table takes little memory.
type Row struct{ text string }

// cellEnd parts a row's cells. [words.Line] leaves none within one.
const cellEnd = "\n"

// RowOf makes a row, with one cell for each heading.
func RowOf(cells ...string) Row {
	safe := make([]string, 0, 16)
	for _, cell := range cells {
		safe = append(safe, words.Line(cell))
	}
	return Row{strings.Join(safe, cellEnd)}
}

func (r Row) cells() iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		column := 0
		for cell := range strings.SplitSeq(r.text, cellEnd) {
			if !yield(column, cell) {
				return
			}
			column++
		}
	}
}

// New starts a table. A heading that begins with ">" aligns its column right.
func New(headings ...string) *Table {
	t := &Table{right: make([]bool, len(headings)), widths: make([]int, len(headings))}
	texts := make([]string, len(headings))
	for i, h := range headings {
		texts[i], t.right[i] = strings.CutPrefix(h, ">")
	}
	t.headings = RowOf(texts...)
	return t
}

// Add adds a row, with one cell for each heading.
func (t *Table) Add(cells ...string) { t.AddRow(RowOf(cells...)) }

// AddRow adds a row that was made beforehand.
func (t *Table) AddRow(row Row) {
	t.rows = append(t.rows, row)
	for i, cell := range row.cells() {
		if len(cell) > t.widths[i] {
			t.widths[i] = max(t.widths[i], utf8.RuneCountInString(cell))
		}
	}
}

// Len returns the number of rows below the headings.
func (t *Table) Len() int { return len(t.rows) }

// String lays the table out. It leaves out a column with nothing under its
// heading, and the headings if they are all empty.
func (t *Table) String() string {
	var out strings.Builder
	_ = t.Write(&out) // a builder never fails
	return out.String()
}

// Write writes what [Table.String] returns.
func (t *Table) Write(w io.Writer) error {
	widths := slices.Clone(t.widths)
	for i, heading := range t.headings.cells() {
		if widths[i] > 0 {
			widths[i] = max(widths[i], utf8.RuneCountInString(heading))
		}
	}
	const writtenAtOnce = 64 << 10
	text := t.appendLine(nil, t.headings, widths)
	for _, row := range t.rows {
		if len(text) >= writtenAtOnce {
			if _, err := w.Write(text); err != nil {
				return err
			}
			text = text[:0]
		}
		text = t.appendLine(text, row, widths)
	}
	_, err := w.Write(text)
	return err
}

// appendLine adds nothing for a row with no text.
func (t *Table) appendLine(text []byte, row Row, widths []int) []byte {
	const gap = 2
	start := len(text)
	for i, cell := range row.cells() {
		padding := widths[i] - utf8.RuneCountInString(cell)
		switch {
		case widths[i] == 0:
		case t.right[i]:
			text = append(appendSpaces(text, padding), cell...)
			text = appendSpaces(text, gap)
		default:
			text = appendSpaces(append(text, cell...), padding+gap)
		}
	}
	line := bytes.TrimRight(text[start:], " ")
	if len(line) == 0 {
		return text[:start]
	}
	return append(text[:start+len(line)], '\n')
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
