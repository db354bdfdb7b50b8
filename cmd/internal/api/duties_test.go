package api_test

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/tracker"
)

// serveTown has an exchange with a 911 trunk and a TSP circuit, and another with neither.
func serveTown(t *testing.T) *client {
	c := serve(t)
	c.Load(sheet.Circuits, `circuit,state,exchange,service,monthly_rate,tsp,facility
PSAP,MT,Alder,pri,30,,911
TSP,MT,Alder,line,30,1,
A1,MT,Alder,line,30,,
B1,MT,Birch,line,30,,
`)
	return c
}

// wantShape holds an answer against the schema that is published for a type.
func wantShape[T any](c *client, request string) {
	c.t.Helper()
	_, body, _ := strings.Cut(c.do(request), "\n")
	var answer map[string]any
	testkit.Check(c.t, json.Unmarshal([]byte(body), &answer))
	if faults := huma.NewModelValidator().Validate(reflect.TypeFor[T](), answer); len(faults) > 0 {
		c.t.Errorf("%s: %.500v", request, faults)
	}
}

const (
	addCentre = `POST /centres {"name":"Alder 911","state":"MT","exchanges":["Alder","Aldre"],"phone":"406-555-0111","email":"psap@example.com"}`
	contact   = `"centre":1,"carrier":"Example Telephone","contact_name":"A. Sample","contact_phone":"406-555-0100","contact_address":"noc@example.com"`
)

func TestCentresAreKeptWithWhatIsAmiss(t *testing.T) {
	c := serveTown(t)
	c.key = "add"
	for range 2 {
		c.want(addCentre, "status 201", `"number":1`, `"lapsed":true`, `"unknown_exchanges":["Aldre"]`)
	}
	c.key = ""
	c.want(addCentre, "status 422", "body.name")
	c.want(`POST /centres {}`, "status 422", "body.name", "body.phone", "body.state")
	c.want("GET /centres", `{"facility":"911","state":"MT","exchange":"Birch"}`)
	wantShape[reports.CentreListJSON](c, "GET /centres")
	c.want("POST /centres/1/confirm", `"confirmed_at":"2026-04-07"`, `"lapsed":false`)
	c.want(`PATCH /centres/1 {"phone":"406-555-0112","version":1}`, "status 409")
	c.want(`PATCH /centres/1 {"exchanges":[],"version":2}`, `"exchanges":[]`, "406-555-0111")
	c.want(`PATCH /centres/0 {"name":"Other","state":"MT","phone":"406-555-0113"}`, "status 422")
	c.want("POST /centres/1/remove", "status 204")
	c.want("GET /centres/1", "status 404")
}

func TestNoticeIsDoneOnlyByACallAndAMailThatLeft(t *testing.T) {
	c := serveTown(t)
	c.want("GET /disruptions", `"unguarded_circuits":["PSAP","TSP"]`)
	c.Adopt("fcc-wireline")
	c.want(addCentre, "status 201")
	c.want(`POST /tickets {"id":"T1","circuit":"PSAP"}`, "status 201")
	c.want("GET /disruptions", `"id":"911-notice","status":"due"`, `"unguarded_circuits":[]`)
	c.want("GET /disruptions/T1/notices/draft", `"stage":"first"`, `"missing":["carrier","contact_name"`, "406-555-0111", "May I have your name")
	wantShape[reports.CentreDraftJSON](c, "GET /disruptions/T1/notices/draft?facility=988")
	c.want(`POST /disruptions/T1/duties/911-notice/done {"how":"call"}`, "status 422", "log those instead")
	c.want(`POST /disruptions/T1/notices/mail {"centre":1}`, "status 422", "body.contact_name")

	const mail = `POST /disruptions/T1/notices/mail {` + contact + `}`
	c.mail.Refuse("psap@example.com")
	c.key = "refused"
	c.want(mail, "status 502 application/problem+json", "550")
	c.mail.Refuse()
	c.want(mail, "status 502", "Notice 1")
	c.key = ""
	c.want(`POST /disruptions/T1/notices {"centre":1,"way":"call","unanswered":true}`, "status 201", `"outcome":"unanswered"`)
	c.want(`POST /disruptions/T1/notices {"centre":1,"way":"call","reached":"Dispatcher 12"}`, "status 201", `"number":3`)
	c.want("GET /disruptions/T1", `"id":"911-notice","status":"due"`, `"outcome":"failed"`)
	c.key = "taken"
	for range 2 {
		c.want(mail, "status 201", `"outcome":"given"`, `"number":4`)
	}
	c.key = ""
	if mails := c.mail.Mails(); len(mails) != 1 {
		t.Errorf("%d mails were sent", len(mails))
	}
	c.want("GET /disruptions/T1", `"id":"911-notice","status":"done"`)
	wantShape[reports.DutyListJSON](c, "GET /disruptions")
	c.want(`POST /centre-notices/4/retract {"reason":"it came back"}`, "status 204")
	c.want("GET /disruptions/T1", `"id":"911-notice","status":"due"`)
	c.want("GET /disruptions/T1/record", "application/pdf\n%PDF")
	c.want("GET /disruptions/T9", "status 404")
}

