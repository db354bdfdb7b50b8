// Package notify tells people what the record shows they must know.
//
// [Notifier.Sweep] derives alerts from the record and queues each once in an
// outbox. [Notifier.Deliver] bundles and words them as things then stand, and
// sends them at least once. Both are safe to repeat, and to run in several
// processes.
package notify

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/restoral/restoral/tracker"
)

// Notifier queues and delivers alerts.
type Notifier struct {
	tracker  *tracker.Tracker
	settings Settings
	router   *router
	log      *slog.Logger
	workers  workers
}

// New returns a notifier, or an error that says what is wrong with the settings.
func New(t *tracker.Tracker, s Settings, log *slog.Logger) (*Notifier, error) {
	r, err := newRouter(&s, log)
	if err := errors.Join(err, s.check()); err != nil {
		return nil, err
	}
	return &Notifier{tracker: t, settings: s, router: r, log: log, workers: workers{busy: map[destination]bool{}}}, nil
}

// sender delivers messages to one destination. Its errors hold no secret, and
// are a *sendError where they say more than "try again".
type sender interface {
	// send returns the id by which later messages can reply, if there is one.
	send(ctx context.Context, m *message) (thread string, err error)
	// pause is the least time between two messages.
	pause() time.Duration
	// digest changes when the settings that it sends by do.
	digest() string
}

// sendTimeout bounds one attempt. It must be well under a destination's lease.
const sendTimeout = 20 * time.Second

type sendError struct {
	text      string
	permanent bool          // no retry can succeed until a person acts
	wait      time.Duration // as the destination asked
}

func (e *sendError) Error() string { return e.text }

type logSender struct{ log *slog.Logger }

func (s logSender) send(ctx context.Context, m *message) (string, error) {
	s.log.WarnContext(ctx, "alert", "text", m.plain())
	return "", nil
}

func (logSender) pause() time.Duration { return 0 }
func (logSender) digest() string       { return "" }
