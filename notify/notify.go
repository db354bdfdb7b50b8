// Package notify tells people what the record shows they must know.
//
// [Notifier.Sweep] derives alerts from the record and queues each once in an
// outbox. [Notifier.Deliver] words them as things then stand, and sends them at
// least once. Both are safe to repeat, and to run in several processes.
package notify

import (
	"context"
	"log/slog"
	"time"

	"github.com/restoral/restoral/tracker"
)

// Settings say where alerts go. With none, they go to the log.
type Settings struct {
	Slack Slack
}

// Notifier queues and delivers alerts.
type Notifier struct {
	tracker *tracker.Tracker
	log     *slog.Logger
	senders map[destination]sender
	route   destination
}

// destination names where a delivery goes. It is stored, so it holds no secret.
type destination string

const (
	toLog   destination = "log"
	toSlack destination = "slack"
)

// sender delivers a message to one destination. Its errors hold no secret, and
// are a *sendError where they say more than "try again".
type sender interface {
	send(ctx context.Context, m *message) error
	// pause is the least time between two messages.
	pause() time.Duration
}

type sendError struct {
	text      string
	permanent bool          // no retry can succeed until a person acts
	wait      time.Duration // as the destination asked
}

func (e *sendError) Error() string { return e.text }

// New returns a notifier, or an error that says what is wrong with the settings.
func New(t *tracker.Tracker, s Settings, log *slog.Logger) (*Notifier, error) {
	n := &Notifier{tracker: t, log: log, senders: map[destination]sender{toLog: logSender{log}}, route: toLog}
	slack, err := s.Slack.sender()
	if err != nil {
		return nil, err
	}
	if slack != nil {
		n.senders[toSlack], n.route = slack, toSlack
	}
	return n, nil
}

type logSender struct{ log *slog.Logger }

func (s logSender) send(ctx context.Context, m *message) error {
	s.log.WarnContext(ctx, "alert", "text", m.plain())
	return nil
}

func (logSender) pause() time.Duration { return 0 }
