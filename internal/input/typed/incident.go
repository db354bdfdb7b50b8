package typed

import (
	"errors"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/field"
	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// The fields that choose an incident's circuits or tickets, besides those of package tracker.
const (
	FieldCircuits sla.Field = "circuits"
	FieldStatus   sla.Field = "status"
	FieldCalled   sla.Field = "called"
)

var incidentFields = tracker.IncidentFields().With(field.Typed)

// List cuts a pasted list into its items, which may have spaces in them.
func List(text string) (items []string) {
	for item := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune("\r\n\t,;", r) }) {
		if item = strings.TrimSpace(item); item != "" {
			items = append(items, item)
		}
	}
	return items
}

// ChangeIncident is the [tracker.IncidentOp] that sets the fields.
func (v Values) ChangeIncident(i *tracker.Incident, now time.Time) error {
	r := v.Reader()
	readFields(r, incidentFields, i, now)
	return r.Err()
}

// filled leaves out the empty values, so that they clear nothing.
func (v Values) filled() Values {
	some := Values{}
	for name, text := range v {
		if strings.TrimSpace(text) != "" {
			some[name] = text
		}
	}
	return some
}

func (v Values) text(name sla.Field) string { return Get(v.Reader(), name, Text) }

// Opening reads circuits, state, exchange, except, detected_at, restored_at, reason
// and the incident's own fields. Zero is the number of a new incident.
func (v Values) Opening(number int64) tracker.Opening {
	return tracker.Opening{
		Number: number, Facts: v.filled().ChangeIncident, Reason: v.text(tracker.FieldReason),
		Circuits: List(v[FieldCircuits]), Except: List(v[tracker.FieldExcept]),
		State: sla.State(strings.ToUpper(v.text(sla.FieldState))), Exchange: v.text(sla.FieldExchange),
		Times: func(now time.Time) (detected, restored time.Time, err error) {
			r := v.Reader()
			detected, restored = Get(r, sla.FieldDetectedAt, Time(now)), Get(r, sla.FieldRestoredAt, Time(now))
			return detected, restored, r.Err()
		},
	}
}

// Gathering reads tickets, reason and the incident's own fields. Zero is the number of a new incident.
func (v Values) Gathering(number int64) tracker.Gathering {
	return tracker.Gathering{Number: number, Facts: v.filled().ChangeIncident, Tickets: List(v[tracker.FieldTickets]), Reason: v.text(tracker.FieldReason)}
}

// Members reads a choice of an incident's tickets: exchange, service, status
// (open or restored), called, and the lists tickets and except.
func (v Values) Members() (tracker.MemberFilter, error) {
	r := v.Reader()
	f := r.members()
	return f, r.Err()
}

func (r *Reader) members() tracker.MemberFilter {
	return tracker.MemberFilter{
		Exchange: Get(r, sla.FieldExchange, Text), Service: Get(r, sla.FieldService, sla.ParseService),
		Open: Get(r, FieldStatus, parseOpen), Called: Get(r, FieldCalled, parseCalled),
		IDs: List(r.values[tracker.FieldTickets]), Except: List(r.values[tracker.FieldExcept]),
	}
}

func parseOpen(text string) (*bool, error) {
	switch strings.ToLower(text) {
	case "open":
		return new(true), nil
	case "restored":
		return new(false), nil
	}
	return nil, errors.New("is not known; use open or restored")
}

func parseCalled(text string) (*bool, error) {
	called, err := sheet.ParseFlag(text)
	return &called, err
}

// MemberChange reads what [Values.Members] does, a reason, and what the kind
// takes: restored_at, action, disposition and cause; a cause; or an excuse.
func (v Values) MemberChange(number int64, kind tracker.BulkKind) (tracker.MemberChange, error) {
	r := v.Reader()
	change := tracker.MemberChange{Number: number, Kind: kind, Members: r.members(), Reason: Get(r, tracker.FieldReason, Text)}
	switch kind {
	case tracker.BulkRestore:
		change.Action = Get(r, tracker.FieldAction, Text)
		change.Disposition = Get(r, tracker.FieldDisposition, tracker.ParseDisposition)
		change.Cause, change.CauseCode = Get(r, sla.FieldCause, sla.ParseCause), Get(r, tracker.FieldCauseCode, Text)
		change.RestoredAt = func(now time.Time) (time.Time, error) {
			r := v.Reader()
			at := Get(r, sla.FieldRestoredAt, Time(now))
			return at, r.Err()
		}
	case tracker.BulkCause:
		change.Cause, change.CauseCode = Get(r, sla.FieldCause, sla.ParseCause), Get(r, tracker.FieldCauseCode, Text)
	case tracker.BulkExcuse:
		change.Excuse = Get(r, sla.FieldExcuse, sla.ParseExcuse)
	default:
	}
	return change, r.Err()
}
