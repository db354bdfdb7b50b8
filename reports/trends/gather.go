package trends

import (
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// gatherer keeps one cell for each group and month, and one for each circuit. It keeps no ticket.
type gatherer struct {
	*selection
	counter
	cells    map[cellKey]*Figures
	circuits circuitTally
	coding   coding
}

// cellKey has a group as it is spelt. Spellings are merged once, at the end.
type cellKey struct {
	groupKey
	month sla.Month
}

func (s *selection) gather(months Span, comparedFrom sla.Month) (*gatherer, error) {
	return pass(s, months, func() *gatherer {
		return &gatherer{
			selection: s, counter: counter{now: s.now}, cells: map[cellKey]*Figures{},
			circuits: circuitTally{byID: map[string]*Circuit{}}, coding: coding{from: comparedFrom},
		}
	})
}

// Add implements [tracker.Gatherer].
func (g *gatherer) Add(j *tracker.Judged) {
	g.coding.add(j)
	p := placeOfTicket(j)
	if !g.selects(&p) {
		return
	}
	f := g.count(j)
	if f.isEmpty() {
		return
	}
	g.cell(cellKey{p.group(g.By), j.Verdict.Month}).add(f)
	if g.Span().Has(j.Verdict.Month) {
		g.circuits.add(j, f)
	}
}

// Merge implements [tracker.Gatherer].
func (g *gatherer) Merge(other *gatherer) {
	for key, f := range other.cells {
		g.cell(key).add(f)
	}
	g.circuits.merge(&other.circuits)
	g.coding.merge(other.coding)
}

func (g *gatherer) cell(key cellKey) *Figures {
	f := g.cells[key]
	if f == nil {
		f = &Figures{}
		g.cells[key] = f
	}
	return f
}
