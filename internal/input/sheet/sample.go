package sheet

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/tracker"
)

// Sample words the first few good rows as they were read, under headings, so
// that a person can see whether the file was understood.
func (f *File) Sample(most int) (headings []string, rows [][]string) {
	type placed struct {
		tracker.Row
		on *tracker.CircuitRows
	}
	var first []placed
	for _, c := range f.Batch.Circuits {
		for _, r := range c.Rows() {
			if len(first) < most || r.Number < first[most-1].Number {
				first = append(first, placed{r, c})
				slices.SortFunc(first, func(a, b placed) int { return cmp.Compare(a.Number, b.Number) })
				first = first[:min(len(first), most)]
			}
		}
	}
	for _, r := range first {
		terms := r.on.Terms[0]
		if r.Terms != nil {
			r.Terms.ApplyTo(&terms)
		}
		headings = []string{"Row", "Circuit", "State", "Customer", "Service", "Rate"}
		row := []string{strconv.Itoa(r.Number), r.on.ID, string(r.on.State), words.Clip(terms.Customer, 24), string(terms.Service), words.Dollars(terms.MonthlyRate)}
		if t := r.Ticket; t == nil {
			headings, row = append(headings, "Zone"), append(row, r.on.Zone.String())
		} else {
			headings = slices.Insert(headings, 1, "Ticket", "Start", "Restored", "Cause")
			row = slices.Insert(row, 1, t.ID, words.TimeOr(t.Start(), r.on.Zone, ""), words.TimeOr(t.RestoredAt, r.on.Zone, "open"), string(t.Cause))
		}
		rows = append(rows, row)
	}
	return headings, rows
}
