package notify

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Sweep queues what duties, tickets and the running month call for. It looks at the
// open tickets, and at those written since it last looked: a breach counts even
// if service is back. First it flags the tickets whose alarms have fallen silent.
func (n *Notifier) Sweep(ctx context.Context) error {
	errs := []error{n.sweepDuties(ctx)}
	if n.settings.SilentAfter > 0 {
		errs = append(errs, n.tracker.FlagSilentAlarms(ctx, n.settings.SilentAfter))
	}
	states, err := tracker.Get(ctx, n.tracker, func(v *tracker.View) ([]sla.State, error) { return v.StatesFor(tracker.ForAlerts) })
	errs = append(errs, err)
	for _, state := range states {
		if err := n.sweepState(ctx, state); err != nil {
			errs = append(errs, fmt.Errorf("alerts for %s: %w", state, err))
		}
	}
	errs = append(errs, n.recheck(ctx))
	errs = append(errs, n.queueFrom(ctx, n.digests))
	errs = append(errs, n.queueFrom(ctx, commissionMail))
	errs = append(errs, n.queueFrom(ctx, replyMail), n.queueFrom(ctx, n.complaintAlerts))
	return errors.Join(errs...)
}

// SweepFilings queues what filings, their dates and notices call for. Call it after
// filing, so that months filed together are announced together.
func (n *Notifier) SweepFilings(ctx context.Context) error {
	return errors.Join(
		n.queueFrom(ctx, n.filingAlerts), n.queueFrom(ctx, n.calendarAlerts), n.sweepUnfiledNotices(ctx), n.queueFrom(ctx, n.stalledImports))
}

// queueFrom queues those of the deliveries found that the outbox has not had yet.
func (n *Notifier) queueFrom(ctx context.Context, find func(*tracker.View) ([]newDelivery, error)) error {
	due, err := tracker.Get(ctx, n.tracker, func(v *tracker.View) ([]newDelivery, error) {
		found, err := find(v)
		if err != nil {
			return nil, err
		}
		return unqueued(v.Tx, found)
	})
	if err != nil {
		return err
	}
	return n.queue(ctx, due)
}

// queue writes in short transactions, so that a large outage does not keep the desk waiting.
func (n *Notifier) queue(ctx context.Context, due []newDelivery) error {
	for some := range slices.Chunk(due, db.BatchSize) {
		err := n.tracker.DB().Exclusive(ctx, func(tx *db.Tx) error { return enqueue(tx, some, n.tracker.Now()) })
		if err != nil {
			return err
		}
	}
	return nil
}

// recheck queues the follow-ups of tickets and months that changed while a message
// about them was on its way. The sweep that saw the change could not know what was said.
func (n *Notifier) recheck(ctx context.Context) error {
	for after := int64(0); ; {
		finished, err := n.recheckAfter(ctx, after)
		if err != nil || len(finished) < recordedAtOnce {
			return err
		}
		after = finished[len(finished)-1].ID
	}
}

// recheckAfter takes the next few deliveries after a key, and returns them.
func (n *Notifier) recheckAfter(ctx context.Context, after int64) (finished []delivery, err error) {
	began := n.tracker.Now()
	err = n.queueFrom(ctx, func(v *tracker.View) (due []newDelivery, err error) {
		if finished, err = awaitingRecheck(v.Tx, after, recordedAtOnce); err != nil {
			return nil, err
		}
		ids, _ := groupByTicket(finished)
		if err := eachSubject(v, ids, func(s *subject) { due = append(due, n.dueForTicket(s, v)...) }); err != nil {
			return nil, err
		}
		ofMonths, err := n.recheckMonths(v, finished)
		return append(due, ofMonths...), err
	})
	if err != nil || len(finished) == 0 {
		return nil, err
	}
	return finished, n.tracker.DB().Write(ctx, func(tx *db.Tx) error { return endRecheck(tx, finished, began) })
}

// findings are what one look at a state's tickets calls for.
type findings struct {
	due   []newDelivery
	marks *tracker.Marks // to be cleared; nil if none is
	stamp *stamp         // of the standards, to be saved; nil if it is on record
}

