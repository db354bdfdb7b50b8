package notify

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/tracker"
)

const (
	// lease is how long other processes leave a destination to the one sending to
	// it. If that dies between a message's being accepted and our recording so,
	// the message is sent again after this.
	lease = time.Minute

	// A failed delivery is tried again for as long as it holds.
	firstRetry   = 2 * time.Second
	slowestRetry = 5 * time.Minute
)

// Deliver sends what is due, and returns how long it is until something more
// will be, or 0 if nothing waits. A failed attempt is no error: the outbox has it.
func (n *Notifier) Deliver(ctx context.Context) (next time.Duration, err error) {
	queued, err := tracker.Get(ctx, n.tracker, func(v *tracker.View) ([]destination, error) { return queuedDestinations(v.Tx) })
	// One destination that is slow to fail must not hold up the others.
	waits, errs := make([]time.Duration, len(queued)), make([]error, len(queued))
	var running sync.WaitGroup
	for i, to := range queued {
		if s := n.router.sender(to); s != nil {
			running.Go(func() { waits[i], errs[i] = n.deliverTo(ctx, to, s) })
		}
	}
	running.Wait()
	if waits = slices.DeleteFunc(waits, func(d time.Duration) bool { return d == 0 }); len(waits) > 0 {
		next = slices.Min(waits)
	}
	return next, errors.Join(err, errors.Join(errs...))
}

func (n *Notifier) deliverTo(ctx context.Context, to destination, s sender) (time.Duration, error) {
	for {
		wait, err := tracker.Get(ctx, n.tracker, func(v *tracker.View) (*time.Duration, error) { return untilDue(v.Tx, to, n.tracker.Clock()) })
		if err != nil || wait == nil {
			return 0, err
		} else if *wait > 0 {
			return *wait, nil
		}
		var mine bool
		if err := n.tracker.DB().Write(ctx, func(tx *db.Tx) (err error) {
			mine, err = claim(tx, to, n.tracker.Clock())
			return err
		}); err != nil {
			return 0, err
		}
		// A shutdown must not cut in between sending and recording.
		if mine {
			if err := n.takeTurn(context.WithoutCancel(ctx), to, s); err != nil {
				return 0, err
			}
		}
	}
}

// takeTurn sends one message to a destination that it has claimed.
func (n *Notifier) takeTurn(ctx context.Context, to destination, s sender) error {
	b, err := tracker.Get(ctx, n.tracker, func(v *tracker.View) (*bundle, error) {
		b, err := n.bundle(v, to)
		if err != nil {
			return n.unworded(v, to, err)
		}
		return b, nil
	})
	if err != nil {
		return err
	}
	o := outcome{settings: s.digest(), err: b.fault}
	if m := b.message; m != nil {
		if m.path != "" && n.settings.BaseURL != "" {
			m.link = strings.TrimSuffix(n.settings.BaseURL, "/") + m.path
		}
		attempt, cancel := context.WithTimeout(ctx, sendTimeout)
		o.thread, o.err = s.send(attempt, m)
		o.pause = s.pause()
		cancel()
	}
	if o.err != nil {
		n.log.ErrorContext(ctx, "alert not delivered", "to", to, "subject", b.said[0].Alert.Subject, "error", o.err)
	}
	return n.tracker.DB().Write(ctx, func(tx *db.Tx) error { return o.record(tx, to, b, n.tracker.Clock()) })
}

// unworded fails the first due delivery, so that the fault shows in the outbox
// and the others get their turn.
func (n *Notifier) unworded(v *tracker.View, to destination, fault error) (*bundle, error) {
	waiting, err := waitingFor(v.Tx, to, v.Now)
	if lead := slices.IndexFunc(waiting, func(d delivery) bool { return d.DueAt <= db.At(v.Now) }); lead >= 0 {
		return &bundle{said: waiting[lead : lead+1], fault: fault}, nil
	}
	return nil, errors.Join(fault, err)
}

// outcome is what came of one turn.
type outcome struct {
	err      error
	thread   string
	pause    time.Duration
	settings string
}

func (o outcome) record(tx *db.Tx, to destination, b *bundle, now time.Time) error {
	errs := []error{finish(tx, b.stale, Dropped, now)}
	failure, _ := errors.AsType[*sendError](o.err)
	tried := slices.Concat(b.said, b.folded)
	switch {
	case len(tried) == 0:
	case o.err == nil:
		errs = append(errs, o.recordSent(tx, to, b, now))
	case failure != nil && failure.permanent:
		errs = append(errs, o.recordAttempt(tx, tried, now), finish(tx, tried, Failed, now))
	case failure != nil && failure.wait > 0:
		o.pause = failure.wait
		errs = append(errs, o.recordAttempt(tx, tried, now))
	default:
		errs = append(errs, o.recordAttempt(tx, tried, now.Add(min(firstRetry<<min(tried[0].Attempts, 10), slowestRetry))))
	}
	return errors.Join(append(errs, pauseUntil(tx, string(to), now.Add(o.pause)))...)
}

func (o outcome) recordSent(tx *db.Tx, to destination, b *bundle, now time.Time) error {
	errs := []error{o.recordMessage(tx, b.said), finish(tx, b.said, Sent, now), finish(tx, b.folded, Folded, now)}
	if b.incident != 0 {
		errs = append(errs, pauseUntil(tx, incidentAt(b.incident, to), now.Add(incidentPause)))
	}
	if a := b.said[0].Alert; a.Kind == KindCommission {
		errs = append(errs, reports.MailLeft(tx, a.Step, now))
	}
	return errors.Join(errs...)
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
