package web

import (
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/reports/trends"
	"github.com/restoral/restoral/tracker"
)

// trendTicketsPage is one page of what a figure is made of.
type trendTicketsPage struct {
	*trends.List
	Pager      pager
	PageOf     []*tracker.Judged
	PageGrants []trends.Grant
	// Figure is empty where the list alone cannot give it, or it is the list's length.
	Figure string
	// Broken is set on a list of commitments.
	Broken trendFigure
	Back   string
}

func (c *call) withTrendList(use func(*trends.List) error) error {
	query, measure, err := c.trendsQuery()
	if err != nil {
		return err
	}
	return c.read(func(v *tracker.View) error {
		list, err := trends.Open(v, query, measure, c.Param("circuit"))
		if err != nil {
			return err
		}
		return use(list)
	})
}

func showTrendTickets(c *call) error {
	return c.withTrendList(func(list *trends.List) (err error) {
		p := trendTicketsPage{List: list, Pager: c.pager("page", list.Len(), pageSize), Back: trendsPath(list.Query, list.Measure)}
		if !list.Measure.IsCount() {
			p.Figure = list.Measure.Text(&list.Figures)
		}
		if list.Measure == trends.Kept {
			p.Broken = trendFigureOf(list.Query, trends.Broken, &list.Figures, c.Param("circuit"))
		}
		if list.Measure == trends.Goodwill {
			p.PageGrants = onPage(p.Pager, list.Grants)
		}
		if p.PageOf, err = list.Tickets(p.Pager.First-1, p.Pager.Last); err != nil {
			return err
		}
		return render(c, "trend_tickets", list.Measure.Label(), &p)
	})
}

func downloadTrendTickets(c *call) error {
	format, err := c.format(reports.CSV, reports.XLSX)
	if err != nil {
		return err
	}
	return c.withTrendList(func(list *trends.List) error { return c.download(string(list.Measure), format, list.Write) })
}