func TestDutyIsDoneWaivedAndWithdrawn(t *testing.T) {
	c := serveTown(t)
	c.Adopt("fcc-wireline")
	c.want(`POST /tickets {"id":"T1","circuit":"TSP"}`, "status 201")
	c.want("GET /disruptions", `"status":"watch"`)
	c.want("GET /disruptions?within_hours=0", `"disruptions":[]`)
	c.Time.Advance(time.Hour)
	const duty = "/disruptions/T1/duties/"
	c.want("GET "+duty+"fcc-wireline%2Fnors-notification/worksheet", "Reporting entity", "47 CFR 4.9(f)")
	c.key = "filed"
	for range 2 {
		c.want("POST "+duty+`nors-notification/done {"how":"NORS","receipt":"26-0001"}`, "status 200", `"status":"done"`, "26-0001")
	}
	c.key = ""
	c.want("POST "+duty+`nors-notification/done {"how":"NORS"}`, "status 409")
	c.want("POST "+duty+`nors-initial/done {"how":"NORS","done_at":"2027-01-01 08:00"}`, "status 422", "body.done_at")
	c.want("POST "+duty+`nors/done {"how":"NORS"}`, "status 404", "nors-final")
	c.role = tracker.RoleCompliance
	c.want("POST "+duty+`nors-initial/waive {"reason":"reported in DIRS"}`, `"id":"nors-initial","status":"waived"`)
	c.want("POST "+duty+`nors-initial/withdraw {"reason":"DIRS was not active"}`, `"id":"nors-initial","status":"due"`)
}

func TestPastDutiesAreSettledTogether(t *testing.T) {
	c := serveTown(t)
	c.Adopt("fcc-wireline")
	c.Load(sheet.Tickets, "id,circuit,reported_at,restored_at\nOLD,TSP,2026-01-05 08:00,2026-01-05 12:00\nNEW,TSP,2026-04-07 06:00,\n")
	c.role = tracker.RoleCompliance
	c.want("GET /disruptions?to=2026-01-05", `"id":"OLD"`, `"status":"overdue"`)
	c.want("GET /disruptions?from=2026-02-01&to=2026-01-05", "status 422")
	const waive = `POST /past-duties {"action":"waived","reason":"filed before","from":"2026-01-01"`
	c.want(waive+`,"dry_run":true}`, `"count":3`, `"disruptions":1`)
	c.want(waive+`,"expected_count":6}`, "status 409")
	c.want(waive+`,"expected_count":3}`, "status 200", `"count":3`)
	c.want(waive+`}`, "status 422")
	c.want("GET /disruptions/NEW", `"id":"nors-notification","status":"due"`)
}
