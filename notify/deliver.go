package notify

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/db"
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

// sendNext sends one message to a destination that this process has claimed.
func (n *Notifier) sendNext(ctx context.Context, to destination, s sender) (failed bool, err error) {
	b, err := tracker.Get(ctx, n.tracker, func(v *tracker.View) (*bundle, error) { return n.nextBundle(v, to) })
	if err != nil {
		return false, err
	}
	o := n.attempt(ctx, s, b)
	if o.err != nil {
		n.log.ErrorContext(ctx, "alert not delivered", "to", to, "subject", b.said[0].Alert.Subject, "error", o.err)
	}
	for b.size() > recordedAtOnce {
		part := b.cut(recordedAtOnce)
		if err := n.tracker.DB().Write(ctx, func(tx *db.Tx) error { return o.recordDeliveries(tx, part, n.tracker.Clock()) }); err != nil {
			return o.err != nil, err
		}
	}
	write := n.tracker.DB().Write
	if slices.ContainsFunc(slices.Concat(b.said, b.stale), delivery.toCommission) {
		write = n.tracker.DB().Exclusive // the last address to finish must see what became of the others
	}
	err = write(ctx, func(tx *db.Tx) error { return o.record(tx, to, b, n.tracker.Clock()) })
	return o.err != nil, err
}

func (n *Notifier) attempt(ctx context.Context, s sender, b *bundle) outcome {
	m := b.message
	if m == nil {
		return outcome{settings: s.digest(), err: b.fault}
	}
	if m.path != "" && n.settings.BaseURL != "" {
		m.link = strings.TrimSuffix(n.settings.BaseURL, "/") + m.path
	}
	m.delivery = fmt.Sprint(b.said[0].ID, " ", b.said[0].QueuedAt)
	ctx, cancel := context.WithTimeout(ctx, sendTimeout)
	defer cancel()
	thread, err := s.send(ctx, m)
	return outcome{settings: s.digest(), err: err, thread: thread, pause: s.pause(), message: b.said[0].ID}
}

// outcome is what came of one attempt.
type outcome struct {
	err      error
	thread   string
	pause    time.Duration
	settings string
	message  int64 // the key of its first delivery
}

// recordedAtOnce is how many deliveries one transaction finishes, so that a
// message about a large incident does not keep the desk waiting.
const recordedAtOnce = 2000

func (b *bundle) size() int { return max(len(b.said), len(b.folded), len(b.stale)) }

// cut takes up to most of each of a bundle's lists from their fronts. No delivery is taken before its last word.
func (b *bundle) cut(most int) *bundle {
	return &bundle{said: cutFront(&b.said, most), folded: cutFront(&b.folded, most), stale: cutFront(&b.stale, most), lastWords: cutFront(&b.lastWords, most)}
}

func cutFront[T any](items *[]T, most int) (front []T) {
	n := min(len(*items), most)
	front, *items = (*items)[:n], (*items)[n:]
	return front
}

// record also ends the lease.
func (o outcome) record(tx *db.Tx, to destination, b *bundle, now time.Time) error {
	if failure, _ := errors.AsType[*sendError](o.err); failure != nil && !failure.permanent && failure.wait > 0 {
		o.pause = failure.wait
	}
	pauses := map[string]time.Time{string(to): now.Add(o.pause)}
	if o.err == nil {
		maps.Copy(pauses, b.pauses)
	}
	return errors.Join(o.recordDeliveries(tx, b, now), startPauses(tx, pauses))
}

func (o outcome) recordDeliveries(tx *db.Tx, b *bundle, now time.Time) error {
	errs := []error{finish(tx, b.stale, Dropped, now), askForRecheck(tx, b.stale)}
	failure, _ := errors.AsType[*sendError](o.err)
	tried := slices.Concat(b.said, b.folded)
	switch {
	case len(tried) == 0:
	case o.err == nil:
		errs = append(errs, o.recordSent(tx, b, now))
	case failure != nil && failure.permanent:
		errs = append(errs, o.recordAttempt(tx, tried, now), finish(tx, tried, Failed, now))
	case failure != nil && failure.wait > 0:
		errs = append(errs, o.recordAttempt(tx, tried, now))
	default:
		errs = append(errs, o.recordAttempt(tx, tried, now.Add(backoff(tried[0].Attempts))))
	}
	errs = append(errs, reportCommissionMail(tx, slices.Concat(tried, b.stale)))
	return errors.Join(errs...)
}

// backoff returns how long to wait after a failed attempt, given how many came before it.
func backoff(earlier int) time.Duration {
	const mostDoublings = 10
	return min(firstRetry<<min(earlier, mostDoublings), slowestRetry)
}

func (o outcome) recordSent(tx *db.Tx, b *bundle, now time.Time) error {
	return errors.Join(
		o.recordMessage(tx, b.said), finish(tx, b.said, Sent, now), fold(tx, b.folded, now),
		saveLastWords(tx, b.lastWords), askForRecheck(tx, b.said))
}
