package web

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

type circuitsPage struct {
	Circuits []*tracker.Circuit
	Next     string
}

func showCircuits(c *call) error {
	var p circuitsPage
	if err := c.read(func(v *tracker.View) (err error) {
		query := c.r.URL.Query()
		p.Circuits, p.Next, err = v.Circuits(tracker.CircuitFilter{State: sla.State(query.Get("state")), Text: query.Get("q"), After: query.Get("after")}, pageSize)
		return err
	}); err != nil {
		return err
	}
	return render(c, "circuits", "Circuits", p)
}

func addCircuit(c *call) error {
	circuit, err := c.values().Circuit(c.Tracker.Rules())
	if err == nil {
		err = c.Tracker.AddCircuit(c.ctx(), c.actor(), *circuit)
	}
	return c.finish(err, showCircuits, circuitPath(circuit.ID), "The circuit is on record.")
}

type circuitPage struct {
	*tracker.Circuit
	Current   *sla.Terms
	Tickets   []*tracker.Judged // latest first
	Repeats   map[string]bool
	Outages   int
	Credit    decimal.Decimal
	MayCancel *tracker.Judged // the last ticket that gave the right
	Goodwill  []tracker.Goodwill
	History   []tracker.Event // latest first
}

func showCircuit(c *call) error {
	p := &circuitPage{}
	if err := c.read(func(v *tracker.View) error { return p.read(v, c.r.PathValue("id")) }); err != nil {
		return err
	}
	return render(c, "circuit", "Circuit "+p.ID, p)
}

func (p *circuitPage) read(v *tracker.View, id string) (err error) {
	if p.Circuit, err = v.Circuit(id); err != nil {
		return err
	}
	for j, err := range v.Tickets(tracker.Filter{Circuit: id}) {
		if err != nil {
			return err
		}
		if p.Tickets, p.Credit = append(p.Tickets, j), p.Credit.Add(j.Verdict.Credit()); j.Verdict.Counted() {
			p.Outages++
		}
		if j.Verdict.MayCancel && p.MayCancel == nil {
			p.MayCancel = j
		}
	}
	p.Current, p.Repeats = p.TermsAt(v.Now), tracker.RepeatTroubles(p.Tickets)
	if p.Goodwill, err = v.Goodwill(id); err != nil {
		return err
	}
	p.History, err = v.CircuitHistory(p.Circuit)
	slices.Reverse(p.History)
	return err
}

func editCircuit(c *call) error {
	id := c.r.PathValue("id")
	err := c.Tracker.EditCircuit(c.ctx(), c.actor(), c.values().CircuitEdit(c.Tracker.Rules(), id, int(number(c.Param("version")))))
	return c.finish(err, showCircuit, circuitPath(id), "The circuit is saved.")
}

func retireCircuit(c *call) error {
	id := c.r.PathValue("id")
	return c.finish(c.Tracker.SetRetired(c.ctx(), c.actor(), id, c.Param("retired") != ""), showCircuit, circuitPath(id), "The circuit is saved.")
}
