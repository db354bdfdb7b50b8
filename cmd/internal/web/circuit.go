package web

import (
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

type circuitsPage struct {
	Circuits  []*tracker.Circuit
	Next      string
	Companies []string
}

// termsForm is a form that asks for a new circuit's terms.
type termsForm struct {
	*form
	Companies []string
}

func showCircuits(c *call) error {
	var p circuitsPage
	if err := c.read(func(v *tracker.View) (err error) {
		if p.Companies, err = companyNames(v); err != nil {
			return err
		}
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
	Packs     []*sla.Pack // those that hold it now
	Unguarded bool        // it has a priority or a facility, and no pack has a duty for that
	Companies []string
	Tickets   []*tracker.Judged // latest first
	Repeats   map[string]bool
	Outages   int
	Credit    decimal.Decimal
	MayCancel *tracker.Judged // the last ticket that gave the right
	Open      []string        // the ids of its open tickets
	Ahead     []tracker.ScheduledChange
	Goodwill  []tracker.Goodwill
	History   []tracker.Event // latest first
}

func showCircuit(c *call) error {
	p := &circuitPage{}
	if err := c.read(func(v *tracker.View) error { return p.read(v, c.id()) }); err != nil {
		return err
	}
	return render(c, "circuit", "Circuit "+p.ID, p)
}

func (p *circuitPage) read(v *tracker.View, id string) (err error) {
	if p.Circuit, err = v.FindCircuitEvenUndone(id); err != nil {
		return err
	}
	for j, err := range v.Tickets(tracker.Filter{Circuit: p.ID}) {
		if err != nil {
			return err
		}
		if p.Tickets, p.Credit = append(p.Tickets, j), p.Credit.Add(j.Verdict.Credit()); j.Verdict.Counted() {
			p.Outages++
		}
		if j.Open() && !j.Void {
			p.Open = append(p.Open, j.ID)
		}
		if j.Verdict.MayCancel && p.MayCancel == nil {
			p.MayCancel = j
		}
	}
	p.Current, p.Repeats = p.TermsAt(v.Now), tracker.RepeatTroubles(p.Tickets)
	p.Ahead = p.Scheduled(v.Now)
	for _, pack := range v.Rules.Of(p.State) {
		if pack.Holds(p.Current, v.Now.In(p.Zone)) {
			p.Packs = append(p.Packs, pack)
		}
	}
	if p.Companies, err = companyNames(v); err != nil {
		return err
	}
	if p.Current.TSP > 0 || p.Current.Facility != "" {
		unguarded, err := unguardedIDs(v)
		if err != nil {
			return err
		}
		p.Unguarded = slices.Contains(unguarded, p.ID)
	}
	if p.Goodwill, err = v.Goodwill(p.ID); err != nil {
		return err
	}
	p.History, err = v.CircuitHistory(p.Circuit)
	slices.Reverse(p.History)
	return err
}

func (c *call) circuit() (*tracker.Circuit, error) {
	return tracker.Get(c.ctx(), c.Tracker, func(v *tracker.View) (*tracker.Circuit, error) { return v.FindCircuit(c.id()) })
}

func editCircuit(c *call) error {
	before, err := c.circuit()
	if err != nil {
		return c.again(err, showCircuit)
	}
	changed, err := c.Tracker.ApplyToCircuit(c.ctx(), c.actor(), c.values().CircuitEdit(c.Tracker.Rules(), c.id(), c.version()))
	if err != nil {
		return c.again(err, showCircuit)
	}
	circuit, err := c.circuit()
	if err != nil {
		return err
	}
	message := outcome(changed, "The circuit is saved.")
	if ahead := circuit.Scheduled(c.Tracker.Now()); len(ahead) > 0 {
		message += " A change is waiting for " + words.Time(ahead[0].From.In(circuit.Zone)) + ". It has a form of its own, to move or cancel it."
	}
	warning, err := tracker.Get(c.ctx(), c.Tracker, func(v *tracker.View) (string, error) { return v.ZoneWarning(circuit, before.Zone, circuit.Zone) })
	if err != nil {
		return err
	}
	return c.finish(nil, nil, circuitPath(circuit.ID), "%s", strings.TrimSpace(message+" "+warning))
}

func rescheduleCircuit(c *call) error {
	circuit, err := c.circuit()
	if err != nil {
		return err
	}
	from := time.Unix(number(c.Param("from")), 0)
	r := tracker.Rescheduling{Circuit: circuit.ID, Version: c.version(), From: from, To: from, Cancel: c.Param("do") == "cancel"}
	done := "The change is cancelled."
	if !r.Cancel {
		fields := c.values().Reader()
		typed.Into(fields, sla.FieldEffectiveFrom, &r.To, func(text string) (time.Time, error) { return sheet.ParseDate(text, circuit.Zone) })
		if r.To.IsZero() {
			fields.Need(sla.FieldEffectiveFrom)
		}
		if err := fields.Err(); err != nil {
			return c.again(err, showCircuit)
		}
		done = "The change now takes effect on " + words.Time(r.To.In(circuit.Zone)) + "."
	}
	changed, err := c.Tracker.Reschedule(c.ctx(), c.actor(), r)
	return c.finish(err, showCircuit, circuitPath(circuit.ID), "%s", outcome(changed, done))
}

func retireCircuit(c *call) error {
	changed, err := c.Tracker.Retire(c.ctx(), c.actor(), c.id(), c.Param("retired") != "")
	done := "The circuit is back in service."
	if c.Param("retired") != "" {
		done = "The circuit is retired."
	}
	return c.finish(err, showCircuit, circuitPath(c.id()), "%s", outcome(changed, done))
}
