package api_test

import (
	"testing"

	"github.com/restoral/restoral/internal/input/sheet"
)

func TestTrendsAreGivenByGroupAndMonth(t *testing.T) {
	c := serve(t)
	c.Load(sheet.Tickets, "id,circuit,reported_at,restored_at\nA,ID1,2026-03-03 08:00,2026-03-06 08:00\n")
	c.want("GET /trends?by=state&from=2026-01&to=2026-06", "status 200 application/json", `"group": "ID"`, `"month": "2026-03"`, `"missed": 1`)
	c.want("GET /trends?only=service:pri&only=exchange:Elm,+Oak", `"exchange": "Elm, Oak"`, `"service": "pri"`, `"rows": []`)
	c.want("GET /trends?format=csv&table=months", "text/csv", "\n2026-03,1,1,")
	c.want("GET /trends?by=colour", "status 422", "use exchange, cause_code")
	c.want("GET /trends?from=2026-03&to=2026-01", "status 422", "give the earlier month first")
	c.want("GET /openapi.json", `"TrendRow"`)
}
