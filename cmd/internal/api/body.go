package api

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"os"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"github.com/restoral/restoral/internal/output/words"
)

// bodyLimits bound a body's size, and its keys and items. Each of those costs
// some hundred bytes to check, though it may take two to send.
type bodyLimits struct {
	bytes  int64
	values int
}

var (
	usualBody = bodyLimits{1 << 20, 50_000}
	// listBody has room for the ids of a large incident's circuits.
	listBody = bodyLimits{8 << 20, 120_000}
)

// screenBody refuses a body that would cost far more than its size to check,
// or that holds text which a database cannot take.
func (s *Server) screenBody(limits bodyLimits) func(huma.Context, func(huma.Context)) {
	return func(ctx huma.Context, next func(huma.Context)) {
		if ctx.Operation().RequestBody == nil {
			next(ctx)
			return
		}
		if problem := checkBody(ctx, limits); problem != nil {
			s.refuse(ctx, problem)
			return
		}
		next(ctx)
	}
}

// checkBody leaves the body to be read again.
func checkBody(ctx huma.Context, limits bodyLimits) huma.StatusError {
	r, _ := humago.Unwrap(ctx)
	_ = ctx.SetReadDeadline(time.Now().Add(readTime)) // failing that, the server's own holds
	// One byte too many is enough for the library to refuse it.
	body, err := io.ReadAll(io.LimitReader(r.Body, limits.bytes+1))
	r.Body = io.NopCloser(bytes.NewReader(body))
	values, hasZero := scanJSON(body)
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return huma.NewError(http.StatusRequestTimeout, "the body took too long to arrive")
	case err != nil:
		return huma.Error400BadRequest("the body broke off")
	case values > limits.values:
		return huma.NewError(http.StatusRequestEntityTooLarge, "the body has more than "+words.Number(limits.values)+" values")
	case hasZero:
		return huma.Error422UnprocessableEntity(`the body holds \u0000, which is not text; remove it`)
	}
	return nil
}

// scanJSON counts about how many values a text has, and reports whether one of
// its strings has the character zero. The text need not be valid.
func scanJSON(text []byte) (values int, hasZero bool) {
	inString, escaped := false, false
	for i, c := range text {
		switch {
		case escaped:
			escaped = false
			hasZero = hasZero || bytes.HasPrefix(text[i:], []byte("u0000"))
		case c == '"':
			inString = !inString
		case inString:
			escaped = c == '\\'
		case c == ',' || c == '[' || c == '{':
			values++
		}
	}
	return values, hasZero
}
