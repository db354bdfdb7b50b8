package api

import (
	"context"
	"errors"

	"github.com/danielgtaylor/huma/v2"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/tracker"
)

// problem returns the answer to an error, which is safe to show.
func (s *Server) problem(ctx context.Context, err error) huma.StatusError {
	if problem, ok := errors.AsType[huma.StatusError](err); ok {
		return problem
	}
	switch tracker.KindOf(err) {
	case tracker.Invalid:
		var details []error
		for _, f := range tracker.FaultsOf(err) {
			details = append(details, &huma.ErrorDetail{Location: "body." + string(f.Field), Message: string(f.Field) + " " + f.Text})
		}
		return huma.Error422UnprocessableEntity(err.Error(), details...)
	case tracker.NotFound:
		return huma.Error404NotFound(err.Error())
	case tracker.Conflict:
		return huma.Error409Conflict(err.Error())
	case tracker.Forbidden:
		return huma.Error403Forbidden(err.Error())
	}
	if ctx.Err() != nil {
		return huma.Error503ServiceUnavailable("the request took too long; ask for less, or try again")
	}
	s.Log.ErrorContext(ctx, "API request failed", "error", err)
	if advice := db.Advice(err); advice != "" {
		return huma.Error503ServiceUnavailable("the database failed: " + advice)
	}
	return huma.Error500InternalServerError("the request failed; the server's log says why")
}

// refuse answers a request that is not to reach its handler.
func (s *Server) refuse(ctx huma.Context, problem huma.StatusError) {
	_ = huma.WriteErr(s.api, ctx, problem.GetStatus(), problem.Error()) // the client may have gone
}

// Limits on a problem, in errors and in characters.
const (
	mostErrors     = 20
	longestDetail  = 2000
	longestMessage = 500
	longestEcho    = 200
)

// shortenProblem is the [huma.Transformer] that keeps every problem small. The
// library gives each error the value at fault, which for an unknown key is the
// whole object.
func shortenProblem(_ huma.Context, _ string, body any) (any, error) {
	problem, ok := body.(*huma.ErrorModel)
	if !ok {
		return body, nil
	}
	short := *problem
	short.Detail = words.Clip(problem.Detail, longestDetail)
	short.Errors = nil
	for _, e := range problem.Errors[:min(len(problem.Errors), mostErrors)] {
		short.Errors = append(short.Errors, shortenError(e))
	}
	if len(problem.Errors) > mostErrors {
		short.Detail += "; the first " + words.Number(mostErrors) + " of " + words.Number(len(problem.Errors)) + " errors are listed"
	}
	return &short, nil
}

func shortenError(e *huma.ErrorDetail) *huma.ErrorDetail {
	short := &huma.ErrorDetail{Message: words.Clip(e.Message, longestMessage), Location: words.Clip(e.Location, longestEcho)}
	switch value := e.Value.(type) {
	case string:
		short.Value = words.Clip(value, longestEcho)
	case bool, int, int64, float64:
		short.Value = value
	}
	return short
}
