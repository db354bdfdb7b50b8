package api_test

import (
	"crypto/sha256"
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/tracker"
)

const onRequest = `{id: id-ask, authority: commission, state: ID, name: Idaho, title: Sample rule, commission: Sample Commission, zone: America/Boise,
versions: [{rules: {restoration_window: {section: w, hours: 4}, credits: {on_request: true},
  scale_credit: {section: c, counted_from: report, base: [monthly_rate], bands: [{over_hours: 4, share: 0.5}]}}}]}`

func (c *client) wantNone(request, part string) {
	c.t.Helper()
	if got := c.do(request); strings.Contains(got, part) || !strings.HasPrefix(got, "status 2") {
		c.t.Errorf("%s: want success without %q, got %s", request, part, got)
	}
}

// serveCompanies has Illinois's rule, and a late outage in March for each of two companies.
func serveCompanies(t *testing.T) *client {
	c := serve(t)
	c.role = tracker.RoleCompliance
	c.ReopenUnder().Adopt("il-732") // as another process would
	for _, company := range []string{"east", "west"} {
		c.want(fmt.Sprintf(`POST /circuits {"circuit":"%[1]s1","state":"IL","service":"line","monthly_rate":30,"company":%[1]q}`, company), "status 201")
		c.want(fmt.Sprintf(`POST /tickets {"circuit":"%s1","reported_at":"2026-03-03 08:00","restored_at":"2026-03-05 09:00"}`, company), `"credit":"9.90"`)
	}
	return c
}

func TestPackIsTriedAdoptedAndDropped(t *testing.T) {
	c := serve(t)
	c.want("GET /library", `"id":"il-732"`, `"not_covered":`, "counsel")
	c.want("GET /library/il-732", `"yaml":"id: il-732`, "Restore within 30 h")
	c.want(`POST /packs {"id":"il-732"}`, "status 403")
	c.role = tracker.RoleCompliance
	c.want(`POST /tickets {"circuit":"ID1","reported_at":"2026-04-06 08:00","restored_at":"2026-04-06 14:00"}`, "status 201")

	adopt := func(more string) string {
		return fmt.Sprintf(`POST /packs {"yaml":%q,"from":"2026-04-01"%s}`, onRequest, more)
	}
	tried := c.do(adopt(`,"dry_run":true`))
	testkit.Contains(t, tried, `"stored":false`, `"verdicts":1`, "id-ask adopted from 2026-04-01")
	c.want("GET /packs/id-ask", "status 404")
	c.want(`POST /packs {"id":"oh-4901","company":"nowhere"}`, `"stored":true`, "concerns no circuit yet")
	c.want(adopt(","+regexp.MustCompile(`"seen":"\w+"`).FindString(tried)), "status 409")
	c.want(adopt(""), `"stored":true`)
	c.want(adopt(""), `"stored":false`, "already so")
	c.want("GET /packs", `"id":"ID"`, `"in_force":"from 2026-04-01"`)

	c.want(`POST /packs/id-ask/drop {"from":"always","dry_run":true}`, `"stored":false`, `"verdicts":1`)
	c.want(`POST /packs/id-ask/drop`, `"stored":true`)
	c.want("GET /packs/id-ask", "dropped from 2026-04-07")
}

func TestBadPackRequestsAreExplained(t *testing.T) {
	c := serve(t)
	c.role = tracker.RoleCompliance
	c.want(`POST /packs {}`, "status 422", "give either")
	c.want(`POST /packs {"id":"zz-1"}`, "status 422", "body.id")
	c.want(`POST /packs {"yaml":"state: XA\nhours: 4"}`, "status 422", "line 2")
	c.want(`POST /packs {"id":"il-732","from":"soon"}`, "status 422", "body.from")
	c.want(`POST /packs/zz-1/drop`, "status 404")
	c.want("GET /library/zz-1", "status 404")
	c.want("GET /packs/zz-1/reports/2026-04", "status 404")
	c.want("GET /packs/ID/reports/2026-Q5", "status 422", "2026-Q2")
}

func TestClaimTurnsWhatCouldBeClaimedIntoACredit(t *testing.T) {
	c := serve(t)
	c.Adopt(onRequest)
	c.want(`POST /tickets {"circuit":"ID1","reported_at":"2026-04-06 08:00","restored_at":"2026-04-06 14:00"}`,
		`"verdicts":[{"pack":"ID","status":"met"`, `{"pack":"id-ask","status":"missed"`, `"claimable":"337.50"`)
	for range 2 { // the second leaves the first as it was
		c.want("POST /tickets/RT-000001/claim", `"claimed_at":"2026-04-07T08:00:00-06:00"`, `"credit":"337.50"`)
		c.Time.Advance(time.Hour)
	}
	c.role = tracker.RoleCompliance // to move a claim is to correct the ticket
	c.want(`POST /tickets/RT-000001/claim {"claimed_at":"2026-04-06 15:00","reason":"by letter"}`, `"claimed_at":"2026-04-06T15:00:00-06:00"`)
	c.want(`POST /tickets/RT-000001/claim {"claimed_at":"soon"}`, "status 422", "body.claimed_at")
	c.want("GET /credits", `"pack":"id-ask"`)
}

