package api_test

import (
	"testing"

	"github.com/restoral/restoral/tracker"
)

func TestCauseCodesAreKeptAndSetTheCause(t *testing.T) {
	c := serveTown(t)
	c.role = tracker.RoleCompliance
	c.want(`POST /causes {"code":"dig/in","cause":"third_party"}`, "status 201", `"actor":"`)
	c.want(`POST /causes {"code":"card","cause":"gremlins"}`, "status 422", "body.cause")
	c.want(`POST /tickets {"id":"T","circuit":"B1","cause_code":"Dig/In"}`, `"cause":"third_party"`, `"cause_code":"dig/in"`)
	c.want("GET /board?state=mt", `"ticket":"T"`, `"reasons":["no clock is running"]`)

	c.want(`PATCH /causes/dig%2Fin {"cause":"company"}`, `"cause":"company"`)
	c.want(`PATCH /causes/mice {"retired":true}`, "status 404")
	c.want("GET /tickets/T", `"cause":"third_party"`)
	c.want(`POST /incidents {"title":"Cut","circuits":["PSAP"]}`, "status 201")
	c.want(`POST /incidents/RI-000001/cause {"cause_code":"dig/in"}`, `"cause":"company"`, `"cause_code":"dig/in"`)
}
