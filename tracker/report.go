package tracker

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/field"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// Report is word of trouble on a circuit, from its customer or from the
// carrier's own staff or monitoring.
type Report struct {
	// Ticket holds what is known. With neither start time, the customer is
	// reporting now. A report with an id, a restoration, an excuse or holds is
	// a ticket of its own, and is never added to one that is open.
	sla.Ticket
	Circuit string
	// NewCircuit, if set, is put on record with the report, unless the very
	// same circuit is there already.
	NewCircuit *sla.Circuit

	Description, Action string
	Disposition         Disposition
	Caller, Callback    string
	// Reason is needed as it is for an [Edit].
	Reason string
	// Reopens is the id of a restored ticket of the circuit whose fix never held.
	// That is opened again, and the report is added to it.
	Reopens string

	network  bool    // the fault is known to be on the network side, whatever its cause
	incident blame   // of the one that it is taken for
	rest     *Ticket // has the fields that a report has no place for; it may be nil
}

// ReportOf returns the report that would open a ticket with all of t's fields.
func ReportOf(t *Ticket) Report {
	return Report{Ticket: t.Ticket, Circuit: t.Circuit, Description: t.Description, Action: t.Action, Disposition: t.Disposition, rest: t}
}

// ticket returns the one that the report opens, unless it joins another.
func (r *Report) ticket(on *Circuit) *Ticket {
	t := &Ticket{circuitKey: on.key, own: true}
	if r.rest != nil {
		for _, f := range ticketFields {
			f.Copy(t, r.rest)
		}
	}
	t.Ticket, t.Circuit = r.Ticket, on.ID
	t.Description, t.Action, t.Disposition = r.Description, r.Action, r.Disposition
	return t
}

func (r *Report) standsAlone() bool {
	return r.ID != "" || !r.Open() || r.Excuse != "" || len(r.Holds) > 0
}

// Receipt says what became of a report.
type Receipt struct {
	*Judged
	// Joined is true where the circuit was already out, and the report was
	// added to its open ticket.
	Joined bool
}

// taken is a receipt before its ticket is judged.
type taken struct {
	Ticket string
	Joined bool
}

// TakeReport opens a ticket, or adds the report to the one that is open.
func (t *Tracker) TakeReport(ctx context.Context, actor Actor, r Report) (receipt Receipt, err error) {
	return t.TakeReportFrom(ctx, actor, func(*View) (Report, error) { return r, nil })
}

// TakeReportFrom is [Tracker.TakeReport] for a report whose reading depends on
// what is on record. read is called within the write, perhaps twice, and never
// for a request that has been carried out before.
func (t *Tracker) TakeReportFrom(ctx context.Context, actor Actor, read func(*View) (Report, error)) (receipt Receipt, err error) {
	bringsCircuit := false
	take := func(w *writer) (taken, error) {
		r, err := read(w.View)
		if err != nil {
			return taken{}, err
		}
		bringsCircuit = r.NewCircuit != nil
		return w.takeReport(r)
	}
	attempt := func() error {
		return t.write(ctx, actor, RoleDesk, "take a report", func(w *writer) error {
			done, err := once(w, take)
			if err != nil {
				return err
			}
			receipt.Joined = done.Joined
			receipt.Judged, err = w.Ticket(done.Ticket)
			return err
		})
	}
	err = attempt()
	// A circuit that is not on record has no row to lock, so another report may
	// have added it meanwhile. If so, a second attempt finds it.
	if refused := KindOf(err) != 0; refused && bringsCircuit {
		err = attempt()
	}
	return receipt, err
}

// Preview returns the receipt that a report would get, and stores nothing.
func (v *View) Preview(r Report) (Receipt, error) {
	var c *Circuit
	var err error
	if r.NewCircuit == nil {
		c, err = v.Circuit(r.Circuit)
	} else {
		c = &Circuit{Circuit: *r.NewCircuit}
		err = Refuse(c.check(v.Rules)...)
	}
	if err != nil {
		return Receipt{}, err
	}
	rev, err := v.revisionFor(c, &r)
	if err != nil {
		return Receipt{}, err
	}
	if r.NewCircuit != nil {
		packs, err := packsHolding(v.Rules, c)
		if err != nil {
			return Receipt{}, err
		}
		return Receipt{Judged: judgeCircuit(packs, c, []*Ticket{rev.after}, v.Now)[0]}, nil
	}
	_, is, err := v.tryOut(rev)
	if err != nil {
		return Receipt{}, err
	}
	return Receipt{is[len(is)-1], rev.before != nil}, nil
}

func (w *writer) takeReport(r Report) (taken, error) {
	c, err := w.circuitFor(&r)
	if err != nil {
		return taken{}, err
	}
	rev, err := w.revisionFor(c, &r)
	if err == nil && rev.before == nil {
		rev.after.ID, err = w.ticketID(r.ID)
	}
	if err != nil {
		return taken{}, err
	}
	reason := strings.TrimSpace(r.Reason)
	datesBack := rev.before != nil && rev.after.ReportedAt.Before(rev.before.ReportedAt)
	switch {
	case datesBack && reason == "":
		err = Refuse(fault(FieldReason, "is needed, as this moves the first report of %s back from %s", rev.before.ID, words.Time(rev.before.ReportedAt.In(c.Zone))))
	case r.Start().Before(w.Now) || r.standsAlone() || r.Reopens != "":
		err = w.saveGuarded(rev, reason, r.Excuse != "" || r.Void)
	default: // what happens now can lift nothing
		err = w.saveTickets(rev)
	}
	if err == nil && !r.ReportedAt.IsZero() {
		err = w.addCall(rev.after, Call{r.ReportedAt, r.Caller, r.Callback})
	}
	return taken{rev.after.ID, rev.before != nil}, err
}

