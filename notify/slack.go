package notify

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"regexp"
	"strings"
	"time"

	"github.com/slack-go/slack"

	"github.com/restoral/restoral/internal/output/words"
)

// Slack says how to reach Slack: by an incoming webhook, or by a bot token and
// a channel, which is used if both are set.
type Slack struct {
	WebhookURL string
	Token      string
	Channel    string
	// AppToken turns on the Acknowledge button, over Socket Mode.
	AppToken string

	EscalationChannel, EscalationWebhookURL string
	// OnCallGroup is the id of the user group that an escalation mentions.
	OnCallGroup string

	// APIURL replaces Slack's own address, to reach a stand-in.
	APIURL string
}

var groupID = regexp.MustCompile(`^S[A-Z0-9]+$`)

func (s Slack) check() error {
	var errs []error
	refuse := func(wrong bool, text string) {
		if wrong {
			errs = append(errs, errors.New(text))
		}
	}
	refuse(s.Token != "" && s.Channel == "", "a Slack token needs a channel to post to; set slack.channel (RESTORAL_SLACK_CHANNEL)")
	refuse(s.Token == "" && (s.EscalationChannel != "" || s.Channel != "" && s.WebhookURL == ""), "a Slack channel needs a bot token; set slack.token (RESTORAL_SLACK_TOKEN)")
	refuse(strings.HasPrefix(s.Token, "xapp-"), "slack.token is an app-level token; it needs the bot token, which starts with xoxb-")
	refuse(s.AppToken != "" && !strings.HasPrefix(s.AppToken, "xapp-"), "slack.app_token must be an app-level token, which starts with xapp-")
	refuse(s.OnCallGroup != "" && !groupID.MatchString(s.OnCallGroup), "slack.on_call_group must be a user group's id, like S0123ABCD, not its name")
	for _, hook := range []string{s.WebhookURL, s.EscalationWebhookURL} {
		refuse(hook != "" && !isWebAddress(hook), "a Slack webhook URL is not an address that starts with https://")
	}
	return errors.Join(errs...)
}

// slackHTTP follows no redirect. Slack answers an unknown webhook with one, to a
// page that would pass for success.
var slackHTTP = &http.Client{
	Timeout:       sendTimeout,
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

func (s Slack) client() *slack.Client {
	options := []slack.Option{slack.OptionHTTPClient(slackHTTP), slack.OptionAppLevelToken(s.AppToken)}
	if s.APIURL != "" {
		options = append(options, slack.OptionAPIURL(strings.TrimSuffix(s.APIURL, "/")+"/"))
	}
	return slack.New(s.Token, options...)
}

// sender returns nil if there is neither a channel for the bot nor a webhook.
func (s Slack) sender(channel, webhook string) sender {
	switch {
	case channel != "" && s.Token != "":
		return &slackBot{slackWriter{s}, s.client(), channel}
	case webhook != "":
		return &slackWebhook{slackWriter{s}, webhook}
	}
	return nil
}

type slackWebhook struct {
	slackWriter
	url string
}

func (s *slackWebhook) send(ctx context.Context, m *message) (string, error) {
	return "", slackError(s.post(ctx, m), true)
}

// post does not use the library's, which takes any 200 for success.
func (s *slackWebhook) post(ctx context.Context, m *message) error {
	payload, err := json.Marshal(slack.WebhookMessage{Text: s.text(m), Blocks: &slack.Blocks{BlockSet: s.blocks(m)}})
	if err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, s.url, bytes.NewReader(payload))
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", "application/json")
	response, err := slackHTTP.Do(request)
	if err != nil {
		return err
	}
	defer func() { _ = response.Body.Close() }() // all that matters has been read
	if response.StatusCode != http.StatusOK {
		return statusError(response)
	}
	const longestAnswer = 64
	answer, err := io.ReadAll(io.LimitReader(response.Body, longestAnswer))
	if err != nil {
		return err
	}
	if string(bytes.TrimSpace(answer)) != "ok" {
		return errWebhookNotOK
	}
	return nil
}

func (s *slackWebhook) digest() string { return digestOf(s.url) }

type slackBot struct {
	slackWriter
	api     *slack.Client
	channel string
}

// send posts to the channel itself if the message's thread takes no reply.
func (s *slackBot) send(ctx context.Context, m *message) (string, error) {
	thread, err := s.post(ctx, m, m.thread)
	if m.thread != "" && refusesReplies(err) {
		thread, err = s.post(ctx, m, "")
	}
	return thread, slackError(err, false)
}

// post returns the thread that the message is in, or starts.
func (s *slackBot) post(ctx context.Context, m *message, thread string) (string, error) {
	options := []slack.MsgOption{slack.MsgOptionText(s.text(m), false), slack.MsgOptionBlocks(s.blocks(m)...), slack.MsgOptionDisableLinkUnfurl()}
	if thread != "" {
		options = append(options, slack.MsgOptionTS(thread))
	}
	if thread != "" && m.inChannel {
		options = append(options, slack.MsgOptionBroadcast())
	}
	_, posted, err := s.api.PostMessageContext(ctx, s.channel, options...)
	if err == nil && posted == "" { // the library takes any answer that names no error for success
		err = errNotPosted
	}
	return cmp.Or(thread, posted), err
}

func (s *slackBot) digest() string { return digestOf(s.Token, s.channel, s.APIURL) }

// slackWriter puts messages in Slack's forms.
type slackWriter struct{ Slack }

// Slack takes about one message a second in each channel.
func (slackWriter) pause() time.Duration { return time.Second }

// escape keeps text from mentioning a channel or forging a link.
var escape = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;").Replace

func (s slackWriter) mention(m *message) string {
	if m.callsOnCall && s.OnCallGroup != "" {
		return "<!subteam^" + s.OnCallGroup + "> "
	}
	return ""
}

func (s slackWriter) text(m *message) string { return s.mention(m) + escape(m.plain()) }

const acknowledgeAction = "acknowledge"

func (s slackWriter) blocks(m *message) []slack.Block {
	// Verbatim text is not searched for links and names.
	text := func(s string) *slack.TextBlockObject {
		return slack.NewTextBlockObject(slack.MarkdownType, s, false, true)
	}
	const mostFields, longestText = 10, 3000
	var fields []*slack.TextBlockObject
	for _, f := range m.facts[:min(len(m.facts), mostFields)] {
		fields = append(fields, text("*"+f.name+"*\n"+escape(f.value)))
	}
	blocks := []slack.Block{slack.NewSectionBlock(text(s.mention(m)+"*"+escape(m.headline)+"*"), fields, nil)}
	if len(m.lines) > 0 {
		blocks = append(blocks, slack.NewSectionBlock(text(words.Clip(escape(strings.Join(m.lines, "\n")), longestText)), nil, nil))
	}
	if m.link != "" {
		blocks = append(blocks, slack.NewContextBlock("", text("<"+escape(m.link)+"|Open on the desk>")))
	}
	if m.id != 0 && s.AppToken != "" {
		label := slack.NewTextBlockObject(slack.PlainTextType, "Acknowledge", false, false)
		blocks = append(blocks, slack.NewActionBlock("", slack.NewButtonBlockElement(acknowledgeAction, number(m.id), label)))
	}
	return blocks
}
