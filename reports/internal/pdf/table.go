package pdf

import "slices"

const (
	padX, padY = 4.0, 3.0
	// mostLines keeps any row well within a page.
	mostLines = 40
)

// Table writes rows under headings, which repeat on each page and may be nil.
// No row is split across pages. right says which columns are aligned right.
func (d *Document) Table(headings []string, right []bool, rows [][]string) {
	widths := d.columnWidths(headings, len(right), rows)
	head := func() {
		if headings != nil {
			d.font("B", smallSize, ink)
			d.row(d.wrap(headings, widths), widths, right, true)
		}
		d.font("", smallSize, ink)
	}
	head()
	for _, cells := range rows {
		lines := d.wrap(cells, widths)
		if d.room(rowHeight(lines)) {
			head()
		}
		d.row(lines, widths, right, false)
	}
	d.f.Ln(6)
}

// columnWidths gives each column what its text needs. Where that is too much,
// the widest columns share what the others leave.
func (d *Document) columnWidths(headings []string, columns int, rows [][]string) []float64 {
	widths := make([]float64, columns)
	measure := func(cells []string) {
		for i, cell := range cells {
			widths[i] = max(widths[i], d.f.GetStringWidth(d.clean(cell))+2*padX+1)
		}
	}
	d.font("B", smallSize, ink)
	measure(headings)
	d.font("", smallSize, ink)
	for _, cells := range rows {
		measure(cells)
	}
	left, limit := width, width
	for i, w := range slices.Sorted(slices.Values(widths)) {
		if share := left / float64(columns-i); w > share {
			left, limit = 0, share
			break
		}
		left -= w
	}
	for i := range widths {
		widths[i] = min(widths[i], limit) + left/float64(columns)
	}
	return widths
}

func (d *Document) wrap(cells []string, widths []float64) [][]string {
	lines := make([][]string, len(cells))
	for i, cell := range cells {
		if lines[i] = d.f.SplitText(d.clean(cell), widths[i]-2*padX); len(lines[i]) > mostLines {
			lines[i] = append(lines[i][:mostLines-1], "…")
		}
	}
	return lines
}

func rowHeight(cells [][]string) float64 {
	lines := 1
	for _, cell := range cells {
		lines = max(lines, len(cell))
	}
	return float64(lines)*smallLine + 2*padY
}

func (d *Document) row(cells [][]string, widths []float64, right []bool, shaded bool) {
	f, x, y, height := d.f, margin, d.f.GetY(), rowHeight(cells)
	if shaded {
		f.SetFillColor(wash.r, wash.g, wash.b)
		f.Rect(x, y, width, height, "F")
	}
	for i, lines := range cells {
		for n, line := range lines {
			at := x + padX
			if right[i] {
				at = x + widths[i] - padX - f.GetStringWidth(line)
			}
			f.Text(at, y+padY+float64(n)*smallLine+smallSize, line)
		}
		x += widths[i]
	}
	d.line(margin, y+height, margin+width, rule, 0.4)
	f.SetY(y + height)
}
