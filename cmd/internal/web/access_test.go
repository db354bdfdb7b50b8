package web

import (
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/reports/billing"
	"github.com/restoral/restoral/reports/complaints"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

const hostile = `<script>/"'&`

// furnish puts hostile text wherever a user can, and returns the paths of routes on it.
func (s *site) furnish() *strings.Replacer {
	ctx, cell := s.t.Context(), `"`+strings.ReplaceAll(hostile, `"`, `""`)+`"`
	csv := "id,circuit,state,customer,account,exchange,address,description,reported_at,restored_at\n"
	for _, row := range []string{"A,@,2026-01-06 08:00,2026-01-08 08:00", "B,@,2026-02-03 08:00,2026-02-05 08:00", "C,@,2026-03-03 08:00,2026-03-05 08:00", "#,@,2026-04-01 08:00,"} {
		csv += strings.NewReplacer("#", cell, "@", cell+",ID"+strings.Repeat(","+cell, 5)).Replace(row) + "\n"
	}
	s.Load(sheet.Tickets, csv)
	partly := testkit.Must(s.File(sheet.Circuits, "circuit,state\nMT9,MT\nMT10,"+cell+"\n").Import(ctx, s.Record.Tracker, testkit.Manager, tracker.ImportOptions{SkipBad: true}))
	s.Report(tracker.Report{Circuit: hostile, Caller: hostile, Callback: hostile})
	testkit.Must(s.OpenIncident(ctx, testkit.Clerk, tracker.IncidentReport{Title: hostile, Circuits: []string{hostile}}))
	testkit.Must(s.Edit(ctx, testkit.Manager, tracker.Edit{Ticket: hostile, Reason: hostile, Do: tracker.Set(func(t *tracker.Ticket) { t.Excuse, t.Assignee = sla.ExcuseUnsafe, hostile })}))
	s.furnishDuties()
	testkit.Must(s.AddCauseCode(ctx, testkit.Manager, hostile, sla.CauseNature))
	testkit.Must(s.TakeAlarm(ctx, testkit.Clerk, tracker.Alarm{Fingerprint: "f", Circuit: hostile + "x", Summary: hostile}))
	testkit.Check(s.t, s.GrantGoodwill(ctx, testkit.Manager, tracker.Goodwill{Circuit: hostile, Amount: decimal.NewFromInt(1), Reason: hostile}))
	testkit.Must(s.Filer.FileDue(ctx))
	s.furnishComplaint()
	testkit.Check(s.t, s.Notifier.Sweep(ctx))
	var key string
	testkit.Check(s.t, s.DB().Write(ctx, func(tx *db.Tx) (err error) {
		key, err = sheet.KeepUpload(s.In(tx), &sheet.Source{Name: hostile, Data: []byte(csv + cell + "\n")})
		return err
	}))
	return strings.NewReplacer("{$}", "", "{number}/refused", fmt.Sprint(partly.Number, "/refused"),
		"{kind}/{name}", "ticket/"+url.PathEscape(hostile), "{facility}", "911", "{centre}", "1", "{id}", url.PathEscape(hostile), "{number}", "1", "{state}", "ID", "{month}", "2026-03", "{key}", key,
		"documents/{name}", "documents/ID-2026-03-r1.pdf", "{name}", "nobody", "{pack}", "ID", "{secret}", testkit.Must(s.Accounts.Link(ctx, testkit.Admin, "viewer")),
		"/download/records", "/download/records?state=ID&from=2026-01-01&to=2026-12-31")
}

// furnishDuties makes the open outage one that affects 911, with a call and a waiver on record.
func (s *site) furnishDuties() {
	ctx, ref := s.t.Context(), duties.OfTicket(hostile)
	s.Adopt("fcc-wireline")
	s.Do(hostile, tracker.Set(func(t *tracker.Ticket) { t.Affects = sla.AffectsOf(sla.Mark911Router) }))
	centre := typed.Values{"name": hostile, "state": "ID", "exchanges": hostile, "contact": hostile, "phone": "555-0150" + hostile}
	testkit.Must(duties.EditCentre(ctx, s.Record.Tracker, testkit.Clerk, duties.CentreEdit{Do: centre.Centre}))
	draft := duties.NewDraft(sla.Mark911, sla.StageFirst)
	for i := range draft.Items {
		draft.Items[i].Text = hostile
	}
	testkit.Must(duties.Log(ctx, s.Record.Tracker, testkit.Clerk, duties.Notice{Disruption: ref, Centre: 1, Draft: draft, Way: duties.ByTelephone, Reached: hostile}))
	waiver := duties.Deed{Disruption: ref, Duty: sla.DutyKey{Pack: "fcc-wireline", ID: "nors-final"}, Action: duties.Waived, Reason: hostile}
	testkit.Check(s.t, duties.Record(ctx, s.Record.Tracker, testkit.Manager, waiver))
}

// furnishComplaint logs one under the hostile number, with a reply that was sent, and saves a layout.
func (s *site) furnishComplaint() {
	ctx := s.t.Context()
	fields := complaints.Fields{"number": hostile, "due": "2026-04-09", "circuits": hostile, "summary": hostile, "reply": hostile}
	id := testkit.Must(complaints.Log(ctx, s.Record.Tracker, testkit.Manager, fields))
	testkit.Must(complaints.Send(ctx, s.Filer, testkit.Manager, complaints.Sending{Complaint: id, Draft: s.draftCode(id), Note: hostile}))
	layout := billing.Layout{Name: "acme", Columns: []billing.Column{{Field: "amount", Heading: hostile}}}
	testkit.Must(billing.Save(ctx, s.Record.Tracker, testkit.Manager, layout, 0))
}

// leastRole says who may use a route, apart from the table that the server goes by.
func leastRole(pattern string) tracker.Role {
	for _, rule := range []struct {
		pattern string
		role    tracker.Role
	}{
		{` /(signin|setup)`, anyone}, {` /users`, admin}, {` /(signout|account)`, viewer},
		{` /welcome| /(rules|companies)/edit|^POST /(rules|companies|lines|causes)`, compliance},
		{`^POST /duties(/.*/(waive|withdraw))?$`, compliance}, {` /centres/| /duties/.*/notice/`, desk},
		{` /complaints/new`, desk}, {`^POST /complaints| /complaints/.*/(edit|send)| /credits/layouts/`, compliance},
		{` /import|^POST /(credits|months|reviews)|/(excuse|correct|void|dismiss)$`, compliance}, {`^POST | /report`, desk},
	} {
		if regexp.MustCompile(rule.pattern).MatchString(pattern) {
			return rule.role
		}
	}
	return viewer
}

func TestEveryRouteAsEachRoleAndSignedOut(t *testing.T) {
	s := serve(t)
	paths := s.furnish()
	for _, route := range routes {
		needed := leastRole(route.pattern)
		for _, role := range append([]tracker.Role{anyone}, tracker.Roles()...) {
			a := s.ask(role, paths.Replace(route.pattern))
			var right bool
			switch {
			case needed != anyone && role == anyone:
				right = a.status == http.StatusSeeOther && strings.HasPrefix(a.header.Get("Location"), "/signin")
			case needed != anyone && !role.Includes(needed):
				right = a.status == http.StatusForbidden
			case strings.HasPrefix(route.pattern, "GET"):
				right = a.status == http.StatusOK
			default:
				right = a.status < http.StatusInternalServerError && a.status != http.StatusForbidden
			}
			if !right {
				t.Errorf("%s as %q: %.300s", route.pattern, role, a)
			}
			if strings.HasPrefix(a.header.Get("Content-Type"), "text/html") && (strings.Contains(a.html, "<script>") || regexp.MustCompile(`(src|href)="(https?:)?//`).MatchString(a.html)) {
				t.Errorf("%s has a user's markup, or loads from elsewhere", route.pattern)
			}
		}
	}
}

func TestAnotherSiteCannotPost(t *testing.T) {
	s := serve(t)
	for header, value := range map[string]string{"Sec-Fetch-Site": "cross-site", "Origin": "https://evil.example"} {
		r := testkit.Must(http.NewRequestWithContext(t.Context(), http.MethodPost, s.url+"/report?circuit=ID1", nil))
		r.Header.Set(header, value)
		if a := s.send(desk, r); a.status != http.StatusForbidden || len(s.Tickets(tracker.Filter{})) > 0 {
			t.Errorf("with %s: %d", header, a.status)
		}
	}
}

func TestSignInGoesOnOnlyToOurOwnPages(t *testing.T) {
	s := serve(t)
	for next, want := range map[string]string{"/credits?x=1": "/credits?x=1", "//evil.example": "/", `/\evil.example`: "/", "https://evil.example": "/", "/\t/evil.example": "/"} {
		a := s.ask(anyone, "POST /signin", "name=desk", "password="+password, "next="+next)
		if testkit.Contains(t, a.header.Get("Set-Cookie"), "HttpOnly", "SameSite=Lax"); a.header.Get("Location") != want {
			t.Errorf("%q leads to %q", next, a.header.Get("Location"))
		}
	}
	if a := s.ask(anyone, "POST /signin", "form=signin", "name=desk", "password=my secret guess"); strings.Contains(a.html, "my secret guess") || !strings.Contains(a.html, `value="desk"`) {
		t.Error(a)
	}
}

func TestNewUserSetsTheirOwnPassword(t *testing.T) {
	s := serve(t)
	link := regexp.MustCompile(`/setup/\w+`).FindString(s.ask(admin, "POST /users", "form=user", "name=night", "role=desk").html)
	s.want(s.ask(anyone, "POST "+link, "form=setup", "password="+password, "repeat=other"), "status 422", "not the same password")
	s.want(s.ask(anyone, "POST "+link, "password="+password, "repeat="+password), "status 303 to /\n")
	s.want(s.ask(anyone, "GET "+link), "status 404", "has been used")
}
