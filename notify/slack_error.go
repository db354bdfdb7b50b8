package notify

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/slack-go/slack"
)

// passingFaults are the Web API's errors that a later attempt may not meet. The
// last two come while a workspace moves into an organisation.
var passingFaults = []string{
	"internal_error", "fatal_error", "service_unavailable", "request_timeout", "ratelimited", "rate_limited",
	"org_login_required", "team_added_to_org",
}

// threadFaults are those that a message to the channel itself would not meet.
var threadFaults = []string{
	"restricted_action_thread_locked", "restricted_action_non_threadable_channel", "cannot_reply_to_message", "thread_not_found",
}

func refusesReplies(err error) bool {
	e, ok := errors.AsType[slack.SlackErrorResponse](err)
	return ok && slices.Contains(threadFaults, e.Err)
}

var (
	errWebhookNotOK = &sendError{text: "the webhook did not answer ok, so it is not Slack's; copy its URL again, whole, and check any proxy", permanent: true}
	errNotPosted    = &sendError{text: "the answer did not say that the message was posted; check slack.api_url and any proxy"}
)

// statusError is the library's error for an answer other than 200.
func statusError(response *http.Response) error {
	seconds, err := strconv.Atoi(response.Header.Get("Retry-After"))
	if response.StatusCode == http.StatusTooManyRequests && err == nil {
		return &slack.RateLimitedError{RetryAfter: time.Duration(seconds) * time.Second}
	}
	return slack.StatusCodeError{Code: response.StatusCode}
}

var apiAdvice = map[string]string{
	"invalid_auth":           "the token is wrong; copy it again from the app's settings",
	"not_authed":             "no token was sent; set it",
	"token_revoked":          "the token was revoked; install the app again and copy the new one",
	"token_expired":          "the token has expired; turn token rotation off and copy a new one",
	"account_inactive":       "the app was removed from the workspace; install it again",
	"not_allowed_token_type": "this is the wrong kind of token; slack.token starts with xoxb- and slack.app_token with xapp-",
	"missing_scope":          "the token lacks a scope; the bot needs chat:write, and the app-level token connections:write",
	"channel_not_found":      "there is no such channel, or it is private; check its name and invite the app to it",
	"not_in_channel":         "the app is not in the channel; type /invite @Restoral there",
	"is_archived":            "the channel is archived; choose another",
	"restricted_action":      "the workspace does not let the app post there; ask its admin",
}

var webhookAdvice = map[int]string{
	http.StatusForbidden: "the webhook's secret is wrong, or an admin forbids posting to its channel",
	http.StatusNotFound:  "there is no such webhook, or its channel is gone; copy its URL again, whole",
	http.StatusGone:      "the webhook's channel is archived; make a webhook for another",
}

var errorCode = regexp.MustCompile(`^[a-z_]{1,60}$`)

// slackError says what to mend, and whether to retry. It never repeats a
// transport error's own text, which holds the webhook's secret URL.
func slackError(err error, webhook bool) error {
	advised := func(text, advice string) string {
		if advice == "" {
			return text
		}
		return text + ": " + advice
	}
	if err == nil {
		return nil
	}
	if _, explained := errors.AsType[*sendError](err); explained {
		return err
	}
	if e, ok := errors.AsType[*slack.RateLimitedError](err); ok {
		return &sendError{text: "Slack asked to wait " + e.RetryAfter.String(), wait: e.RetryAfter}
	}
	if e, ok := errors.AsType[slack.StatusCodeError](err); ok {
		text := fmt.Sprintf("Slack answered %d %s", e.Code, http.StatusText(e.Code))
		if redirected := e.Code/100 == 3; webhook && redirected {
			text = advised(text, "there is no such webhook; copy its URL again, whole")
		} else if webhook {
			text = advised(text, webhookAdvice[e.Code])
		}
		passing := e.Code >= http.StatusInternalServerError || e.Code == http.StatusTooManyRequests || e.Code == http.StatusRequestTimeout
		return &sendError{text: text, permanent: !passing}
	}
	if e, ok := errors.AsType[slack.SlackErrorResponse](err); ok && errorCode.MatchString(e.Err) {
		return &sendError{text: advised("Slack answered "+e.Err, apiAdvice[e.Err]), permanent: !slices.Contains(passingFaults, e.Err)}
	}
	if e, ok := errors.AsType[*net.OpError](err); ok {
		return &sendError{text: "Slack cannot be reached: " + e.Error()}
	}
	if e, ok := errors.AsType[*url.Error](err); ok && e.Timeout() {
		return &sendError{text: "Slack did not answer in time"}
	} else if ok && isCertificateError(e) {
		return &sendError{text: "Slack's certificate is not trusted; check this machine's clock, its CA certificates and any proxy"}
	}
	return &sendError{text: "the exchange with Slack broke off, or its answer made no sense"}
}