func (n *Notifier) sweepState(ctx context.Context, state sla.State) error {
	found, err := tracker.Get(ctx, n.tracker, func(v *tracker.View) (*findings, error) { return n.examine(v, state) })
	if err != nil {
		return err
	}
	if err := n.queue(ctx, found.due); err != nil {
		return err
	}
	if err := n.saveStamp(ctx, found.stamp); err != nil || found.marks == nil {
		return err
	}
	for _, part := range found.marks.Parts(recordedAtOnce) {
		if err := n.tracker.DB().Exclusive(ctx, part.Clear); err != nil {
			return err
		}
	}
	return nil
}

func (n *Notifier) examine(v *tracker.View, state sla.State) (*findings, error) {
	if err := v.CheckPacks(state); err != nil { // or it would say again, with other figures, what was said under its own pack
		return nil, err
	}
	marks, err := v.Marks(tracker.ForAlerts, state)
	if err != nil {
		return nil, err
	}
	written := !marks.Empty()
	found := &findings{}
	if found.stamp, err = n.staleStamp(v, "standards", state, v.Now.Format(time.DateOnly)); err != nil {
		return nil, err
	}
	due, touched, err := n.dueForTickets(v, state, written)
	if err != nil {
		return nil, err
	}
	changed := written || found.stamp != nil
	ofMonths, err := n.dueForMonths(v, state, touched, changed)
	due = append(due, ofMonths...)
	found.due = due
	if err != nil || !written {
		return found, err
	}
	// A process that lacks the others' settings must leave them what it has only logged.
	lacking, err := n.lacksSettings(v)
	if !lacking {
		found.marks = marks
	}
	return found, err
}

// lacksSettings reports whether this process has no destination, though another lately had one.
func (n *Notifier) lacksSettings(v *tracker.View) (bool, error) {
	if len(n.router.all()) > 0 {
		return false, nil
	}
	return sentElsewhere(v.Tx, v.Now.AddDate(0, -1, 0))
}

// dueForTickets returns what the outages that are open or were written to call for, oldest
// first, and the months that a write or a breach may have taken across a standard.
func (n *Notifier) dueForTickets(v *tracker.View, state sla.State, written bool) (due []newDelivery, months map[sla.Month]bool, err error) {
	months = map[sla.Month]bool{}
	seen := map[string]bool{}
	for batch, err := range v.OpenOrMarked(state, tracker.ForAlerts) {
		if err != nil {
			return nil, nil, err
		}
		tickets := liveTicketsOfOutages(batch, seen)
		subjects, err := subjectsOf(v, tickets)
		if err != nil {
			return nil, nil, err
		}
		for _, j := range tickets {
			fresh := n.dueForTicket(subjects[j.ID], v)
			slices.Reverse(fresh) // as all are, below
			due = append(due, fresh...)
			if written || hasBreach(fresh) {
				months[j.OutageVerdict().Month] = true
			}
		}
	}
	slices.Reverse(due)
	return due, months, nil
}

// liveTicketsOfOutages returns all that are not historical, of some tickets' outages.
// It passes over those that seen has by their first ticket, and adds the rest.
func liveTicketsOfOutages(found []*tracker.Judged, seen map[string]bool) (tickets []*tracker.Judged) {
	for _, j := range found {
		if seen[j.Outage[0].ID] {
			continue
		}
		seen[j.Outage[0].ID] = true
		for _, t := range j.Outage {
			if !t.Historical() {
				tickets = append(tickets, t)
			}
		}
	}
	return tickets
}

func hasBreach(all []newDelivery) bool {
	return slices.ContainsFunc(all, func(d newDelivery) bool { return d.alert.Kind == KindBreach })
}

// dueForTicket returns what a ticket calls for that has not been queued yet.
func (n *Notifier) dueForTicket(s *subject, v *tracker.View) []newDelivery {
	var due []newDelivery
	add := func(a alert, to destination) {
		if !s.hasQueued(a, to) {
			due = append(due, newDelivery{alert: a, to: to, pause: s.pauseFor(a, to)})
		}
	}
	for _, a := range s.currentAlerts(&n.settings, v.Now) {
		for _, to := range n.router.destinations(a) {
			add(a, to)
		}
	}
	for _, told := range s.lastWords {
		for _, a := range n.followUps(s, told) {
			add(a, told.Destination)
		}
	}
	return due
}
