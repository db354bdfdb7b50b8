package sheet

import (
	"fmt"

	"github.com/restoral/restoral/internal/field"
	"github.com/restoral/restoral/internal/input/xlsx"
	"github.com/restoral/restoral/sla"
)

// noResult stands in a cell whose formula has no saved result.
const noResult = xlsx.NoResult

var tooManyColumns = fmt.Sprintf("has more than the limit of %d columns", maxColumns)

// workbookTables offers each worksheet.
func workbookTables(data []byte) (tables []table, err error) {
	book, err := xlsx.Read(data)
	if err != nil {
		return nil, err
	}
	for _, s := range book.Sheets {
		rows := func(yield func(row) bool) {
			for r := range s.Rows() {
				next := row{number: r.Number, cells: r.Cells}
				if r.TooWide {
					next.fault = tooManyColumns
				}
				if !yield(next) {
					return
				}
			}
		}
		tables = append(tables, table{sheet: s.Name, worksheet: s, hidden: s.Hidden, date1904: book.Date1904, midnights: s.Midnights, rows: rows})
	}
	return tables, nil
}

// settleWorksheet tells a worksheet which columns hold amounts, and notes the results that it may have wrong.
func (l *layout) settleWorksheet() {
	s := l.table.worksheet
	if s == nil {
		return
	}
	for _, name := range append(amountFields(ticketFields), amountFields(termsFields)...) {
		if c := l.columns[name]; c != nil {
			s.ReadAmounts(c.at[0])
		}
	}
	for i := range l.header {
		if l.used(i) && s.MayBeStale(i) {
			l.notes = append(l.notes, fmt.Sprintf("The formulas under %q were read by their saved results, which the workbook marks as out of date. To be sure of them, open it and save it again.", l.nameOf(i)))
		}
	}
}

func amountFields[T any](fields field.List[T]) (names []sla.Field) {
	for _, f := range fields {
		switch f.Value.(type) {
		case field.Money[T], field.Number[T], field.Quantity[T], field.Flag[T]:
			names = append(names, f.Name)
		}
	}
	return names
}
