package complaints

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// A circuit can pass from one customer to another, so a ticket or a credit is
// the complainant's only if the circuit's terms at its time were.

// holder names who had a circuit under some terms. Terms that name no one take
// the name that the circuit's other terms agree on, or else stand for their account.
func holder(circuit *tracker.Circuit, terms *sla.Terms) string {
	if terms.Customer != "" {
		return terms.Customer
	}
	var names []string
	for _, other := range circuit.Terms {
		if terms.Account == "" || other.Account == terms.Account {
			names = append(names, other.Customer)
		}
	}
	names = distinct(slices.DeleteFunc(names, func(name string) bool { return name == "" }))
	if len(names) == 1 {
		return names[0]
	}
	return terms.Account
}

func sameName(a, b string) bool { return words.Fold(a) == words.Fold(b) }

func includesName(names []string, name string) bool {
	return slices.ContainsFunc(names, func(other string) bool { return sameName(other, name) })
}

// distinct keeps the first spelling of each name.
func distinct(names []string) (kept []string) {
	for _, name := range names {
		if !includesName(kept, name) {
			kept = append(kept, name)
		}
	}
	return kept
}

// owns reports whether a circuit was the complainant's under some terms.
func (c *Complaint) owns(circuit *tracker.Circuit, terms *sla.Terms) bool {
	if c.Account != "" {
		return strings.EqualFold(terms.Account, c.Account)
	}
	return sameName(holder(circuit, terms), c.Customer)
}

// span returns the instants at which the period starts and has ended, in a circuit's zone.
func (c *Complaint) span(circuit *tracker.Circuit) (start, end time.Time) {
	midnight := func(date time.Time) time.Time {
		return time.Date(date.Year(), date.Month(), date.Day(), 0, 0, 0, 0, circuit.Zone)
	}
	return midnight(c.From), midnight(c.To.AddDate(0, 0, 1))
}

// termsInPeriod lists a circuit's versions of terms that held at some time in the period.
func (c *Complaint) termsInPeriod(circuit *tracker.Circuit) (held []*sla.Terms) {
	start, end := c.span(circuit)
	for i := range circuit.Terms {
		replaced := i+1 < len(circuit.Terms) && !circuit.Terms[i+1].From.After(start)
		if circuit.Terms[i].From.Before(end) && !replaced {
			held = append(held, &circuit.Terms[i])
		}
	}
	return held
}

// ownTerms is [Complaint.termsInPeriod], less those of other customers.
func (c *Complaint) ownTerms(circuit *tracker.Circuit) []*sla.Terms {
	return slices.DeleteFunc(c.termsInPeriod(circuit), func(t *sla.Terms) bool { return !c.owns(circuit, t) })
}

// circuits returns those that the complaint names, or its account's in its state.
func (c *Complaint) circuits(v *tracker.View) ([]*tracker.Circuit, error) {
	if c.Account != "" {
		return searchCircuits(v, c.State, c.Account, func(t sla.Terms) bool { return strings.EqualFold(t.Account, c.Account) })
	}
	byID, err := v.CircuitsByID(c.Circuits)
	var found []*tracker.Circuit
	for _, id := range c.Circuits {
		if byID[id] != nil {
			found = append(found, byID[id])
		}
	}
	return found, err
}

// searchCircuits returns those that a search finds, and that ever had terms which match.
func searchCircuits(v *tracker.View, state sla.State, text string, matches func(sla.Terms) bool) (found []*tracker.Circuit, err error) {
	filter := tracker.CircuitFilter{State: state, Text: text}
	for {
		page, next, err := v.Circuits(filter, db.BatchSize)
		found = append(found, slices.DeleteFunc(page, func(c *tracker.Circuit) bool { return !slices.ContainsFunc(c.Terms, matches) })...)
		if err != nil || next == "" {
			return found, err
		}
		filter.After = next
	}
}

// commissionOf names the Commission that a state's packs answer to.
func commissionOf(rules *sla.Rules, state sla.State) (name string) {
	for _, pack := range rules.Of(state) {
		if pack.Authority != sla.AuthorityFederal {
			name = cmp.Or(name, pack.Commission)
		}
	}
	return cmp.Or(name, "Commission")
}
