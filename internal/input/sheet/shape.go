package sheet

import (
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// dataRows yields the rows below the header that are meant as data. passed, if
// not nil, is told of each other row that holds text.
func (l *layout) dataRows(passed func(number int, as string)) iter.Seq[row] {
	return func(yield func(row) bool) {
		first := true
		for r := range l.table.rows {
			if r.number <= l.headerRow || r.blank() {
				continue
			}
			as := l.furniture(r, first)
			if as == repeatedHeader && l.reordered(r) {
				as, r.fault = "", reorderedHeader
			}
			first = first && as != ""
			switch {
			case as == "":
				if r.fault == "" {
					r.fault = l.misfit(r)
				}
				if !yield(r) {
					return
				}
			case passed != nil:
				passed(r.number, as)
			}
		}
	}
}

var (
	totalLabel = regexp.MustCompile(`(?i)^(grand |sub-? ?)?(totals?|sum|count|average)\b|^\d[\d,]* (tickets|rows|records|circuits)\b`)
	ruleLine   = regexp.MustCompile(`^[-=_*+:|\x60\s]*$`)
	unitWords  = regexp.MustCompile(`(?i)^[(\[].*[)\]]$|yy|hh:?mm|^(\$|usd|dollars|local( time)?|utc|text|date|time|date/? ?time|y/n|yes/no|units?)($|\W)`)
)

// furniture says what a row is if it is not data, and otherwise returns "". A
// full row with a date where a ticket starts is always data.
func (l *layout) furniture(r row, first bool) string {
	if l.repeatsTop(r) {
		return "a repeated title or header"
	}
	if as := l.sectionRow(r); as != "" {
		return as
	}
	for _, field := range []sla.Field{sla.FieldReportedAt, sla.FieldDetectedAt} {
		if c := l.columns[field]; c != nil && isDate(r.cell(c.at[0])) {
			return ""
		}
	}
	var filled []string
	headings := 0
	for i := range r.cells {
		if text := r.cell(i); text != "" {
			filled = append(filled, text)
			if i < len(l.header) && sameHeading(l.header[i], text) || slices.Contains(l.header, text) {
				headings++
			}
		}
	}
	all := func(pattern *regexp.Regexp) bool {
		return !slices.ContainsFunc(filled, func(s string) bool { return !pattern.MatchString(s) })
	}
	switch {
	case headings == len(filled) || headings >= 3:
		return repeatedHeader
	case l.isCircuit(r):
	case all(ruleLine):
		return "a dividing line"
	case l.isTotal(r, filled):
		return "a total"
	case first && isUnits(r):
		return "units"
	case len(filled) == 1 && len(l.header) > 1 && l.inMargin(r) && r.fault == "" && isRemark(filled[0]):
		return "a remark"
	}
	return ""
}

const (
	repeatedHeader  = "a repeated header"
	reorderedHeader = "starts a table with its columns in another order; put it in a file of its own"
)

// reordered reports whether a repeated header has another heading over a column that is read.
func (l *layout) reordered(r row) bool {
	for i, heading := range l.header {
		if text := r.cell(i); l.used(i) && text != "" && !sameHeading(heading, text) {
			return true
		}
	}
	return false
}

// isCircuit reports whether a row with no time names a circuit and a state, as
// no total or row of units does.
func (l *layout) isCircuit(r row) bool {
	return l.shown(r, sla.FieldCircuit) != "" && len(l.shown(r, sla.FieldState)) == 2 && strings.ContainsFunc(strings.ToLower(l.shown(r, sla.FieldState)), isLetter)
}

// inMargin reports whether a row has text in or before the first headed column.
func (l *layout) inMargin(r row) bool {
	for i, heading := range l.header {
		if r.cell(i) != "" || heading != "" {
			return r.cell(i) != ""
		}
	}
	return false
}

// isTotal goes by the label alone where the row has no state or time that
// would make it data: a customer may well be called Total Fitness.
func (l *layout) isTotal(r row, filled []string) bool {
	label := totalLabel.FindString(filled[0])
	if label == "" || slices.ContainsFunc(filled, isDateAndTime) {
		return false
	}
	if id := l.columns[sla.FieldCircuit]; id != nil && r.cell(id.at[0]) != "" && r.cell(id.at[0]) != filled[0] {
		return !strings.ContainsFunc(strings.ToLower(r.cell(id.at[0])), isLetter) && !strings.ContainsFunc(strings.ToLower(filled[0][len(label):]), isLetter)
	}
	return !strings.HasPrefix(filled[0][len(label):], "-")
}

func isUnits(r row) bool {
	isUnit := func(cell string) bool { return unitWords.MatchString(tidy(cell)) }
	return slices.ContainsFunc(r.cells, isUnit) && !slices.ContainsFunc(r.cells, hasDigitOutsideRemarks)
}

func isLetter(r rune) bool { return 'a' <= r && r <= 'z' }

func hasDigitOutsideRemarks(s string) bool {
	return hasDigit(s) && hasDigit(remark.ReplaceAllString(s, ""))
}

// isRemark tells a line of prose from a row that was cut at another delimiter.
func isRemark(s string) bool {
	prose := len(strings.Fields(s)) >= 3 || len(strings.Fields(s)) == 2 && !strings.ContainsAny(s, "0123456789")
	return strings.HasPrefix(s, "# ") || prose && strings.Count(s, ",")+strings.Count(s, ";")+strings.Count(s, "\t")+strings.Count(s, "|") < 2
}

// misfit says why a row's cells cannot be trusted to lie under their headings.
func (l *layout) misfit(r row) string {
	if len(r.cells) > maxColumns {
		return tooManyColumns
	}
	for i, cell := range r.cells {
		if i >= len(l.header) && l.table.sheet == "" && tidy(cell) != "" {
			return fmt.Sprintf("has %d cells under %s; put quotes around any value that holds the separator", len(r.cells), words.Count(len(l.header), "heading"))
		}
		if len(cell) > maxCell && utf8.RuneCountInString(cell) > maxCell {
			return fmt.Sprintf("has a cell longer than the limit of %s characters", words.Number(maxCell))
		}
	}
	return ""
}
