package sheet

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// mapColumns decides which column holds which field: first as the user says,
// then by heading, with a sample of rows to settle what a heading leaves open.
func (l *layout) mapColumns(sample []row, o *Options) error {
	l.columns = map[sla.Field]*column{}
	for _, field := range slices.Sorted(maps.Keys(o.Columns)) {
		if err := l.mapAsTold(field, o); err != nil {
			return err
		}
	}
	for _, s := range specs {
		if _, told := o.Columns[s.field]; told || s.only != "" && s.only != o.Content {
			continue
		}
		found, err := l.find(&s, sample, o.Content, func(heading) bool { return true })
		if err != nil {
			return err
		}
		if s.time && s.field != FieldReopenedAt && (found == nil || len(found.at) == 1 && l.headings[found.at[0]].stem == "") {
			found = cmp.Or(l.onSharedDate(&s, sample), found, l.unreadable(&s, sample, o.Content))
		}
		if found == nil {
			continue
		}
		l.columns[s.field] = found
		if s.field == sla.FieldRestoredAt {
			l.closed, _ = l.find(&s, sample, o.Content, isClosed) // where two would do, neither stands in
		}
	}
	l.learnStatuses(sample)
	l.settleWorksheet()
	l.noteRivals(o, sample)
	return cmp.Or(l.checkUnits(o), l.checkColumns(sample, o))
}

func (l *layout) mapAsTold(field sla.Field, o *Options) error {
	setting := o.Columns[field]
	if !slices.Contains(Fields(o.Content), field) {
		return badSetting("a file of %s has no field %q", o.Content, field)
	} else if setting == "" {
		return nil
	}
	names := []string{setting}
	if l.indexOf(setting) < 0 {
		names = strings.SplitN(setting, "+", 3)
	}
	c := &column{}
	for _, name := range names {
		i := l.indexOf(name)
		if i < 0 {
			return fmt.Errorf("it has no column %q to read %s from; %s", name, field, l.listHeadings())
		}
		c.at = append(c.at, i)
		if zone := l.headings[i].zone; zone != "" {
			c.zone = zone
		}
	}
	l.columns[field] = c
	return nil
}

func (l *layout) listHeadings() string {
	var quoted []string
	if l.headerRow == 0 {
		for i, letter := range l.header[:min(len(l.header), 26)] {
			if values := valuesOf(l.sample, i); len(values) > 0 {
				quoted = append(quoted, fmt.Sprintf("%s (%q)", letter, words.Clip(values[0], 40)))
			}
		}
		return "no row has headings, so the columns go by their letters: " + words.And(quoted)
	}
	for _, h := range l.header[:min(len(l.header), 60)] {
		if h != "" {
			quoted = append(quoted, fmt.Sprintf("%q", words.Clip(h, 40)))
		}
	}
	return fmt.Sprintf("row %d has %s", l.headerRow, words.And(quoted))
}

// find returns the best unused column for a field, or nil.
func (l *layout) find(s *spec, sample []row, content Content, wanted func(heading) bool) (*column, error) {
	var best []int
	bestRank := 0
	for i, h := range l.headings {
		rank, sure := s.rank(h, content)
		if rank < 0 || l.used(i) || !wanted(h) || !l.borneOut(s, valuesOf(sample, i), h, sure) {
			continue
		}
		if best == nil || rank < bestRank {
			best, bestRank = []int{i}, rank
		} else if rank == bestRank {
			best = append(best, i)
		}
	}
	if best == nil {
		return nil, nil
	}
	c := &column{at: []int{best[0]}}
	if s.time {
		c = l.withClock(s, best, sample)
	}
	for _, i := range best {
		if !s.prose && !slices.Contains(c.at, i) && !slices.Equal(valuesOf(sample, i), valuesOf(sample, c.at[0])) {
			return nil, fmt.Errorf("the columns %q and %q could both be %s; rename or remove one, or choose with --map '%s=HEADING'",
				l.header[c.at[0]], l.header[i], s.field, s.field)
		}
	}
	return c, nil
}

