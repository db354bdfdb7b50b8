package xlsx

import (
	"iter"
	"slices"
)

// NoResult is the text of a cell whose formula has no saved result.
const NoResult = "#UNSAVED!"

// Sheet is a worksheet. Only the cells that hold something take memory.
type Sheet struct {
	Name   string
	Hidden bool
	// Midnights are the rows in which a date with no time, among others that
	// have one, was taken for midnight. Programs that write workbooks format it so.
	Midnights []int
	// HiddenRows are those that hold something and are not shown, as under a filter.
	HiddenRows []int

	text    string // the workbook's
	rows    []storedRow
	merges  []merge // by top row
	columns []column
}

type storedRow struct {
	number  int32
	tooWide bool
	cells   []cell
}

// cell has a text, and may have a tail that follows it in the workbook's.
type cell struct {
	span
	column uint16
	kind   cellKind
	tail   uint8
}

type cellKind uint8

const (
	plainCell       cellKind = iota
	formattedNumber          // its tail is the number as an amount
	bareDate                 // its tail is midnight
	placeholder              // a formula's 0 or "", which may never have been worked out
)

// column is what all the cells of a column show together.
type column struct {
	timesOverDates int  // how many more cells have a date and time than a date alone
	hasResults     bool // some formula that the workbook does not vouch for has more than a placeholder
	amounts        bool // see [Sheet.ReadAmounts]
}

// merge is the first column of a merged range.
type merge struct {
	top, bottom int32
	first       cell
}

// Row is a row that holds something.
type Row struct {
	Number int
	// Cells is valid only until the next row, though its strings stay so.
	Cells []string
	// TooWide says that it has a value beyond [MaxColumns].
	TooWide bool
}

// ReadAmounts has a column's numbers given by their value, and not as a format
// such as "MAR-"0000 shows them. One that is shown in cents is rounded to them,
// as a computed charge is billed. It must not be called while rows are being read.
func (s *Sheet) ReadAmounts(column int) {
	if column < len(s.columns) {
		s.columns[column].amounts = true
	}
}

// MayBeStale reports whether a column has results of formulas that the workbook asks to have worked out again.
func (s *Sheet) MayBeStale(column int) bool {
	return column < len(s.columns) && s.columns[column].hasResults
}

// Rows yields the rows in order. Each row of a merged cell gets the value that only its first has.
func (s *Sheet) Rows() iter.Seq[Row] {
	return func(yield func(Row) bool) {
		var cells []string
		put := func(c cell) {
			for len(cells) <= int(c.column) {
				cells = append(cells, "")
			}
			cells[c.column] = s.textOf(c)
		}
		var spanning []merge
		later := s.merges
		for _, r := range s.rows {
			cells = cells[:0]
			for _, c := range r.cells {
				put(c)
			}
			for len(later) > 0 && later[0].top < r.number {
				spanning, later = append(spanning, later[0]), later[1:]
			}
			spanning = slices.DeleteFunc(spanning, func(m merge) bool { return m.bottom < r.number })
			for _, m := range spanning {
				put(m.first)
			}
			if !yield(Row{Number: int(r.number), Cells: cells, TooWide: r.tooWide}) {
				return
			}
		}
	}
}

func (s *Sheet) textOf(c cell) string {
	end := c.start + c.length
	switch in := &s.columns[c.column]; {
	case c.kind == plainCell:
	case c.kind == formattedNumber && in.amounts:
		return s.text[end : end+uint32(c.tail)]
	case c.kind == bareDate && in.timesOverDates > 0:
		end += uint32(c.tail)
	case c.kind == placeholder && !in.hasResults:
		return NoResult
	}
	return s.text[c.start:end]
}

func (s *Sheet) findMidnights() {
	isMidnight := func(c cell) bool { return c.kind == bareDate && s.columns[c.column].timesOverDates > 0 }
	for _, r := range s.rows {
		if slices.ContainsFunc(r.cells, isMidnight) {
			s.Midnights = append(s.Midnights, int(r.number))
		}
	}
}
