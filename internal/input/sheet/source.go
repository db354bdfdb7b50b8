package sheet

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"

	"github.com/restoral/restoral/internal/input/xlsx"
	"github.com/restoral/restoral/internal/scratch"
)

// Limits, each well above real use. Past one, a file is refused in bounded memory.
const (
	MaxFileSize = 256 << 20
	maxColumns  = xlsx.MaxColumns
	maxCell     = 1_000_000 // characters
	maxLine     = 4 << 20
)

// Source is a file's bytes, with the name to call it by.
type Source struct {
	Name string
	// Data is empty if the bytes are on disk, where [Open] and [Spool] leave them.
	Data []byte

	onDisk func() io.Reader
	size   int64 // on disk
	file   *os.File
}

// Load reads a file into memory, up to the limit on size.
func Load(name string, r io.Reader) (*Source, error) {
	var data bytes.Buffer
	if size, known := regularSize(r); size > MaxFileSize {
		return nil, tooLarge(name)
	} else if known {
		data.Grow(int(size) + bytes.MinRead)
	}
	if err := copyAll(&data, name, r); err != nil {
		return nil, err
	}
	return &Source{Name: name, Data: data.Bytes()}, nil
}

// Spool keeps what can be read only once, such as standard input, in a temporary file.
func Spool(name string, r io.Reader) (*Source, error) {
	kept := &scratch.File{}
	if err := copyAll(kept, name, r); err != nil {
		return nil, err
	}
	return &Source{Name: name, onDisk: kept.Reader, size: kept.Size()}, nil
}

// Open reads a file where it is. Close it once its [File] is no longer needed.
func Open(path string) (*Source, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	size, known := regularSize(file)
	switch {
	case size > MaxFileSize:
		return nil, errors.Join(tooLarge(path), file.Close())
	case !known:
		src, err := Spool(path, file)
		return src, errors.Join(err, file.Close())
	}
	return &Source{Name: path, onDisk: newSteadyFile(file, size).reader, size: size, file: file}, nil
}

// Size returns the number of bytes.
func (s *Source) Size() int64 { return s.size + int64(len(s.Data)) }

// Close gives up the file that [Open] opened, if any.
func (s *Source) Close() {
	if s.file != nil {
		_ = s.file.Close() // it was only read
	}
}

func regularSize(r io.Reader) (size int64, known bool) {
	file, ok := r.(interface{ Stat() (fs.FileInfo, error) })
	if !ok {
		return 0, false
	}
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return 0, false
	}
	return info.Size(), info.Size() > 0 // some systems' files have a size only once they are read
}

func copyAll(to io.Writer, name string, from io.Reader) error {
	size, err := io.Copy(to, io.LimitReader(from, MaxFileSize+1))
	if size > MaxFileSize {
		return tooLarge(name)
	}
	return err
}

func tooLarge(name string) error {
	return fmt.Errorf("%s is larger than the limit of %d MB; split it, for example by year", name, MaxFileSize>>20)
}

// reader reads the bytes from their start.
func (s *Source) reader() io.Reader {
	if s.onDisk != nil {
		return s.onDisk()
	}
	return bytes.NewReader(s.Data)
}

func (s *Source) inMemory() ([]byte, error) {
	if s.onDisk != nil {
		return io.ReadAll(s.onDisk())
	}
	return s.Data, nil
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
	text      *text // nil for a worksheet
}

// err says why the rows ended early, if they ever did.
func (t table) err() error {
	if t.text == nil {
		return nil
	}
	return t.text.err
}

// row is valid only until the next is read, though its strings stay so.
type row struct {
	number int // as a spreadsheet would show it
	cells  []string
	fault  string // why it could not be cut into cells
	// enclosesRows is true if a quoted cell has lines that could be rows of their own.
	enclosesRows bool
}

func (r row) cell(i int) string {
	if i < 0 || i >= len(r.cells) {
		return ""
	}
	return tidy(r.cells[i])
}

// size is about that of the row in a text file, in bytes.
func (r row) size() (size int) {
	for _, cell := range r.cells {
		size += len(cell) + 1
	}
	return size
}

func (s *Source) tables() (tables []table, notes []string, err error) {
	head, err := headOf(s.reader())
	if err != nil {
		return nil, nil, err
	}
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	switch {
	case starts("PK\x03\x04"):
		data, err := s.inMemory()
		if err != nil {
			return nil, nil, err
		}
		tables, err = workbookTables(data)
		return tables, nil, err
	case starts("\xd0\xcf\x11\xe0"):
		return nil, nil, errors.New("this is an old .xls workbook, or one with a password; open it and use Save As to make an .xlsx without one, or a CSV")
	case starts("%PDF"), starts("\x1f\x8b"), starts("SQLite format"):
		return nil, nil, errors.New("this is not a CSV or XLSX file; export the list as one of those, uncompressed")
	}
	text, notes, err := decode(s.reader, head)
	if err != nil {
		return nil, nil, err
	}
	tables, err = textTables(text)
	return tables, notes, err
}

// headOf returns as much of a file's start as shows what kind it is.
func headOf(r io.Reader) ([]byte, error) { return io.ReadAll(io.LimitReader(r, 4096)) }
