package reports

import (
	"encoding/csv"
	"io"
	"iter"
	"strconv"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/words"
)

// cell is one value of a grid. It keeps its type, so that a spreadsheet gets
// real dates and numbers, and users' text stays text.
type cell struct {
	kind   cellKind
	text   string
	number decimal.Decimal
	time   time.Time
}

type cellKind int

const (
	textCell cellKind = iota
	countCell
	centsCell // two decimals: money, a percentage or hours
	timeCell
)

func text[S ~string](s S) cell     { return cell{text: string(s)} }
func count(n int) cell             { return cell{kind: countCell, number: decimal.NewFromInt(int64(n))} }
func cents(d decimal.Decimal) cell { return cell{kind: centsCell, number: d} }
func flag(b bool) cell             { return text(strconv.FormatBool(b)) }

func instant(t time.Time, zone *time.Location) cell {
	if t.IsZero() {
		return cell{}
	}
	return cell{kind: timeCell, time: t.In(zone)}
}

func (c cell) csv() string {
	switch c.kind {
	case countCell:
		return c.number.String()
	case centsCell:
		return c.number.StringFixed(2)
	case timeCell:
		return c.time.Format(time.RFC3339)
	default:
		return words.Cell(c.text)
	}
}

// column is a heading, and how to get its cell from a row's source.
type column[T any] struct {
	heading string
	cell    func(T) cell
}

// grid is rows of cells under headings. Its rows are read once.
type grid struct {
	name     string
	headings []string
	rows     iter.Seq2[[]cell, error]
}

func gridOf[T any](name string, columns []column[T], source iter.Seq2[T, error]) grid {
	g := grid{name: name}
	for _, c := range columns {
		g.headings = append(g.headings, c.heading)
	}
	g.rows = func(yield func([]cell, error) bool) {
		row := make([]cell, len(columns))
		for item, err := range source {
			for i := 0; i < len(columns) && err == nil; i++ {
				row[i] = columns[i].cell(item)
			}
			if !yield(row, err) || err != nil {
				return
			}
		}
	}
	return g
}

// each makes a source of a slice.
func each[T any](items []T) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		for _, item := range items {
			if !yield(item, nil) {
				return
			}
		}
	}
}

func (g grid) writeCSV(w io.Writer) error {
	out := csv.NewWriter(w)
	if err := out.Write(g.headings); err != nil {
		return err
	}
	record := make([]string, len(g.headings))
	for row, err := range g.rows {
		if err != nil {
			return err
		}
		for i, c := range row {
			record[i] = c.csv()
		}
		if err := out.Write(record); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}
