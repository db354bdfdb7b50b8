package api

import (
	"io"
	"net/url"

	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/reports/trends"
	"github.com/restoral/restoral/tracker"
)

// Trends describes them in JSON.
type Trends trends.JSON

func getTrends(v *tracker.View, in *struct {
	By    string   `query:"by" doc:"exchange, cause_code, technician, company, service or state. By default, exchange."`
	From  string   `query:"from" example:"2026-01" doc:"The first month. By default, eleven before the last."`
	To    string   `query:"to" example:"2026-06" doc:"The last month. By default, the running one."`
	State string   `query:"state"`
	Pack  string   `query:"pack" doc:"Takes the tickets as this pack judges them on its own."`
	Only  []string `query:"only,explode" doc:"Keeps one group, as in exchange:Alder."`
	OfCompany
	Format reports.Format `query:"format" enum:"json,csv,xlsx" default:"json"`
	Table  string         `query:"table" doc:"Of a CSV or XLSX: rows, groups, months, changes or circuits. By default rows, and for XLSX all."`
}) (*file, error) {
	query, err := trends.ParseQuery(url.Values{
		"by": {in.By}, "from": {in.From}, "to": {in.To}, "state": {in.State}, "pack": {in.Pack}, "company": {in.Company}, "only": in.Only,
	})
	if err != nil {
		return nil, err
	}
	table, err := trends.ParseTable(in.Table)
	if err != nil {
		return nil, err
	}
	report, err := trends.Gather(v, query)
	if err != nil {
		return nil, err
	}
	return fileOf(func(w io.Writer, format reports.Format) error { return report.Write(w, format, table) }, in.Format)
}
