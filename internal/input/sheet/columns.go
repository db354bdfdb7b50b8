package sheet

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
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
		if s.time && !s.isAside() && (found == nil || l.isPlainDate(found)) {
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
	l.preferCodesOfCauses(sample, o)
	l.findListedCauses(sample, o)
	l.learnStatuses(sample, o)
	l.learnHalves()
	l.settleWorksheet()
	l.learnSections(o.Content)
	l.noteRivals(o)
	l.noteUnread(o)
	l.noteTicketsAsCircuits(o)
	l.noteClocks()
	l.noteStateAsStatus(o)
	l.noteUnreadStatus(o)
	l.noteZones(o)
	return cmp.Or(l.checkUnits(o), l.checkColumns(o))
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
			return fmt.Errorf("it has no column %q to read %s from; %s%s", name, field, l.listHeadings(), l.otherHeader())
		}
		c.at = append(c.at, i)
		if zone := l.headings[i].zone; zone != "" {
			c.zone = zone
		}
	}
	l.columns[field] = c
	return nil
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
		if s.field == sla.FieldReportedAt && (l.yieldsToCreation(s, i) || l.yieldsToStart(s, i)) {
			rank += lastResort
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
		best = l.preferClocks(s, best)
		c = l.withClock(s, best[0])
	}
	rivals := []string{l.nameOf(c.at[0])}
	for _, i := range best {
		if !s.prose && !slices.Contains(c.at, i) && !slices.Equal(valuesOf(sample, i), valuesOf(sample, c.at[0])) {
			rivals = append(rivals, l.nameOf(i))
		}
	}
	if len(rivals) > 1 {
		each := "both"
		if len(rivals) > 2 {
			each = "each"
		}
		return nil, fmt.Errorf("the columns %s could %s be %s; rename or remove one, or choose with %s", quotedList(rivals), each, s.field, mapOptions(s.field, rivals))
	}
	return c, nil
}

// lastResort puts a column's rank behind all others.
const lastResort = 1000

// yieldsToCreation reports whether a column headed as a start is worse than the
// time at which the ticket was made. Ticket systems also call the start of work,
// or the date planned for it, so.
func (l *layout) yieldsToCreation(s *spec, start int) bool {
	created := slices.IndexFunc(l.headings, func(h heading) bool { return h.among(createdNames) })
	if created < 0 || !l.headings[start].among(startNames) {
		return false
	}
	starts, creations := valuesOf(l.sample, start), valuesOf(l.sample, created)
	hasClock := len(l.withClock(s, start).at) > 1 || slices.ContainsFunc(starts, hasOwnClock)
	if !hasClock || len(starts)*2 <= len(creations) {
		return true
	}
	if slices.ContainsFunc(l.headings, func(h heading) bool { return h.among(endNames) }) {
		return false
	}
	return l.rowsInOrder(created, start)*2 > len(starts)
}

// yieldsToStart reports whether a column gives the opening of tickets whose
// outages, by another column, began earlier.
func (l *layout) yieldsToStart(s *spec, opened int) bool {
	start := slices.IndexFunc(l.headings, func(h heading) bool { return h.among(startNames) && !forecast.MatchString(h.full) })
	if start < 0 || !l.headings[opened].among(openedNames) || l.yieldsToCreation(s, start) {
		return false
	}
	filled := len(valuesOf(l.sample, start)) >= len(valuesOf(l.sample, opened))
	return filled && l.rowsInOrder(start, opened) > l.rowsInOrder(opened, start)
}

// rowsInOrder counts the rows of the sample in which one column's time is before another's.
func (l *layout) rowsInOrder(first, second int) (n int) {
	for _, r := range l.sample {
		earlier, earlierErr := ParseTime(r.cell(first), time.UTC)
		later, laterErr := ParseTime(r.cell(second), time.UTC)
		if earlierErr == nil && laterErr == nil && earlier.Before(later) {
			n++
		}
	}
	return n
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
		return !l.statuses.fill(values) && (sure || slices.ContainsFunc(values, l.isState))
	case s.field == FieldStatus:
		return sure || l.statuses.fill(values)
	case s.field == FieldReopenedAt: // it may be a count or a flag, or too coarse to compare
		return most(values, hasOwnClock) || len(values) == 0 && h.name != "reopened"
	case s.field == tracker.FieldCommittedAt && !sure: // no verdict turns on it, so it must not get rows refused
		return !slices.ContainsFunc(values, func(text string) bool { return !hasOwnClock(text) })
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

// checkColumns refuses a file that lacks what every row needs.
func (l *layout) checkColumns(o *Options) error {
	has := func(field sla.Field) bool { return l.columns[field] != nil }
	if o.Content == Circuits {
		if !has(sla.FieldCircuit) {
			return l.missing(sla.FieldCircuit)
		}
		return nil
	}
	_, standalone := o.Record.(KnownCircuits)
	if !has(sla.FieldReportedAt) && !has(sla.FieldDetectedAt) && (standalone || !has(sla.FieldID)) {
		return l.missing(sla.FieldReportedAt)
	}
	if _, told := o.Columns[sla.FieldRestoredAt]; told || has(sla.FieldRestoredAt) {
		return nil
	}
	return l.checkUnrestored()
}
