package web

import (
	"fmt"
	"maps"
	"net/url"
	"slices"
	"time"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// membersShown is how many of an incident's tickets are on one page.
const membersShown = 100

// memberFilters narrow the tickets that the page lists, and that "all" then means.
var memberFilters = []sla.Field{sla.FieldExchange, sla.FieldService, typed.FieldStatus, typed.FieldCalled}

type incidentPage struct {
	*tracker.Incident
	Sums    *tracker.IncidentSummary
	Zone    *time.Location
	History []tracker.Event
	Duties  *dutyPanel // nil where no pack has any
	// Pending are its unfinished bulk actions, and Undoable its finished restorations, latest first.
	Pending, Undoable []*tracker.BulkAction
	Exchanges         []option // of the whole record

	Filter   url.Values
	Members  []*tracker.Judged // those on this page
	Page     int               // from 1
	Selected int               // by the filter, on all pages
	Ticked   map[string]bool   // by ticket
}

func showIncident(c *call) error {
	p, err := tracker.Get(c.ctx(), c.Tracker, c.incident)
	if err != nil {
		return err
	}
	p.Ticked = c.ticked(p)
	return render(c, "incident", fmt.Sprintf("Incident %d: %s", p.Number, p.Title), p)
}

func (c *call) incident(v *tracker.View) (p incidentPage, err error) {
	if p.Incident, err = v.FindIncident(c.r.PathValue("number")); err != nil {
		return p, err
	}
	if p.Sums, err = v.SummarizeIncident(p.Number); err != nil {
		return p, err
	}
	if p.Zone, err = v.IncidentZone(p.Number); err != nil {
		return p, err
	}
	if p.History, err = v.IncidentHistory(p.Incident); err != nil {
		return p, err
	}
	if p.Duties, err = c.readDuties(v, duties.OfIncident(p.Name)); err != nil {
		return p, err
	}
	if p.Exchanges, err = exchangeOptions(v); err != nil {
		return p, err
	}
	if err := p.readBulkActions(v); err != nil {
		return p, err
	}
	return p, p.readMembers(c, v)
}

func (p *incidentPage) readBulkActions(v *tracker.View) error {
	actions, err := v.BulkActions(p.Number)
	undone := map[int64]bool{}
	for _, a := range slices.Backward(actions) {
		undone[a.Undoes()] = true
		switch {
		case a.Unfinished():
			p.Pending = append(p.Pending, a)
		case a.Kind == tracker.BulkRestore && a.Changed > 0 && !undone[a.Number]:
			p.Undoable = append(p.Undoable, a)
		}
	}
	return err
}

func (p *incidentPage) readMembers(c *call, v *tracker.View) error {
	values := typed.Values{}
	if !c.Posted() || c.Param("form") == "all" { // another form's exchange is no filter
		values = c.values().Only(memberFilters...)
	}
	filter, err := values.Members()
	if err != nil {
		return err
	}
	p.Filter = url.Values{}
	for name, text := range values {
		if text != "" {
			p.Filter.Set(string(name), text)
		}
	}
	p.Page = int(min(max(number(c.Param("page")), 1), int64(p.Tickets/membersShown+1)))
	p.Members, p.Selected, err = v.Members(p.Number, filter, p.First()-1, membersShown)
	return err
}

// First is the place of this page's first ticket among those selected.
func (p incidentPage) First() int { return (p.Page-1)*membersShown + 1 }

// Last is the place of this page's last ticket.
func (p incidentPage) Last() int { return p.First() + len(p.Members) - 1 }

// Paged reports whether the filter selects tickets that this page does not show.
func (p incidentPage) Paged() bool { return len(p.Members) < p.Selected }

// Link returns the address of a page that many after this one.
func (p incidentPage) Link(pages int) string {
	query := url.Values{"page": {fmt.Sprint(p.Page + pages)}}
	maps.Copy(query, p.Filter)
	return incidentPath(p.Number) + "?" + query.Encode()
}

// Services are those of its tickets, to filter by.
func (p incidentPage) Services() []option {
	return slices.DeleteFunc(serviceOptions(), func(o option) bool { return !slices.Contains(p.Sums.Services, sla.Service(o.Value)) })
}

// AllTicked reports whether every row is.
func (p incidentPage) AllTicked() bool {
	return !slices.ContainsFunc(p.Members, func(j *tracker.Judged) bool { return !p.Ticked[j.ID] })
}

// ticked returns the tickets whose rows are ticked. At first all are, unless the
// tickets differ or the last change left some out: the next press of a button
// must not take in a ticket that someone set apart. Nor are they where there is
// more than a page, which would pass for the whole.
func (c *call) ticked(p incidentPage) map[string]bool {
	ticked := map[string]bool{}
	if c.Param("form") == "all" || c.r.PostForm.Has("ticket") || c.r.PostForm.Has("do") {
		for _, id := range c.r.Form["ticket"] {
			ticked[id] = true
		}
		return ticked
	}
	all := c.Param("tick") == "all" || c.Param("tick") == "" && !p.Sums.Mixed && !p.Paged()
	for _, j := range p.Members {
		ticked[j.ID] = all
	}
	return ticked
}
