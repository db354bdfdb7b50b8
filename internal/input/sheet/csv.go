package sheet

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"iter"
	"regexp"
	"slices"
	"strings"
)

var sepLine = regexp.MustCompile(`(?i)^"?sep=([ -~\t])"?[,;\t]*\r?\n`)

// textTables offers the text cut at each likely delimiter. The one under which
// it has the best headings is taken.
func textTables(text []byte) ([]table, error) {
	delimiters := ",;\t|"
	if m := sepLine.FindSubmatch(text[:min(len(text), 2000)]); m != nil && m[1][0] != '"' {
		delimiters, text = string(m[1]), text[len(m[0]):]
	}
	for line := range bytes.Lines(text) {
		if len(line) > maxLine {
			return nil, fmt.Errorf("a line is longer than the limit of %d MB", maxLine>>20)
		}
	}
	var tables []table
	for _, delimiter := range delimiters {
		tables = append(tables, table{rows: textRows(text, delimiter)})
	}
	return tables, nil
}

func newCSV(text []byte, delimiter rune) *csv.Reader {
	r := csv.NewReader(bytes.NewReader(text))
	r.Comma, r.FieldsPerRecord, r.ReuseRecord = delimiter, -1, true
	r.TrimLeadingSpace = delimiter != '\t' && delimiter != ' '
	return r
}

func textRows(text []byte, delimiter rune) iter.Seq[row] {
	return func(yield func(row) bool) {
		rest, number := text, 0
		r := newCSV(rest, delimiter)
		for {
			from := r.InputOffset()
			cells, err := r.Read()
			if errors.Is(err, io.EOF) {
				return
			}
			raw := rest[from:r.InputOffset()]
			record := bytes.TrimLeft(raw, "\r\n")
			number += 1 + bytes.Count(raw[:len(raw)-len(record)], []byte("\n")) // blank lines are rows too
			next := row{number: number, cells: cells}
			if err != nil || swallowsRows(record, cells, delimiter) {
				// Go on from the next line: an open quote must not swallow later rows.
				line, _, _ := bytes.Cut(record, []byte("\n"))
				next.cells, next.fault = looseCells(line, delimiter)
				rest = rest[min(int(from)+len(raw)-len(record)+len(line)+1, len(rest)):]
				r = newCSV(rest, delimiter)
			}
			if !yield(next) {
				return
			}
		}
	}
}

// swallowsRows reports whether a cell of several lines is rather whole rows
// between two lone quotes, such as ditto marks.
func swallowsRows(record []byte, cells []string, delimiter rune) bool {
	_, rest, _ := bytes.Cut(record, []byte("\n"))
	for line := range bytes.Lines(rest) {
		if parts := strings.Split(string(line), string(delimiter)); len(parts) == len(cells) && len(cells) > 2 && slices.ContainsFunc(parts, isDateAndTime) {
			first, _, _ := bytes.Cut(record, []byte("\n"))
			return bytes.Count(first, []byte(string(delimiter))) >= len(cells)-1
		}
	}
	return false
}

// looseCells cuts a line that breaks the rules on quotes. It accepts a quote
// within a cell, as in 4" conduit, and spaces after a closing one.
func looseCells(line []byte, delimiter rune) (cells []string, fault string) {
	d := regexp.QuoteMeta(string(delimiter))
	padded := regexp.MustCompile(`" +(` + d + `|$)`)
	line = padded.ReplaceAll(bytes.TrimSuffix(line, []byte("\r")), []byte(`"$1`))

	// If a quote stays open, this last cell ends up inside it.
	const end = "\x00"
	r := newCSV(append(line, string(delimiter)+end...), delimiter)
	r.LazyQuotes = true
	cells, err := r.Read()
	if err != nil || cells[len(cells)-1] != end {
		return strings.Split(string(line), string(delimiter)), `has a quote (") that is never closed; close or remove it`
	}
	return cells[:len(cells)-1], ""
}
