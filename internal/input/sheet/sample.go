package sheet

import (
	"cmp"
	"slices"
	"strconv"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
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
		if given := cmp.Or(r.Terms, r.on.FirstGiven); given != nil {
			given.ApplyTo(&terms)
		}
		headings = []string{"Row", "Circuit", "State", "Customer", "Service", "Rate"}
		row := []string{strconv.Itoa(r.Number), r.on.ID, string(r.on.State), words.Clip(terms.Customer, 24), string(terms.Service), words.Dollars(terms.MonthlyRate)}
		if t := r.Ticket; t == nil {
			headings, row = append(headings, "Zone"), append(row, r.on.Zone.String())
		} else {
			headings = slices.Insert(headings, 1, "Ticket", "Start", "Restored", "Cause")
			row = slices.Insert(row, 1, t.ID, words.TimeOr(t.Start(), r.on.Zone, ""), restorationOf(t, r.on.Zone), string(t.Cause))
		}
		for _, s := range furtherSamples(r.on, &terms, r.Ticket) {
			if slices.ContainsFunc(f.Columns(), func(c Column) bool { return c.Field == s.field }) {
				headings, row = append(headings, s.heading), append(row, s.text)
			}
		}
		rows = append(rows, row)
	}
	return headings, rows
}

func restorationOf(t *tracker.Ticket, zone *time.Location) string {
	if t.Void {
		return "void"
	}
	return words.TimeOr(t.RestoredAt, zone, "open")
}

// sampled is a field as it was read.
type sampled struct {
	field         sla.Field
	heading, text string
}

// furtherSamples are shown only for a file that has their columns.
func furtherSamples(on *tracker.CircuitRows, terms *sla.Terms, t *tracker.Ticket) []sampled {
	all := []sampled{
		{sla.FieldCompany, "Company", words.Clip(terms.Company, 24)},
		{sla.FieldClass, "Class", string(terms.Class)},
		{sla.FieldLines, "Lines", words.Number(terms.AccessLines())},
		{sla.FieldNumbers, "Numbers", words.Number(terms.WorkingNumbers())},
		{sla.FieldFacility, "Facility", string(terms.Facility)},
		{sla.FieldInstalledAt, "Installed", words.TimeOr(on.InstalledAt, on.Zone, "")},
		{sla.FieldRetiredAt, "Retired", words.TimeOr(on.RetiredAt, on.Zone, "")},
	}
	if t != nil {
		all = append(all, sampled{sla.FieldClaimedAt, "Claimed", words.TimeOr(t.ClaimedAt, on.Zone, "")},
			sampled{sla.FieldAffects, "Affects", t.Affects.Words()}, sampled{sla.FieldIncident, "Incident", words.Clip(t.Incident, 24)})
	}
	return all
}
