package sla

import (
	"slices"
	"time"
)

// Span says how much of a circuit's history a question needs: the tickets that
// start by To and have not ended before From.
//
// To judge some tickets without reading all, take [Pack.Span] of them, read
// what it includes, and read again for as long as [Span.Widen] grows it. The
// verdicts of those tickets, and of the ones that carry them, then equal the
// verdicts from the whole history. Along a chain of overlaps that takes a read
// for each ticket; reading ahead and calling [Span.Follow] takes a few.
type Span struct {
	From, To time.Time
	// ahead makes it take in the rest of each billing period that a ticket touches.
	ahead bool
}

// MonthsBehind is how many months before its own a verdict or a month's figures
// can depend on, for the right to cancel and for the notice.
func (p *Pack) MonthsBehind() int {
	months := 0
	for v := range p.everyVersion() {
		for _, rule := range clausesThatAre[lookingBack](v.clauses) {
			months = max(months, rule.monthsBehind())
		}
	}
	return months
}

// Span returns the least history that the tickets, at least one, can depend on.
func (p *Pack) Span(c *Circuit, tickets []Ticket, now time.Time) Span {
	return Stack{p}.Span(c, tickets, now)
}

// Includes reports whether the span asks for a ticket.
func (s Span) Includes(t *Ticket) bool {
	return !t.Start().After(s.To) && (t.Open() || !t.RestoredAt.Before(s.From))
}

// Join returns the least span that includes all that either does.
func (s Span) Join(other Span) Span {
	return Span{earliest(s.From, other.From), latest(s.To, other.To), s.ahead || other.ahead}
}

// longestPeriod is more than any billing period lasts.
const longestPeriod = 32 * fullDay

// Widen stretches the span over what the tickets read from it depend on in
// turn: all that they overlap, and the billing periods whose caps they share.
func (s Span) Widen(c *Circuit, read []Ticket, now time.Time) (wider Span, grew bool) {
	wider = s
	for i := range read {
		t := &read[i]
		start := t.Start()
		if start.Sub(wider.From) <= longestPeriod {
			wider.From = earliest(wider.From, c.BillingPeriod(start).Start)
		}
		end := latest(start, t.end(now))
		if s.ahead && wider.To.Sub(end) <= longestPeriod {
			end = billingPeriod(end.In(c.Zone), c.TermsAt(start).BillDay).End
		}
		wider.To = latest(wider.To, end)
	}
	return wider, wider.From.Before(s.From) || wider.To.After(s.To)
}

// Follow widens the span as far as repeated calls of [Span.Widen] would, given
// tickets that may lie beyond it. Those that it never comes to have no effect.
func (s Span) Follow(c *Circuit, tickets []Ticket, now time.Time) Span {
	tickets = slices.Clone(tickets)
	widenInOrder := func(order func(a, b Ticket) int) {
		slices.SortFunc(tickets, order)
		for i := range tickets {
			if s.Includes(&tickets[i]) {
				s, _ = s.Widen(c, tickets[i:i+1], now)
			}
		}
	}
	// One pass finds the span's end, and then one its beginning. Only a ticket
	// with another bill day can then move the end again.
	for {
		widenInOrder(func(a, b Ticket) int { return a.Start().Compare(b.Start()) })
		end := s.To
		widenInOrder(func(a, b Ticket) int { return b.end(forever).Compare(a.end(forever)) })
		if !s.ahead || s.To.Equal(end) {
			return s
		}
	}
}
