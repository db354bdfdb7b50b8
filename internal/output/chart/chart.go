// Package chart lays out a year of monthly figures, so that a page and a PDF
// draw the same picture.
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

// Chart is the percent cleared against a standard, as dots, whose scale need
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

	value float64
}

// Length is that of the mark's bar.
func (m Mark) Length() float64 { return Base - m.Y }

// Of lays out some months, by the standard of the last.
func Of(months []sla.Figures) Chart {
	c, low, high, line := Chart{Title: "Outages over twelve months"}, 0.0, 1.0, 0.0
	standard := months[len(months)-1].Standard
	if standard != nil {
		line = standard.Percent.InexactFloat64()
		c.Title, c.LineLabel, low, high = "Percent cleared over twelve months", standard.Percent.String()+"%", line, 100
	}
	for _, f := range months {
		m := Mark{Label: f.Month.Start(time.UTC).Format("Jan 06"), Text: words.Number(f.Outages), value: float64(f.Outages)}
		if share := f.Percent(); standard != nil {
			m.Text, m.Short, m.value = share.String(), f.Short(), 100
			if share.Of > 0 {
				m.value = 100 * float64(share.Cleared) / float64(share.Of)
			}
		}
		c.Marks, low, high = append(c.Marks, m), min(low, m.value), max(high, m.value)
	}
	if standard != nil {
		low -= max((high-low)/4, 3) // room for a figure under the lowest dot
	}

	const top, side = 16, 30
	y := func(value float64) float64 { return math.Round(Base - (value-low)/(high-low)*(Base-top)) }
	c.Line = y(line)
	for i, m := range c.Marks {
		c.Marks[i].X, c.Marks[i].Y = math.Round(side+(float64(i)+0.5)*(Width-side)/float64(len(months))), y(m.value)
	}
	return c
}
