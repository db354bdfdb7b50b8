package sheet

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func (r *reader) readTicket() {
	id, derived := r.name(sla.FieldID), r.layout.columns[sla.FieldID] == nil
	if last, repeated := r.lastRow[id]; repeated && last != r.row.number {
		if !r.superseded[id] {
			r.superseded[id] = true
			r.notes.add(topicSuperseded, "ticket", id)
		}
		return
	}
	circuit := r.name(sla.FieldCircuit)
	r.refuseError(sla.FieldID, id)
	r.refuseError(sla.FieldCircuit, circuit)
	if recorded := r.recorded[id]; circuit == "" && recorded != nil {
		circuit = recorded.Circuit
	}
	p := r.places[circuit]
	if p == nil {
		p = &place{own: true}
		p.ID = tracker.StandInPrefix + id
		p.see(r)
	}
	r.locate(p)

	t := &tracker.Ticket{}
	readFields(r, r.given.ticket, t, cmp.Or(p.Zone, time.UTC))
	t.ID, t.Circuit, t.Incident = id, p.ID, r.incidentNamed(t.Incident)
	if derived {
		t.ID = "?" // until every row is read
	}
	r.applyStatus(t, cmp.Or(p.Zone, time.UTC))
	r.checkTicket(t)
	r.doubt(t, circuit)
	terms := r.readTerms()
	if r.refused() {
		return
	}
	row := tracker.Row{Number: r.row.number, Ticket: t, Terms: terms}
	if derived {
		r.unnamed = append(r.unnamed, unnamed{row, p, r.identity(t, p), strings.Join(r.row.cells, "\x00")})
		r.notes.row(topicDerivedIDs, r.row.number)
	} else {
		r.keep(p, row)
	}
}

// incidentNamed returns the file's first spelling of an incident's name. Taken
// for two incidents, each half could stay under a threshold.
func (r *reader) incidentNamed(name string) string {
	if name == "" {
		return ""
	}
	key := strings.ToLower(strings.TrimRight(norm.NFKC.String(name), ". "))
	first, seen := r.incidents[key]
	if !seen {
		r.incidents[key] = name
		return name
	}
	if first != name {
		r.notes.add(topicIncidents, "incident", first)
	}
	return first
}

// stillOut is what people write for a restoration that has not happened.
var stillOut = []string{"open", "stillopen", "stillout", "ongoing", "pending", "notyet"}

func (r *reader) time(field sla.Field, zone *time.Location) time.Time {
	c := r.layout.column(r.row, field)
	if c == nil {
		return time.Time{}
	}
	text, clock := r.row.cell(c.at[0]), ""
	for _, i := range c.at[1:] {
		if part := r.row.cell(i); halfOfDay.MatchString(part) && clock == "" && len(c.at) == 2 && !isEmpty(text) {
			text += " " + part
		} else if !isEmpty(part) && (clock != "" || !halfOfDay.MatchString(part)) {
			clock = strings.TrimSpace(clock + " " + part)
		}
	}
	start := r.layout.columns[sla.FieldReportedAt]
	sharesDate := start != nil && c != start && c.at[0] == start.at[0]
	if (isEmpty(text) || sharesDate) && clock == "" || r.refuseError(field, text) {
		return time.Time{}
	}
	t, err := r.calendar.instant(text, clock, c.zone, zone)
	if err != nil && clock == "" && slices.Contains(dateFields, field) {
		t, err = r.calendar.date(text, zone)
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

func (r *reader) checkTicket(t *tracker.Ticket) {
	// A file with no start at all can only update tickets, which the record checks.
	startUnread := r.refused(sla.FieldReportedAt, sla.FieldDetectedAt) ||
		r.layout.columns[sla.FieldReportedAt] == nil && r.layout.columns[sla.FieldDetectedAt] == nil
	for _, f := range t.Check(r.Now) {
		if f.Field != sla.FieldReportedAt || !t.Start().IsZero() || !startUnread {
			r.refuse(f.Field, f.Text)
		}
	}
}
