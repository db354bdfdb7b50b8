package sheet

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// workbookTables reads each worksheet into cells of text, as a CSV would have
// them but with dates in ISO form and numbers in full.
func workbookTables(data []byte) (tables []table, err error) {
	found, err := inspectArchive(data)
	if err != nil {
		return nil, err
	}
	f, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: maxUnpackedSize})
	if err != nil {
		return nil, fmt.Errorf("this workbook cannot be read; open it and save it again (%w)", err)
	}
	defer func() { err = errors.Join(err, f.Close()) }()
	props, err := f.GetWorkbookProps()
	if err != nil {
		return nil, err
	}
	book := workbook{f, props.Date1904 != nil && *props.Date1904, found}
	for _, name := range f.GetSheetList() {
		visible, err := f.GetSheetVisible(name)
		if err != nil {
			return nil, err
		}
		rows, err := book.rows(name)
		if err != nil {
			return nil, fmt.Errorf("sheet %q cannot be read; open the workbook and save it again (%w)", name, err)
		}
		tables = append(tables, table{sheet: name, hidden: !visible, date1904: book.date1904, midnights: markDates(rows), rows: slices.Values(rows)})
	}
	return tables, nil
}

// unsavedFormula finds a cell with a formula and no result, as some programs write them.
var unsavedFormula = regexp.MustCompile(`<c r="([A-Z]+\d+)"([^>]*)><f[^>]*(?:/>|>[^<]*</f>)(<v\s*/>|<v></v>)?</c>`)

// oddities are what any sheet of a workbook has that is costly to look for cell by cell.
type oddities struct {
	unsaved map[string]bool // the cells with a formula and no result
	merged  bool
}

// inspectArchive applies the limit on unpacked size before anything is unpacked.
func inspectArchive(data []byte) (*oddities, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, errors.New("this workbook is damaged or cut short; export it again")
	}
	var size uint64
	for _, part := range archive.File {
		if size += min(part.UncompressedSize64, maxUnpackedSize+1); size > maxUnpackedSize {
			return nil, fmt.Errorf("this workbook unpacks to more than the limit of %d MB; save it as CSV", maxUnpackedSize>>20)
		}
	}
	if !slices.ContainsFunc(archive.File, func(part *zip.File) bool { return strings.HasSuffix(part.Name, "workbook.xml") }) {
		return nil, errors.New("this is not an XLSX workbook; open it and use Save As to make an .xlsx or a CSV")
	}
	found := &oddities{unsaved: map[string]bool{}}
	for _, part := range archive.File {
		if strings.Contains(part.Name, "worksheets/") && strings.HasSuffix(part.Name, ".xml") {
			if err := found.scan(part); err != nil {
				return nil, fmt.Errorf("this workbook is damaged; export it again (%w)", err)
			}
		}
	}
	return found, nil
}

func (o *oddities) scan(part *zip.File) (err error) {
	r, err := part.Open()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, r.Close()) }()
	const overlap = 16 << 10 // more than a formula can be long
	buf, kept := make([]byte, 1<<20), 0
	for {
		n, err := io.ReadFull(r, buf[kept:])
		chunk := buf[:kept+n]
		if o.merged = o.merged || bytes.Contains(chunk, []byte("mergeCell")); bytes.Contains(chunk, []byte("<f")) {
			for _, m := range unsavedFormula.FindAllSubmatch(chunk, -1) {
				if emptyText := len(m[3]) > 0 && bytes.Contains(m[2], []byte(`t="str"`)); !emptyText {
					o.unsaved[string(m[1])] = true
				}
			}
		}
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return nil
		} else if err != nil {
			return err
		}
		kept = copy(buf, buf[len(buf)-overlap:])
	}
}

type workbook struct {
	*excelize.File
	date1904 bool
	*oddities
}

// noResult stands in a cell whose formula has no saved result.
const noResult = "#UNSAVED!"

