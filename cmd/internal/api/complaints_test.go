package api_test

import (
	"regexp"
	"testing"

	"github.com/restoral/restoral/tracker"
)

func TestComplaintIsAnsweredByTheCodeOfItsDraft(t *testing.T) {
	c := serve(t)
	c.role = tracker.RoleCompliance
	c.want(`POST /tickets {"circuit":"ID1","reported_at":"2026-04-01 08:00","restored_at":"2026-04-03 08:00"}`, "status 201")
	c.want(`POST /complaints {"number":"26-1","due":"2026-04-20","circuits":["ID1"]}`, "status 201", `"owed":"675.00"`)
	c.want(`POST /complaints {"number":"26-1","due":"2026-04-20","circuits":["ID1"]}`, "status 422", "logged already")
	c.want("GET /calendar", `"what":"complaint"`, `"number":"26-1"`)
	c.want(`PATCH /complaints/26-1 {"reply":"We are sorry.","version":1}`, "status 200")
	c.want(`PATCH /complaints/26-1 {"reply":"Other words.","version":1}`, "status 409")

	code := regexp.MustCompile(`"code":"([^"]+)"`).FindStringSubmatch(c.do("GET /complaints/RC-000001"))[1]
	c.want("GET /complaints/26-1/draft?code="+code, "status 200 application/pdf")
	c.want(`POST /complaints/26-1/replies {"draft":"guess","by":"hand","note":"Portal"}`, "status 409")
	c.want(`POST /complaints/26-1/replies {"draft":"`+code+`","by":"hand","note":"Portal"}`, "status 201", `"stage":"answered"`)
	c.want("GET /complaints/26-1/replies/1", "status 200 application/pdf")
	c.want("GET /complaints/26-1/replies/2", "status 404")
}

func TestBatchIsExportedInALayout(t *testing.T) {
	c := serve(t)
	c.role = tracker.RoleCompliance
	c.want(`POST /tickets {"circuit":"ID1","reported_at":"2026-04-01 08:00","restored_at":"2026-04-03 08:00"}`, "status 201")
	c.want(`POST /credits/layouts {"name":"acme","sign":"negative","columns":[{"field":"amount","heading":"AMT"}]}`, "status 204")
	c.want("GET /credits/layouts", `"name":"acme"`, `"default":false`)
	c.want("POST /credits/batches?layout=acne", "status 404", "acme")
	c.want("POST /credits/batches?layout=acme", "status 201", `"number":1`, `"layout":"acme"`)
	c.want("GET /credits/batches/1?format=csv", "AMT\n-675.00\n")
}
