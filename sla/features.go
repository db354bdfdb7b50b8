package sla

// These say what a pack has, for a form that offers only what can matter.

// TakesClaims reports whether the pack ever pays only when the customer asks.
func (p *Pack) TakesClaims() bool {
	for v := range p.everyVersion() {
		if r := clauseOf[*conditionsRule](v); r != nil && r.onRequest {
			return true
		}
	}
	return false
}

// StoppingHolds lists the kinds of hold under which the clock of one of [Verdict.ByPack] stands.
func (v *Verdict) StoppingHolds() []HoldKind {
	if r := clauseOf[*windowRule](v.rules); r != nil && !v.Deadline.IsZero() {
		return r.clock.holds
	}
	return nil
}
