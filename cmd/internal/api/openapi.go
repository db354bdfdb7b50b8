package api

import (
	"reflect"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
)

// MonthlyRecord describes the main keys of a month's or a quarter's record in JSON.
type MonthlyRecord struct {
	_                 struct{}             `additionalProperties:"true"`
	State             sla.State            `json:"state"`
	Month             string               `json:"month" example:"2026-04"`
	Pack              sla.PackID           `json:"pack,omitempty"`
	Company           string               `json:"company,omitempty"`
	Quarter           string               `json:"quarter,omitempty" example:"2026-Q2" doc:"Its last month is the record's month."`
	Due               string               `json:"due,omitempty" doc:"The date by which it is to be filed."`
	Partial           bool                 `json:"partial,omitempty" doc:"The pack was in force for only part of the period."`
	Standards         []reports.ResultJSON `json:"standards,omitempty"`
	Carrier           string               `json:"carrier"`
	Commission        string               `json:"commission"`
	Tariff            string               `json:"tariff"`
	PackDigest        string               `json:"pack_digest"`
	AsOf              time.Time            `json:"as_of"`
	Revision          int                  `json:"revision,omitempty" doc:"Of a filing."`
	Amendment         []string             `json:"amendment,omitempty"`
	Reports           int                  `json:"reports"`
	Circuits          int                  `json:"circuits"`
	Outages           int                  `json:"outages"`
	Met               int                  `json:"met"`
	Excused           int                  `json:"excused"`
	Missed            int                  `json:"missed"`
	Pending           int                  `json:"pending"`
	Percent           *string              `json:"percent"`
	UnadjustedPercent *string              `json:"unadjusted_percent"`
	StandardPercent   *string              `json:"standard_percent" doc:"Null where the tariff sets no standard."`
	StandardMet       *bool                `json:"standard_met"`
	Provisional       bool                 `json:"provisional"`
	NoticeDue         bool                 `json:"notice_due"`
	MeanHours         *string              `json:"mean_hours"`
	MedianHours       *string              `json:"median_hours"`
	Credit            string               `json:"credit"`
	Credits           map[string]string    `json:"credits" doc:"By kind."`
	Reasons           []reports.ReasonJSON `json:"reasons,omitempty"`
	Warnings          []string             `json:"warnings,omitempty"`
	Tickets           []reports.TicketJSON `json:"tickets,omitempty" doc:"Not in the Commission's copy."`
}

// BatchLines describes a batch in JSON.
type BatchLines struct {
	_       struct{}                 `additionalProperties:"true"`
	Credits []reports.CreditLineJSON `json:"credits"`
}

// describeAnswers adds to the OpenAPI document what the handlers' types cannot
// say: a second status of success, and what is in a [file].
func (s *Server) describeAnswers() {
	document := s.api.OpenAPI()

	takeReport := document.Paths[prefix+"/tickets"].Post.Responses
	joined := *takeReport["201"]
	joined.Description = "The circuit was already out, and the call was added to its ticket."
	takeReport["200"] = &joined

	openIncident := document.Paths[prefix+"/incidents"].Post.Responses
	counted := *openIncident["201"]
	counted.Description = "A dry run: nothing was stored."
	openIncident["200"] = &counted

	offer := func(path string, inJSON reflect.Type, others ...reports.Format) {
		content := map[string]*huma.MediaType{reports.JSON.MediaType(): {Schema: document.Components.Schemas.Schema(inJSON, true, "")}}
		for _, format := range others {
			schema := &huma.Schema{Type: huma.TypeString, Format: "binary"}
			if format == reports.CSV {
				schema.Format = ""
			}
			content[format.MediaType()] = &huma.MediaType{Schema: schema}
		}
		answer := document.Paths[prefix+path].Get.Responses["200"]
		answer.Content = content
		delete(answer.Headers, "Content-Type")
	}
	for _, path := range []string{"/incidents/{id}/record", "/disruptions/{id}/record", "/tickets/{id}/pdf", "/complaints/{id}/draft", "/complaints/{id}/replies/{revision}"} {
		answer := document.Paths[prefix+path].Get.Responses["200"]
		answer.Content = map[string]*huma.MediaType{reports.PDF.MediaType(): {Schema: &huma.Schema{Type: huma.TypeString, Format: "binary"}}}
		delete(answer.Headers, "Content-Type")
	}
	record := reflect.TypeFor[MonthlyRecord]()
	offer("/reports/{state}/{month}", record, reports.CSV, reports.XLSX, reports.PDF)
	offer("/packs/{id}/reports/{period}", record, reports.CSV, reports.XLSX, reports.PDF)
	offer("/reports/documents/{id}", record, reports.CSV, reports.XLSX, reports.PDF)
	offer("/credits/batches/{number}", reflect.TypeFor[BatchLines](), reports.CSV, reports.XLSX)
	offer("/trends", reflect.TypeFor[Trends](), reports.CSV, reports.XLSX)
}
