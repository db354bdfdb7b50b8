package api

import (
	"context"
	"net/http"
	"time"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Circuit is a circuit with its terms in force, and all of their versions.
type Circuit struct {
	Circuit  string    `json:"circuit"`
	State    sla.State `json:"state"`
	Timezone string    `json:"timezone"`
	Terms
	InstalledAt *time.Time `json:"installed_at"`
	RetiredAt   *time.Time `json:"retired_at"`
	Version     int        `json:"version"`
	Versions    []Terms    `json:"terms"`
	Warning     string     `json:"warning,omitempty" doc:"After a change of zone, what it does to the times of imported tickets."`
}

// Terms are one version of a circuit's terms.
type Terms struct {
	EffectiveFrom *time.Time  `json:"effective_from"`
	Customer      string      `json:"customer"`
	Account       string      `json:"account"`
	Phone         string      `json:"phone"`
	Exchange      string      `json:"exchange"`
	Address       string      `json:"address"`
	Service       sla.Service `json:"service"`
	MonthlyRate   string      `json:"monthly_rate"`
	OtherMonthly  string      `json:"other_monthly"`
	Taxes         string      `json:"taxes"`
	BillDay       int         `json:"bill_day"`
	TSP           int         `json:"tsp"`
	Company       string      `json:"company"`
	Class         sla.Class   `json:"class"`
	Lines         int         `json:"lines"`
	Numbers       int         `json:"numbers"`
	Facility      sla.Mark    `json:"facility"`
}

func circuitOf(c *tracker.Circuit, now time.Time) Circuit {
	local := func(t time.Time) *time.Time {
		if t.IsZero() {
			return nil
		}
		return new(t.In(c.Zone))
	}
	terms := func(t *sla.Terms) Terms {
		return Terms{
			EffectiveFrom: local(t.From), Customer: t.Customer, Account: t.Account, Phone: t.Phone, Exchange: t.Exchange, Address: t.Address,
			Service: t.Service, BillDay: t.BillDay, TSP: t.TSP, Company: t.Company, Class: t.Class, Lines: t.AccessLines(), Numbers: t.WorkingNumbers(),
			MonthlyRate: t.MonthlyRate.StringFixed(2), OtherMonthly: t.OtherMonthly.StringFixed(2), Taxes: t.Taxes.StringFixed(2), Facility: t.Facility,
		}
	}
	out := Circuit{Circuit: c.ID, State: c.State, Timezone: c.Zone.String(), Terms: terms(c.TermsAt(now)), InstalledAt: local(c.InstalledAt), RetiredAt: local(c.RetiredAt), Version: c.Version}
	for _, t := range c.Terms {
		out.Versions = append(out.Versions, terms(&t))
	}
	return out
}

// CircuitPage is one page of circuits.
type CircuitPage struct {
	Circuits []Circuit `json:"circuits"`
	Next     *string   `json:"next"`
}

// ByID is part of each request about one circuit, ticket, pack or company.
type ByID struct {
	ID string `path:"id"`
}

// NewCircuit is a circuit to put on record.
type NewCircuit struct {
	Circuit string `json:"circuit"`
	TermsFields
}

// CircuitChange sets some of a circuit's fields.
type CircuitChange struct {
	TermsFields
	RetiredAt     *string `json:"retired_at,omitempty" doc:"A date or time. An empty string puts the circuit back in service. Needs the compliance role and a reason."`
	EffectiveFrom string  `json:"effective_from,omitempty" doc:"A date or time, or always. By default, now. Dating back needs the compliance role and a reason."`
	Guard
}

// retirement is a request to retire a circuit or to reinstate it.
type retirement struct {
	ByID
	Retriable `json:"-"` // stored digests were made without it
}

func showCircuit(v *tracker.View, in *ByID) (*reply[Circuit], error) {
	c, err := v.Circuit(in.ID)
	if err != nil {
		return nil, err
	}
	return &reply[Circuit]{circuitOf(c, v.Now)}, nil
}

// circuitAfter answers with a circuit, unless the write to it failed.
func (s *Server) circuitAfter(ctx context.Context, id string, err error) (*reply[Circuit], error) {
	if err != nil {
		return nil, err
	}
	return tracker.Get(ctx, s.Tracker, func(v *tracker.View) (*reply[Circuit], error) { return showCircuit(v, &ByID{id}) })
}

func (s *Server) circuitRoutes() {
	get(s, "/circuits", "list-circuits", "List circuits, in order of id", listCircuits)
	get(s, "/circuits/{id}", "get-circuit", "Get a circuit", showCircuit)
	handle(s, route{http.MethodPost, "/circuits", "add-circuit", "Add a circuit", tracker.RoleDesk, http.StatusCreated}, s.addCircuit)
	handle(s, route{http.MethodPatch, "/circuits/{id}", "change-circuit", "Change a circuit", tracker.RoleDesk, 0}, s.changeCircuit)
	for _, a := range []struct{ name, summary string }{{"retire", "Take a circuit out of service"}, {"reinstate", "Put a circuit back in service"}} {
		handle(s, route{http.MethodPost, "/circuits/{id}/" + a.name, a.name + "-circuit", a.summary, tracker.RoleDesk, 0},
			func(ctx context.Context, actor tracker.Actor, in *retirement) (*reply[Circuit], error) {
				return s.circuitAfter(ctx, in.ID, s.Tracker.SetRetired(ctx, actor, in.ID, a.name == "retire"))
			})
	}
}

func listCircuits(v *tracker.View, in *struct {
	Paged
	State string `query:"state"`
	Text  string `query:"q" doc:"Part of an id, phone number, customer or account."`
}) (*reply[CircuitPage], error) {
	state, err := v.OptionalState(in.State)
	if err != nil {
		return nil, err
	}
	circuits, next, err := v.Circuits(tracker.CircuitFilter{State: state, Text: in.Text, After: in.After}, in.Limit)
	page := CircuitPage{make([]Circuit, len(circuits)), orNull(next)}
	for i, c := range circuits {
		page.Circuits[i] = circuitOf(c, v.Now)
	}
	return &reply[CircuitPage]{page}, err
}

// rules reads them from the record, since another process may just have adopted a pack.
func (s *Server) rules(ctx context.Context) (*sla.Rules, error) {
	return tracker.Get(ctx, s.Tracker, func(v *tracker.View) (*sla.Rules, error) { return v.Rules, nil })
}

func (s *Server) addCircuit(ctx context.Context, actor tracker.Actor, in *struct {
	Retriable
	Body NewCircuit
}) (*reply[Circuit], error) {
	values, err := valuesOf(in.Body)
	if err != nil {
		return nil, err
	}
	rules, err := s.rules(ctx)
	if err != nil {
		return nil, err
	}
	c, err := values.Circuit(rules)
	if err != nil {
		return nil, err
	}
	return s.circuitAfter(ctx, c.ID, s.Tracker.AddCircuit(ctx, actor, *c))
}

func (s *Server) changeCircuit(ctx context.Context, actor tracker.Actor, in *change[CircuitChange]) (*reply[Circuit], error) {
	values, guard, err := in.read()
	if err != nil {
		return nil, err
	}
	rules, err := s.rules(ctx)
	if err != nil {
		return nil, err
	}
	edit := values.CircuitEdit(rules, in.ID, guard.Version)
	before, err := tracker.Get(ctx, s.Tracker, func(v *tracker.View) (*tracker.Circuit, error) { return v.FindCircuit(in.ID) })
	if err != nil {
		return nil, err
	}
	if err := s.Tracker.EditCircuit(ctx, actor, edit); err != nil {
		return nil, err
	}
	return tracker.Get(ctx, s.Tracker, func(v *tracker.View) (*reply[Circuit], error) {
		c, err := v.Circuit(before.ID)
		if err != nil {
			return nil, err
		}
		shown := circuitOf(c, v.Now)
		shown.Warning, err = v.ZoneWarning(c, before.Zone, c.Zone)
		return &reply[Circuit]{shown}, err
	})
}
