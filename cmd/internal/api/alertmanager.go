package api

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/tracker"
)

// Intake says what became of each alert.
type Intake struct {
	Alerts []Outcome `json:"alerts"`
}

// Outcome is what became of one alert.
type Outcome struct {
	Circuit string  `json:"circuit"`
	Ticket  *string `json:"ticket" doc:"Null where the circuit is unknown; the desk then shows the alert."`
}

// webhookReadTime is how long a webhook's body may take to arrive.
const webhookReadTime = 2 * time.Minute

// monitoringRoutes gives the webhook a handler of its own. It reads a body far
// larger than any other piece by piece, and sees the refusals of the token check.
func (s *Server) monitoringRoutes() {
	schemas := s.api.OpenAPI().Components.Schemas
	content := func(mediaType string, t reflect.Type) map[string]*huma.MediaType {
		return map[string]*huma.MediaType{mediaType: {Schema: schemas.Schema(t, true, "")}}
	}
	op := &huma.Operation{
		Method: http.MethodPost, Path: prefix + "/alertmanager", OperationID: "take-alerts", Tags: []string{"alertmanager"},
		Summary:     "Take the webhook of Prometheus Alertmanager or Grafana",
		Description: "Needs the desk role.", Metadata: map[string]any{roleKey: tracker.RoleDesk},
		RequestBody: &huma.RequestBody{Required: true, Content: content("application/json", reflect.TypeFor[Webhook]())},
		Responses: map[string]*huma.Response{
			"200":     {Description: "OK", Content: content("application/json", reflect.TypeFor[Intake]())},
			"default": {Description: "Error", Content: content("application/problem+json", reflect.TypeFor[huma.ErrorModel]())},
		},
	}
	s.api.OpenAPI().AddOperation(op)
	authenticated := s.api.Middlewares().Handler(s.serveWebhook)
	s.api.Adapter().Handle(op, func(ctx huma.Context) {
		authenticated(ctx)
		switch ctx.Status() {
		case http.StatusUnauthorized:
			s.noteFault(ctx.Context(), tracker.IntakeNoToken, "a webhook came with no token that is in force; if it was monitoring's, give it a desk token")
		case http.StatusForbidden:
			s.noteFault(ctx.Context(), tracker.IntakeWrongRole, "a webhook came with a token that may only read; give monitoring a desk token")
		}
	})
}

func (s *Server) serveWebhook(ctx huma.Context) {
	intake, err := s.takeWebhook(ctx)
	if err != nil {
		problem := s.problem(ctx.Context(), err)
		_ = huma.WriteErr(s.api, ctx, problem.GetStatus(), problem.Error()) // the client may have gone
		return
	}
	ctx.SetHeader("Content-Type", "application/json")
	ctx.SetStatus(http.StatusOK)
	_ = json.NewEncoder(ctx.BodyWriter()).Encode(intake) // the client may have gone
}

// takeWebhook takes every alert that it can. Alertmanager sends the group again
// after a timeout or a 5xx, and never after a 4xx, so each of those is put on the board.
func (s *Server) takeWebhook(request huma.Context) (*Intake, error) {
	ctx := request.Context()
	_ = request.SetReadDeadline(time.Now().Add(webhookReadTime)) // failing that, the server's own holds
	group, err := readWebhook(request.BodyReader(), s.Tracker.Now())
	if err != nil {
		return nil, s.refuseWebhook(ctx, err)
	}
	_ = request.SetReadDeadline(time.Time{}) // or it would end the request's context
	if group.truncated > 0 {
		s.noteFault(ctx, tracker.IntakeTruncated, "monitoring left "+words.Count(group.truncated, "alert")+" out of a group; set its max_alerts to 0")
	}

	alarms, err := s.Tracker.TakeAlarms(ctx, ctx.Value(actorKey{}).(tracker.Actor), group.alarms)
	switch {
	case tracker.KindOf(err) == tracker.Conflict:
		return nil, huma.Error503ServiceUnavailable(err.Error())
	case tracker.KindOf(err) != 0:
		return nil, s.refuseWebhook(ctx, &webhookError{http.StatusUnprocessableEntity, err.Error()})
	case err != nil:
		return nil, err
	case group.unreadable > 0:
		text := fmt.Sprintf("%s could not be read, and the rest were taken; the first: %v", words.Count(group.unreadable, "alert"), group.firstFault)
		return nil, s.refuseWebhook(ctx, &webhookError{http.StatusUnprocessableEntity, text})
	}
	intake := &Intake{Alerts: make([]Outcome, len(alarms))}
	for i, a := range alarms {
		intake.Alerts[i] = Outcome{Circuit: a.Circuit, Ticket: orNull(a.Ticket)}
	}
	return intake, nil
}

// refuseWebhook returns the answer to a webhook that could not be taken whole.
func (s *Server) refuseWebhook(ctx context.Context, err error) error {
	refusal, ok := errors.AsType[*webhookError](err)
	if !ok {
		s.Log.WarnContext(ctx, "a webhook from monitoring broke off", "error", err)
		return huma.Error503ServiceUnavailable("the body did not arrive whole; send it again")
	}
	kind := tracker.IntakeMalformed
	if refusal.status == http.StatusRequestEntityTooLarge {
		kind = tracker.IntakeTooLarge
	}
	s.noteFault(ctx, kind, refusal.text)
	return huma.NewError(refusal.status, refusal.text)
}

// noteFault logs that alerts were lost, and puts it on the board even if their sender has gone.
func (s *Server) noteFault(ctx context.Context, kind tracker.IntakeFaultKind, detail string) {
	const patience = 10 * time.Second
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), patience)
	defer cancel()
	s.Log.WarnContext(ctx, "alerts from monitoring were not taken", "fault", kind, "detail", detail)
	if err := s.Tracker.NoteIntakeFault(ctx, kind, detail); err != nil {
		s.Log.ErrorContext(ctx, "monitoring's fault is not on the board", "error", err)
	}
}
