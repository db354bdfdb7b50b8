package sla

import "time"

// Roll knows which circuits each exchange has in service at any time. The zero
// value has none, and so does nil.
type Roll struct{ byExchange map[Exchange][]rollEntry }

type rollEntry struct {
	terms       *Terms
	from, until time.Time
	circuits    int
}

// Enter counts some circuits on like terms, from one instant until another. Either may be zero.
func (r *Roll) Enter(state State, terms *Terms, from, until time.Time, circuits int) {
	if r.byExchange == nil {
		r.byExchange = map[Exchange][]rollEntry{}
	}
	exchange := Exchange{state, terms.Exchange}.folded()
	r.byExchange[exchange] = append(r.byExchange[exchange], rollEntry{terms, from, until, circuits})
}

// Add counts a circuit until it was retired, if that is not zero.
func (r *Roll) Add(c *Circuit, retired time.Time) {
	for i := range c.Terms {
		until := retired
		if i+1 < len(c.Terms) {
			until = earliest(until, c.Terms[i+1].From)
		}
		r.Enter(c.State, &c.Terms[i], latest(c.InstalledAt, c.Terms[i].From), until, 1)
	}
}

// count stops once it has passed most, so that one small outage never walks a large exchange.
func (r *Roll) count(folded Exchange, at time.Time, inScope func(*Terms) bool, most int) (circuits int) {
	if r == nil {
		return 0
	}
	for _, e := range r.byExchange[folded] {
		inService := !e.from.After(at) && (e.until.IsZero() || e.until.After(at))
		if inService && inScope(e.terms) {
			circuits += e.circuits
		}
		if circuits > most {
			break
		}
	}
	return circuits
}
