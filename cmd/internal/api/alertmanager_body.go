package api

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/tracker"
)

// Webhook is what Prometheus Alertmanager or Grafana posts, less what is not used.
type Webhook struct {
	_               struct{} `additionalProperties:"true"`
	Alerts          []Alert  `json:"alerts"`
	TruncatedAlerts int      `json:"truncatedAlerts,omitempty" doc:"How many the sender left out. The desk warns of any."`
}

// Alert is one alert of a webhook. Its circuit label names the circuit.
type Alert struct {
	_           struct{}          `additionalProperties:"true"`
	Status      string            `json:"status" enum:"firing,resolved"`
	Labels      map[string]string `json:"labels"`
	Annotations map[string]string `json:"annotations,omitempty"`
	StartsAt    time.Time         `json:"startsAt"`
	EndsAt      time.Time         `json:"endsAt,omitzero" required:"false"`
	Fingerprint string            `json:"fingerprint,omitempty"`
}

// Limits on a webhook. They hold a large exchange several times over.
const (
	largestWebhook = 64 << 20
	largestAlert   = 1 << 20
	mostAlerts     = 100_000
)

// webhookError is a fault of the webhook itself, which sending it again will not mend.
type webhookError struct {
	status int
	text   string
}

func (e *webhookError) Error() string { return e.text }

var (
	errWebhookTooLarge = &webhookError{http.StatusRequestEntityTooLarge, fmt.Sprintf(
		"a group was over %d MB or %s alerts; make groups smaller, as with group_by: [exchange]", largestWebhook>>20, words.Number(mostAlerts))}
	errNotJSON   = &webhookError{http.StatusBadRequest, "a webhook was not valid JSON; send Alertmanager's own form"}
	errNoAlerts  = &webhookError{http.StatusUnprocessableEntity, "a webhook had no list of alerts; send Alertmanager's own form"}
	errBadNumber = &webhookError{http.StatusUnprocessableEntity, "a webhook's truncatedAlerts was not a number; send Alertmanager's own form"}
)

// alertGroup is what a [Webhook] said.
type alertGroup struct {
	alarms     []tracker.Alarm
	truncated  int
	unreadable int   // alerts that are not among the alarms
	firstFault error // of those
}

// readWebhook reads a [Webhook] one alert at a time, and keeps only what the
// record needs of each. Its error is a [webhookError], unless the body broke off.
func readWebhook(body io.Reader, now time.Time) (*alertGroup, error) {
	source := &watchedReader{Reader: http.MaxBytesReader(nil, io.NopCloser(body), largestWebhook)}
	group := &alertGroup{}
	err := group.read(json.NewDecoder(source), now)
	_, tooLarge := errors.AsType[*http.MaxBytesError](source.err)
	_, refused := errors.AsType[*webhookError](err)
	switch {
	case err == nil || refused:
		return group, err
	case tooLarge:
		return nil, errWebhookTooLarge
	case source.err != nil:
		return nil, source.err
	}
	return nil, errNotJSON
}

// watchedReader remembers a failure to read, which a decoder would not tell from bad JSON.
type watchedReader struct {
	io.Reader
	err error
}

func (r *watchedReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		r.err = err
	}
	return n, err
}

func (g *alertGroup) read(d *json.Decoder, now time.Time) error {
	if err := expect(d, '{'); err != nil {
		return err
	}
	hasAlerts := false
	for d.More() {
		key, err := d.Token()
		if err != nil {
			return err
		}
		if key == "alerts" {
			hasAlerts = true
			err = g.readAlerts(d, now)
		} else {
			err = g.readField(d, key)
		}
		if err != nil {
			return err
		}
	}
	if err := expect(d, '}'); err != nil || hasAlerts {
		return err
	}
	return errNoAlerts
}

func (g *alertGroup) readField(d *json.Decoder, key json.Token) error {
	var value json.RawMessage
	if err := d.Decode(&value); err != nil {
		return err
	}
	if key == "truncatedAlerts" && json.Unmarshal(value, &g.truncated) != nil {
		return errBadNumber
	}
	return nil
}

func (g *alertGroup) readAlerts(d *json.Decoder, now time.Time) error {
	switch first, err := d.Token(); {
	case err != nil || first == nil: // null is an empty list
		return err
	case first != json.Delim('['):
		return errNoAlerts
	}
	for d.More() {
		if len(g.alarms)+g.unreadable == mostAlerts {
			return errWebhookTooLarge
		}
		var text json.RawMessage
		if err := d.Decode(&text); err != nil {
			return err
		}
		alarm, err := alarmOf(text, now)
		if err != nil {
			g.unreadable++
			g.firstFault = cmp.Or(g.firstFault, err)
			continue
		}
		g.alarms = append(g.alarms, alarm)
	}
	return expect(d, ']')
}

func expect(d *json.Decoder, want json.Delim) error {
	got, err := d.Token()
	if err == nil && got != want {
		return errNoAlerts
	}
	return err
}

func alarmOf(text json.RawMessage, now time.Time) (tracker.Alarm, error) {
	var a Alert
	switch {
	case len(text) > largestAlert:
		return tracker.Alarm{}, fmt.Errorf("it is over %d MB", largestAlert>>20)
	case json.Unmarshal(text, &a) != nil:
		return tracker.Alarm{}, errors.New("its labels are not all text, or a time is not in RFC 3339")
	case a.Status != "firing" && a.Status != "resolved":
		return tracker.Alarm{}, errors.New("its status is not firing or resolved")
	case a.Labels == nil || a.StartsAt.IsZero():
		return tracker.Alarm{}, errors.New("it lacks labels or startsAt")
	}
	alarm := tracker.Alarm{
		Fingerprint: a.Fingerprint, StartedAt: a.StartsAt,
		Circuit: a.Labels["circuit"], Summary: cmp.Or(a.Annotations["summary"], a.Labels["alertname"]),
	}
	if alarm.Fingerprint == "" {
		alarm.Fingerprint = fmt.Sprintf("%.8x", sha256.Sum256(fmt.Appendf(nil, "%q", a.Labels)))
	}
	if a.Status == "resolved" {
		alarm.ResolvedAt = a.EndsAt
		if a.EndsAt.IsZero() {
			alarm.ResolvedAt = now
		}
	}
	return alarm, nil
}
