package notify

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/slack-go/slack"
)

// Slack says how to reach Slack: by an incoming webhook, or by a bot token and
// a channel, which is used if both are set.
type Slack struct {
	WebhookURL string
	Token      string
	Channel    string
	// APIURL replaces Slack's own address, to reach a stand-in.
	APIURL string
}

// sendTimeout bounds one attempt. It must be well under a delivery's lease.
const sendTimeout = 15 * time.Second

// sender returns nil if Slack is not set up.
func (s Slack) sender() (sender, error) {
	client := &http.Client{Timeout: sendTimeout}
	switch {
	case s.Token != "" && s.Channel == "":
		return nil, errors.New("a Slack token needs a channel to post to; set RESTORAL_SLACK_CHANNEL")
	case s.Token != "":
		options := []slack.Option{slack.OptionHTTPClient(client)}
		if s.APIURL != "" {
			options = append(options, slack.OptionAPIURL(strings.TrimSuffix(s.APIURL, "/")+"/"))
		}
		return &slackBot{slack.New(s.Token, options...), s.Channel}, nil
	case s.WebhookURL != "":
		if u, err := url.Parse(s.WebhookURL); err != nil || u.Host == "" || u.Scheme != "https" && u.Scheme != "http" {
			return nil, errors.New("the Slack webhook URL is not an address that starts with https://")
		}
		return &slackWebhook{client, s.WebhookURL}, nil
	case s.Channel != "":
		return nil, errors.New("a Slack channel needs a token; set RESTORAL_SLACK_TOKEN")
	}
	return nil, nil
}

type slackWebhook struct {
	client *http.Client
	url    string
}

func (s *slackWebhook) send(ctx context.Context, m *message) error {
	return slackError(slack.PostWebhookCustomHTTPContext(ctx, s.url, s.client,
		&slack.WebhookMessage{Text: escape(m.plain()), Blocks: &slack.Blocks{BlockSet: blocks(m)}}))
}

// Slack takes about one message a second in each channel.
func (*slackWebhook) pause() time.Duration { return time.Second }
func (*slackBot) pause() time.Duration     { return time.Second }

type slackBot struct {
	api     *slack.Client
	channel string
}

func (s *slackBot) send(ctx context.Context, m *message) error {
	_, _, err := s.api.PostMessageContext(ctx, s.channel, slack.MsgOptionText(escape(m.plain()), false), slack.MsgOptionBlocks(blocks(m)...))
	return slackError(err)
}

// escape keeps text from mentioning a channel or forging a link.
var escape = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;").Replace

func blocks(m *message) []slack.Block {
	text := func(s string) *slack.TextBlockObject {
		return slack.NewTextBlockObject(slack.MarkdownType, s, false, true)
	}
	var fields []*slack.TextBlockObject
	for _, f := range m.facts {
		fields = append(fields, text("*"+f.name+"*\n"+escape(f.value)))
	}
	return []slack.Block{slack.NewSectionBlock(text("*"+escape(m.headline)+"*"), fields, nil)}
}

// passingFaults are the Web API's errors that a later attempt may not meet.
var passingFaults = []string{"internal_error", "fatal_error", "service_unavailable", "request_timeout", "ratelimited", "rate_limited"}

// slackError says whether to retry. It never repeats a transport error's own
// text, which holds the webhook's secret URL.
func slackError(err error) error {
	if err == nil {
		return nil
	}
	if e, ok := errors.AsType[*slack.RateLimitedError](err); ok {
		return &sendError{text: "Slack asked to wait " + e.RetryAfter.String(), wait: e.RetryAfter}
	}
	if e, ok := errors.AsType[slack.StatusCodeError](err); ok {
		passing := e.Code >= http.StatusInternalServerError || e.Code == http.StatusTooManyRequests || e.Code == http.StatusRequestTimeout
		return &sendError{text: fmt.Sprintf("Slack answered %d %s", e.Code, http.StatusText(e.Code)), permanent: !passing}
	}
	if e, ok := errors.AsType[slack.SlackErrorResponse](err); ok {
		return &sendError{text: "Slack refused the message: " + e.Err, permanent: !slices.Contains(passingFaults, e.Err)}
	}
	if e, ok := errors.AsType[*net.OpError](err); ok {
		return &sendError{text: "Slack cannot be reached: " + e.Error()}
	}
	if e, ok := errors.AsType[*url.Error](err); ok && e.Timeout() {
		return &sendError{text: "Slack did not answer in time"}
	}
	return &sendError{text: "the exchange with Slack broke off, or its answer made no sense"}
}
