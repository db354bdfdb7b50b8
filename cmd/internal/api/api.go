// Package api serves the record over HTTP, under /api/v1.
package api

import (
	"context"
	"encoding/json"
	"log/slog"
	"net/http"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"github.com/restoral/restoral/cmd/internal/auth"
	"github.com/restoral/restoral/notify"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/tracker"
)

const prefix = "/api/v1"

// Limits on a request.
const (
	readTime = 15 * time.Second
	workTime = time.Minute
)

// Server is the API.
type Server struct {
	Tracker  *tracker.Tracker
	Accounts *auth.Accounts
	Filer    *reports.Filer
	Notifier *notify.Notifier
	// Zone is that of dates which belong to no circuit. If it is nil, the record's own is taken.
	Zone *time.Location
	Log  *slog.Logger

	api huma.API
}

// Mount adds the API's routes to a mux.
func (s *Server) Mount(mux *http.ServeMux) {
	config := huma.DefaultConfig("Restoral", "1")
	config.Info.Description = "Circuits, trouble tickets and what the rule packs make of them. Money is a string. A time with no offset is in the circuit's zone."
	// The library's viewer would load scripts from elsewhere.
	config.OpenAPIPath, config.DocsPath, config.SchemasPath, config.CreateHooks = prefix+"/openapi", "", "", nil
	config.Components.SecuritySchemes = map[string]*huma.SecurityScheme{"token": {Type: "http", Scheme: "bearer", Description: "From restoral token create."}}
	config.Security = []map[string][]string{{"token": {}}}
	config.Transformers = append(config.Transformers, shortenProblem)
	s.api = humago.New(mux, config)
	s.api.UseMiddleware(s.authenticate)
	s.circuitRoutes()
	s.ticketRoutes()
	s.incidentRoutes()
	s.bulkRoutes()
	s.dutyRoutes()
	s.centreRoutes()
	s.noticeRoutes()
	s.reportRoutes()
	s.creditRoutes()
	s.layoutRoutes()
	s.complaintRoutes()
	s.packRoutes()
	s.companyRoutes()
	s.lineRoutes()
	s.causeCodeRoutes()
	s.monitoringRoutes()
	s.describeAnswers()
	mux.HandleFunc("/api/", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/problem+json")
		w.WriteHeader(http.StatusNotFound)
		_ = json.NewEncoder(w).Encode(huma.Error404NotFound("there is no such path and method; see " + prefix + "/openapi.json")) // the client may have gone
	})
}

type actorKey struct{}

const roleKey = "role"

// authenticate comes before the body is read, so that a stranger learns nothing from it.
func (s *Server) authenticate(ctx huma.Context, next func(huma.Context)) {
	scheme, secret, _ := strings.Cut(ctx.Header("Authorization"), " ")
	token, err := s.Accounts.Token(ctx.Context(), strings.TrimSpace(secret))
	if err == nil && (token == nil || !strings.EqualFold(scheme, "bearer")) {
		ctx.SetHeader("WWW-Authenticate", "Bearer")
		err = huma.Error401Unauthorized("send a token that is in force, as Authorization: Bearer TOKEN")
	}
	var actor tracker.Actor
	if err == nil {
		actor = tracker.Actor{Name: token.Name, Role: token.Role, Source: tracker.SourceAPI}
		actor.Request.Key = ctx.Header("Idempotency-Key")
		err = actor.Need(ctx.Operation().Metadata[roleKey].(tracker.Role), "do this")
	}
	if err != nil {
		s.refuse(ctx, s.problem(ctx.Context(), err))
		return
	}
	ctx.SetHeader("Cache-Control", "no-store")
	next(huma.WithValue(ctx, actorKey{}, actor))
}

// route is one operation.
type route struct {
	method, path string
	id, summary  string
	role         tracker.Role
	status       int // of success, if not 200
}

// reply is a response with a body of JSON.
type reply[T any] struct{ Body T }

func handle[In, Out any](s *Server, r route, fn func(context.Context, tracker.Actor, *In) (*Out, error)) {
	handleWithin(s, usualBody, r, fn)
}

func handleWithin[In, Out any](s *Server, limits bodyLimits, r route, fn func(context.Context, tracker.Actor, *In) (*Out, error)) {
	tag, _, _ := strings.Cut(r.path[1:], "/")
	huma.Register(s.api, huma.Operation{
		Method: r.method, Path: prefix + r.path, OperationID: r.id, Summary: r.summary, Tags: []string{tag}, DefaultStatus: r.status,
		Description: "Needs the " + string(r.role) + " role.", Metadata: map[string]any{roleKey: r.role},
		MaxBodyBytes: limits.bytes, BodyReadTimeout: readTime, Middlewares: huma.Middlewares{s.screenBody(limits)},
	}, func(ctx context.Context, in *In) (*Out, error) {
		ctx, cancel := context.WithTimeout(ctx, workTime)
		defer cancel()
		out, err := carryOut(ctx, s, r, in, fn)
		if err != nil {
			return nil, s.problem(ctx, err)
		}
		return out, nil
	})
}

func carryOut[In, Out any](ctx context.Context, s *Server, r route, in *In, fn func(context.Context, tracker.Actor, *In) (*Out, error)) (out *Out, err error) {
	actor := ctx.Value(actorKey{}).(tracker.Actor)
	if r.method == http.MethodGet || actor.Request.Key == "" {
		return fn(ctx, actor, in)
	}
	actor.Request.Digest, err = digestOf(r.id, in)
	if err != nil {
		return nil, err
	}
	return answerOnce(ctx, s, actor, func() (*Out, error) { return fn(ctx, actor, in) })
}

// get registers an operation that reads one snapshot.
func get[In, Out any](s *Server, path, id, summary string, fn func(*tracker.View, *In) (*Out, error)) {
	handle(s, route{http.MethodGet, path, id, summary, tracker.RoleViewer, 0}, func(ctx context.Context, _ tracker.Actor, in *In) (*Out, error) {
		return tracker.Get(ctx, s.Tracker, func(v *tracker.View) (*Out, error) { return fn(v, in) })
	})
}

// Paged is part of each request for a list.
type Paged struct {
	After string `query:"after" doc:"The next of the page before."`
	Limit int    `query:"limit" minimum:"1" maximum:"500" default:"100"`
}

// OfCompany is part of each request that can be narrowed to one company.
type OfCompany struct {
	// Stored digests were made without it.
	Company string `query:"company" json:",omitempty" doc:"An operating company's short name."`
}

func orNull(s string) *string {
	if s == "" {
		return nil
	}
	return &s
}
