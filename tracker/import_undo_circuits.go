package tracker

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// planCircuits takes at most a batch of them, once their tickets are planned.
func (p *undoPlanner) planCircuits(part []importedCircuit) error {
	keys := make([]int64, len(part))
	for i, c := range part {
		keys[i] = p.on[c.id].key
	}
	histories, err := p.eventRowsOf(circuitEvents, keys)
	if err != nil {
		return err
	}
	remaining, err := p.ticketsRemaining(keys)
	if err != nil {
		return err
	}
	for _, imported := range part {
		c := p.on[imported.id]
		if c.undone {
			continue
		}
		if err := p.planCircuit(c, p.pastOf(histories[c.key]), remaining[c.key], len(imported.tickets) > 0); err != nil {
			return fmt.Errorf("circuit %s: %w", c.ID, err)
		}
	}
	return nil
}

// ticketsRemaining counts by key the tickets that some circuits have once the plan is carried out.
func (p *undoPlanner) ticketsRemaining(circuits []int64) (map[int64]int, error) {
	var rows []struct {
		CircuitID int64
		Tickets   int
	}
	err := p.Tx.Raw("SELECT circuit_id, COUNT(*) AS tickets FROM tickets WHERE circuit_id IN ? AND NOT undone GROUP BY circuit_id", circuits).Scan(&rows).Error
	counts := map[int64]int{}
	for _, r := range rows {
		counts[r.CircuitID] = r.Tickets
	}
	for _, r := range p.revisions {
		counts[r.before.circuitKey]--
		if !r.after.undone {
			counts[r.after.circuitKey]++
		}
	}
	return counts, err
}

func (p *undoPlanner) planCircuit(c *Circuit, history past, tickets int, byTicketFile bool) error {
	var whys []string
	if history.addedInError() {
		work := p.workOnCircuit(c, history, tickets)
		if work == "" {
			after := *c
			after.undone = true
			p.result.Circuits.Voided++
			p.circuits = append(p.circuits, circuitRevision{c, &after, p.event(nil)})
			return nil
		}
		whys = append(whys, "stays on record, as it "+work)
	}
	if !history.has(fateGoes) {
		return nil
	}
	if history.addedInError() && history.lastStanding() == nil && byTicketFile {
		p.disown(c)
		p.keepCircuit(c, append(whys, "the next file that names it gives its state, zone and terms anew")...)
		return nil
	}
	left, err := p.correctCircuit(c, history)
	p.keepCircuit(c, append(whys, left...)...)
	return err
}

func (p *undoPlanner) disown(c *Circuit) {
	if c.disowned {
		return
	}
	after, event := *c, p.event(nil)
	after.disowned = true
	event.Reason += " (the circuit is kept for what has been done on it)"
	p.circuits = append(p.circuits, circuitRevision{c, &after, event})
}

// workOnCircuit says what has been done on a circuit since it was added, or returns "".
func (p *undoPlanner) workOnCircuit(c *Circuit, history past, tickets int) string {
	e := history.lastStanding()
	switch {
	case e != nil:
		return "was " + e.deed(c.Zone)
	case tickets > 0:
		return "still has " + words.Count(tickets, "ticket")
	case slices.ContainsFunc(p.goodwill, func(g Goodwill) bool { return g.Circuit == c.ID }):
		return "has a goodwill credit"
	}
	return ""
}

// correctCircuit puts back what the import changed, and says what it has to leave.
func (p *undoPlanner) correctCircuit(c *Circuit, history past) (left []string, err error) {
	stages, err := p.circuitStages(c, history)
	if errors.Is(err, errFormerUnknown) {
		return []string{"stays as it is, as an earlier release did not record enough of its former terms; correct it on its page"}, nil
	}
	if err != nil || len(stages) == 0 {
		return nil, err
	}
	after, kept, err := rollBackCircuit(c, stages)
	if err != nil {
		return nil, err
	}
	for _, o := range kept {
		left = append(left, o.words(c.Zone))
	}
	changes := circuitChanges(c, after)
	if len(changes) == 0 {
		return left, nil
	}
	if faults := without(after.check(p.Rules), sla.FieldCircuit); len(faults) > 0 {
		return []string{"stays as it is, as its former values are no longer valid: " + Refuse(faults...).Error()}, nil
	}
	p.result.Circuits.Corrected++
	p.result.Corrections = append(p.result.Corrections, Update{"circuit " + c.ID, after.Zone, changes})
	p.circuits = append(p.circuits, circuitRevision{c, after, p.event(changes)})
	return left, nil
}

// circuitStages works back from a circuit through its last events, and returns them latest first.
func (v *View) circuitStages(c *Circuit, history past) (stages []stage[Circuit], err error) {
	events, after := history.sinceFirstTakenBack(), c
	for i := range slices.Backward(events) {
		before, err := v.formerCircuit(after, events[i].Seq)
		if err != nil {
			return nil, err
		}
		stages = append(stages, stage[Circuit]{&events[i], before, after})
		after = before
	}
	return stages, nil
}

// rollBackCircuit rolls the terms back at each instant by itself. So a rate that
// someone has changed from today on is still put right for the past.
func rollBackCircuit(c *Circuit, stages []stage[Circuit]) (_ *Circuit, kept []overtaken, err error) {
	after, where := *c, c.place()
	kept = rollBack(placeFields, where, stagesOf(stages, (*Circuit).place))
	if err := after.moveTo(where); err != nil {
		return nil, nil, err
	}

	var instants []time.Time
	for _, s := range stages {
		for _, t := range slices.Concat(s.before.Terms, s.after.Terms) {
			instants = append(instants, t.From)
		}
	}
	slices.SortFunc(instants, time.Time.Compare)
	after.Terms = nil
	for _, at := range slices.CompactFunc(instants, time.Time.Equal) {
		terms := *c.TermsAt(at)
		terms.From = at
		for _, o := range rollBack(termsFields, &terms, stagesOf(stages, func(c *Circuit) *sla.Terms { return c.TermsAt(at) })) {
			if !slices.Contains(kept, o) {
				kept = append(kept, o)
			}
		}
		after.Terms = append(after.Terms, terms)
	}
	after.Terms = withoutRepeats(after.Terms)
	return &after, kept, nil
}

// stagesOf returns the stages of one part of a circuit.
func stagesOf[T any](stages []stage[Circuit], part func(*Circuit) *T) []stage[T] {
	parts := make([]stage[T], len(stages))
	for i, s := range stages {
		parts[i] = stage[T]{s.pastEvent, part(s.before), part(s.after)}
	}
	return parts
}
