package pdf

import "github.com/restoral/restoral/internal/output/chart"

// Chart draws a chart across the page, under its title.
func (d *Document) Chart(c chart.Chart) {
	const titleHeight = 28
	d.room(titleHeight + chart.Height)
	d.Heading(c.Title)
	f, top := d.f, d.f.GetY()
	centre := func(x, y float64, text string) { f.Text(margin+x-f.GetStringWidth(text)/2, top+y, text) }
	d.line(margin, top+chart.Base, margin+width, rule, 0.6)
	if c.LineLabel != "" {
		f.SetDashPattern([]float64{3, 2}, 0)
		d.line(margin+24, top+c.Line, margin+width, muted, 0.7)
		f.SetDashPattern(nil, 0)
		d.font("B", 8, muted)
		f.Text(margin, top+c.Line+3, c.LineLabel)
	}
	for _, m := range c.Marks {
		d.font("", 7.5, muted)
		if centre(m.X, chart.Height-6, m.Label); m.Text == "" {
			continue
		}
		x, y := margin+m.X, top+m.Y
		f.SetFillColor(accent.r, accent.g, accent.b)
		switch d.font("", 7.5, ink); {
		case c.LineLabel == "":
			f.Rect(x-9, y, 18, m.Length(), "F")
		case m.Short: // a square, so that it shows on paper in black and white
			f.SetFillColor(alarm.r, alarm.g, alarm.b)
			f.Rect(x-3, y-3, 6, 6, "F")
			d.font("B", 7.5, alarm)
		default:
			f.Circle(x, y, 3, "F")
		}
		centre(m.X, m.Y+m.TextOffset, m.Text)
	}
	f.SetY(top + chart.Height + 4)
}
