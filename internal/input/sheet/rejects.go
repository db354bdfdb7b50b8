package sheet

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/restoral/restoral/internal/output/words"
)

// WriteRejects writes the refused rows as a CSV that can be mended and read
// again: the file's own columns, then each row's number and problems.
func (f *File) WriteRejects(w io.Writer) error {
	var records [][]string
	width := len(f.layout.header)
	add := func(cells []string, more ...string) {
		record := make([]string, width)
		copy(record, cells)
		if len(cells) > width { // keep what had no heading in the last column
			record[width-1] = strings.Join(cells[width-1:], ",")
		}
		for i, cell := range slices.Concat(record, more) {
			record = append(record[:i], words.Cell(cell))
		}
		records = append(records, record)
	}
	add(f.layout.header, orderHeading(f.Mapping.DateOrder), "refused_because")
	f.eachBadRow(func(r row, problems []Problem) {
		reasons := make([]string, len(problems))
		for i, p := range problems {
			reasons[i] = p.Reason()
		}
		add(r.cells, strconv.Itoa(r.number), strings.Join(reasons, "; "))
	})
	if err := f.layout.table.err(); err != nil {
		return fmt.Errorf("%s: %w", f.Name, err)
	}
	return csv.NewWriter(w).WriteAll(records)
}
