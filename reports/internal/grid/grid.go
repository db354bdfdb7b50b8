// Package grid writes rows of typed cells as CSV or XLSX. A spreadsheet gets
// real dates and numbers, and users' text never becomes a formula.
package grid

import (
	"bytes"
	"encoding/csv"
	"io"
	"iter"
	"slices"

	"github.com/restoral/restoral/internal/output/words"
)

// Column is a heading, and how to get its cell from a row's source.
type Column[T any] struct {
	Heading string
	Cell    func(T) Cell
}

// Col makes a column.
func Col[T any](heading string, cell func(T) Cell) Column[T] { return Column[T]{heading, cell} }

// Grid is rows of cells under headings. A row is valid only until the next is read.
type Grid struct {
	Name     string
	Headings []string
	Rows     iter.Seq2[[]Cell, error]
}

// Of makes a grid with a row for each item.
func Of[T any](name string, columns []Column[T], items []T) Grid {
	return From(name, columns, func(yield func(T, error) bool) {
		for _, item := range items {
			if !yield(item, nil) {
				return
			}
		}
	})
}

// From makes a grid that reads its source as it is written.
func From[T any](name string, columns []Column[T], source iter.Seq2[T, error]) Grid {
	g := Grid{Name: name}
	for _, c := range columns {
		g.Headings = append(g.Headings, c.Heading)
	}
	g.Rows = func(yield func([]Cell, error) bool) {
		row := make([]Cell, len(columns))
		for item, err := range source {
			for i := 0; i < len(columns) && err == nil; i++ {
				row[i] = columns[i].Cell(item)
			}
			if !yield(row, err) || err != nil {
				return
			}
		}
	}
	return g
}

// CSVRows returns what writes an item as a row of [Grid.WriteCSV]. Each row is valid until the next.
func CSVRows[T any](columns []Column[T]) func(T) ([]byte, error) {
	var row bytes.Buffer
	out, record := csv.NewWriter(&row), make([]string, len(columns))
	return func(item T) ([]byte, error) {
		for i, c := range columns {
			record[i] = c.Cell(item).CSV()
		}
		row.Reset()
		err := out.WriteAll([][]string{record})
		return row.Bytes(), err
	}
}

// WriteCSV writes the grid as UTF-8.
func (g Grid) WriteCSV(w io.Writer) error {
	out := csv.NewWriter(w)
	record := make([]string, len(g.Headings))
	for i, heading := range g.Headings {
		record[i] = words.Cell(heading)
	}
	if err := out.Write(record); err != nil {
		return err
	}
	for row, err := range g.Rows {
		if err != nil {
			return err
		}
		for i, c := range row {
			record[i] = c.CSV()
		}
		if err := out.Write(record); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// Without returns the grid less the column with a heading, if it has one.
func (g Grid) Without(heading string) Grid {
	at := slices.Index(g.Headings, heading)
	if at < 0 {
		return g
	}
	rows := g.Rows
	g.Headings = slices.Delete(slices.Clone(g.Headings), at, at+1)
	g.Rows = func(yield func([]Cell, error) bool) {
		for row, err := range rows {
			if err == nil {
				row = slices.Delete(slices.Clone(row), at, at+1)
			}
			if !yield(row, err) {
				return
			}
		}
	}
	return g
}
