package tracker

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/restoral/restoral/sla"
)

// Report is word of trouble on a circuit, from its customer or from the
// carrier's own staff or monitoring.
type Report struct {
	Circuit string
	// NewCircuit, if set, is put on record with the report.
	NewCircuit *sla.Circuit

	Kind sla.Kind
	// With neither time, the customer is reporting now.
	ReportedAt, DetectedAt time.Time
	Emergency              bool
	Cause                  sla.Cause
	Description            string
	Caller, Callback       string
}

// Receipt says what became of a report.
type Receipt struct {
	*Judged
	// Joined is true where the circuit was already out, and the report was
	// added to its open ticket.
	Joined bool
}

// TakeReport opens a ticket, or adds the report to the one that is open.
func (t *Tracker) TakeReport(ctx context.Context, actor Actor, r Report) (receipt Receipt, err error) {
	err = t.write(ctx, actor, RoleDesk, "take a report", func(w *writer) (err error) {
		receipt, err = w.takeReport(r)
		return err
	})
	return receipt, err
}

func (w *writer) takeReport(r Report) (Receipt, error) {
	c, err := w.circuitFor(&r)
	if err != nil {
		return Receipt{}, err
	}
	rev, err := w.revisionFor(c, &r)
	if err != nil {
		return Receipt{}, err
	}
	if rev.before == nil {
		if rev.after.ID, err = w.nextTicketID(); err != nil {
			return Receipt{}, err
		}
	}
	if err := w.saveTickets(rev); err != nil {
		return Receipt{}, err
	}
	if !r.ReportedAt.IsZero() {
		if err := w.addCall(rev.after, Call{r.ReportedAt, r.Caller, r.Callback}); err != nil {
			return Receipt{}, err
		}
	}
	judged, err := w.judgeOne(rev.after)
	return Receipt{Judged: judged, Joined: rev.before != nil}, err
}

func (w *writer) circuitFor(r *Report) (*Circuit, error) {
	if r.NewCircuit != nil {
		return w.addCircuit(*r.NewCircuit)
	}
	if err := w.lock(r.Circuit); err != nil {
		return nil, err
	}
	return w.Circuit(r.Circuit)
}

// revisionFor works out what a report does to a circuit's tickets. A new
// ticket is given its id only when it is stored.
func (v *View) revisionFor(c *Circuit, r *Report) (revision, error) {
	if r.ReportedAt.IsZero() && r.DetectedAt.IsZero() {
		r.ReportedAt = v.Now
	}
	fresh := &Ticket{
		Ticket:  sla.Ticket{ID: ownPrefix, Kind: r.Kind, ReportedAt: r.ReportedAt, DetectedAt: r.DetectedAt, Emergency: r.Emergency, Cause: r.Cause},
		Circuit: c.ID, Description: r.Description, circuitKey: c.key, own: true,
	}
	fresh.settle(c.Zone)
	faults := slices.Concat(fresh.Check(v.Now), checkText(FieldCaller, r.Caller, longestName), checkText(FieldCallback, r.Callback, longestName))
	if !c.RetiredAt.IsZero() && !fresh.Start().Before(c.RetiredAt) {
		faults = append(faults, fault(sla.FieldCircuit, "is retired; put it back in service first"))
	}
	if err := Refuse(faults...); err != nil {
		return revision{}, err
	}
	caller := diff(callFields, &Report{}, r)

	open, err := v.openTicket(c, fresh)
	if err != nil || open == nil {
		return revision{after: fresh, event: Event{Action: ActionOpened, Changes: append(diff(ticketFields, &Ticket{}, fresh), caller...)}}, err
	}
	joined := *open
	joined.ReportedAt, joined.DetectedAt = earlier(open.ReportedAt, fresh.ReportedAt), earlier(open.DetectedAt, fresh.DetectedAt)
	joined.Emergency = open.Emergency || fresh.Emergency
	joined.Description = cmp.Or(open.Description, fresh.Description)
	changes := diff(ticketFields, open, &joined)
	joined.imported = open.imported.after(changes)
	event := Event{Action: ActionCalled, Reason: r.Description, Changes: append(changes, caller...)}
	if r.ReportedAt.IsZero() {
		event.Action = ActionDetected
	}
	return revision{before: open, after: &joined, event: event}, nil
}

var callFields = []field[Report]{
	fieldOf(FieldCaller, func(r *Report) *string { return &r.Caller }, wordText),
	fieldOf(FieldCallback, func(r *Report) *string { return &r.Callback }, wordText),
}

// openTicket returns the circuit's open ticket that a fresh one would only
// repeat, or nil. One that is blamed on the other side is another matter.
func (v *View) openTicket(c *Circuit, fresh *Ticket) (*Ticket, error) {
	open, err := scanTickets(v.tickets().Where("tickets.circuit_id = ? AND ended_at = ? AND NOT void", c.key, stillOpen).Order("started_at, tickets.id"))
	for _, t := range open {
		if t.Kind == fresh.Kind && t.Cause.CustomerSide() == fresh.Cause.CustomerSide() {
			return t, nil
		}
	}
	return nil, err
}

func earlier(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}
