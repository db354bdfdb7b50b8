package grid

import (
	"bytes"
	"encoding/csv"

	"github.com/xuri/excelize/v2"
)

// FirstCells returns the first heading of a grid that was written as CSV or
// XLSX, and the cell below it. Each is "" where there is none.
func FirstCells(content []byte) (heading, below string) {
	if book, err := excelize.OpenReader(bytes.NewReader(content), excelize.Options{RawCellValue: true}); err == nil {
		defer func() { _ = book.Close() }() // nothing was written
		sheet := book.GetSheetName(0)
		heading, _ = book.GetCellValue(sheet, "A1") // an unreadable cell is none
		below, _ = book.GetCellValue(sheet, "A2", excelize.Options{RawCellValue: true})
		return heading, below
	}
	rows := csv.NewReader(bytes.NewReader(bytes.TrimPrefix(content, []byte("\ufeff"))))
	next := func() string {
		row, err := rows.Read()
		if err != nil {
			return ""
		}
		return row[0]
	}
	return next(), next()
}
