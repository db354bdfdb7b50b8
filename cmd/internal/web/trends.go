package web

import (
	"cmp"
	"io"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/reports/trends"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

var trendRoutes = []route{
	{"GET /trends", viewer, showTrends},
	{"GET /trends/tickets", viewer, showTrendTickets},
	{"GET /download/trends", viewer, downloadTrends},
	{"GET /download/trends/tickets", viewer, downloadTrendTickets},
}

// How many rows each of the page's lists shows at a time.
const (
	worseningShown = 5
	groupsShown    = 20
	circuitsShown  = 10
)

// trendsPage has no report if its query was refused.
type trendsPage struct {
	*trends.Report
	// Asked is the report's query, or what was understood of a refused one.
	Asked   trends.Query
	Measure trends.Measure
	// Measures leaves out those that none of the tickets has.
	Measures []trends.Measure
	Packs    []option // none unless some state has several
	// Companies are offered where there are several.
	Companies []string
	Zone      *time.Location

	Worse    paged[[]trends.Change]
	Compared paged[trends.Change]
	Totals   paged[*trends.Group]
	Chronic  paged[*trends.Circuit]
}

func (c *call) trendsQuery() (trends.Query, trends.Measure, error) {
	query, err := trends.ParseQuery(c.r.Form)
	if err != nil {
		return query, trends.Reports, err
	}
	measure, err := trends.ParseMeasure(cmp.Or(c.Param("measure"), string(trends.Reports)))
	return query, cmp.Or(measure, trends.Reports), err
}

func (c *call) gatherTrends(query trends.Query) (*trends.Report, error) {
	return tracker.Get(c.ctx(), c.Tracker, func(v *tracker.View) (*trends.Report, error) { return trends.Gather(v, query) })
}

func showTrends(c *call) error {
	p := &trendsPage{Packs: stackedPacks(c.Tracker.Rules())}
	if err := c.read(func(v *tracker.View) error { return p.readChoices(c, v) }); err != nil {
		return err
	}
	query, measure, err := c.trendsQuery()
	p.Asked, p.Measure = query, measure
	c.r.Form.Set("company", p.chosenCompany())
	if err == nil {
		p.Report, err = c.gatherTrends(query)
	}
	if err != nil {
		p.Report = nil
		c.status, c.refusal = c.explain(err)
		return render(c, "trends", "Trends", p)
	}
	p.Asked = p.Query
	p.chooseMeasures()
	p.fillLists(c)
	// The form shows what was understood, such as technician for assignee.
	for name, values := range p.Query.Values() {
		c.r.Form[name] = values
	}
	return render(c, "trends", "Trends", p)
}

func (p *trendsPage) readChoices(c *call, v *tracker.View) error {
	companies, err := companyNames(v)
	if err != nil {
		return err
	}
	if len(companies) > 1 {
		p.Companies = companies
	}
	p.Zone, err = c.zone(v)
	return err
}

// chosenCompany is the one of those offered that the page is narrowed to, or "".
func (p *trendsPage) chosenCompany() string {
	for _, name := range p.Companies {
		if strings.EqualFold(name, p.Asked.Only[trends.ByCompany]) {
			return name
		}
	}
	return ""
}

// stackedPacks offers those that share their state with another.
func stackedPacks(rules *sla.Rules) (options []option) {
	for _, p := range rules.Packs() {
		shares := func(other *sla.Pack) bool { return other != p && other.State == p.State }
		if p.State != "" && slices.ContainsFunc(rules.Of(p.State), shares) {
			options = append(options, option{string(p.ID), packLabel(p)})
		}
	}
	return options
}

func (p *trendsPage) chooseMeasures() {
	if p.Measure == trends.Missed || p.Measure == trends.MissedAny {
		p.Measure = p.Misses()
	}
	for _, m := range p.Shown() {
		hasFigure := func(month sla.Month) bool { return m.Text(p.All.During(p.SpanOf(month))) != "" }
		if m == p.Measure || slices.ContainsFunc(p.EachMonth(), hasFigure) {
			p.Measures = append(p.Measures, m)
		}
	}
	if !slices.Contains(p.Measures, p.Measure) {
		p.Measure = trends.Reports
	}
}

func (p *trendsPage) fillLists(c *call) {
	sought := strings.ToLower(c.Param("find"))
	unsought := func(g *trends.Group) bool { return !strings.Contains(strings.ToLower(p.Name(g)), sought) }
	changes := slices.DeleteFunc(p.Changes(p.GroupMeasure()), func(change trends.Change) bool { return unsought(change.Group) })

	p.Worse = pageOf(c, "worse", p.Worsening(), worseningShown)
	p.Compared = pageOf(c, "changes", changes, groupsShown)
	p.Totals = pageOf(c, "groups", slices.DeleteFunc(p.Ranked(p.GroupMeasure()), unsought), groupsShown)
	p.Chronic = pageOf(c, "circuits", p.Circuits, circuitsShown)
}

// GroupMeasure is the chosen one, unless that is a rate and the groups have no lines.
func (p *trendsPage) GroupMeasure() trends.Measure {
	if p.Measure == trends.Rate && !p.Query.By.HasLines() {
		return trends.Reports
	}
	return p.Measure
}

// Columns are the measures of a table, of groups or of months.
func (p *trendsPage) Columns(ofGroups bool) []trends.Measure {
	columns := slices.DeleteFunc(slices.Clone(p.Measures), func(m trends.Measure) bool { return m == trends.Rate && ofGroups && !p.Query.By.HasLines() })
	if p.All.During(p.Months).Grants > 0 {
		columns = append(columns, trends.Goodwill)
	}
	return columns
}

// EachMonth lists the report's months.
func (p *trendsPage) EachMonth() []sla.Month { return slices.Collect(p.Months.Months()) }

// SpanOf returns a month as a span.
func (p *trendsPage) SpanOf(month sla.Month) trends.Span { return trends.Span{From: month, To: month} }

// Noun is what the groups are, as in "cause code".
func (p *trendsPage) Noun() string { return words.Label(p.Asked.By) }

// Name names a group.
func (p *trendsPage) Name(g *trends.Group) string {
	if g.By == trends.ByService {
		return serviceName(sla.Service(g.Name))
	}
	return g.Label()
}

// Groupings offers each.
func (p *trendsPage) Groupings() (options []option) {
	for _, by := range trends.Groupings() {
		options = append(options, option{string(by), "By " + words.Label(by)})
	}
	return options
}

func trendsPath(q trends.Query, m trends.Measure) string {
	return "/trends?" + withMeasure(q, m).Encode()
}

func withMeasure(q trends.Query, m trends.Measure) url.Values {
	values := q.Values()
	values.Set("measure", string(m))
	return values
}

// MeasurePath is this page with another measure chosen.
func (p *trendsPage) MeasurePath(m trends.Measure) string { return trendsPath(p.Query, m) }

// GroupPath is the page of one group, broken down by the next thing that one would ask about.
func (p *trendsPage) GroupPath(g *trends.Group, m trends.Measure) string {
	if g == p.All {
		return p.MeasurePath(m) + "#measures"
	}
	q := p.Query.Of(g)
	for _, by := range []trends.Grouping{trends.ByTechnician, trends.ByCauseCode, trends.ByExchange} {
		if _, narrowed := q.Only[by]; !narrowed {
			q.By = by
		}
	}
	return trendsPath(q, m)
}

// narrowing is one of a query's Only, with the address of the page without it.
type narrowing struct{ Value, Label, Undo string }

// Narrowings lists the groups that the page is narrowed to, and that no list of the form shows.
func (p *trendsPage) Narrowings() (all []narrowing) {
	for _, by := range trends.Groupings() {
		name, narrowed := p.Asked.Only[by]
		if !narrowed || by == trends.ByCompany && p.chosenCompany() != "" {
			continue
		}
		wider := p.Asked.Without(by)
		wider.By = by
		all = append(all, narrowing{string(by) + ":" + name, by.Label(name), trendsPath(wider, p.Measure)})
	}
	return all
}

// TablePath is the address of one table as a file, or with "" of all.
func (p *trendsPage) TablePath(table trends.Table, format reports.Format) string {
	values := p.Query.Values()
	values.Set("table", string(table))
	values.Set("format", string(format))
	return "/download/trends?" + values.Encode()
}

func downloadTrends(c *call) error {
	format, err := c.format(reports.XLSX, reports.CSV, reports.JSON)
	if err != nil {
		return err
	}
	table, err := trends.ParseTable(c.Param("table"))
	if err != nil {
		return err
	}
	query, _, err := c.trendsQuery()
	if err != nil {
		return err
	}
	r, err := c.gatherTrends(query)
	if err != nil {
		return err
	}
	name := strings.Join([]string{cmp.Or(string(table), "trends"), "by", string(r.Query.By), r.Query.From.String(), "to", r.Query.To.String()}, "-")
	return c.download(name, format, func(w io.Writer, format reports.Format) error { return r.Write(w, format, table) })
}
