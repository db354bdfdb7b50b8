package web

import (
	"fmt"
	"math"
	"slices"

	"github.com/restoral/restoral/internal/output/chart"
	"github.com/restoral/restoral/reports/trends"
)

// trendFigure is one figure of the Trends page.
type trendFigure struct {
	Measure trends.Measure
	Text    string // empty where there is none
	// Of words the tickets that it is made of, unless it is their count.
	Of string
	// Path opens those tickets, if there are any.
	Path string
}

func trendFigureOf(q trends.Query, m trends.Measure, f *trends.Figures, circuit string) trendFigure {
	figure := trendFigure{Measure: m, Text: m.Text(f)}
	if figure.Text == "" || m.Count(f) == 0 {
		return figure
	}
	values := withMeasure(q, m)
	if circuit != "" {
		values.Set("circuit", circuit)
	}
	figure.Path = "/trends/tickets?" + values.Encode()
	if !m.IsCount() {
		figure.Of = m.Counted(f)
	}
	return figure
}

// Figure returns one of a group's, over some months.
func (p *trendsPage) Figure(g *trends.Group, months trends.Span, m trends.Measure) trendFigure {
	return trendFigureOf(p.Query.Of(g).During(months), m, g.During(months), "")
}

// Figures returns a row of a table.
func (p *trendsPage) Figures(g *trends.Group, months trends.Span, columns []trends.Measure) (row []trendFigure) {
	for _, m := range columns {
		row = append(row, p.Figure(g, months, m))
	}
	return row
}

// CircuitFigures returns the row of a circuit that fails again and again.
func (p *trendsPage) CircuitFigures(c *trends.Circuit) (row []trendFigure) {
	q := p.Query
	q.State = c.State
	for _, m := range []trends.Measure{trends.Failures, trends.Repeats, p.Misses(), trends.Credit} {
		row = append(row, trendFigureOf(q, m, c.Figures(), c.ID))
	}
	return row
}

// comparedSide is one side of a change: what can be compared, and the tickets that it rests on.
type comparedSide struct {
	Pace, Of, Path string
	// Within is as in "in 10 months", where the record lacks some of the earlier months.
	Within string
}

// comparison is a change as the page shows it.
type comparison struct {
	trends.Change
	Then, Lately comparedSide
	Badge        badge
	Bars         chart.Bars
}

var directionTones = map[trends.Direction]string{trends.Worse: "bad", trends.PerhapsWorse: "warn", trends.Better: "good"}

// Comparison prepares a change.
func (p *trendsPage) Comparison(c trends.Change) comparison {
	side := func(period trends.Period, months trends.Span) comparedSide {
		return comparedSide{Pace: period.Pace(), Of: c.Measure.Counted(period.Figures), Path: p.Figure(c.Group, months, c.Measure).Path}
	}
	then := side(c.Before, p.Before)
	if months := math.Round(10*c.Before.Months) / 10; months > 0 && int(months) < len(slices.Collect(p.Before.Months())) {
		then.Within = "in " + monthsText(months)
	}
	tone, toned := directionTones[c.Direction]
	if !toned {
		tone = "plain"
	}
	return comparison{
		Change: c, Then: then, Lately: side(c.Recent, p.Recent),
		Badge: badge{Tone: tone, Text: c.Direction.Label()},
		Bars:  p.Bars(c.Group, trends.Span{From: p.Before.From, To: p.Recent.To}, c.Measure),
	}
}

func monthsText(months float64) string {
	if months == 1 {
		return "1 month"
	}
	return fmt.Sprint(months, " months")
}

// Bars lays out a group's months, with the recent ones marked.
func (p *trendsPage) Bars(g *trends.Group, months trends.Span, m trends.Measure) (bars chart.Bars) {
	for month := range months.Months() {
		f := g.During(p.SpanOf(month))
		bars = append(bars, chart.Bar{Month: month, Value: m.Value(f).Decimal.InexactFloat64(), Text: m.Brief(f), Marked: p.Recent.Has(month)})
	}
	return bars.Placed()
}