// rows walks a sheet twice in step: a number's value is exact only when raw,
// and only its format tells whether it is a date.
func (b workbook) rows(sheet string) (rows []row, err error) {
	raw, err := b.Rows(sheet)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, raw.Close()) }()
	formatted, err := b.Rows(sheet)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, formatted.Close()) }()

	for number := 1; raw.Next() && formatted.Next(); number++ {
		cells, rawErr := raw.Columns(excelize.Options{RawCellValue: true})
		shown, shownErr := formatted.Columns()
		if err := errors.Join(rawErr, shownErr); err != nil {
			return nil, err
		}
		for i := range cells {
			if cells[i] == "" && b.lacksResult(sheet, i+1, number) {
				cells[i] = noResult
			} else if i < len(shown) {
				cells[i] = b.text(cells[i], shown[i])
			}
		}
		if len(cells) > maxColumns {
			rows = append(rows, row{number: number, cells: slices.Clone(cells[:maxColumns+1])})
		} else if len(cells) > 0 {
			rows = append(rows, row{number: number, cells: cells})
		}
	}
	return rows, errors.Join(raw.Error(), formatted.Error(), b.fillMerged(sheet, rows))
}

// fillMerged gives each row of a merged cell the value that only its first has.
func (b workbook) fillMerged(sheet string, rows []row) error {
	if !b.merged {
		return nil
	}
	merged, err := b.GetMergeCells(sheet, true)
	for _, m := range merged {
		column, top, topErr := excelize.CellNameToCoordinates(m.GetStartAxis())
		_, bottom, bottomErr := excelize.CellNameToCoordinates(m.GetEndAxis())
		first, found := slices.BinarySearchFunc(rows, top, func(r row, number int) int { return r.number - number })
		if err = errors.Join(err, topErr, bottomErr); err != nil || !found || column > min(len(rows[first].cells), maxColumns) {
			continue
		}
		for i := first + 1; i < len(rows) && rows[i].number <= bottom; i++ {
			rows[i].cells = append(rows[i].cells, make([]string, max(column-len(rows[i].cells), 0))...)
			rows[i].cells[column-1] = rows[first].cells[column-1]
		}
	}
	return err
}

// nativeDate ends the text of a date cell that shows no time, until markDates has seen it.
const nativeDate = "\x00"

// markDates takes a date cell with no time for midnight in a column of dates
// with times, as programs that write workbooks format midnight so. It returns
// the rows in which it did.
func markDates(rows []row) (midnights []int) {
	timed := map[int]int{}
	for _, r := range rows {
		for i, cell := range r.cells {
			if strings.HasSuffix(cell, nativeDate) {
				timed[i]--
			} else if _, ok := readISO(cell); ok {
				timed[i]++
			}
		}
	}
	for _, r := range rows {
		for i, cell := range r.cells {
			if date, ok := strings.CutSuffix(cell, nativeDate); ok && timed[i] > 0 {
				r.cells[i], midnights = date+" 00:00:00", append(midnights, r.number)
			} else if ok {
				r.cells[i] = date
			}
		}
	}
	return midnights
}

func (b workbook) lacksResult(sheet string, column, row int) bool {
	if len(b.unsaved) == 0 {
		return false
	}
	cell, err := excelize.CoordinatesToCellName(column, row)
	if err != nil || !b.unsaved[cell] {
		return false
	}
	formula, err := b.GetCellFormula(sheet, cell)
	return err != nil || formula != ""
}

var (
	shownAsDate   = regexp.MustCompile(`(?i)^\d{1,2}[-/]\d{1,2}$|^\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}\b|\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)`)
	shownAsCents  = regexp.MustCompile(`^\W*[\d,]+\.\d\d\W*$`)
	shownAsDigits = regexp.MustCompile(`^[\d()+ -]+$`)
)

func (b workbook) text(raw, shown string) string {
	n, err := strconv.ParseFloat(raw, 64)
	if raw == shown || err != nil || math.IsNaN(n) {
		return raw
	}
	hasClock, hasDate := strings.Contains(shown, ":"), shownAsDate.MatchString(shown)
	switch {
	case shown == "TRUE" || shown == "FALSE":
		return shown
	case hasClock && n >= 0 && n < 1:
		return serialTime(n, false).Format(time.TimeOnly)
	case (hasClock || hasDate) && n >= 1 && n < lastSerial:
		if hasClock || n != math.Trunc(n) {
			return serialTime(n, b.date1904).Format(time.DateTime)
		}
		return serialTime(n, b.date1904).Format(time.DateOnly) + nativeDate
	case shownAsCents.MatchString(shown): // a computed charge is billed as it is shown
		return shown
	case n == math.Trunc(n) && shownAsDigits.MatchString(shown): // a padded id, or a phone number
		return shown
	}
	return strconv.FormatFloat(n, 'f', -1, 64)
}
