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

// Kind is what an alert is about.
type Kind string

// KindBreach is a missed window.
const KindBreach Kind = "breach"

// alert identifies one thing to be said, once. A moved deadline is a new thing.
type alert struct {
	Kind     Kind
	Subject  string
	Step     int64
	Deadline db.Time
	State    sla.State
}

// Sweep queues what the record calls for. It looks at the open tickets, and at
// those written since it last looked: a breach counts even if service is back.
func (n *Notifier) Sweep(ctx context.Context) error {
	states, err := tracker.Get(ctx, n.tracker, (*tracker.View).States)
	errs := []error{err}
	for _, state := range states {
		if err := n.sweepState(ctx, state); err != nil {
			errs = append(errs, fmt.Errorf("alerts for %s: %w", state, err))
		}
	}
	return errors.Join(errs...)
}

func (n *Notifier) sweepState(ctx context.Context, state sla.State) error {
	var marks *tracker.Marks
	var due []alert
	err := n.tracker.Read(ctx, func(v *tracker.View) (err error) {
		if marks, err = v.Marks(tracker.ForAlerts, state); err != nil {
			return err
		}
		for _, f := range []tracker.Filter{{State: state, Open: true}, {State: state, Marked: tracker.ForAlerts, Live: true}} {
			for j, err := range v.Tickets(f) {
				if err != nil {
					return err
				}
				due = append(due, alertsFor(j)...)
			}
		}
		due, err = unqueued(v.Tx, due, n.route)
		return err
	})
	if err != nil || len(due) == 0 && marks.Empty() {
		return err
	}
	slices.Reverse(due) // oldest first
	return n.tracker.DB().Write(ctx, func(tx *db.Tx) error {
		for _, a := range due {
			if err := enqueue(tx, a, n.route, n.tracker.Now()); err != nil {
				return err
			}
		}
		return marks.Clear(tx)
	})
}

// alertsFor lists what is to be said of a ticket now. An outage speaks through
// the first of its tickets that is not historical.
func alertsFor(j *tracker.Judged) []alert {
	speaker := slices.IndexFunc(j.Outage, func(t *tracker.Judged) bool { return !t.Historical() })
	v := j.Outage[0].Verdict
	if speaker < 0 || v.Status != sla.StatusMissed {
		return nil
	}
	return []alert{{Kind: KindBreach, Subject: j.Outage[speaker].ID, Deadline: db.At(v.Deadline), State: v.State}}
}
