package grid

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/xuri/excelize/v2"

	"github.com/restoral/restoral/internal/output/words"
)

// WriteXLSX writes a workbook with a sheet for each grid.
func WriteXLSX(w io.Writer, grids ...Grid) (err error) {
	b := workbook{excelize.NewFile(), map[string]int{}}
	defer func() { err = errors.Join(err, b.Close()) }()
	for i, g := range grids {
		if i == 0 {
			err = b.SetSheetName("Sheet1", g.Name)
		} else {
			_, err = b.NewSheet(g.Name)
		}
		if err == nil {
			err = b.fill(g)
		}
		if err != nil {
			return err
		}
	}
	return b.Write(w)
}

type workbook struct {
	*excelize.File
	styles map[string]int // by number format
}

// sampleRows is how many rows decide the widths of the columns.
const sampleRows = 100

func (b workbook) fill(g Grid) error {
	sheet, err := b.NewStreamWriter(g.Name)
	if err != nil {
		return err
	}
	// Widths must be set before the first row is written, so a sample is held back.
	widths, number := make([]int, len(g.Headings)), 1
	var held [][]any
	flush := func() error {
		if number == 1 {
			err = b.head(sheet, g.Headings, widths)
		}
		for ; len(held) > 0 && err == nil; held = held[1:] {
			if number++; number > excelize.TotalRows {
				return fmt.Errorf("a worksheet holds at most %s rows; use CSV, or ask for less", words.Number(excelize.TotalRows))
			}
			err = sheet.SetRow(fmt.Sprint("A", number), held[0])
		}
		return err
	}
	for row, err := range g.Rows {
		values := make([]any, len(row))
		for i := 0; i < len(row) && err == nil; i++ {
			if values[i], err = b.value(row[i]); number == 1 {
				widths[i] = max(widths[i], utf8.RuneCountInString(row[i].String()))
			}
		}
		if held = append(held, values); err == nil && len(held) == sampleRows {
			err = flush()
		}
		if err != nil {
			return err
		}
	}
	if err := flush(); err != nil {
		return err
	}
	return sheet.Flush()
}

func (b workbook) head(sheet *excelize.StreamWriter, headings []string, widths []int) error {
	style, err := b.NewStyle(&excelize.Style{Font: &excelize.Font{Bold: true}, Fill: excelize.Fill{Type: "pattern", Pattern: 1, Color: []string{"E8EDF2"}}})
	errs := []error{err, sheet.SetPanes(&excelize.Panes{Freeze: true, YSplit: 1, TopLeftCell: "A2", ActivePane: "bottomLeft"})}
	values := make([]any, len(headings))
	for i, heading := range headings {
		values[i] = excelize.Cell{StyleID: style, Value: heading}
		errs = append(errs, sheet.SetColWidth(i+1, i+1, float64(min(max(widths[i], len(heading))+3, 70))))
	}
	return errors.Join(errors.Join(errs...), sheet.SetRow("A1", values))
}

func (b workbook) value(c Cell) (cell excelize.Cell, err error) {
	format := map[kind]string{count: "#,##0", hundredths: "#,##0.00", money: `"$"#,##0.00`, percent: `0.00"%"`, date: "yyyy-mm-dd"}[c.kind]
	switch c.kind {
	case text:
		if c.text != "" {
			cell.Value = c.text
		}
		return cell, nil
	case instant, date:
		// A spreadsheet's time has no zone: it holds the local clock, and its format names the zone.
		t := c.time
		cell.Value = time.Date(t.Year(), t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second(), 0, time.UTC)
		if c.kind == instant {
			format = `yyyy-mm-dd hh:mm:ss "` + strings.ToUpper(t.Format("MST")) + `"`
		} else if c.text != "" {
			format = strings.ReplaceAll(strings.ToLower(c.text), "/", `\/`) // a bare slash would follow the reader's locale
		}
	default:
		cell.Value = c.number.InexactFloat64()
	}
	if b.styles[format] == 0 {
		b.styles[format], err = b.NewStyle(&excelize.Style{CustomNumFmt: &format})
	}
	cell.StyleID = b.styles[format]
	return cell, err
}
