package web

import (
	"fmt"
	"slices"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// tile is one company's month so far, under one pack.
type tile struct {
	Name    string
	Month   sla.Month
	Subject reports.Subject
	Figure  string
	Unit    string // of the figure
	Badge   *badge // nil where the pack has no standard
	Detail  string
}

// tiles are those on show, and those that are folded away.
type tiles struct{ Shown, Folded []tile }

// tilesShown keeps the open tickets on the first screen.
const tilesShown = 5

func tilesOf(scores []tracker.Score) tiles {
	all := make([]tile, len(scores))
	for i, s := range scores {
		all[i] = tileOf(s)
	}
	if len(all) <= tilesShown {
		return tiles{Shown: all}
	}
	slices.SortStableFunc(all, func(a, b tile) int { return b.concern() - a.concern() })
	const wide = tilesShown - 1 // as most of them now have a standard
	return tiles{all[:wide], all[wide:]}
}

// concern is higher the more a tile calls for attention.
func (t tile) concern() int {
	if t.Badge == nil {
		return 0
	}
	return slices.Index([]string{"good", "warn", "bad"}, t.Badge.Tone) + 1
}

// FoldedShort counts the folded tiles that are short of a standard.
func (t tiles) FoldedShort() (n int) {
	for _, folded := range t.Folded {
		if folded.Badge != nil && folded.Badge.Tone == "bad" {
			n++
		}
	}
	return n
}

func tileOf(s tracker.Score) tile {
	f := &s.Figures
	t := tile{Name: tileName(s.Pack, s.Company), Month: f.Month, Subject: reports.SubjectFor(s.Pack, s.Company, f.Month)}
	switch {
	case slices.ContainsFunc(s.Results, func(r sla.Result) bool { return r.Listed() }):
		t.showResults(s.Results)
	case f.Standard != nil:
		t.showStandard(f)
	case grantsCredit(s.Pack):
		t.Figure, t.Unit, t.Detail = words.Dollars(f.Credit), "in credits", words.Count(f.Outages, "outage")+" · no standard"
	default:
		t.Figure, t.Detail = words.Count(f.Outages, "outage"), "No standard"
	}
	return t
}

// tileName leaves out the state where the pack has an id of its own, to fit on a line.
func tileName(p *sla.Pack, company string) string {
	name := string(p.ID)
	if p.ID == sla.PackID(p.State) {
		name = p.Name
	}
	if company != "" {
		name += " · " + company
	}
	return name
}

func (t *tile) showStandard(f *sla.Figures) {
	share, room := f.Percent(), "no more"
	if f.Headroom() > 0 {
		room = fmt.Sprint(f.Headroom(), " more")
	}
	t.Figure, t.Detail = figureOf(share.String(), "%"), fmt.Sprintf("%d of %d missed · room for %s", f.Missed, share.Of, room)
	t.Badge = &badge{fmt.Sprintf("Meets %s%%", f.Standard.Percent), "good"}
	switch {
	case f.Short():
		t.Badge = &badge{fmt.Sprintf("Under %s%%", f.Standard.Percent), "bad"}
	case f.Headroom() == 0 && share.Of > 0:
		t.Badge.Tone = "warn"
	}
}

// showResults gives the figure of the first result that falls short, or else is on the edge, or else is there.
func (t *tile) showResults(results []sla.Result) {
	short := slices.DeleteFunc(slices.Clone(results), sla.Result.Met)
	edge := slices.IndexFunc(results, sla.Result.OnTheEdge)
	shown := results[0]
	t.Badge = &badge{"All met", "good"}
	switch {
	case len(short) > 0:
		shown, t.Badge = short[0], &badge{fmt.Sprintf("%d of %d short", len(short), len(results)), "bad"}
	case edge >= 0:
		shown, t.Badge = results[edge], &badge{"On the edge", "warn"}
	case slices.ContainsFunc(results, lacksLines):
		t.Badge = &badge{"No line count", "warn"}
	}
	measure, unit := "Cleared", "%"
	switch shown.Measure {
	case sla.MeasureRate:
		measure, unit = "Reports per 100 lines", ""
	case sla.MeasureRepeats:
		measure = "Repeats"
	default:
	}
	t.Figure, t.Detail = figureOf(shown.Value(), unit), measure+", "+shown.Where()+": "+shown.Target()
}

func lacksLines(r sla.Result) bool { return r.Measure == sla.MeasureRate && r.Of == 0 && r.Count > 0 }

func figureOf(value, unit string) string {
	if value == "" {
		return "–"
	}
	return value + unit
}
