package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// LineCounts is a file of line counts, as read.
type LineCounts struct {
	Counts []tracker.LineCount
	// Problems are those of the bad rows, which Counts leaves out.
	Problems []Problem
	// Ignored lists the headings of the columns that were not read.
	Ignored []string
}

// countHeadings gives the field of each heading, folded.
var countHeadings = map[string]sla.Field{
	"month": tracker.FieldMonth, "period": tracker.FieldMonth,
	"state":   sla.FieldState,
	"company": sla.FieldCompany, "operatingcompany": sla.FieldCompany,
	"exchange": sla.FieldExchange, "wirecenter": sla.FieldExchange,
	"lines": sla.FieldLines, "accesslines": sla.FieldLines, "linecount": sla.FieldLines,
}

var neededInCounts = []sla.Field{tracker.FieldMonth, sla.FieldState, sla.FieldLines}

// ReadLineCounts reads a file with a row for each month and group, and checks it against the record.
func ReadLineCounts(src *Source, v *tracker.View) (*LineCounts, error) {
	companies, err := v.Companies()
	if err != nil {
		return nil, err
	}
	t, err := findCountTable(src)
	if err != nil {
		return nil, tracker.Errorf(tracker.Invalid, "%s: %v", src.Name, err)
	}
	file := &LineCounts{Ignored: t.ignored}
	firstRow := map[sla.LineCount]int{}
	for r := range t.table.rows {
		if r.number <= t.headerRow || r.blank() {
			continue
		}
		count, faults := t.read(r)
		if len(faults) == 0 {
			faults = v.CheckLineCount(&count, companies)
		}
		group := sla.LineCount{State: count.State, Company: count.Company, Exchange: strings.ToLower(count.Exchange), Month: count.Month}
		if first := firstRow[group]; len(faults) == 0 && first > 0 {
			faults = []sla.Fault{{Text: fmt.Sprintf("has the same month, state, company and exchange as row %d; keep one", first)}}
		}
		for _, f := range faults {
			file.Problems = append(file.Problems, Problem{File: src.Name, Row: r.number, Field: f.Field, Value: t.cell(r, f.Field), Text: f.Text})
		}
		if len(faults) == 0 {
			firstRow[group] = r.number
			file.Counts = append(file.Counts, count)
		}
	}
	if err := t.table.err(); err != nil {
		return nil, fmt.Errorf("%s: %w", src.Name, err)
	}
	if len(file.Counts)+len(file.Problems) == 0 {
		return nil, tracker.Errorf(tracker.Invalid, "%s has no row under its headings", src.Name)
	}
	return file, nil
}

// countTable is a table of line counts, with where each field is in it.
type countTable struct {
	layout
	headerRow int
	at        map[sla.Field]int
	ignored   []string
}

func findCountTable(src *Source) (*countTable, error) {
	tables, _, err := src.tables()
	if err != nil {
		return nil, err
	}
	var found []*countTable
	for _, t := range tables {
		counts, err := countTableOf(t)
		if err != nil {
			return nil, err
		}
		if counts != nil && !t.hidden {
			found = append(found, counts)
		}
	}
	switch {
	case len(found) == 0:
		return nil, fmt.Errorf("no row has the headings %s; company and exchange are optional", words.And(neededInCounts))
	case len(found) > 1 && found[0].table.sheet != "":
		return nil, fmt.Errorf("the sheets %q and %q both have line counts; put them on one", found[0].table.sheet, found[1].table.sheet)
	}
	return found[0], nil
}

// countTableOf returns nil if none of a table's first rows has the headings.
func countTableOf(t table) (*countTable, error) {
	const mostRowsAbove = 20
	for r := range t.rows {
		if r.number > mostRowsAbove {
			break
		}
		counts := &countTable{layout: layout{table: t, header: slices.Clone(r.cells)}, headerRow: r.number, at: map[sla.Field]int{}}
		var doubled sla.Field
		for i := range r.cells {
			field, known := countHeadings[words.Fold(r.cell(i))]
			switch {
			case known && counts.has(field):
				doubled = field
			case known:
				counts.at[field] = i
			case r.cell(i) != "":
				counts.ignored = append(counts.ignored, r.cell(i))
			}
		}
		if slices.ContainsFunc(neededInCounts, func(field sla.Field) bool { return !counts.has(field) }) {
			continue
		}
		if doubled != "" {
			return nil, fmt.Errorf("row %d has two columns for %s; remove or rename one", r.number, doubled)
		}
		return counts, nil
	}
	return nil, nil
}

func (t *countTable) has(field sla.Field) bool {
	_, has := t.at[field]
	return has
}

func (t *countTable) cell(r row, field sla.Field) string {
	if !t.has(field) {
		return ""
	}
	return r.cell(t.at[field])
}

func (t *countTable) read(r row) (count tracker.LineCount, faults []sla.Fault) {
	if misfit := cmp.Or(r.fault, t.misfit(r)); misfit != "" {
		return count, []sla.Fault{{Text: misfit}}
	}
	for _, field := range neededInCounts {
		if t.cell(r, field) == "" {
			faults = append(faults, sla.Fault{Field: field, Text: "is needed"})
		}
	}
	if len(faults) > 0 {
		return count, faults
	}
	month, err := parseCountMonth(t.cell(r, tracker.FieldMonth))
	if err != nil {
		faults = append(faults, sla.Fault{Field: tracker.FieldMonth, Text: err.Error()})
	}
	lines, err := ParseQuantity(t.cell(r, sla.FieldLines))
	if err != nil {
		faults = append(faults, sla.Fault{Field: sla.FieldLines, Text: err.Error()})
	}
	count.LineCount = sla.LineCount{
		State: sla.State(t.cell(r, sla.FieldState)), Company: t.cell(r, sla.FieldCompany), Exchange: t.cell(r, sla.FieldExchange), Month: month, Lines: lines.N,
	}
	return count, faults
}

// parseCountMonth takes a date for its month, since a spreadsheet turns a month into one.
func parseCountMonth(text string) (sla.Month, error) {
	for _, layout := range []string{"2006-1", "1/2006", "Jan 2006", "January 2006", time.DateOnly, time.DateTime} {
		if t, err := time.Parse(layout, text); err == nil {
			return sla.MonthOf(t), nil
		}
	}
	return sla.Month{}, errors.New("is not a month; write it like 2026-04 or 04/2026")
}