// ticketID returns the id that was asked for if it is free, or else the next of our own.
func (w *writer) ticketID(asked string) (string, error) {
	if asked == "" {
		return w.nextTicketID()
	}
	found, err := w.TicketsByID([]string{asked})
	if len(found) > 0 {
		return "", Errorf(Conflict, "there is a ticket %q on record already", asked)
	}
	return asked, err
}

// circuitFor locks a report's circuit, or adds it.
func (w *writer) circuitFor(r *Report) (*Circuit, error) {
	if r.NewCircuit == nil {
		return w.lockCircuit(r.Circuit)
	}
	described := &Circuit{Circuit: *r.NewCircuit}
	if err := Refuse(described.check(w.Rules)...); err != nil {
		return nil, err
	}
	known, err := w.lockCircuit(described.ID)
	if err != nil && KindOf(err) != NotFound {
		return nil, err
	}
	if known != nil && len(circuitChanges(known, described)) == 0 {
		return known, nil
	}
	return w.addCircuit(*r.NewCircuit)
}

// revisionFor works out what a report does to a circuit's tickets. A new
// ticket is given its id only when it is stored.
func (v *View) revisionFor(c *Circuit, r *Report) (revision, error) {
	reportedNow := r.ReportedAt.IsZero() && r.DetectedAt.IsZero()
	if reportedNow {
		r.ReportedAt = v.Now
	}
	fresh := r.ticket(c)
	fresh.ID = cmp.Or(r.ID, ownPrefix)
	var err error
	if fresh.Cause, fresh.CauseCode, err = v.chooseCode(blame{}, fresh.blame()); err != nil {
		return revision{}, err
	}
	fresh.inherit(r.incident)
	fresh.settle(c.Zone)
	faults := slices.Concat(fresh.Check(v.Now), checkText(FieldReason, r.Reason, longestText), checkTexts(callFields, r))
	if !c.RetiredAt.IsZero() && !fresh.Start().Before(c.RetiredAt) {
		faults = append(faults, fault(sla.FieldCircuit, "is retired; put it back in service first"))
	}
	if err := Refuse(faults...); err != nil {
		return revision{}, err
	}
	caller := diff(callFields, &Report{}, r)

	recorded, open, err := v.ticketToJoin(c, r, fresh)
	if err != nil {
		return revision{}, err
	}
	if open == nil {
		changes := append(diff(ticketFields, &Ticket{}, fresh), caller...)
		return revision{after: fresh, event: Event{Action: ActionOpened, Reason: strings.TrimSpace(r.Reason), Changes: changes}}, nil
	}
	joined := *open
	for _, f := range joinedFields {
		if f.String(open) == "" {
			f.Copy(&joined, fresh)
		}
	}
	joined.ReportedAt, joined.DetectedAt = earlier(open.ReportedAt, fresh.ReportedAt), earlier(open.DetectedAt, fresh.DetectedAt)
	joined.Affects = open.Affects.With(fresh.Affects)
	if reportedNow && !open.ReportedAt.IsZero() {
		// It cannot be the first report, though our clock was read before we
		// waited for the circuit, or is behind another server's.
		joined.ReportedAt = open.ReportedAt
	}
	changes := diff(ticketFields, recorded, &joined)
	joined.imported = open.imported.after(changes)
	event := Event{Action: ActionCalled, Reason: strings.TrimSpace(r.Description + "\n" + r.Reason), Changes: append(changes, caller...)}
	switch {
	case !recorded.Open():
		event.Action = ActionReopened
	case r.ReportedAt.IsZero():
		event.Action = ActionDetected
	}
	return revision{before: recorded, after: &joined, event: event}, nil
}

// joinedFields are filled in on an open ticket that lacks them, by a report that
// joins it. The rest are findings of those who work the ticket, and not a caller's to give.
var joinedFields = ticketFields.Without(sla.FieldCause, FieldCauseCode, sla.FieldVoid, FieldAction, FieldDisposition)

// ticketToJoin returns nil if the report opens a ticket of its own. The two differ only if it reopens one.
func (v *View) ticketToJoin(c *Circuit, r *Report, fresh *Ticket) (recorded, open *Ticket, err error) {
	switch {
	case r.standsAlone():
		return nil, nil, nil
	case r.Reopens != "":
		return v.ticketToReopen(c, r.Reopens)
	}
	sideUnknown := fresh.Cause == "" && !r.network
	open, err = v.openTicket(c, fresh, sideUnknown)
	return open, open, err
}

var callFields = field.List[Report]{
	{Name: FieldCaller, Value: field.TextAt(longestName, func(r *Report) *string { return &r.Caller })},
	{Name: FieldCallback, Value: field.TextAt(longestName, func(r *Report) *string { return &r.Callback })},
}

// openTicket returns the circuit's open ticket that a fresh one would only
// repeat, or nil. One that is blamed on the other side is another matter, unless
// either side will do.
func (v *View) openTicket(c *Circuit, fresh *Ticket, eitherSide bool) (*Ticket, error) {
	open, err := v.openTickets(c)
	open = slices.DeleteFunc(open, func(t *Ticket) bool { return t.Kind != fresh.Kind })
	if i := slices.IndexFunc(open, func(t *Ticket) bool { return t.Cause.CustomerSide() == fresh.Cause.CustomerSide() }); i >= 0 {
		return open[i], nil
	} else if eitherSide && len(open) > 0 {
		return open[0], nil
	}
	return nil, err
}

func earlier(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}
