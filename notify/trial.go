package notify

import (
	"context"
	"errors"
	"time"
)

// Trial is the result of trying one part of the set-up. Its error holds no secret.
type Trial struct {
	Name string
	Err  error
}

// Test sends a message straight to each destination of alerts, and tries the
// app token. It mails no Commission, and touches no record.
func (n *Notifier) Test(ctx context.Context) (trials []Trial) {
	m := &message{headline: "Restoral can reach you here", link: n.settings.BaseURL}
	m.say("This is a test, and needs no action.")
	for _, to := range n.router.all() {
		trials = append(trials, Trial{string(to), try(ctx, n.router.sender(to), m)})
	}
	if n.settings.Slack.AppToken != "" {
		_, _, err := n.settings.Slack.client().StartSocketModeContext(ctx)
		trials = append(trials, Trial{"slack app token", slackError(err, false)})
	}
	return trials
}

// try sits out one short wait, as two destinations may share a channel.
func try(ctx context.Context, s sender, m *message) error {
	ctx, cancel := context.WithTimeout(ctx, sendTimeout)
	defer cancel()
	_, err := s.send(ctx, m)
	if failure, ok := errors.AsType[*sendError](err); ok && failure.wait > 0 && failure.wait <= 5*time.Second {
		time.Sleep(failure.wait)
		_, err = s.send(ctx, m)
	}
	return err
}
