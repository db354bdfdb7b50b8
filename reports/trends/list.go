package trends

import (
	"cmp"
	"io"
	"iter"
	"slices"

	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/tracker"
)

// List is what one figure is made of. It can be read for as long as its view.
type List struct {
	Query   Query
	Measure Measure
	// Figures add up the list, and have no lines.
	Figures Figures
	// Grants are those of [Goodwill], latest first. Any other measure has tickets.
	Grants []Grant

	view    *tracker.View
	tickets []listed // latest first
}

// listed is all that is kept of a ticket until its page is asked for.
type listed struct {
	id    string
	start int64
}

// Open lists what a measure of a query is made of: on one circuit, or with "" on all.
func Open(v *tracker.View, q Query, m Measure, circuit string) (*List, error) {
	if _, err := ParseMeasure(string(m)); err != nil {
		return nil, err
	}
	s, err := q.resolve(v)
	if err != nil {
		return nil, err
	}
	list := &List{Query: s.Query, Measure: m, view: s.view}
	if m == Goodwill {
		return list, list.addGrants(s, circuit)
	}
	found, err := pass(s, s.Span(), func() *lister {
		return &lister{selection: s, counter: counter{now: s.now}, measure: m, circuit: circuit}
	})
	if err != nil {
		return nil, err
	}
	slices.SortFunc(found.tickets, func(a, b listed) int { return cmp.Or(cmp.Compare(b.start, a.start), cmp.Compare(b.id, a.id)) })
	list.tickets, list.Figures = found.tickets, found.sum
	return list, nil
}

func (l *List) addGrants(s *selection, circuit string) error {
	grants, err := s.grants(s.Span())
	for _, g := range grants {
		if circuit == "" || g.Circuit == circuit {
			l.Grants = append(l.Grants, g)
			l.Figures.add(g.figures())
		}
	}
	return err
}

// Len is the number of tickets or grants.
func (l *List) Len() int { return l.Measure.Count(&l.Figures) }

// Tickets judges those from one place on the list up to another.
func (l *List) Tickets(from, to int) ([]*tracker.Judged, error) {
	count := len(l.tickets)
	var ids []string
	for _, t := range l.tickets[min(from, count):min(to, count)] {
		ids = append(ids, t.id)
	}
	byID, err := l.view.Judge(ids)
	tickets := make([]*tracker.Judged, len(ids))
	for i, id := range ids {
		tickets[i] = byID[id]
	}
	return tickets, err
}

func (l *List) all() iter.Seq2[*tracker.Judged, error] {
	const batch = 2000
	return func(yield func(*tracker.Judged, error) bool) {
		for from := 0; from < len(l.tickets); from += batch {
			tickets, err := l.Tickets(from, from+batch)
			if err != nil {
				yield(nil, err)
				return
			}
			for _, j := range tickets {
				if !yield(j, nil) {
					return
				}
			}
		}
	}
}

// Write writes the whole list as [reports.CSV] or [reports.XLSX].
func (l *List) Write(w io.Writer, format reports.Format) error {
	if l.Measure == Goodwill {
		return writeGrids(w, format, grantsGrid(l.Grants))
	}
	return reports.WriteTickets(w, format, l.view.Now, l.all())
}

// lister gathers the tickets that a measure counts.
type lister struct {
	*selection
	counter
	measure Measure
	circuit string

	tickets []listed
	sum     Figures
}

// Add implements [tracker.Gatherer].
func (l *lister) Add(j *tracker.Judged) {
	p := placeOfTicket(j)
	if l.circuit != "" && j.On.ID != l.circuit || !l.selects(&p) {
		return
	}
	if f := l.count(j); l.measure.Count(f) > 0 {
		l.tickets = append(l.tickets, listed{j.ID, j.Start().Unix()})
		l.sum.add(f)
	}
}

// Merge implements [tracker.Gatherer].
func (l *lister) Merge(other *lister) {
	l.tickets = append(l.tickets, other.tickets...)
	l.sum.add(&other.sum)
}
