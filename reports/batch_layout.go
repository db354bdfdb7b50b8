package reports

import (
	"bytes"
	"slices"

	"github.com/restoral/restoral/reports/billing"
	"github.com/restoral/restoral/reports/internal/grid"
	"github.com/restoral/restoral/tracker"
)

// NoBatch states no lines, under a layout's headings or with nil the standard ones.
func NoBatch(layout *billing.Layout) *Statement { return &Statement{layout: layout} }

func (s *Statement) grid() grid.Grid {
	if s.layout == nil {
		return grid.Of("Credits", s.columns(), s.lines)
	}
	var batch int64
	lines := make([]tracker.CreditLine, len(s.lines))
	for i, l := range s.lines {
		batch, lines[i] = l.batch, l.CreditLine
	}
	return s.layout.Grid(batch, lines)
}

// FindBatch is [BatchIn] for a file that may be in a layout. Such a file need not
// have its batch's number, so it is compared with what each batch would write.
func FindBatch(v *tracker.View, content []byte) (number int64, known bool, err error) {
	if number, known = BatchIn(content); known {
		return number, true, nil
	}
	batches, err := v.CreditBatches()
	if err != nil {
		return 0, false, err
	}
	// Two batches may read alike. The one that was written out is then the likelier.
	unwritten := slices.DeleteFunc(slices.Clone(batches), func(b tracker.CreditBatch) bool { return !b.Unwritten })
	written := slices.DeleteFunc(batches, func(b tracker.CreditBatch) bool { return b.Unwritten })
	if bare, err := isHeadingsAlone(v, content); err != nil || bare {
		return 0, bare, err
	}
	for _, b := range slices.Concat(written, unwritten) {
		if b.Layout == "" {
			continue
		}
		statement, err := Batch(v, b.Number)
		if err != nil {
			return 0, false, err
		}
		if statement.writes(content) {
			return b.Number, true, nil
		}
	}
	return 0, false, nil
}

// isHeadingsAlone reports whether a file is what a saved layout gives with nothing payable.
func isHeadingsAlone(v *tracker.View, content []byte) (bool, error) {
	layouts, err := billing.List(v)
	return slices.ContainsFunc(layouts, func(s billing.Saved) bool { return NoBatch(&s.Layout).writes(content) }), err
}

// writes reports whether a file is the statement, as CSV or XLSX.
func (s *Statement) writes(content []byte) bool {
	content = bytes.TrimPrefix(content, []byte("\ufeff"))
	format := CSV
	if bytes.HasPrefix(content, []byte("PK\x03\x04")) {
		format = XLSX
	}
	var own bytes.Buffer
	return s.Write(&own, format) == nil && bytes.Equal(own.Bytes(), content)
}