// unreadable returns a column that is headed as a time field though no value
// in it is a date, so that its rows are refused rather than read without it.
func (l *layout) unreadable(s *spec, sample []row, content Content) *column {
	for i, h := range l.headings {
		values := valuesOf(sample, i)
		if rank, _ := s.rank(h, content); rank >= 0 && !l.used(i) && len(values) > 0 && !most(values, parses(ParseFlag)) {
			return &column{at: []int{i}}
		}
	}
	return nil
}

func valuesOf(sample []row, column int) []string {
	var values []string
	for _, r := range sample {
		if text := r.cell(column); !isEmpty(text) {
			values = append(values, text)
		}
	}
	return values
}

func most(values []string, are func(string) bool) bool {
	n := 0
	for _, v := range values {
		if are(v) {
			n++
		}
	}
	return n*2 > len(values)
}

// borneOut reports whether a column's values allow it to be the field.
func (l *layout) borneOut(s *spec, values []string, h heading, sure bool) bool {
	switch {
	case s.field == sla.FieldState:
		return !l.statuses.fill(values)
	case s.field == FieldStatus:
		return sure || l.statuses.fill(values)
	case s.field == FieldReopenedAt: // it may be a count or a flag, or too coarse to compare
		return most(values, hasOwnClock) || len(values) == 0 && h.name != "reopened"
	case sure:
		return true
	case s.time && len(values) == 0:
		return h.date || h.time || h.name != "resolution"
	case s.time:
		return slices.ContainsFunc(values, isDate)
	case h.name == string(s.field): // other systems use the word too, for what never fits
		return len(values) == 0 || slices.ContainsFunc(values, s.fits)
	case s.field == sla.FieldService: // the rows with other products must not pass for PRIs
		return slices.ContainsFunc(values, s.fits)
	default:
		return most(values, s.fits)
	}
}

// bookkeeping matches the headings of times that are plainly not a restoration.
var bookkeeping = regexp.MustCompile(`updat|modif|due|deadline|creat|open|report|assign|view|export|commit|estimat|bill|install`)

var duration = regexp.MustCompile(`duration|downtime|hoursout|hoursdown|minutesout|mttr`)

// checkColumns refuses a file that lacks what every row needs.
func (l *layout) checkColumns(sample []row, o *Options) error {
	has := func(field sla.Field) bool { return l.columns[field] != nil }
	missing := func(field sla.Field) error {
		return fmt.Errorf("no column was found for %s; %s. Name it with --map '%s=HEADING'", field, l.listHeadings(), field)
	}
	if o.Content == Circuits {
		if !has(sla.FieldCircuit) {
			return missing(sla.FieldCircuit)
		}
		return nil
	}
	_, standalone := o.Record.(KnownCircuits)
	if !has(sla.FieldReportedAt) && !has(sla.FieldDetectedAt) && (standalone || !has(sla.FieldID)) {
		return missing(sla.FieldReportedAt)
	}
	if _, told := o.Columns[sla.FieldRestoredAt]; told || has(sla.FieldRestoredAt) {
		return nil
	}
	// Taking restored tickets for open ones would credit them without end.
	for i, h := range l.headings {
		if l.used(i) || bookkeeping.MatchString(h.full) {
			continue
		}
		if values := valuesOf(sample, i); len(values) > 0 && duration.MatchString(h.name) || h.time && most(values, isClock) {
			return fmt.Errorf("no column was found for restored_at, but %q suggests that service came back. Add a column with the date and time of that; if every ticket is open, add --map restored_at=", l.header[i])
		} else if most(values, isDate) {
			return fmt.Errorf("no column was found for restored_at, but %[1]q holds times. If it is the restoration, add --map 'restored_at=%[1]s'; if every ticket is open, add --map restored_at=", l.header[i])
		}
	}
	l.notes = append(l.notes, "No column gives restored_at, so every new ticket is taken as still open.")
	return nil
}
