package api_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/tracker"
)

func TestIncidentIsRunFromOpeningToRecord(t *testing.T) {
	c := serveTown(t)
	c.Adopt("fcc-wireline")
	const open = `POST /incidents {"title":"Fibre cut","state":"Montana","exchange":"Alder","except":["PSAP"]`
	c.want(open+`,"dry_run":true}`, "status 200", `"count":2`)
	c.want(open+`,"expected_count":3}`, "status 409")
	c.want("GET /incidents", `"incidents":[]`)
	c.key = "cut"
	for range 2 {
		c.want(open+`,"expected_count":2}`, "status 201", `"id":"RI-000001"`, `"unsure_of_911":true`, `"open":2`)
	}
	c.key = ""
	c.want("GET /disruptions", `"incidents_unsure_of_911":["RI-000001"]`)

	const incident = "/incidents/RI-000001"
	c.want("PATCH "+incident+` {"affects":"911","owner":"night","further_numbers":40}`, `"unsure_of_911":false`, `"id":"911-notice"`, `"further_numbers":40`)
	c.want("PATCH "+incident+` {"affects":"no"}`, "status 422", "body.reason")
	c.want("PATCH "+incident+` {"owner":"day","version":1}`, "status 409")
	c.want("POST "+incident+`/notes {"note":"Crew on site"}`, "Crew on site")
	c.want("POST "+incident+`/add {"circuits":["B1"]}`, `"count":1`, `"tickets":3`)
	c.want("POST "+incident+`/cause {"cause":"third_party","reason":"a digger"}`, `"count":3`, `"cause":"third_party"`)
	c.Time.Advance(time.Hour)
	c.want("POST "+incident+`/restore {"tickets":[]}`, "status 422")
	c.want("POST "+incident+`/restore {"tickets":["ID1"]}`, "status 422", "body.tickets")
	c.want("POST "+incident+`/restore {"seen":"stale"}`, "status 409")
	c.want("POST "+incident+`/restore {"exchange":"Birch"}`, `"count":1`, `"open":2`)
	c.want("POST "+incident+`/restore {"action":"Spliced"}`, `"count":2`, `"status":"restored"`, `"bulk_action":{"number":5`)
	c.want("GET /incidents?open=true", `"incidents":[]`)
	c.want("POST "+incident+`/undo {"bulk_action":5}`, `"count":2`, `"open":2`)
	c.want("POST "+incident+`/reopen {"tickets":["b1"]}`, `"count":1`, `"open":3`)
	c.want("POST "+incident+`/remove {"tickets":["B1"],"reason":"another fault"}`, `"tickets":2`)
	c.role = tracker.RoleCompliance
	c.want("POST "+incident+`/excuse {"excuse":"unsafe","reason":"ice"}`, `"count":2`)
	c.want("POST "+incident+"/complete", "status 200", `"status":"open"`)
	c.want("GET /tickets?incident=1&limit=1", `"incident":"RI-000001"`)
	c.want("GET "+incident+"/record", "application/pdf\n%PDF")
	wantShape[reports.IncidentInFullJSON](c, "GET "+incident)
}

func TestTicketsAreGatheredAndIncidentsPaged(t *testing.T) {
	c := serveTown(t)
	c.want(`POST /incidents {"title":"Old cut","circuits":["A1"],"affects":"no","detected_at":"2026-01-05 08:00","restored_at":"2026-01-05 12:00"}`,
		"status 201", `"status":"restored"`, `"unsure_of_911":false`)
	c.want(`POST /tickets {"id":"T1","circuit":"A1"}`, "status 201")
	c.want(`POST /tickets {"id":"T2","circuit":"B1"}`, "status 201")
	c.want(`POST /incidents {"title":"Cut","tickets":["T1"],"circuits":["B1"]}`, "status 422")
	c.want(`POST /incidents {"title":"Cut","loose":{"exchange":"Alder"}}`, "status 201", `"count":1`)
	c.want(`POST /incidents/2/gather {"tickets":["T2"]}`, `"tickets":2`)
	c.want(`POST /incidents/2/undo {"bulk_action":1}`, "status 422", "body.bulk_action")
	c.want("GET /incidents?limit=1", `"id":"RI-000002"`, `"next":"2"`)
	c.want("GET /incidents?after=2", `"id":"RI-000001"`, `"next":null`)
}

func TestListOfFiftyThousandCircuitsIsRead(t *testing.T) {
	ids := make([]string, 50_000)
	for i := range ids {
		ids[i] = fmt.Sprintf(`"12/EXAMPLE/TRUNK/GROUP/%06d"`, i)
	}
	serve(t).want(`POST /incidents {"title":"Cut","circuits":[`+strings.Join(ids, ",")+`]}`, "status 422", "50,000 circuits not on record")
}
