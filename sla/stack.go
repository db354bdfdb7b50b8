package sla

import "time"

// Stack is the packs that hold one circuit, with the lead pack first. A ticket's
// status and deadline are the lead's. It is never empty.
type Stack []*Pack

// Holding returns the packs that hold a circuit. It is the one place that
// decides so: today, that is the tariff of the circuit's state.
func (r *Rules) Holding(c *Circuit) (Stack, error) {
	lead, err := r.Pack(c.State)
	if err != nil {
		return nil, err
	}
	return Stack{lead}, nil
}

// Lead returns the lead pack.
func (s Stack) Lead() *Pack { return s[0] }

// Judge gives the lead pack's verdicts, as [Pack.Judge] does.
func (s Stack) Judge(c *Circuit, tickets []Ticket, now time.Time) []Verdict {
	return s.Lead().Judge(c, tickets, now)
}

// Span returns the least history that any of the packs needs, as [Pack.Span] does.
func (s Stack) Span(c *Circuit, tickets []Ticket, now time.Time) Span {
	span := s.Lead().Span(c, tickets, now)
	for _, p := range s[1:] {
		span = span.Join(p.Span(c, tickets, now))
	}
	return span
}
