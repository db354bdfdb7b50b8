// Package trends says what is getting worse, and what it cost: tickets added up by
// month and group, each group's latest months beside those before, and the circuits
// that fail again and again. One pass over history gives it all, and nothing is stored.
package trends

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Report is the answer to a [Query].
type Report struct {
	// Query has its defaults filled in.
	Query Query
	AsOf  time.Time
	// Months are the query's, less those before the record begins and those still to come.
	Months Span
	// Recent are the three months that end with the last of Months, and Before the twelve before those.
	Recent, Before Span

	All *Group
	// Groups have something in any of those months. They are in order of name.
	Groups   []*Group
	Circuits []*Circuit
	Warnings []string

	selection *selection
	groups    map[groupKey]*Group     // by folded key
	begins    map[sla.State]time.Time // the date of each state's record
	clearFrom float64                 // deviations
}

// Group is the tickets of one exchange, say. Of names that differ only in case, it has the first in order.
type Group struct {
	By    Grouping  // empty for all together
	State sla.State // of an exchange or a state
	Name  string

	months map[sla.Month]*Figures
	// begins is the first date on which it could have had a ticket on record.
	begins time.Time
}

// Label names the group as a person would, with the state of an exchange.
func (g *Group) Label() string {
	switch g.By {
	case "":
		return "All"
	case ByExchange:
		return g.By.Label(g.Name) + ", " + string(g.State)
	default:
		return g.By.Label(g.Name)
	}
}

// During adds up some of the group's months.
func (g *Group) During(s Span) *Figures {
	var sum Figures
	for month := range s.Months() {
		if f := g.months[month]; f != nil {
			sum.add(f)
		}
	}
	return &sum
}

func (g *Group) cell(month sla.Month) *Figures {
	f := g.months[month]
	if f == nil {
		f = &Figures{}
		g.months[month] = f
	}
	return f
}

// Gather answers a query. An error of kind [tracker.Invalid] is as that of [ParseQuery].
func Gather(v *tracker.View, q Query) (*Report, error) {
	s, err := q.resolve(v)
	if err != nil {
		return nil, err
	}
	r := &Report{
		Query: s.Query, AsOf: s.now, All: &Group{months: map[sla.Month]*Figures{}},
		selection: s, groups: map[groupKey]*Group{},
	}
	last := earlier(s.To, s.running)
	r.Recent = Span{last.Add(1 - recentMonths), last}
	r.Before = Span{r.Recent.From.Add(-monthsBefore), r.Recent.From.Add(-1)}
	read := Span{earlier(s.From, r.Before.From), s.To}

	g, err := s.gather(read, r.Before.From)
	if err != nil {
		return nil, err
	}
	grants, err := s.grants(read)
	if err != nil {
		return nil, err
	}
	for _, grant := range grants {
		g.cell(cellKey{grant.place.group(s.By), grant.Month}).add(grant.figures())
	}
	r.addCells(g.cells)
	r.Circuits = g.circuits.chronic()
	if err := r.findBeginnings(g.coding); err != nil {
		return nil, err
	}
	r.Months = r.monthsOnRecord()
	if err := r.countLines(Span{read.From, r.Months.To}); err != nil {
		return nil, err
	}
	r.noteUnlined()
	r.clearFrom = r.clearThreshold()
	return r, r.addWarnings()
}

func (r *Report) addCells(cells map[cellKey]*Figures) {
	for key, f := range cells {
		folded := key.folded()
		g := r.groups[folded]
		if g == nil {
			g = &Group{By: r.Query.By, State: key.state, Name: key.name, months: map[sla.Month]*Figures{}}
			r.groups[folded] = g
		}
		g.Name = min(g.Name, key.name)
		g.cell(key.month).add(f)
		r.All.cell(key.month).add(f)
	}
	for _, key := range slices.SortedFunc(maps.Keys(r.groups), groupKey.compare) {
		r.Groups = append(r.Groups, r.groups[key])
	}
}

// monthsOnRecord goes by the tickets too, as a circuit's zone may be ahead of its state's, or behind.
func (r *Report) monthsOnRecord() Span {
	known := Span{sla.MonthOf(r.recordBegins()), r.selection.running}
	for month := range r.All.months {
		known = Span{earlier(known.From, month), later(known.To, month)}
	}
	return Span{later(known.From, r.Query.From), earlier(known.To, r.Query.To)}
}

func (r *Report) noteUnlined() {
	for _, g := range append([]*Group{r.All}, r.Groups...) {
		for _, f := range g.months {
			if f.Lines == 0 {
				f.unlined = f.NetworkReports
			}
		}
	}
}

func (r *Report) addWarnings() error {
	err := r.selection.view.Whole()
	if tracker.KindOf(err) != tracker.Conflict {
		return err
	}
	r.Warnings = append(r.Warnings, "These figures may be incomplete: "+err.Error())
	return nil
}

// Running reports whether a month has yet to end.
func (r *Report) Running(month sla.Month) bool { return month.Compare(r.selection.running) >= 0 }

// Ranked lists the groups that have something in the query's months, with the worst of a measure first.
func (r *Report) Ranked(m Measure) (groups []*Group) {
	badness := map[*Group]float64{}
	for _, g := range r.Groups {
		if f := g.During(r.Months); !f.isEmpty() {
			groups = append(groups, g)
			badness[g] = m.badness(f)
		}
	}
	slices.SortStableFunc(groups, func(a, b *Group) int { return cmp.Compare(badness[b], badness[a]) })
	return groups
}
