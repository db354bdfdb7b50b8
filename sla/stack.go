package sla

import (
	"slices"
	"time"
)

// Stack is the packs that may hold a circuit's tickets, in order of id. Which of
// them hold a ticket depends on its start, and on the terms then. It may be empty.
type Stack []*Pack

// Holding returns the packs that may hold a circuit's tickets.
func (r *Rules) Holding(c *Circuit) (Stack, error) {
	lead, err := r.Pack(c.State)
	if err != nil {
		return nil, err
	}
	return r.Of(lead.State), nil
}

// MonthsBehind is the most that any of the packs looks back, as [Pack.MonthsBehind] has it.
func (s Stack) MonthsBehind() (months int) {
	for _, p := range s {
		months = max(months, p.MonthsBehind())
	}
	return months
}

// LooksAhead reports whether a ticket's verdict can depend on later tickets of its billing period.
func (s Stack) LooksAhead() bool {
	return slices.ContainsFunc(s, func(p *Pack) bool { return anyClauseIs[poolingRule](p) })
}

// Span returns the least history that the tickets, at least one, can depend on.
func (s Stack) Span(c *Circuit, tickets []Ticket, now time.Time) Span {
	var span Span
	for _, t := range tickets {
		span.From, span.To = earliest(span.From, t.Start()), latest(span.To, t.end(now))
	}
	// Going back by whole months of the calendar is sure to cover the right to
	// cancel, and usually the billing periods of what that brings in.
	span.From = MonthOf(span.From.In(c.Zone)).Add(-s.MonthsBehind() - 1).Start(c.Zone)
	span, _ = s.Over(span).Widen(c, tickets, now)
	return span
}

// Over returns a span that widens as these packs need it to.
func (s Stack) Over(span Span) Span {
	span.ahead = s.LooksAhead()
	return span
}

// CountsLines reports whether some standard of the packs needs a [Census].
func (s Stack) CountsLines() bool { return slices.ContainsFunc(s, (*Pack).CountsLines) }

// RepeatsWithin is the longest time after one report in which a standard takes another for a repeat.
func (s Stack) RepeatsWithin() (longest time.Duration) {
	for _, p := range s {
		for v := range p.everyVersion() {
			for _, o := range clauseOf[objectives](v) {
				longest = max(longest, time.Duration(o.withinDays)*fullDay)
			}
		}
	}
	return longest
}
