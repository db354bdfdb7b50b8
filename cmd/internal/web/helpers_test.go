package web

import (
	"fmt"
	"html"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"golang.org/x/crypto/bcrypt"

	"github.com/restoral/restoral/cmd/internal/auth"
	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/notify"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/tracker"
)

const password = "a long password"

// site is a desk with a user named after each role, on Tuesday 2026-04-07 at 08:00.
type site struct {
	*testkit.Record
	*Server
	t        *testing.T
	url      string
	sessions map[tracker.Role]string
}

func serve(t *testing.T) *site {
	r := testkit.New(t, "2026-04-07 08:00")
	r.Load(sheet.Circuits, `circuit,state,timezone,customer,phone,exchange
ID1,ID,America/Los_Angeles,Sample Bakery,(208) 555-0101,Alder
MT1,MT,,Sample Ranch,406-555-0102,Birch
MT2,MT,,Sample Motel,406-555-0103,Birch
MT3,MT,,Sample Clinic,406-555-0104,Birch
`)
	return serveRecord(t, r)
}

func serveRecord(t *testing.T, r *testkit.Record) *site {
	log := slog.New(slog.NewTextHandler(t.Output(), nil))
	s := &site{Record: r, t: t, sessions: map[tracker.Role]string{}, Server: &Server{
		Tracker: r.Tracker, Accounts: auth.New(r.Tracker, bcrypt.MinCost), Filer: &reports.Filer{Tracker: r.Tracker}, Log: log,
		Notifier: testkit.Must(notify.New(r.Tracker, notify.Defaults(), log)),
	}}
	for _, role := range tracker.Roles() {
		testkit.Check(t, s.Accounts.AddUser(t.Context(), testkit.Admin, string(role), role, password))
	}
	mux := http.NewServeMux()
	testkit.Check(t, s.Mount(mux))
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	s.url = server.URL
	return s
}

// answer is a response, which is never followed to where it redirects.
type answer struct {
	status int
	header http.Header
	html   string
}

func (a answer) String() string {
	return fmt.Sprintf("status %d to %s\n%s", a.status, a.header.Get("Location"), html.UnescapeString(a.html))
}

// ask sends "METHOD /path" as a role, with fields written name=value.
func (s *site) ask(role tracker.Role, request string, fields ...string) answer {
	s.t.Helper()
	method, path, _ := strings.Cut(request, " ")
	form := url.Values{}
	for _, field := range fields {
		name, value, _ := strings.Cut(field, "=")
		form.Add(name, value)
	}
	r := testkit.Must(http.NewRequestWithContext(s.t.Context(), method, s.url+path, strings.NewReader(form.Encode())))
	r.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	return s.send(role, r)
}

func (s *site) send(role tracker.Role, r *http.Request) answer {
	s.t.Helper()
	if role != anyone {
		if testkit.Must(s.Accounts.Session(s.t.Context(), s.sessions[role])) == nil {
			s.sessions[role] = testkit.Must(s.Accounts.SignIn(s.t.Context(), string(role), password, "test"))
		}
		r.AddCookie(&http.Cookie{Name: sessionCookie, Value: s.sessions[role]})
	}
	response, err := http.DefaultTransport.RoundTrip(r)
	testkit.Check(s.t, err)
	body := testkit.Must(io.ReadAll(response.Body))
	testkit.Check(s.t, response.Body.Close())
	return answer{response.StatusCode, response.Header, string(body)}
}

func (s *site) want(a answer, parts ...string) {
	s.t.Helper()
	testkit.Contains(s.t, a.String(), parts...)
}
