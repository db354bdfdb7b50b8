package api

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// LineCount is a count of lines for one month and group, in place of that of the circuits on record.
type LineCount struct {
	State    sla.State `json:"state" example:"MT"`
	Company  string    `json:"company,omitempty" doc:"Left out for the circuits that name none."`
	Exchange string    `json:"exchange,omitempty" doc:"Left out for the whole state."`
	Month    string    `json:"month" example:"2026-04"`
	Lines    *int      `json:"lines" doc:"Null withdraws the group's count."`
}

// EnteredLineCount is a count that stands.
type EnteredLineCount struct {
	LineCount
	Actor     string    `json:"actor"`
	EnteredAt time.Time `json:"entered_at"`
}

// LineCountPage is one page of counts, latest month first.
type LineCountPage struct {
	Counts []EnteredLineCount `json:"counts"`
	Next   *string            `json:"next"`
}

// NewLineCounts are entered all or none.
type NewLineCounts struct {
	Counts []LineCount `json:"counts" minItems:"1" nullable:"false"`
}

// LinesEntered says how many of some counts were news.
type LinesEntered struct {
	Changed int `json:"changed"`
}

func (s *Server) lineRoutes() {
	get(s, "/lines", "list-line-counts", "List the line counts that were entered", listLineCounts)
	handle(s, route{http.MethodPost, "/lines", "enter-line-counts", "Enter or withdraw line counts", tracker.RoleCompliance, 0}, s.enterLineCounts)
}

func listLineCounts(v *tracker.View, in *struct {
	Paged
	OfCompany
	State string `query:"state"`
}) (*reply[LineCountPage], error) {
	state, err := v.OptionalState(in.State)
	if err != nil {
		return nil, err
	}
	company, err := v.Company(in.Company)
	if err != nil {
		return nil, err
	}
	found, err := v.LineCounts(state)
	if err != nil {
		return nil, err
	}
	found = slices.DeleteFunc(found, func(c tracker.LineCount) bool { return in.Company != "" && !strings.EqualFold(c.Company, company.Name) })
	all := make([]EnteredLineCount, len(found))
	for i, c := range found {
		all[i] = EnteredLineCount{LineCount{c.State, c.Company, c.Exchange, c.Month.String(), &c.Lines}, c.Actor, c.At}
	}
	counts, next, err := pageOf(all, in.Paged)
	return &reply[LineCountPage]{LineCountPage{counts, next}}, err
}

func (s *Server) enterLineCounts(ctx context.Context, actor tracker.Actor, in *struct {
	Retriable
	Body NewLineCounts
}) (*reply[LinesEntered], error) {
	counts, err := tracker.Get(ctx, s.Tracker, in.Body.read)
	if err != nil {
		return nil, err
	}
	changed, err := s.Tracker.EnterLines(ctx, actor, counts...)
	return &reply[LinesEntered]{LinesEntered{changed}}, err
}

// read gives each fault with the place of its count.
func (body NewLineCounts) read(v *tracker.View) ([]tracker.LineCount, error) {
	companies, err := v.Companies()
	if err != nil {
		return nil, err
	}
	counts := make([]tracker.LineCount, len(body.Counts))
	var all []sla.Fault
	for i, given := range body.Counts {
		var faults []sla.Fault
		counts[i], faults = given.read(v, companies)
		for _, f := range faults {
			all = append(all, sla.Fault{Field: sla.Field(fmt.Sprintf("counts[%d].%s", i, f.Field)), Text: f.Text})
		}
	}
	return counts, tracker.Refuse(all...)
}

func (given LineCount) read(v *tracker.View, companies []tracker.Company) (c tracker.LineCount, faults []sla.Fault) {
	month, err := sla.ParseMonth(given.Month)
	if err != nil {
		return c, []sla.Fault{{Field: tracker.FieldMonth, Text: err.Error()}}
	}
	c.LineCount = sla.LineCount{State: given.State, Company: given.Company, Exchange: given.Exchange, Month: month}
	c.Withdrawn = given.Lines == nil
	if !c.Withdrawn {
		c.Lines = *given.Lines
	}
	faults = v.CheckLineCount(&c, companies)
	return c, faults
}
