package api_test

import (
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/restoral/restoral/cmd/internal/api"
	"github.com/restoral/restoral/cmd/internal/auth"
	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/mailtest"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/notify"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/tracker"
)

type client struct {
	*testkit.Record
	t        *testing.T
	url      string
	accounts *auth.Accounts
	tokens   map[tracker.Role]string
	role     tracker.Role
	key      string
	mail     *mailtest.Server
}

func serve(t *testing.T) *client {
	c := &client{Record: testkit.New(t, "2026-04-07 08:00"), t: t, tokens: map[tracker.Role]string{}, role: tracker.RoleDesk}
	c.Load(sheet.Circuits, "circuit,state\nID1,ID\n12/MT/1,MT\n")
	c.accounts = auth.New(c.Tracker, auth.Cost)
	for _, role := range tracker.Roles() {
		c.tokens[role] = testkit.Must(c.accounts.CreateToken(t.Context(), testkit.Admin, string(role), role))
	}
	mux := http.NewServeMux()
	c.mail = mailtest.New(t, false)
	settings := notify.Defaults()
	settings.Mail = notify.Mail{
		Host: "127.0.0.1", Port: c.mail.Port, CAFile: c.mail.CAFile, Username: mailtest.Username, Password: mailtest.Password, From: "restoral@example.com",
	}
	notifier := testkit.Must(notify.New(c.Tracker, settings, slog.Default()))
	(&api.Server{Tracker: c.Tracker, Accounts: c.accounts, Filer: &reports.Filer{Tracker: c.Tracker}, Notifier: notifier, Log: slog.Default()}).Mount(mux)
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	c.url = server.URL + "/api/v1"
	return c
}

// do sends "METHOD /path body", and returns the status, the media type and the body.
func (c *client) do(request string) string {
	c.t.Helper()
	parts := strings.SplitN(request+" ", " ", 3)
	r := testkit.Must(http.NewRequestWithContext(c.t.Context(), parts[0], c.url+parts[1], strings.NewReader(strings.TrimSpace(parts[2]))))
	r.Header.Set("Content-Type", "application/json")
	r.Header.Set("Authorization", "Bearer "+c.tokens[c.role])
	r.Header.Set("Idempotency-Key", c.key)
	response, err := http.DefaultClient.Do(r)
	testkit.Check(c.t, err)
	body := testkit.Must(io.ReadAll(response.Body))
	testkit.Check(c.t, response.Body.Close())
	return fmt.Sprintf("status %d %s\n%s", response.StatusCode, response.Header.Get("Content-Type"), body)
}

func (c *client) want(request string, parts ...string) {
	c.t.Helper()
	testkit.Contains(c.t, c.do(request), parts...)
}

func TestTicketIsWorkedFromReportToCredit(t *testing.T) {
	c := serve(t)
	c.key = "call-1"
	for range 2 {
		c.want(`POST /tickets {"circuit":"12/MT/1","reported_at":"2026-04-06 20:00","caller":"Front desk"}`, "status 201", `"id":"RT-000001"`, `"credit":"22.50"`, `"version":1`, "2.IV.D(2)")
	}
	c.want(`POST /tickets {"circuit":"ID1"}`, "status 409", "used already")
	c.key = ""
	c.want(`POST /tickets {"circuit":"12/MT/1"}`, "status 200", `"id":"RT-000001"`)
	c.want(`POST /tickets/RT-000001/holds {"kind":"no_access","start":"2026-04-06 21:00"}`, "status 422 application/problem+json", "body.reason", "lifts $22.50")
	c.want(`POST /tickets/RT-000001/holds {"kind":"no_access"}`, "status 200")
	c.Time.Advance(time.Hour)
	c.want(`POST /tickets/RT-000001/holds/end`, `"end":"2026-04-07T09:00:00-06:00"`)
	c.want(`POST /tickets/RT-000001/commitment {"committed_at":"2026-04-07T18:00:00Z","told":true}`, `"committed_at":"2026-04-07T12:00:00-06:00"`)
	c.want(`POST /tickets/RT-000001/notes {"note":"On site"}`, "On site")
	c.want(`PATCH /tickets/RT-000001 {"assignee":"night","version":1}`, "status 409")
	c.want(`PATCH /tickets/RT-000001 {"excuse":"unsafe","reason":"ice"}`, "status 403")
	c.want(`POST /tickets/RT-000001/restore {"action":"Spliced"}`, `"disposition":"repaired"`)
	c.want("GET /credits", `"status":"payable"`, `"amount":"22.50"`)
	c.want("GET /reports/montana/2026-04", `"credit": "22.50"`)
	c.want("GET /reports/MT/2026-04?format=pdf&summary=true", "application/pdf\n%PDF")

	c.role, c.key = tracker.RoleCompliance, "export-1"
	for range 2 {
		c.want("POST /credits/batches", "status 201", `"number":1`, `"total":"22.50"`)
	}
	c.key = ""
	c.want("POST /credits/batches", "status 409")
	c.want(`POST /tickets/RT-000001/void {"reason":"test call"}`, `"status":"void"`)
	c.want(`POST /credits/goodwill {"circuit":"ID1","amount":10.10,"reason":"sorry"}`, "status 204")
	c.want("GET /credits", `"status":"held"`, `"review":1`)
	c.AcceptAll()
	c.want("GET /credits?limit=1", `"amount":"-22.50"`, `"next":"1"`)
	c.want("GET /credits/batches", `"unwritten":true`)
	c.want("GET /credits/batches/1?format=csv", ",day,22.50,")
	c.want("GET /credits/batches", `"unwritten":false`)
	c.want(`POST /credits/goodwill {"circuit":"ID1","amount":5000000,"reason":"sorry"}`, "status 422", "body.confirm")
	c.want(`POST /credits/goodwill {"circuit":"ID1","amount":5000000,"reason":"sorry","confirm":true}`, "status 204")

	c.Time.Set("2026-05-06 08:00")
	testkit.Must((&reports.Filer{Tracker: c.Tracker}).File(t.Context(), testkit.Manager, "MT", testkit.Month("2026-04")))
	c.want("GET /reports/MT/2026-04/filings", `"name":"MT-2026-04-r1.xlsx"`)
	c.want("GET /reports/documents/MT-2026-04-r1.json", `"revision": 1`)
}

