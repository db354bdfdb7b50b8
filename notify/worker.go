package notify

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/tracker"
)

// Each destination has a worker of its own, so that one that hangs holds up no other.

// mostFailures is after how many failed attempts a worker leaves the rest for later.
const mostFailures = 3

// Deliver sends what is due, and goes on for as long as more falls due within
// patience. It returns how long it is until something more will, or 0 if nothing
// waits. A failed attempt is no error: the outbox has it.
func (n *Notifier) Deliver(ctx context.Context, patience time.Duration) (next time.Duration, err error) {
	queued, err := n.queued(ctx)
	waits, errs := make([]time.Duration, len(queued)), make([]error, len(queued))
	var running sync.WaitGroup
	for i, to := range queued {
		running.Go(func() { waits[i], errs[i] = n.deliverTo(ctx, to, patience) })
	}
	running.Wait()
	waits = slices.DeleteFunc(waits, func(d time.Duration) bool { return d <= 0 })
	if len(waits) > 0 {
		next = slices.Min(waits)
	}
	return next, errors.Join(err, errors.Join(errs...))
}

// workers are those that [Notifier.Dispatch] has started.
type workers struct {
	running sync.WaitGroup
	mu      sync.Mutex
	busy    map[destination]bool
	err     error // since the last dispatch
}

// Dispatch is [Notifier.Deliver] without waiting, for a server that must go on
// sweeping. It passes over a destination that is still being sent to, and
// returns the errors of earlier dispatches.
func (n *Notifier) Dispatch(ctx context.Context, patience time.Duration) error {
	queued, err := n.queued(ctx)
	c := &n.workers
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, to := range queued {
		if c.busy[to] {
			continue
		}
		c.busy[to] = true
		c.running.Go(func() {
			_, err := n.deliverTo(ctx, to, patience)
			c.mu.Lock()
			defer c.mu.Unlock()
			c.busy[to], c.err = false, errors.Join(c.err, err)
		})
	}
	err, c.err = errors.Join(err, c.err), nil
	return err
}

// Wait waits for all that was dispatched. Once its context has ended, that is
// at most one message to each destination.
func (n *Notifier) Wait() { n.workers.running.Wait() }

// queued lists the destinations that have something queued, and are set up here.
func (n *Notifier) queued(ctx context.Context) ([]destination, error) {
	stored, err := tracker.Get(ctx, n.tracker, func(v *tracker.View) ([]destination, error) { return queuedDestinations(v.Tx) })
	var all []destination
	for _, to := range stored {
		if n.router.sender(to) == nil {
			continue
		}
		if to.isList() {
			err = errors.Join(err, n.splitList(ctx, to))
		}
		all = append(all, to.members()...)
	}
	slices.Sort(all)
	return slices.Compact(all), err
}

func (n *Notifier) deliverTo(ctx context.Context, to destination, patience time.Duration) (time.Duration, error) {
	for failures := 0; ; {
		wait, err := tracker.Get(ctx, n.tracker, func(v *tracker.View) (*time.Duration, error) { return untilDue(v.Tx, to, n.tracker.Clock()) })
		switch {
		case err != nil || wait == nil:
			return 0, err
		case *wait > patience || failures == mostFailures:
			return *wait, nil
		}
		select {
		case <-time.After(*wait):
		case <-ctx.Done():
			return 0, ctx.Err()
		}
		failed, err := n.claimAndSend(ctx, to)
		if err != nil {
			return 0, err
		}
		if failed {
			failures++
		}
	}
}

// claimAndSend sends one message, unless another process holds the destination.
func (n *Notifier) claimAndSend(ctx context.Context, to destination) (failed bool, err error) {
	var claimed bool
	err = n.tracker.DB().Write(ctx, func(tx *db.Tx) (err error) {
		claimed, err = claim(tx, to, n.tracker.Clock())
		return err
	})
	if err != nil || !claimed {
		return false, err
	}
	// A shutdown must not cut in between sending and recording.
	return n.sendNext(context.WithoutCancel(ctx), to, n.router.sender(to))
}
