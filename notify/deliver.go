package notify

import (
	"context"
	"errors"
	"slices"
	"strings"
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

// takeTurn sends one message to a destination that it has claimed.
func (n *Notifier) takeTurn(ctx context.Context, to destination, s sender) (failed bool, err error) {
	b, err := tracker.Get(ctx, n.tracker, func(v *tracker.View) (*bundle, error) {
		b, err := n.bundle(v, to)
		if err != nil {
			return n.unworded(v, to, err)
		}
		return b, nil
	})
	if err != nil {
		return false, err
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
	return o.err != nil, n.tracker.DB().Write(ctx, func(tx *db.Tx) error { return o.record(tx, to, b, n.tracker.Clock()) })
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
