package api

import (
	"reflect"
	"strconv"

	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// CircuitChoice is the circuits that are listed, and all that an exchange has in service.
type CircuitChoice struct {
	Circuits   []string `json:"circuits,omitempty"`
	State      string   `json:"state,omitempty"`
	Exchange   string   `json:"exchange,omitempty" doc:"Needs its state."`
	Except     []string `json:"except,omitempty" doc:"Circuits to leave out."`
	DetectedAt string   `json:"detected_at,omitempty" doc:"By default, now."`
	RestoredAt string   `json:"restored_at,omitempty" doc:"For an outage that is over. Its tickets raise no alert."`
}

// opening adds the choice to the values of an incident's own fields.
func (c *CircuitChoice) opening(v *tracker.View, incident int64, values typed.Values) (tracker.Bulk, error) {
	state, err := v.OptionalState(c.State)
	if err != nil {
		return nil, err
	}
	if (state == "") != (c.Exchange == "") {
		return nil, tracker.Errorf(tracker.Invalid, "give state and exchange together")
	}
	values[sla.FieldDetectedAt], values[sla.FieldRestoredAt] = c.DetectedAt, c.RestoredAt
	o := values.Opening(incident)
	o.Circuits, o.Except, o.State, o.Exchange = c.Circuits, c.Except, state, c.Exchange
	return o, nil
}

// TicketChoice is tickets on record: those that are listed, or else the loose ones.
type TicketChoice struct {
	Tickets []string `json:"tickets,omitempty"`
	Loose   *Loose   `json:"loose,omitempty"`
}

// Loose selects the open outages on the network side that are in no incident.
type Loose struct {
	State    string `json:"state,omitempty"`
	Exchange string `json:"exchange,omitempty"`
}

func (c *TicketChoice) gathering(v *tracker.View, incident int64, values typed.Values) (tracker.Bulk, error) {
	g := values.Gathering(incident)
	g.Tickets = c.Tickets
	if c.Loose == nil {
		return g, nil
	}
	if len(c.Tickets) > 0 {
		return nil, tracker.Errorf(tracker.Invalid, "give either tickets or loose")
	}
	state, err := v.OptionalState(c.Loose.State)
	if err != nil {
		return nil, err
	}
	g.Tickets, err = v.LooseTickets(state, c.Loose.Exchange)
	return g, err
}

// NewIncident opens one on some circuits, or gathers tickets into one.
type NewIncident struct {
	IncidentFields
	CircuitChoice
	TicketChoice
	BulkGuard
}

func (b NewIncident) bulk(v *tracker.View, _ int64) (tracker.Bulk, error) {
	values, err := valuesOf(b.IncidentFields)
	if err != nil {
		return nil, err
	}
	values = values.Answering911(true)
	values[tracker.FieldReason] = b.Reason
	switch {
	case b.Tickets == nil && b.Loose == nil:
		return b.opening(v, 0, values)
	case !reflect.DeepEqual(b.CircuitChoice, CircuitChoice{}):
		return nil, tracker.Errorf(tracker.Invalid, "give either circuits to open tickets on, or tickets to gather")
	}
	return b.gathering(v, 0, values)
}

// MoreCircuits adds circuits to an incident. One that is already out joins with the ticket that it has.
type MoreCircuits struct {
	CircuitChoice
	BulkGuard
}

func (b MoreCircuits) bulk(v *tracker.View, incident int64) (tracker.Bulk, error) {
	return b.opening(v, incident, typed.Values{tracker.FieldReason: b.Reason})
}

// MoreTickets gathers tickets into an incident.
type MoreTickets struct {
	TicketChoice
	BulkGuard
}

func (b MoreTickets) bulk(v *tracker.View, incident int64) (tracker.Bulk, error) {
	return b.gathering(v, incident, typed.Values{tracker.FieldReason: b.Reason})
}

// Members selects some of an incident's tickets. With no list and no filter, it is all of them.
type Members struct {
	Tickets  []string `json:"tickets,omitempty" minItems:"1" nullable:"false" doc:"Ids of tickets or of circuits."`
	Except   []string `json:"except,omitempty"`
	Exchange string   `json:"exchange,omitempty" minLength:"1"`
	Service  string   `json:"service,omitempty" minLength:"1"`
	Status   string   `json:"status,omitempty" enum:"open,restored"`
	Called   *bool    `json:"called,omitempty" doc:"Whether the customer has called."`
	BulkGuard
}

// change adds the selection to the values that a kind of change takes.
func (m *Members) change(incident int64, kind tracker.BulkKind, values typed.Values) (tracker.Bulk, error) {
	values[sla.FieldExchange], values[sla.FieldService], values[typed.FieldStatus] = m.Exchange, m.Service, m.Status
	values[tracker.FieldReason] = m.Reason
	change, err := values.MemberChange(incident, kind)
	change.Members.IDs, change.Members.Except, change.Members.Called = m.Tickets, m.Except, m.Called
	return change, err
}

// MembersRestored closes tickets.
type MembersRestored struct {
	RestoredAt  string `json:"restored_at,omitempty" doc:"By default, now."`
	Action      string `json:"action,omitempty"`
	Disposition string `json:"disposition,omitempty"`
	Cause       string `json:"cause,omitempty"`
	CauseCode   string `json:"cause_code,omitempty"`
	Members
}

func (b MembersRestored) bulk(_ *tracker.View, incident int64) (tracker.Bulk, error) {
	return b.change(incident, tracker.BulkRestore, typed.Values{
		sla.FieldRestoredAt: b.RestoredAt, tracker.FieldAction: b.Action, tracker.FieldDisposition: b.Disposition, sla.FieldCause: b.Cause,
		tracker.FieldCauseCode: b.CauseCode,
	})
}

// MembersReopened reopens tickets.
type MembersReopened struct{ Members }

func (b MembersReopened) bulk(_ *tracker.View, incident int64) (tracker.Bulk, error) {
	return b.change(incident, tracker.BulkReopen, typed.Values{})
}

// MembersRemoved takes tickets out of their incident.
type MembersRemoved struct{ Members }

func (b MembersRemoved) bulk(_ *tracker.View, incident int64) (tracker.Bulk, error) {
	return b.change(incident, tracker.BulkTakeOut, typed.Values{})
}

// MembersCause sets the cause of tickets. Given to all, it becomes the incident's.
type MembersCause struct {
	Cause     string `json:"cause" required:"false" doc:"Needed unless a listed code gives it."`
	CauseCode string `json:"cause_code,omitempty"`
	Members
}

func (b MembersCause) bulk(_ *tracker.View, incident int64) (tracker.Bulk, error) {
	return b.change(incident, tracker.BulkCause, typed.Values{sla.FieldCause: b.Cause, tracker.FieldCauseCode: b.CauseCode})
}

// MembersExcuse excuses tickets.
type MembersExcuse struct {
	Excuse string `json:"excuse"`
	Members
}

func (b MembersExcuse) bulk(_ *tracker.View, incident int64) (tracker.Bulk, error) {
	return b.change(incident, tracker.BulkExcuse, typed.Values{sla.FieldExcuse: b.Excuse})
}

// RestorationUndone takes back a bulk restoration, as if it had not been made.
type RestorationUndone struct {
	BulkAction int64 `json:"bulk_action" doc:"The restoration's number."`
	BulkGuard
}

func (b RestorationUndone) bulk(v *tracker.View, incident int64) (tracker.Bulk, error) {
	action, err := v.BulkAction(b.BulkAction)
	if err != nil {
		return nil, err
	}
	if action.Incident != incident {
		return nil, tracker.Refuse(sla.Fault{Field: "bulk_action", Text: "is that of incident " + strconv.FormatInt(action.Incident, 10)})
	}
	return tracker.Undo{Action: action.Number, Reason: b.Reason}, nil
}
