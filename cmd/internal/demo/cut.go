package demo

import (
	"fmt"
	"strings"
	"time"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// cutExchange is the one whose cable is cut. It has no circuit of TSP 1 or 2, so only user minutes make it reportable.
const cutExchange = 1

// keepCentres gives each state a 911 centre, and the cut's exchange one of its own, with a trunk.
func (s *story) keepCentres(cutIn *sla.Pack) {
	add := func(name string, state sla.State, exchanges ...string) {
		_, err := duties.EditCentre(s.ctx, s.tracker, manager, duties.CentreEdit{Do: func(_ *tracker.View, c *duties.Centre) error {
			c.Name, c.State, c.Exchanges, c.ConfirmedAt = name, state, exchanges, tracker.DateOf(s.now.AddDate(0, -4, 0))
			c.Contact, c.Phone, c.Email = "Shift supervisor", fmt.Sprintf("(700) 555-01%02d", 80+c.Number), "dispatch@"+strings.ToLower(string(state))+".centre.example"
			return nil
		}})
		s.check(err)
	}
	for _, p := range s.tracker.Rules().Leads() {
		if p.State != cutIn.State {
			add("Sample "+p.Name+" Dispatch", p.State)
		}
	}
	add("Example County 911", cutIn.State, exchangeName(cutIn, cutExchange))
	add("Placeholder County 911", cutIn.State, exchangeName(cutIn, cutExchange-1), exchangeName(cutIn, cutExchange+1))
	s.load(sheet.Circuits, fmt.Sprintf("circuit,state,customer,exchange,operating_company,facility,numbers\n%s-911-1,%[1]s,Example County 911,%s,%s,911,24\n",
		cutIn.State, exchangeName(cutIn, cutExchange), summit.Name))
}

// doDuties does each duty in good time, unless it has longer than a day to go.
func (s *story) doDuties() {
	s.ago(0)
	all, err := tracker.Get(s.ctx, s.tracker, func(v *tracker.View) ([]*duties.Disruption, error) {
		return duties.List(v, s.now.AddDate(-2, 0, 0), s.now)
	})
	s.check(err)
	var deeds []duties.Deed
	for _, d := range all {
		for _, duty := range d.Duties {
			isLeftToDo := d.StillOut() > 0 && duty.DueAt.After(s.now.Add(24*time.Hour))
			if !duty.Owed() || isLeftToDo {
				continue
			}
			deed := duties.Deed{Disruption: d.Ref(), Duty: duty.Key(), Action: duties.Done, At: duty.RequiredAt.Add(20 * time.Minute), How: "By telephone"}
			if !duty.Promptly() {
				deed.How, deed.Receipt = "NORS", fmt.Sprint("SAMPLE-", 1001+len(deeds))
			}
			deeds = append(deeds, deed)
		}
	}
	s.check(duties.Record(s.ctx, s.tracker, manager, deeds...))
}

// cut takes out an exchange with its 911 trunk, so lately that the centre can still be told in time.
func (s *story) cut(in *sla.Pack) {
	s.ago(6 * time.Minute)
	exchange := exchangeName(in, cutExchange)
	number, err := s.tracker.OpenIncident(s.ctx, clerk, tracker.IncidentReport{
		Title: "Fibre cut by road works at " + exchange, State: in.State, Exchange: exchange, Cause: sla.CauseCompany,
	})
	s.check(err)
	s.ago(4 * time.Minute)
	_, err = s.tracker.EditIncident(s.ctx, clerk, tracker.IncidentEdit{Number: number, Do: func(i *tracker.Incident, now time.Time) error {
		i.Owner, i.ExpectedAt, i.FurtherNumbers = "field.south", now.Add(5*time.Hour).Truncate(time.Hour), 4200
		return nil
	}})
	s.check(err)
	_, err = s.tracker.NoteIncident(s.ctx, clerk, number, "A splicing crew is on its way. The remote switch is cut off too.")
	s.check(err)
}