func TestTicketMayBringItsCircuit(t *testing.T) {
	c := serve(t)
	const ticket = `"circuit":"UT9","state":"Utah","reported_at":"2026-04-01T08:00:00-06:00","restored_at":"2026-04-02 16:00"`
	c.want(`POST /tickets {"id":"T1",`+ticket+`,"monthly_rate":300,"holds":[{"kind":"no_access","start":"2026-04-02 09:00","end":null}]}`, "status 201", `"credit":"10.00"`)
	c.want(`POST /tickets {"id":"T1",`+ticket+`}`, "status 409")
	c.want(`POST /tickets {`+ticket+`,"monthly_rate":"310"}`, "status 422", "monthly_rate differs")
	c.want(`POST /tickets {"circuit":"X9"}`, "status 422", "is not on record")
	c.want(`POST /tickets {"circuit":"ID1","cause":"gremlins","reported_at":"2026-03-08 02:30"}`, "body.cause", "body.reported_at")
	c.want(`POST /tickets {"circuit":"ID1","emergancy":true}`, "status 422", "emergancy")
	c.want(`POST /tickets {"circuit":"`+strings.Repeat("x", 2<<20)+`"}`, "status 413")
	c.want("GET /nothing", "status 404 application/problem+json")
}

func TestCircuitsAreKeptAndPaged(t *testing.T) {
	c := serve(t)
	c.want(`POST /circuits {"circuit":"AZ1","state":"AZ","phone":"602-555-0100"}`, "status 201", `"monthly_rate":"675.00"`, "America/Phoenix")
	c.want(`PATCH /circuits/12%2FMT%2F1 {"monthly_rate":"700"}`, `"monthly_rate":"700.00"`, `"monthly_rate":"675.00"`)
	c.want(`PATCH /circuits/AZ1 {"taxes":"5","effective_from":"always"}`, "status 403")
	c.want("POST /circuits/AZ1/retire", `"retired_at":"2026-04-07T07:00:00-07:00"`)
	c.want("GET /circuits?limit=2", `"next":"AZ1"`)
	c.want("GET /circuits?after=AZ1", `"circuit":"ID1"`, `"next":null`)
	c.want("GET /circuits?q=5550100&state=az", `"circuit":"AZ1"`)
	c.want("GET /tickets?status=open", `"tickets":[]`)
}

func TestEveryOperationChecksItsToken(t *testing.T) {
	c := serve(t)
	var document struct {
		Paths map[string]map[string]struct{ Description string }
	}
	c.role = ""
	_, body, _ := strings.Cut(c.do("GET /openapi.json"), "\n")
	if testkit.Check(t, json.Unmarshal([]byte(body), &document)); len(document.Paths) < 20 {
		t.Fatalf("%d paths", len(document.Paths))
	}
	for path, operations := range document.Paths {
		for method, o := range operations {
			request := strings.ToUpper(method) + " " + strings.TrimPrefix(path, "/api/v1")
			needed := tracker.Role(strings.Fields(o.Description)[2])
			if (needed == tracker.RoleViewer) != (method == "get") {
				t.Errorf("%s needs %s", request, needed)
			}
			c.role = ""
			c.want(request, "status 401 application/problem+json")
			for _, c.role = range tracker.Roles() {
				if got := c.do(request); strings.HasPrefix(got, "status 403") == c.role.Includes(needed) || strings.HasPrefix(got, "status 5") {
					t.Errorf("%s as %s: %s", request, c.role, got)
				}
			}
		}
	}
	testkit.Check(t, c.accounts.RevokeToken(t.Context(), testkit.Admin, "admin"))
	c.want("GET /tickets", "status 401")
}
