package sheet

import (
	"cmp"
	"slices"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func (r *reader) readTicket(e *entry) {
	p, t := e.place, e.ticket
	derived := r.inputs.id.column == nil
	r.refuseError(sla.FieldID, e.id)
	r.refuseError(sla.FieldCircuit, e.circuit)
	r.locate(p)

	zone := cmp.Or(e.zone, time.UTC)
	for _, read := range r.ticketReaders {
		read(t, zone)
	}
	t.ID, t.Circuit, t.Incident = e.id, p.ID, e.incident
	if derived {
		t.ID = "?" // until every row is read
	}
	unrestored := t.Open()
	if r.inputs.hasStatus {
		r.applyStatus(t, zone)
	}
	if !t.Void {
		r.applyQualifiers(t)
	}
	r.checkTicket(t)
	r.doubt(t, e.circuit)
	terms := r.readTerms(e.terms)
	if r.refused() {
		return
	}
	e.good = tracker.Row{Number: r.row.number, Ticket: t, Terms: terms}
	if unrestored && !t.Void {
		r.noteOpen()
	}
	if e.hasPlaceholder && p.own {
		r.notes.row(topicNoCircuit, r.row.number)
	}
	if derived {
		e.identity = r.identity(e)
		r.notes.row(topicDerivedIDs, r.row.number)
	}
}

var (
	// dateFields may hold a bare date, which is local midnight.
	dateFields = []sla.Field{sla.FieldEffectiveFrom, sla.FieldInstalledAt, sla.FieldRetiredAt, sla.FieldClaimedAt}
	timeFields = append([]sla.Field{sla.FieldReportedAt, sla.FieldDetectedAt, sla.FieldRestoredAt}, dateFields...)
)

// stampedCell is a cell of a time column, taken apart.
type stampedCell struct {
	row  int
	text string
	stamp
	ok bool
}

// stamped returns a cell of the row being read, which is taken apart only once.
func (r *reader) stamped(column int) *stampedCell {
	if column >= len(r.stamps) {
		r.stamps = append(r.stamps, make([]stampedCell, column+1-len(r.stamps))...)
	}
	cell := &r.stamps[column]
	if cell.row != r.row.number {
		cell.row, cell.text, cell.ok = r.row.number, r.row.cell(column), false
		if !isEmpty(cell.text) {
			cell.stamp, cell.ok = readStamp(cell.text)
		}
	}
	return cell
}

// stillOut is what people write for a restoration that has not happened.
var stillOut = []string{"open", "stillopen", "stillout", "ongoing", "pending", "notyet", "notassigned", "notresolved", "unresolved", "tbd"}

func (r *reader) time(in *input, zone *time.Location) time.Time {
	field, c := in.field, in.timeColumn(&r.row)
	if c == nil {
		return time.Time{}
	}
	date := r.stamped(c.at[0])
	text, clock := r.withClockCells(date.text, c)
	if (isEmpty(text) || in.sharesDate && c == in.column) && clock == "" || r.refuseError(field, text) {
		return time.Time{}
	}
	var t time.Time
	var err error
	if date.ok && text == date.text {
		t, err = r.calendar.instantOf(date.stamp, clock, c.zone, zone)
	} else {
		t, err = r.calendar.instant(text, clock, c.zone, zone)
	}
	if err != nil && clock == "" && slices.Contains(dateFields, field) {
		t, err = r.calendar.date(text, zone)
	}
	if err == nil && c.halves && r.calendar.eitherHalf {
		r.notes.row(topicNoHalf, r.row.number)
	}
	switch {
	case err == nil && (c.bare || len(c.at) > 1 && clock == "" && !hasOwnClock(text)):
		r.refuse(field, errNoClock.Error())
	case err == nil && c == r.layout.closed:
		r.notes.row(topicClosed, r.row.number)
		return t
	case err == nil:
		return t
	case field != sla.FieldRestoredAt || !slices.Contains(stillOut, words.Fold(text)):
		r.refuse(field, err.Error())
	}
	return time.Time{}
}

// withClockCells returns a time's date and its time of day, given its first cell.
// AM or PM goes with the cell before it.
func (r *reader) withClockCells(first string, c *column) (date, clock string) {
	date = first
	for _, i := range c.at[1:] {
		switch part := r.row.cell(i); {
		case isEmpty(part):
		case clock != "":
			clock += " " + part
		case part[0] <= '9' || !halfOfDay.MatchString(part):
			clock = part
		case len(c.at) == 2 && !isEmpty(date):
			date += " " + part
		}
	}
	return date, clock
}

func (r *reader) checkTicket(t *tracker.Ticket) {
	// A file with no start at all can only update tickets, which the record checks.
	startUnread := r.refused(sla.FieldReportedAt, sla.FieldDetectedAt) || !r.inputs.hasStart
	for _, f := range t.Check(r.Now) {
		if f.Field != sla.FieldReportedAt || !t.Start().IsZero() || !startUnread {
			r.refuse(f.Field, f.Text)
		}
	}
}
