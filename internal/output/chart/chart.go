// Package chart lays out monthly figures, so that a page and a PDF draw the
// same picture.
package chart

import (
	"math"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// The box in which a chart is drawn, with y running down from its top.
const (
	Width  = 504
	Height = 120
	Base   = Height - 18 // the y of the axis
)

// Chart is a measure against its standard, as dots, whose scale need
// not start at zero. Where there is no standard it is the outages, as bars.
type Chart struct {
	Title string
	// Line is the y of the standard, if there is a label for it.
	Line      float64
	LineLabel string
	Marks     []Mark
}

// Mark is one month.
type Mark struct {
	Label string
	Text  string // the value as printed; empty where there is none
	Short bool
	X, Y  float64
	// TextOffset is how far below the mark its text stands, which is on the side away from the standard's line.
	TextOffset float64

	value float64
}

// Length is that of the mark's bar.
func (m Mark) Length() float64 { return Base - m.Y }

// Of lays out some months, by the standard of the last.
func Of(months []sla.Figures) Chart {
	standard := months[len(months)-1].Standard
	if standard == nil {
		c := Chart{Title: "Outages over twelve months"}
		for _, f := range months {
			c.Marks = append(c.Marks, Mark{Label: label(f.Month), Text: words.Number(f.Outages), value: float64(f.Outages)})
		}
		return c.placed(0, 1, 0)
	}
	c := Chart{Title: "Percent cleared over twelve months", LineLabel: standard.Percent.String() + "%"}
	for _, f := range months {
		m := Mark{Label: label(f.Month), Text: f.Percent().String(), Short: f.Short(), value: 100}
		if share := f.Percent(); share.Of > 0 {
			m.value = 100 * float64(share.Cleared) / float64(share.Of)
		}
		c.Marks = append(c.Marks, m)
	}
	line := standard.Percent.InexactFloat64()
	return c.placed(line, 100, line)
}

// OfResults lays out one group's months under one standard, by the limit of the last.
func OfResults(months []sla.Result) Chart {
	last := months[len(months)-1]
	c := Chart{Title: last.Measure.Label() + " over twelve months", LineLabel: last.Limit.String()}
	line := last.Limit.InexactFloat64()
	best := 0.0
	if last.Measure == sla.MeasureCleared {
		best, c.LineLabel = 100, c.LineLabel+"%"
	}
	for _, r := range months {
		m := Mark{Label: label(r.Month), Text: r.Value(), Short: !r.Met(), value: best}
		if r.Of > 0 {
			m.value = 100 * float64(r.Count) / float64(r.Of)
		}
		c.Marks = append(c.Marks, m)
	}
	return c.placed(min(line, best), max(line, best), line)
}

func label(m sla.Month) string { return m.Start(time.UTC).Format("Jan 06") }

// placed gives the marks and the line their places, on a scale that has at least low to high.
func (c Chart) placed(low, high, line float64) Chart {
	for _, m := range c.Marks {
		low, high = min(low, m.value), max(high, m.value)
	}
	if c.LineLabel != "" {
		low -= max((high-low)/4, 3) // room for a figure under the lowest dot
	}
	const top, side = 16, 30
	y := func(value float64) float64 { return math.Round(Base - (value-low)/(high-low)*(Base-top)) }
	c.Line = y(line)
	for i, m := range c.Marks {
		c.Marks[i].X, c.Marks[i].Y = math.Round(side+(float64(i)+0.5)*(Width-side)/float64(len(c.Marks))), y(m.value)
		c.Marks[i].TextOffset = -6
		if c.LineLabel != "" && m.value < line {
			c.Marks[i].TextOffset = 12
		}
	}
	return c
}
