package notify

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// parcel is an alert bound for one destination.
type parcel struct {
	alert    alert
	to       destination
	incident int64   // if the alert is about a ticket of one
	due      db.Time // if it is not to go at once
}

func parcels(a alert, to []destination) []parcel {
	all := make([]parcel, len(to))
	for i := range to {
		all[i] = parcel{alert: a, to: to[i]}
	}
	return all
}

// Sweep queues what tickets and the running month call for. It looks at the
// open tickets, and at those written since it last looked: a breach counts even
// if service is back.
func (n *Notifier) Sweep(ctx context.Context) error {
	states, err := tracker.Get(ctx, n.tracker, (*tracker.View).States)
	errs := []error{err}
	for _, state := range states {
		if err := n.sweepState(ctx, state); err != nil {
			errs = append(errs, fmt.Errorf("alerts for %s: %w", state, err))
		}
	}
	return errors.Join(append(errs, n.queueFrom(ctx, n.digests), n.queueFrom(ctx, commissionMail))...)
}

// SweepFilings queues what filings and notices call for. Call it after filing,
// so that months filed together are announced together.
func (n *Notifier) SweepFilings(ctx context.Context) error {
	return errors.Join(n.queueFrom(ctx, n.filingAlerts), n.queueFrom(ctx, n.stalledImports))
}

func (n *Notifier) queueFrom(ctx context.Context, find func(*tracker.View) ([]parcel, error)) error {
	due, err := tracker.Get(ctx, n.tracker, func(v *tracker.View) ([]parcel, error) {
		found, err := find(v)
		if err != nil {
			return nil, err
		}
		return unqueued(v.Tx, found)
	})
	if err != nil || len(due) == 0 {
		return err
	}
	return n.tracker.DB().Exclusive(ctx, func(tx *db.Tx) error { return enqueue(tx, due, n.tracker.Now()) })
}

func (n *Notifier) sweepState(ctx context.Context, state sla.State) error {
	var marks *tracker.Marks
	var due []parcel
	var keep bool // the marks
	err := n.tracker.Read(ctx, func(v *tracker.View) (err error) {
		if marks, err = v.Marks(tracker.ForAlerts, state); err != nil {
			return err
		}
		if due, err = n.ticketParcels(v, state, !marks.Empty()); err != nil {
			return err
		}
		// A process that lacks the others' settings must leave them what it has only logged.
		if keep = marks.Empty(); !keep && len(n.router.all()) == 0 {
			keep, err = sentElsewhere(v.Tx, v.Now.AddDate(0, -1, 0))
		}
		return err
	})
	if err != nil || len(due) == 0 && keep {
		return err
	}
	return n.tracker.DB().Exclusive(ctx, func(tx *db.Tx) error {
		if err := enqueue(tx, due, n.tracker.Now()); err != nil || keep {
			return err
		}
		return marks.Clear(tx)
	})
}

func (n *Notifier) ticketParcels(v *tracker.View, state sla.State, written bool) (due []parcel, err error) {
	filters := []tracker.Filter{{State: state, Open: true}}
	if written {
		filters = append(filters, tracker.Filter{State: state, Marked: tracker.ForAlerts, Live: true})
	}
	var speakers []*tracker.Judged
	seen := map[string]bool{}
	for _, f := range filters {
		for j, err := range v.Tickets(f) {
			if err != nil {
				return nil, err
			}
			if j = speaker(j); j != nil && !seen[j.ID] {
				seen[j.ID], speakers = true, append(speakers, j)
			}
		}
	}
	topics, err := topicsOf(v, speakers)
	if err != nil {
		return nil, err
	}
	months := map[sla.Month]bool{} // that a write or a breach may have taken under the standard
	for _, j := range slices.Backward(speakers) {
		fresh := n.news(topics[j.ID], v)
		if due = append(due, fresh...); written || slices.ContainsFunc(fresh, func(p parcel) bool { return p.alert.Kind == KindBreach }) {
			months[j.OutageVerdict().Month] = true
		}
	}
	short, err := n.shortMonths(v, state, months)
	return append(due, short...), err
}

// news returns what holds for an outage and has not been queued yet.
func (n *Notifier) news(t *topic, v *tracker.View) (fresh []parcel) {
	heard := t.heardAt(Queued, Sent, Failed)
	for _, a := range t.holding(&n.settings, v.Now) {
		to := n.router.destinations(a)
		switch {
		case len(to) == 0:
		case a.Kind == KindAcknowledged:
			to = slices.DeleteFunc(slices.Clone(heard), func(d destination) bool { return !n.router.threads(d) })
		case a.Kind == KindRestored:
			to = heard
		}
		for _, p := range parcels(a, to) {
			if slices.ContainsFunc(t.past, p.queuedAs) {
				continue
			}
			if t.incident != nil {
				p.incident = t.incident.Number
			}
			if fresh = append(fresh, p); !slices.Contains(heard, p.to) {
				heard = append(heard, p.to)
			}
		}
	}
	return fresh
}
