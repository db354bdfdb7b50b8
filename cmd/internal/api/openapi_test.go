package api_test

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"github.com/danielgtaylor/huma/v2"

	"github.com/restoral/restoral/cmd/internal/api"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/tracker"
)

func TestAnswersAreAsTheOpenAPIDocumentSays(t *testing.T) {
	c := serve(t)
	c.role = tracker.RoleCompliance
	c.want(`POST /tickets {"circuit":"ID1","reported_at":"2026-04-01 08:00","restored_at":"2026-04-03 08:00"}`, "status 201")
	c.want("POST /credits/batches", "status 201")
	c.Adopt("il-732")
	c.want(`POST /tickets {"circuit":"IL1","state":"IL","service":"line","monthly_rate":30,"company":"east","reported_at":"2026-04-01 08:00"}`, "status 201")
	c.Time.Set("2026-05-06 08:00")
	testkit.Must((&reports.Filer{Tracker: c.Tracker}).File(t.Context(), testkit.Manager, "ID", testkit.Month("2026-04")))

	var document struct {
		Paths map[string]map[string]struct {
			Responses map[string]struct {
				Content map[string]struct {
					Schema struct {
						Ref string `json:"$ref"`
					}
				}
			}
		}
	}
	_, text, _ := strings.Cut(c.do("GET /openapi.json"), "\n")
	testkit.Check(t, json.Unmarshal([]byte(text), &document))
	if strings.Contains(text, "base64") {
		t.Error("the document speaks of base64")
	}
	shapes := map[string]reflect.Type{
		"MonthlyRecord": reflect.TypeFor[api.MonthlyRecord](), "BatchLines": reflect.TypeFor[api.BatchLines](), "TicketJSON": reflect.TypeFor[reports.TicketJSON](),
		"PackInFull": reflect.TypeFor[api.PackInFull](), "Calendar": reflect.TypeFor[api.Calendar](), "CompanyList": reflect.TypeFor[api.CompanyList](),
	}
	for path, requests := range map[string][]string{
		"/tickets":                     {`POST /tickets {"circuit":"ID1"}`, `POST /tickets {"circuit":"ID1"}`},
		"/credits/batches/{number}":    {"GET /credits/batches/1", "GET /credits/batches/1?format=csv", "GET /credits/batches/1?format=xlsx"},
		"/packs/{id}/reports/{period}": {"GET /packs/il-732/reports/2026-Q2", "GET /packs/il-732/reports/2026-Q2?format=pdf"},
		"/packs/{id}":                  {"GET /packs/il-732", "GET /packs/ID"},
		"/calendar":                    {"GET /calendar"},
		"/companies":                   {"GET /companies"},
		"/reports/documents/{id}":      {"GET /reports/documents/ID-2026-04-r1.json", "GET /reports/documents/ID-2026-04-r1.pdf"},
		"/reports/{state}/{month}": {"GET /reports/ID/2026-04", "GET /reports/MT/2026-04?summary=true",
			"GET /reports/ID/2026-04?format=csv", "GET /reports/ID/2026-04?format=xlsx", "GET /reports/ID/2026-04?format=pdf"},
	} {
		for _, request := range requests {
			head, body, _ := strings.Cut(c.do(request), "\n")
			status, mediaType, _ := strings.Cut(strings.TrimPrefix(head, "status "), " ")
			method := strings.ToLower(strings.Fields(request)[0])
			content, declared := document.Paths["/api/v1"+path][method].Responses[status].Content[mediaType]
			if !declared {
				t.Errorf("%s: %s is not in the document", request, head)
			} else if mediaType == "application/json" {
				var answer map[string]any
				testkit.Check(t, json.Unmarshal([]byte(body), &answer))
				shape := shapes[strings.TrimPrefix(content.Schema.Ref, "#/components/schemas/")]
				if faults := huma.NewModelValidator().Validate(shape, answer); len(faults) > 0 {
					t.Errorf("%s: %.500v", request, faults)
				}
			}
		}
	}
}
