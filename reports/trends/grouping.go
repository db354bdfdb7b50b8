package trends

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Grouping is what tickets are grouped by.
type Grouping string

// The groupings.
const (
	ByExchange   Grouping = "exchange"
	ByCauseCode  Grouping = "cause_code"
	ByTechnician Grouping = "technician"
	ByCompany    Grouping = "company"
	ByService    Grouping = "service"
	ByState      Grouping = "state"
)

// Groupings lists every grouping.
func Groupings() []Grouping {
	return []Grouping{ByExchange, ByCauseCode, ByTechnician, ByCompany, ByService, ByState}
}

var otherNames = map[string]Grouping{"cause": ByCauseCode, "assignee": ByTechnician}

func parseGrouping(text string) (Grouping, error) {
	folded := words.Fold(text)
	for _, g := range Groupings() {
		if folded == words.Fold(string(g)) || otherNames[folded] == g {
			return g, nil
		}
	}
	return "", fmt.Errorf("is not a grouping; use %s", words.Or(Groupings()))
}

// Label names a group as a person would.
func (g Grouping) Label(name string) string {
	if name != "" {
		return name
	}
	return "(no " + words.Label(g) + ")"
}

// HasLines is false for what belongs to a ticket, and not to its circuit.
func (g Grouping) HasLines() bool { return g != ByCauseCode && g != ByTechnician }

// place is all that a ticket, a goodwill credit or some lines can be grouped by.
type place struct {
	state                 sla.State
	exchange, company     string
	service               sla.Service
	causeCode, technician string
}

func placeOfTerms(state sla.State, t *sla.Terms) place {
	return place{state: state, exchange: t.Exchange, company: t.Company, service: t.Service}
}

func placeOfTicket(j *tracker.Judged) place {
	p := placeOfTerms(j.On.State, j.Verdict.Terms)
	p.causeCode, p.technician = j.CauseCode, j.Assignee
	return p
}

func (p *place) name(by Grouping) string {
	switch by {
	case ByExchange:
		return p.exchange
	case ByCauseCode:
		return p.causeCode
	case ByTechnician:
		return p.technician
	case ByCompany:
		return p.company
	case ByService:
		return string(p.service)
	default:
		return string(p.state)
	}
}

func (p *place) group(by Grouping) groupKey {
	if by == ByExchange || by == ByState {
		return groupKey{p.state, p.name(by)}
	}
	return groupKey{name: p.name(by)}
}

// groupKey has a state for a group that lies in one.
type groupKey struct {
	state sla.State
	name  string
}

func (k groupKey) folded() groupKey { return groupKey{k.state, strings.ToLower(k.name)} }

func (k groupKey) compare(other groupKey) int {
	return cmp.Or(cmp.Compare(k.name, other.name), cmp.Compare(k.state, other.state))
}
