package trends

import (
	"slices"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Grant is a goodwill credit. It has the month and the groups of its ticket, or with
// none those of its circuit when it was granted. Its time is in that circuit's zone.
type Grant struct {
	tracker.Goodwill
	Month    sla.Month
	Customer string

	place place
}

func (g *Grant) figures() *Figures { return &Figures{Grants: 1, Goodwill: g.Amount} }

// grants lists the selection's in some months, latest first.
func (s *selection) grants(months Span) (grants []Grant, err error) {
	all, circuits, err := s.goodwillInState()
	if err != nil {
		return nil, err
	}
	var ids []string
	for _, g := range all {
		if g.Ticket != "" {
			ids = append(ids, g.Ticket)
		}
	}
	tickets, err := s.view.Judge(ids)
	if err != nil {
		return nil, err
	}
	for _, g := range slices.Backward(all) {
		grant := grantOf(g, circuits[g.Circuit], tickets[g.Ticket])
		if months.Has(grant.Month) && s.selects(&grant.place) {
			grants = append(grants, grant)
		}
	}
	return grants, nil
}

func (s *selection) goodwillInState() ([]tracker.Goodwill, map[string]*tracker.Circuit, error) {
	all, err := s.view.AllGoodwill()
	if err != nil {
		return nil, nil, err
	}
	ids := make([]string, len(all))
	for i, g := range all {
		ids[i] = g.Circuit
	}
	circuits, err := s.view.CircuitsByID(ids)
	elsewhere := func(g tracker.Goodwill) bool {
		c := circuits[g.Circuit]
		return c == nil || s.State != "" && c.State != s.State
	}
	return slices.DeleteFunc(all, elsewhere), circuits, err
}

// grantOf takes nil for no ticket.
func grantOf(g tracker.Goodwill, c *tracker.Circuit, j *tracker.Judged) Grant {
	g.At = g.At.In(c.Zone)
	if j != nil && j.On.ID == c.ID {
		return Grant{g, j.Verdict.Month, j.Verdict.Terms.Customer, placeOfTicket(j)}
	}
	terms := c.TermsAt(g.At)
	return Grant{g, sla.MonthOf(g.At), terms.Customer, placeOfTerms(c.State, terms)}
}