func TestCircuitTakesItsCompanyLinesAndDates(t *testing.T) {
	c := serve(t)
	c.want(`POST /circuits {"circuit":"V1","state":"ID","service":"voip","monthly_rate":20,"company":"east","class":"business","lines":4,"installed_at":"2026-02-01"}`,
		`"company":"east","class":"business","lines":4,"numbers":4`, `"installed_at":"2026-02-01T00:00:00-07:00"`, `"retired_at":null`)
	c.role = tracker.RoleCompliance
	c.want(`PATCH /circuits/V1 {"numbers":20,"reason":"as ordered","retired_at":"2026-06-01"}`, `"numbers":20`, `"retired_at":"2026-06-01T00:00:00-06:00"`)
	c.want(`PATCH /circuits/V1 {"retired_at":"","reason":"order withdrawn"}`, `"retired_at":null`)
	c.want(`PATCH /circuits/V1 {"retired_at":"2026-01-01","reason":"as ordered"}`, "status 422", "body.retired_at")
}

func TestCompaniesAreListedAndEdited(t *testing.T) {
	c := serveCompanies(t)
	c.want(`PATCH /companies/EAST {"legal_name":"Sample East Telephone","commissions":{"IL":["docket@commission.example"]}}`, `"name":"east"`)
	c.want(`PATCH /companies/east {"signer":"A. Sample"}`, "Sample East Telephone", "docket@commission.example")
	c.want(`PATCH /companies/east {"commissions":{"IL":["docket"]}}`, "status 422", "body.commissions")
	c.want(`PATCH /companies/east {"commissions":{"IL":[]}}`, `"commissions":{}`)
	c.want(`PATCH /companies/eats {"signer":"A. Sample"}`, "status 404", "east and west")
	c.want(`POST /companies {"name":"north"}`, "status 201")
	c.want(`POST /companies {"name":"North"}`, "status 409")
	c.want(`POST /companies {"name":" "}`, "status 422")
	c.want(`PATCH /carrier {"legal_name":"Sample Holdings"}`, "status 200")
	c.want("GET /reports/MT/2026-04", `"carrier": "Sample Holdings"`)
	c.want("GET /packs/il-732/reports/2026-Q1?company=east", `"carrier": "Sample East Telephone"`, `"quarter": "2026-Q1"`)
	c.role = tracker.RoleDesk
	c.want("GET /companies", `"name":"north"`, `"name":"west"`)
	c.want(`PATCH /carrier {"signer":"Me"}`, "status 403")
}

func TestLineCountsSetTheRate(t *testing.T) {
	c := serveCompanies(t)
	const enter = `POST /lines {"counts":[{"state":"IL","company":"east","month":"2026-03","lines":%s}%s]}`
	c.want(fmt.Sprintf(enter, "400", `,{"state":"IL","company":"eats","month":"2026-03","lines":5}`), "status 422", "body.counts[1].company")
	c.want(`POST /lines {"counts":[{"state":"IL","month":"2026-03"}]}`, "status 422", "lines")
	c.want("GET /lines", `"counts":[]`)
	c.want(fmt.Sprintf(enter, "400", ""), `"changed":1`)
	c.want(fmt.Sprintf(enter, "400", ""), `"changed":0`)
	c.want("GET /lines?state=IL&company=East", `"lines":400`)
	c.want("GET /lines?company=west", `"counts":[]`)
	c.want("GET /packs/il-732/reports/2026-03?company=east", `"value": "0.25"`)
	c.want(fmt.Sprintf(enter, "null", ""), `"changed":1`)
	c.want("GET /lines", `"counts":[]`)
}

func TestFilingsAreFoundByPackCompanyAndPeriod(t *testing.T) {
	c := serveCompanies(t)
	c.Adopt(onRequest)
	c.want(`POST /tickets {"circuit":"ID1","reported_at":"2026-03-06 08:00","restored_at":"2026-03-06 14:00"}`, "status 201")
	testkit.Must((&reports.Filer{Tracker: c.Tracker}).FileDue(t.Context()))
	c.want("GET /packs/il-732/reports/2026-Q1/filings", "status 422", "choose east or west")
	c.want("GET /packs/il-732/reports/2026-Q1/filings?company=west", `"name":"il-732.west-2026-Q1-r1"`, `"period":"2026-Q1"`)
	c.want("GET /reports/documents/il-732.west-2026-Q1-r1.pdf", "%PDF")
	c.want("GET /packs/id-ask/reports/2026-03/filings", `"name":"id-ask-2026-03-r1"`)
	c.want("GET /reports/ID/2026-03/filings", `"name":"ID-2026-03-r1"`)
	c.wantNone("GET /reports/ID/2026-03/filings", "id-ask")
	c.want("GET /calendar", `"what":"notice"`, `"company":"west","period":"2026-Q1"`, `"date":"2026-04-30","days_left":23`)
}

func TestCreditsAreListedAndExportedForOneCompany(t *testing.T) {
	c := serveCompanies(t)
	c.wantNone("GET /credits?company=east", "west1")
	c.want("GET /credits?company=eats", "status 404")
	c.want("POST /credits/batches?company=eats", "status 404")
	c.key = "batch"
	c.want("POST /credits/batches?company=east", "status 201", `"company":"east","lines":1`)
	c.want("POST /credits/batches?company=west", "status 409", "used already")
	c.want("GET /credits", "west1")
	c.wantNone("GET /credits", "east1")
}

func TestExportThatNamesNoCompanyKeepsItsDigest(t *testing.T) {
	c := serveCompanies(t)
	c.key = "batch"
	c.want("POST /credits/batches", "status 201")
	want := fmt.Sprintf("%x", sha256.Sum256([]byte(`{"Key":"batch"}export-credits`)))
	got := testkit.Get(c.Record, func(v *tracker.View) (digest string, err error) {
		err = v.Tx.Raw("SELECT digest FROM requests").Scan(&digest).Error
		return digest, err
	})
	if got != want {
		t.Errorf("digest %s, want %s", got, want)
	}
}
