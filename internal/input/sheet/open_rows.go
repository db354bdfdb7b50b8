package sheet

import (
	"slices"
	"strings"

	"github.com/restoral/restoral/sla"
)

// An open outage earns credit without end. So a row is taken as open without a
// note only if its status says so, or if nothing else in the file could say otherwise.

const (
	topicStrayTime       topic = "There is no time of restoration, but a time under another heading, in %s. The outage was taken as still open, and earns credit. If the cells are shifted, move them back."
	topicUnknownEnd      topic = "The restoration is a mark such as \"?\", \"N/A\" or \"TBD\" in %s. The outage was taken as still open, and earns credit. If service is back, give the time."
	topicNoStatus        topic = "With no status and no time of restoration, the outage was taken as still open, and earns credit, in %s. If it is over, give the time, or a status such as void."
	topicStatusMayBeLost topic = "With no time of restoration, the outage was taken as still open, and earns credit, in %s. If a column that was not read gives the status, name it with --map 'status=COLUMN'."
)

// openChecks say what to look at in a row with no restoration.
type openChecks struct {
	restored *column // nil if the file has none, which has its own note
	status   int     // the column, or -1
	timeless []int   // the columns in which a time is out of place
	// statusMayBeLost is true of a file with no status, and a column that is not read.
	statusMayBeLost bool
}

func (s *setup) findOpenChecks() openChecks {
	l := s.layout
	checks := openChecks{restored: l.columns[sla.FieldRestoredAt], status: -1}
	if c := l.columns[FieldStatus]; c != nil {
		checks.status = c.at[0]
	}
	_, told := s.Columns[FieldStatus]
	checks.statusMayBeLost = !told && checks.status < 0 && len(l.ignored()) > 0
	for i := range l.headings {
		if !l.isForTimes(i) {
			checks.timeless = append(checks.timeless, i)
		}
	}
	return checks
}

// isForTimes reports whether a column is read as a time, or is not read and looks like one.
func (l *layout) isForTimes(i int) bool {
	if !l.used(i) {
		h := l.headings[i]
		return h.date || h.time || l.formOf(i).dates
	}
	for _, s := range specs {
		if c := l.columns[s.field]; c != nil && slices.Contains(c.at, i) {
			return s.time
		}
	}
	return true // it stands in for the restoration, or dates a cancellation
}

// noteOpen says why the row being read, which was taken as open, may not be.
func (r *reader) noteOpen() {
	checks := &r.inputs.open
	if checks.restored == nil {
		return
	}
	text := r.row.cell(checks.status)
	if s := r.layout.statuses.of(text); s != statusUnknown {
		return
	}
	switch {
	case checks.hasStrayTime(&r.row):
		r.notes.row(topicStrayTime, r.row.number)
	case checks.hasUnknownEnd(&r.row):
		r.notes.row(topicUnknownEnd, r.row.number)
	case checks.status >= 0 && text == "":
		r.notes.row(topicNoStatus, r.row.number)
	case checks.statusMayBeLost:
		r.notes.row(topicStatusMayBeLost, r.row.number)
	}
}

// hasStrayTime knows only the usual forms of time, as the others are slow to rule out.
func (c *openChecks) hasStrayTime(r *row) bool {
	for _, i := range c.timeless {
		if s, ok := scanStamp(r.cell(i)); ok && s.hasDate && s.hasClock {
			return true
		}
	}
	return false
}

func (c *openChecks) hasUnknownEnd(r *row) bool {
	for _, i := range c.restored.at {
		text := r.cell(i)
		if text != "" && isEmpty(text) || strings.EqualFold(text, "tbd") {
			return true
		}
	}
	return false
}
