package sheet

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/restoral/restoral/sla"
)

// Logs are divided by rows such as "February" or "Region: North", and reports
// end with rows such as "Printed, 2026-03-01 08:00". Both have few cells.

// learnSections finds what tells such rows from tickets in this file.
func (l *layout) learnSections(content Content) {
	hasStart := l.columns[sla.FieldReportedAt] != nil || l.columns[sla.FieldDetectedAt] != nil
	if content != Tickets || !hasStart { // a row of any other file may well hold an id alone
		return
	}
	l.idShapes = map[string]bool{}
	for _, r := range l.sample {
		if r.filled() < 2 || !isDatedData(r) {
			continue
		}
		l.fullRows = l.fullRows || r.filled() > 2
		for _, field := range []sla.Field{sla.FieldID, sla.FieldCircuit} {
			l.idShapes[shapeOf(l.shown(r, field))] = true
		}
	}
}

// shapeOf writes each letter as "a" and each run of digits as "9", so that T-7 and T-1042 are alike.
func shapeOf(id string) string {
	var shape []rune
	for _, r := range id {
		switch {
		case unicode.IsLetter(r):
			shape = append(shape, 'a')
		case !unicode.IsDigit(r):
			shape = append(shape, r)
		case len(shape) == 0 || shape[len(shape)-1] != '9':
			shape = append(shape, '9')
		}
	}
	return string(shape)
}

var (
	footerLabel = regexp.MustCompile(`(?i)^((report|date|last) )?(printed|generated|exported|run|updated|as of|report date)( (on|at|date|time))?:?$`)
	pageLabel   = regexp.MustCompile(`(?i)^page:? \d+( ?(of|/) ?\d+)?$`)
	periodName  = regexp.MustCompile(`(?i)^((19|20)\d\d([-/]\d\d?)?|\d\d?/\d{4}|q[1-4](-\d+)?|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-/.']+(\d\d|(19|20)\d\d))$`)
	subtotal    = regexp.MustCompile(`(?i)\b(sub-?)?totals?:?$|^\(?\d[\d,]* (tickets?|outages?|rows?|records?|items?)\)?$`)
)

// sectionRow says what a row of few texts is if it is no ticket, and otherwise returns "".
func (l *layout) sectionRow(r row) string {
	if l.idShapes == nil || r.fault != "" {
		return ""
	}
	first, second, few := r.fewCells()
	switch {
	case !few && r.isBanner():
		return "a section's heading"
	case !few:
	case second == "" && (ruleLine.MatchString(first) || totalLabel.MatchString(first)):
		// These have names of their own.
	case second == "" && l.isSectionHeading(first):
		return "a section's heading"
	case second == "":
	case footerLabel.MatchString(first) || l.isPageFoot(first, second):
		return "a remark"
	case isDate(first) || isDate(second) || l.idShapes[shapeOf(first)] && hasDigit(first):
	case strings.HasSuffix(first, ":"):
		return "a section's heading"
	case subtotal.MatchString(first) || subtotal.MatchString(second):
		return "a total"
	}
	return ""
}

// isBanner reports whether a row with no date has one text in all its cells, as an
// exported merged cell has, or labels and their values, as in "Technician:, Bob, Count:, 3".
func (r row) isBanner() bool {
	cells := withoutEmptyEnd(r.cells)
	isRepeated := cells[0] == cells[1] && len(slices.Compact(slices.Clone(cells))) == 1 && !ruleLine.MatchString(cells[0])
	return (isRepeated || strings.HasSuffix(cells[0], ":")) && !slices.ContainsFunc(cells, isDate)
}

// isPageFoot reports whether one of two cells numbers the page, and the other is no ticket's id.
func (l *layout) isPageFoot(first, second string) bool {
	return pageLabel.MatchString(first) || pageLabel.MatchString(second) && !l.idShapes[shapeOf(first)]
}

// fewCells returns the texts of a row that has at most two.
func (r row) fewCells() (first, second string, few bool) {
	for i, cell := range r.cells {
		switch {
		case cell == "" || cell[0] <= ' ' && r.cell(i) == "":
		case first == "":
			first = cell
		case second == "":
			second = cell
		default:
			return "", "", false
		}
	}
	return tidy(first), tidy(second), true
}

// isSectionHeading tells a row's only text from the id or the start of a ticket that lacks the rest.
func (l *layout) isSectionHeading(text string) bool {
	switch {
	case l.idShapes[shapeOf(text)] || isCutElsewhere(text) || strings.HasPrefix(text, noResult):
		return false
	case isDate(text):
		return l.fullRows && !hasOwnClock(text)
	}
	return !hasDigit(text) || strings.ContainsAny(text, " :") || periodName.MatchString(text)
}

// isCutElsewhere reports whether a text may be a whole row with another delimiter.
func isCutElsewhere(text string) bool {
	cells := strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(",;\t|", r) })
	return len(cells) > 1 && slices.ContainsFunc(cells, isDateAndTime) || len(cells) > 2 && !isDate(text)
}

// repeatsTop reports whether a row is the same as one of the header or above it, as at the top of a report's next page.
func (l *layout) repeatsTop(r row) bool {
	for _, top := range l.top {
		if slices.Equal(withoutEmptyEnd(top.cells), withoutEmptyEnd(r.cells)) {
			return true
		}
	}
	return false
}

func withoutEmptyEnd(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}
