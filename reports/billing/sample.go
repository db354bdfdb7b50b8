package billing

import (
	"cmp"
	"slices"
	"strings"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

const sampleLines = 12

// Sample checks a layout, and returns as CSV what it makes of a few real lines:
// those that wait for a batch and those of the last, with one of each sort first.
func Sample(v *tracker.View, l Layout) (string, error) {
	l.Name = cmp.Or(l.Name, "unnamed") // it may be tried before it has a name
	checked, err := l.checked(v.Rules)
	if err != nil {
		return "", err
	}
	credits, err := v.Credits()
	if err != nil {
		return "", err
	}
	batches, err := v.CreditBatches()
	if err != nil {
		return "", err
	}
	var last []tracker.CreditLine
	if len(batches) > 0 {
		if last, err = v.BatchLines(batches[0].Number); err != nil {
			return "", err
		}
	}
	lines := varied(slices.Concat(credits.Payable, credits.Held, credits.Accruing, last))
	var text strings.Builder
	err = checked.Grid(int64(len(batches)+1), lines).WriteCSV(&text)
	return text.String(), err
}

// varied picks one line of each sort that a charge can tell apart, and fills up with others if those are few.
func varied(lines []tracker.CreditLine) []tracker.CreditLine {
	type sort struct {
		kind     sla.CreditKind
		state    sla.State
		pack     sla.PackID
		corrects bool
	}
	const least = 5
	var firsts, others []tracker.CreditLine
	seen := map[sort]bool{}
	for _, l := range lines {
		s := sort{l.Kind, l.State, l.Pack, corrects(&l)}
		if !seen[s] {
			seen[s], firsts = true, append(firsts, l)
		} else if len(others) < least {
			others = append(others, l)
		}
	}
	picked := slices.Concat(firsts, others)
	return picked[:min(len(picked), max(len(firsts), least), sampleLines)]
}
