package api

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"net/http"
	"time"

	"github.com/restoral/restoral/tracker"
)

// Webhook is what Prometheus Alertmanager posts, less what is not used.
type Webhook struct {
	_      struct{} `additionalProperties:"true"`
	Alerts []Alert  `json:"alerts"`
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

// Intake says what became of each alert.
type Intake struct {
	Alerts []Outcome `json:"alerts"`
}

// Outcome is what became of one alert.
type Outcome struct {
	Circuit string  `json:"circuit"`
	Ticket  *string `json:"ticket" doc:"Null where the circuit is unknown; the desk then shows the alert."`
}

func (s *Server) monitoringRoutes() {
	handle(s, route{http.MethodPost, "/alertmanager", "take-alerts", "Take Prometheus Alertmanager's webhook", tracker.RoleDesk, 0}, s.takeAlerts)
}

// takeAlerts goes on past an alert that fails. Alertmanager sends all of them
// again after an error, which adds nothing for the others.
func (s *Server) takeAlerts(ctx context.Context, actor tracker.Actor, in *reply[Webhook]) (*reply[Intake], error) {
	intake := Intake{[]Outcome{}}
	var failed error
	for _, a := range in.Body.Alerts {
		alarm := tracker.Alarm{
			Fingerprint: cmp.Or(a.Fingerprint, fmt.Sprintf("%.8x", sha256.Sum256(fmt.Appendf(nil, "%q", a.Labels)))),
			StartedAt:   a.StartsAt, Circuit: a.Labels["circuit"], Summary: cmp.Or(a.Annotations["summary"], a.Labels["alertname"]),
		}
		if a.Status == "resolved" {
			if alarm.ResolvedAt = a.EndsAt; a.EndsAt.IsZero() {
				alarm.ResolvedAt = s.Tracker.Now()
			}
		}
		alarm, err := s.Tracker.TakeAlarm(ctx, actor, alarm)
		if tracker.KindOf(err) == tracker.Conflict { // Alertmanager tries again only after a 5xx
			err = fmt.Errorf("alert %s: %s", alarm.Fingerprint, err.Error())
		}
		intake.Alerts, failed = append(intake.Alerts, Outcome{alarm.Circuit, orNull(alarm.Ticket)}), cmp.Or(failed, err)
	}
	return &reply[Intake]{intake}, failed
}
