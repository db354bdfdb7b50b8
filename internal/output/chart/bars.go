package chart

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/sla"
)

// Bar is one month of a [Bars]. Its place is in percent of the plot, so that a page can
// draw it at any width and leave its text the same size.
type Bar struct {
	Month sla.Month
	Value float64
	Text  string // the value as printed; empty where there is none
	// Marked sets it off from the others.
	Marked bool

	Left, Width, Middle float64
	Top, Height         float64
	// Label is empty for the months that the axis has no room for.
	Label string
	// Narrow holds for those that are labelled on a narrow screen too.
	Narrow bool
}

// Bars are some months on a scale from zero.
type Bars []Bar

// How many months an axis has room to label.
const (
	mostLabels       = 16
	mostNarrowLabels = 6
)

// Placed gives each bar its place.
func (bars Bars) Placed() Bars {
	var highest float64
	for _, b := range bars {
		highest = max(highest, b.Value)
	}
	slot := 100 / float64(len(bars))
	width := min(0.7*slot, 8)
	every := ceilDiv(len(bars), mostLabels)
	everyNarrow := every * ceilDiv(len(bars), every*mostNarrowLabels)
	for i := range bars {
		b := &bars[i]
		middle := (float64(i) + 0.5) * slot
		b.Left, b.Width, b.Middle = hundredths(middle-width/2), hundredths(width), hundredths(middle)
		if b.Value > 0 {
			b.Height = hundredths(max(100*b.Value/highest, 1))
		}
		b.Top = hundredths(100 - b.Height)
		fromLast := len(bars) - 1 - i
		if fromLast%every == 0 {
			b.Label, b.Narrow = b.Month.Start(time.UTC).Format("Jan ’06"), fromLast%everyNarrow == 0
		}
	}
	return bars
}

// Crowded reports whether a narrow screen has no room for every bar's text.
func (bars Bars) Crowded() bool {
	const room = 50 // characters
	return slices.ContainsFunc(bars, func(b Bar) bool { return len(b.Text)*len(bars) > room })
}

// Path outlines the marked bars, or the others, for an SVG whose box is 100 by 100.
func (bars Bars) Path(marked bool) string {
	var path strings.Builder
	for _, b := range bars {
		if b.Marked == marked && b.Height > 0 {
			fmt.Fprintf(&path, "M%g 100v-%.0fh%gV100z", b.Left, b.Height, b.Width)
		}
	}
	return path.String()
}

func ceilDiv(n, by int) int { return max((n+by-1)/by, 1) }

func hundredths(x float64) float64 { return math.Round(100*x) / 100 }
