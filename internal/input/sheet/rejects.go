package sheet

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/tracker"
)

// The headings that a file of refused rows has after the row's number. The second is followed by a mapping.
const (
	reasonHeading  = "refused_because"
	mappingHeading = "refused_under "
)

// WriteRejects writes the refused rows as a CSV that can be mended and read again:
// the file's own columns, then each row's number and problems. A last heading keeps the mapping.
func (f *File) WriteRejects(w io.Writer) error {
	header, numbered := f.layout.header, false
	if i := slices.Index(header, reasonHeading); i > 1 { // they are refused a second time
		header, numbered = header[:i-1], true
	}
	var records [][]string
	width := len(header)
	add := func(cells []string, more ...string) {
		record := make([]string, width)
		copy(record, cells)
		if len(cells) > width && !numbered { // keep what had no heading in the last column
			record[width-1] = strings.Join(cells[width-1:], ",")
		}
		for i, cell := range slices.Concat(record, more) {
			record = append(record[:i], words.Cell(cell))
		}
		records = append(records, record)
	}
	mapping, err := f.mappingHeadings()
	if err != nil {
		return err
	}
	add(header, append([]string{orderHeading(f.Mapping.DateOrder), reasonHeading}, mapping...)...)
	f.eachBadRow(func(r row, problems []Problem) {
		reasons := make([]string, len(problems))
		for i, p := range problems {
			reasons[i] = p.Reason()
		}
		number := strconv.Itoa(r.number)
		if numbered {
			number = r.cell(width)
		}
		add(r.cells, append([]string{number, strings.Join(reasons, "; ")}, make([]string, len(mapping))...)...)
	})
	if err := f.layout.table.err(); err != nil {
		return fmt.Errorf("%s: %w", f.Name, err)
	}
	return csv.NewWriter(w).WriteAll(records)
}

// mappingOfRejects is the file's, less what says where in it the rows lay.
func (f *File) mappingOfRejects() Mapping {
	m := f.Mapping
	m.Sheet, m.HeaderRow = "", nil
	return m
}

// mappingHeadings returns none for a mapping that says nothing, and otherwise one.
func (f *File) mappingHeadings() ([]string, error) {
	m := f.mappingOfRejects()
	m.DateOrder = "" // it has a heading of its own
	var node yaml.Node
	if err := node.Encode(m); err != nil || len(node.Content) == 0 {
		return nil, err
	}
	node.Style = yaml.FlowStyle
	text, err := yaml.Marshal(&node)
	return []string{mappingHeading + strings.TrimSpace(string(text))}, err
}

// withKeptMapping lays options over the mapping that a file of refused rows keeps in its first row.
func withKeptMapping(src *Source, o Options) (Options, error) {
	if !src.mayKeepMapping() {
		return o, nil
	}
	probe := o
	probe.Mapping = Mapping{HeaderRow: new(1)}
	l, _ := findLayout(src, &probe) // reading the file reports the error
	if l == nil || !slices.Contains(l.header, reasonHeading) {
		return o, nil
	}
	var kept Mapping
	var err error
	for _, heading := range l.header {
		if text, found := strings.CutPrefix(heading, mappingHeading); found {
			kept, err = ParseMapping("in the last heading of "+src.Name, []byte(text))
		}
	}
	o.Mapping = kept.Under(o.Mapping)
	o.Sheet, o.HeaderRow = "", probe.HeaderRow
	return o, err
}

// mayKeepMapping spares most files a second look at their headings.
func (s *Source) mayKeepMapping() bool {
	const headings = 64 << 10
	start, err := io.ReadAll(io.LimitReader(s.reader(), headings))
	isSmallWorkbook := bytes.HasPrefix(start, []byte("PK")) && len(start) < headings
	return err == nil && (isSmallWorkbook || bytes.Contains(start, []byte(reasonHeading)))
}

// Refused are the rows that an import went on without.
type Refused struct {
	Content Content
	// Mapping is the one that they were refused under.
	Mapping Mapping
	// CSV is as [File.WriteRejects] writes it.
	CSV []byte
}

// refusedRows returns nil if there are none.
func (f *File) refusedRows() (*Refused, error) {
	if f.BadRows() == 0 {
		return nil, nil
	}
	var rows bytes.Buffer
	err := f.WriteRejects(&rows)
	return &Refused{f.content, f.mappingOfRejects(), rows.Bytes()}, err
}

func (r *Refused) keep(tx *db.Tx, number int64) error {
	var mapping strings.Builder
	err := r.Mapping.Write(&mapping)
	rows := tx.Insert("import_refusals", "import_id", "lists", "mapping", "content").OnConflict("DO NOTHING")
	rows.Row(number, string(r.Content), mapping.String(), r.CSV)
	return errors.Join(err, rows.Close())
}

// RefusedOf returns the rows that an import went on without.
func RefusedOf(v *tracker.View, number int64) (*Refused, error) {
	if _, err := v.ImportNumbered(number); err != nil {
		return nil, err
	}
	var found []struct {
		Lists   Content
		Mapping string
		Content []byte
	}
	if err := v.Tx.Raw("SELECT lists, mapping, content FROM import_refusals WHERE import_id = ?", number).Scan(&found).Error; err != nil {
		return nil, err
	}
	if len(found) == 0 {
		return nil, tracker.Errorf(tracker.NotFound, "no refused rows are kept for import %d", number)
	}
	mapping, err := ParseMapping("of import "+strconv.FormatInt(number, 10), []byte(found[0].Mapping))
	return &Refused{found[0].Lists, mapping, found[0].Content}, err
}

// RewordRejects copies a file of refused rows, with its reasons in other words.
func RewordRejects(w io.Writer, rejects []byte, reword func(string) string) error {
	records, err := csv.NewReader(bytes.NewReader(rejects)).ReadAll()
	if err != nil {
		return err
	}
	reason := slices.Index(records[0], reasonHeading)
	for _, record := range records[1:] {
		record[reason] = words.Cell(reword(record[reason]))
	}
	return csv.NewWriter(w).WriteAll(records)
}
