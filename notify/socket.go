package notify

import (
	"cmp"
	"context"
	"strconv"
	"sync"
	"time"

	"github.com/slack-go/slack"
	"github.com/slack-go/slack/socketmode"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/tracker"
)

// Listen takes clicks on Acknowledge over Socket Mode until ctx ends, connecting
// again whenever the connection is lost. With no app token it returns at once.
func (n *Notifier) Listen(ctx context.Context) {
	if n.settings.Slack.AppToken == "" {
		return
	}
	var clicks sync.WaitGroup // that are being recorded
	defer clicks.Wait()
	for wait := firstRetry; ; wait = min(2*wait, slowestRetry) {
		began := time.Now()
		err := n.listenOnce(ctx, &clicks)
		if ctx.Err() != nil {
			return
		}
		n.log.ErrorContext(ctx, "Socket Mode stopped, so Acknowledge does not work for now", "error", slackError(err, false))
		if time.Since(began) > slowestRetry {
			wait = firstRetry
		}
		select {
		case <-time.After(wait):
		case <-ctx.Done():
			return
		}
	}
}

func (n *Notifier) listenOnce(ctx context.Context, clicks *sync.WaitGroup) error {
	client, stopped := socketmode.New(n.settings.Slack.client()), make(chan error, 1)
	go func() { stopped <- client.RunContext(ctx) }()
	for {
		select {
		case err := <-stopped:
			return err
		case event := <-client.Events:
			n.onEvent(ctx, client, event, clicks)
		}
	}
}

// onEvent never waits for the database: Slack allows 3 seconds for the answer to
// this envelope, and to the next.
func (n *Notifier) onEvent(ctx context.Context, client *socketmode.Client, event socketmode.Event, clicks *sync.WaitGroup) {
	if event.Request != nil && event.Request.EnvelopeID != "" {
		if err := client.AckCtx(ctx, event.Request.EnvelopeID, nil); err != nil {
			n.log.WarnContext(ctx, "Slack's envelope was not answered", "error", slackError(err, false))
		}
	}
	switch data := event.Data.(type) {
	case *socketmode.ConnectedEvent:
		n.log.InfoContext(ctx, "connected to Slack for acknowledgements")
	case *slack.ConnectionErrorEvent:
		n.log.WarnContext(ctx, "Socket Mode cannot connect", "error", slackError(data.ErrorObj, false))
	case slack.InteractionCallback:
		clicks.Go(func() { n.recordClick(ctx, &data) })
	}
}

// recordClick tries for a while, and finishes its attempt at a shutdown, since
// Slack will not send the click again. If it fails, no reply confirms the click,
// and the escalation goes on.
func (n *Notifier) recordClick(ctx context.Context, click *slack.InteractionCallback) {
	const mostAttempts = 6
	for attempt := range mostAttempts {
		writing, cancel := context.WithTimeout(context.WithoutCancel(ctx), sendTimeout)
		err := n.onClick(writing, click)
		cancel()
		if err == nil {
			return
		}
		n.log.ErrorContext(ctx, "acknowledgement not recorded", "attempt", attempt+1, "error", err)
		select {
		case <-time.After(backoff(attempt)):
		case <-ctx.Done():
			return
		}
	}
}

func (n *Notifier) onClick(ctx context.Context, click *slack.InteractionCallback) error {
	for _, action := range click.ActionCallback.BlockActions {
		id, err := strconv.ParseInt(action.Value, 10, 64)
		if action.ActionID != acknowledgeAction || err != nil || id < 1 {
			continue
		}
		said, err := tracker.Get(ctx, n.tracker, func(v *tracker.View) ([]delivery, error) { return ofMessage(v.Tx, id) })
		if err != nil {
			return err
		}
		var edits []tracker.Edit
		for _, d := range said {
			if d.Alert.Kind.OfTicket() {
				edits = append(edits, tracker.Edit{Ticket: d.Alert.Subject, Do: tracker.Acknowledge})
			}
		}
		name := words.Clip(words.Line(cmp.Or(click.User.Name, click.User.Username, click.User.ID)), 100)
		actor := tracker.Actor{Name: name, Role: tracker.RoleDesk, Source: tracker.SourceSlack}
		if action.ActionTs != "" { // Slack may send one click again
			actor.Request.Key = action.ActionTs + " " + action.Value
		}
		if err := n.tracker.EditAll(ctx, actor, edits); err != nil {
			return err
		}
	}
	return nil
}
