package typed

import (
	"strings"
	"time"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// HoldsText writes holds, one to a line, so that they read back the same.
func HoldsText(holds []sla.Hold, zone *time.Location) string {
	lines := make([]string, len(holds))
	for i, h := range holds {
		lines[i] = words.Label(h.Kind) + "=" + TimeText(h.Start, zone) + ".." + TimeText(h.End, zone)
	}
	return strings.Join(lines, "\n")
}

// Change is the [tracker.Op] that sets the fields.
func (v Values) Change(t *tracker.Ticket, now time.Time) error {
	r := v.Reader()
	readFields(r, ticketFields, t, now)
	return r.Err()
}

func then(r *Reader, op tracker.Op, t *tracker.Ticket, now time.Time) error {
	if err := r.Err(); err != nil {
		return err
	}
	return op(t, now)
}

// Restore is the [tracker.Op] that closes a ticket with restored_at, action,
// disposition, cause and cause_code.
func (v Values) Restore(t *tracker.Ticket, now time.Time) error {
	r := v.Reader()
	return then(r, tracker.Restore(tracker.Restoration{
		At: Get(r, sla.FieldRestoredAt, Time(now)), Action: Get(r, tracker.FieldAction, Text),
		Disposition: Get(r, tracker.FieldDisposition, tracker.ParseDisposition), Cause: Get(r, sla.FieldCause, sla.ParseCause),
		CauseCode: Get(r, tracker.FieldCauseCode, Text),
	}), t, now)
}

// The fields of a hold, and the one that says whether a customer was told.
const (
	FieldStart sla.Field = "start"
	FieldEnd   sla.Field = "end"
	FieldTold  sla.Field = "told"
)

// StartHold is the [tracker.Op] that adds a hold with kind, start and end.
func (v Values) StartHold(t *tracker.Ticket, now time.Time) error {
	r := v.Reader()
	r.Need(sla.FieldKind)
	return then(r, tracker.StartHold(sla.Hold{Kind: Get(r, sla.FieldKind, sla.ParseHoldKind), Start: Get(r, FieldStart, Time(now)), End: Get(r, FieldEnd, Time(now))}), t, now)
}

// EndHold is the [tracker.Op] that ends holds with kind and end.
func (v Values) EndHold(t *tracker.Ticket, now time.Time) error {
	r := v.Reader()
	return then(r, tracker.EndHold(Get(r, sla.FieldKind, sla.ParseHoldKind), Get(r, FieldEnd, Time(now))), t, now)
}

// Commit is the [tracker.Op] that records committed_at and told.
func (v Values) Commit(t *tracker.Ticket, now time.Time) error {
	r := v.Reader()
	at := t.CommittedAt
	Into(r, tracker.FieldCommittedAt, &at, Time(now))
	return then(r, tracker.Commit(at, Get(r, FieldTold, sheet.ParseFlag)), t, now)
}

// Report reads a report on a circuit, in whose zone its times are.
func (v Values) Report(on *sla.Circuit, now time.Time) (tracker.Report, error) {
	r := v.Reader()
	t := &tracker.Ticket{Circuit: on.ID}
	t.ID = Get(r, sla.FieldID, Text)
	readFields(r, reportFields, t, now.In(on.Zone))
	report := tracker.ReportOf(t)
	report.Reason = Get(r, tracker.FieldReason, Text)
	report.Caller, report.Callback = Get(r, tracker.FieldCaller, Text), Get(r, tracker.FieldCallback, Text)
	return report, r.Err()
}

// Filter reads a search for tickets: q, state, circuit, month, the dates from
// and to, after, and a status, which may also be "open".
func (v Values) Filter(rules *sla.Rules) (tracker.Filter, error) {
	r := v.Reader()
	month := Get(r, "month", Month)
	f := tracker.Filter{
		Text: Get(r, "q", Text), Circuit: Get(r, sla.FieldCircuit, Text), After: v["after"], Open: strings.EqualFold(v["status"], "open"),
		From: month, To: month, FirstDay: Get(r, "from", Date), LastDay: Get(r, "to", Date),
	}
	r.place(rules, &f.State, new(*time.Location))
	if !f.Open {
		f.Status = Get(r, "status", sla.ParseStatus)
	}
	if !f.LastDay.IsZero() && f.LastDay.Before(f.FirstDay) {
		r.Refuse("to", "is before the first day")
	}
	return f, r.Err()
}

// Goodwill reads a goodwill credit.
func (v Values) Goodwill() (tracker.Goodwill, error) {
	r := v.Reader()
	r.Need(sla.FieldCircuit, tracker.FieldAmount, tracker.FieldReason)
	g := tracker.Goodwill{Circuit: Get(r, sla.FieldCircuit, Text), Ticket: Get(r, "ticket", Text),
		Amount: Get(r, tracker.FieldAmount, sheet.ParseMoney), Reason: Get(r, tracker.FieldReason, Text)}
	return g, r.Err()
}
