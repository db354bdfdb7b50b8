package sheet

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"

	"github.com/restoral/restoral/internal/input/xlsx"
)

// Limits, each well above real use. Past one, a file is refused in bounded memory.
const (
	MaxFileSize = 256 << 20
	maxColumns  = xlsx.MaxColumns
	maxCell     = 32767 // characters, as in a spreadsheet
	maxLine     = 4 << 20
)

// Source is a file's bytes, with the name to call it by.
type Source struct {
	Name string
	Data []byte
}

// Load reads a file into memory, up to the limit on size.
func Load(name string, r io.Reader) (*Source, error) {
	tooLarge := fmt.Errorf("%s is larger than the limit of %d MB; split it, for example by year", name, MaxFileSize>>20)
	var data bytes.Buffer
	if file, ok := r.(interface{ Stat() (fs.FileInfo, error) }); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			if info.Size() > MaxFileSize {
				return nil, tooLarge
			}
			data.Grow(int(info.Size()) + bytes.MinRead)
		}
	}
	if _, err := data.ReadFrom(io.LimitReader(r, MaxFileSize+1)); err != nil {
		return nil, err
	}
	if data.Len() > MaxFileSize {
		return nil, tooLarge
	}
	return &Source{name, data.Bytes()}, nil
}

// table is one way to see a source as rows: a worksheet, or a text file cut at
// one delimiter. Its rows can be read more than once.
type table struct {
	sheet     string
	worksheet *xlsx.Sheet // nil for text
	hidden    bool
	date1904  bool
	midnights []int // rows in which a date was taken for midnight
	rows      iter.Seq[row]
}

// row is valid only until the next is read, though its strings stay so.
type row struct {
	number int // as a spreadsheet would show it
	cells  []string
	fault  string // why it could not be cut into cells
}

func (r row) cell(i int) string {
	if i < 0 || i >= len(r.cells) {
		return ""
	}
	return tidy(r.cells[i])
}

func (s *Source) tables() (tables []table, notes []string, err error) {
	starts := func(magic string) bool { return bytes.HasPrefix(s.Data, []byte(magic)) }
	switch {
	case starts("PK\x03\x04"):
		tables, err = workbookTables(s.Data)
		return tables, nil, err
	case starts("\xd0\xcf\x11\xe0"):
		return nil, nil, errors.New("this is an old .xls workbook, or one with a password; open it and use Save As to make an .xlsx without one, or a CSV")
	case starts("%PDF"), starts("\x1f\x8b"), starts("SQLite format"):
		return nil, nil, errors.New("this is not a CSV or XLSX file; export the list as one of those, uncompressed")
	}
	text, notes, err := decode(s.Data)
	if err != nil {
		return nil, nil, err
	}
	tables, err = textTables(text)
	return tables, notes, err
}
