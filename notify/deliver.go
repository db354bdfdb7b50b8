package notify

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/tracker"
)

const (
	// lease is how long other processes leave a delivery to the one sending it.
	// If that dies between Slack's accepting a message and our recording it,
	// the message is sent again after this.
	lease = time.Minute

	firstRetry   = 2 * time.Second
	slowestRetry = 5 * time.Minute
)

// Deliver sends what is due, and returns how long it is until something more
// will be, or 0 if nothing waits. A failed attempt is no error: the outbox has it.
func (n *Notifier) Deliver(ctx context.Context) (next time.Duration, err error) {
	for _, to := range slices.Sorted(maps.Keys(n.senders)) {
		for {
			wait, err := tracker.Get(ctx, n.tracker, func(v *tracker.View) (*time.Duration, error) { return untilDue(v.Tx, to, n.tracker.Clock()) })
			if err != nil {
				return 0, err
			}
			if wait == nil {
				break
			}
			if *wait > 0 {
				if next == 0 || *wait < next {
					next = *wait
				}
				break
			}
			if err := n.deliverOne(ctx, to); err != nil {
				return 0, err
			}
		}
	}
	return next, nil
}

func (n *Notifier) deliverOne(ctx context.Context, to destination) error {
	var d *delivery
	err := n.tracker.DB().Write(ctx, func(tx *db.Tx) (err error) {
		d, err = claim(tx, to, n.tracker.Clock())
		return err
	})
	if err != nil || d == nil {
		return err
	}

	// From here on, a shutdown must not cut in between sending and recording.
	ctx = context.WithoutCancel(ctx)
	m, err := tracker.Get(ctx, n.tracker, func(v *tracker.View) (*message, error) { return compose(v, d.Alert) })
	pause := time.Duration(0)
	if m != nil {
		err, pause = n.senders[to].send(ctx, m), n.senders[to].pause()
	}

	now := n.tracker.Clock()
	failure, _ := errors.AsType[*sendError](err)
	switch {
	case err == nil && m == nil:
		d.Status = Dropped
	case err == nil:
		d.Status = Sent
	case failure != nil && failure.permanent:
		d.Status = Failed
	case failure != nil && failure.wait > 0:
		pause = failure.wait
	default:
		d.DueAt = db.At(now.Add(min(firstRetry<<min(d.Attempts, 10), slowestRetry)))
	}
	d.Attempts, d.LastError = d.Attempts+1, ""
	if err != nil {
		d.LastError = err.Error()
		n.log.ErrorContext(ctx, "alert not delivered", "to", to, "subject", d.Alert.Subject, "error", err, "will_retry", d.Status == Queued)
	}
	return n.tracker.DB().Write(ctx, func(tx *db.Tx) error { return release(tx, d, now, pause) })
}

// Drain delivers, and goes on for as long as the next delivery is due within patience.
func (n *Notifier) Drain(ctx context.Context, patience time.Duration) error {
	for {
		next, err := n.Deliver(ctx)
		if err != nil || next == 0 || next > patience {
			return err
		}
		select {
		case <-time.After(next):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// RetryAll makes every undelivered alert due now, even after a permanent error:
// the settings may have been mended. A wait that Slack asked for still holds.
func (n *Notifier) RetryAll(ctx context.Context) error {
	return n.tracker.DB().Write(ctx, requeueAll)
}

// Undelivered returns an error that describes the alerts still to be delivered, if any.
func (n *Notifier) Undelivered(ctx context.Context) error {
	return n.tracker.Read(ctx, func(v *tracker.View) error {
		stuck, err := failing(v.Tx, slices.Collect(maps.Keys(n.senders)))
		if err != nil || len(stuck) == 0 {
			return err
		}
		return fmt.Errorf("alerts to %s are not getting through, and stay in the outbox: %s", stuck[0].Destination, cmp.Or(stuck[0].LastError, "that destination is not set up here"))
	})
}
