package web

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/restoral/restoral/cmd/internal/auth"
	"github.com/restoral/restoral/cmd/internal/wording"
	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/tracker"
)

// call is one request, with who makes it. Templates use what it exports.
type call struct {
	*Server
	User  *auth.User // nil if signed out
	Flash string

	w       http.ResponseWriter
	r       *http.Request
	status  int
	refusal error // of the form that was sent, which is shown again
}

const largestForm = 4 << 20

func (s *Server) handler(route route) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		c := &call{Server: s, w: w, r: r, status: http.StatusOK}
		if err := c.serve(route); err != nil {
			c.fail(err)
		}
	})
}

func (c *call) serve(route route) (err error) {
	if c.User, err = c.Accounts.Session(c.ctx(), c.cookie(sessionCookie)); err != nil {
		return err
	}
	if !strings.HasPrefix(c.r.Header.Get("Content-Type"), "multipart/") { // an upload has its own limit
		c.r.Body = http.MaxBytesReader(c.w, c.r.Body, largestForm)
	}
	if err := c.r.ParseForm(); err != nil {
		return tracker.Errorf(tracker.Invalid, "the form could not be read, or is too large")
	}
	if route.role != anyone {
		if c.User == nil {
			return c.askToSignIn()
		} else if err := c.actor().Need(route.role, "do this"); err != nil {
			return err
		}
	}
	return route.handle(c)
}

func (c *call) ctx() context.Context { return c.r.Context() }

// actor is the user. A form's key and content together name the request, so a
// double click is one request, and the same form with other text is another.
func (c *call) actor() tracker.Actor {
	a := tracker.Actor{Name: c.User.Name, Role: c.User.Role, Source: tracker.SourceDesk}
	if c.r.PostForm.Get("key") != "" {
		digest := sha256.Sum256([]byte(c.r.URL.Path + "?" + c.r.PostForm.Encode()))
		a.Request.Key = hex.EncodeToString(digest[:16])
	}
	return a
}

// Can reports whether the user has a role.
func (c *call) Can(role tracker.Role) bool { return c.User != nil && c.User.Role.Includes(role) }

// Param returns a field of the form or the query.
func (c *call) Param(name string) string { return strings.TrimSpace(c.r.Form.Get(name)) }

// With returns this page's address with one parameter changed.
func (c *call) With(name, value string) string {
	query := c.r.URL.Query()
	query.Set(name, value)
	return c.r.URL.EscapedPath() + "?" + query.Encode()
}

// id returns that of the ticket or circuit in the path.
func (c *call) id() string { return strings.TrimSpace(c.r.PathValue("id")) }

// number reads a whole number, and gives 0 for anything else.
func number(text string) int64 {
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return 0
	}
	return n
}

func (c *call) read(fn func(*tracker.View) error) error { return c.Tracker.Read(c.ctx(), fn) }

// zone is that of times that belong to no circuit.
func (c *call) zone(v *tracker.View) (*time.Location, error) { return v.HomeZone(c.Zone) }

func (c *call) redirect(to string) error {
	http.Redirect(c.w, c.r, to, http.StatusSeeOther)
	return nil
}

// finish ends a form's request. If it was refused, its page is shown again with
// what was typed. Otherwise the user goes on to a page, and is told what was done.
func (c *call) finish(err error, again func(*call) error, to, format string, args ...any) error {
	if err != nil {
		return c.again(err, again)
	}
	if message := fmt.Sprintf(format, args...); message != "" {
		c.setCookie(flashCookie, url.QueryEscape(message), time.Minute)
	}
	return c.redirect(to)
}

// again shows a page with a form that was not taken. That holds for a fault of
// our own too, such as a full disk: what was typed must not be lost.
func (c *call) again(err error, page func(*call) error) error {
	c.status, c.refusal = c.explain(err)
	return page(c)
}

// explain returns the status of an error, and one that is safe to show.
func (c *call) explain(err error) (int, error) {
	status := map[tracker.ErrorKind]int{
		tracker.Invalid: http.StatusUnprocessableEntity, tracker.NotFound: http.StatusNotFound,
		tracker.Conflict: http.StatusConflict, tracker.Forbidden: http.StatusForbidden,
	}[tracker.KindOf(err)]
	if status != 0 {
		return status, err
	}
	if !errors.Is(err, context.Canceled) {
		c.Log.ErrorContext(c.ctx(), "request failed", "route", c.r.Pattern, "error", err)
	}
	if advice := db.Advice(err); advice != "" {
		return http.StatusServiceUnavailable, errors.New("the database failed: " + advice)
	}
	return http.StatusInternalServerError, errors.New("something went wrong on the server; its log says what")
}

func (c *call) fail(err error) {
	c.status, err = c.explain(err)
	if render(c, "error", http.StatusText(c.status), wording.Summary(err)) != nil {
		http.Error(c.w, err.Error(), c.status)
	}
}
