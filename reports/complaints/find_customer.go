package complaints

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// customerFields together say whose record the reply shows.
var customerFields = []sla.Field{FieldCircuits, sla.FieldAccount, sla.FieldCustomer, sla.FieldState, sla.FieldCompany, FieldFrom, FieldTo}

const mostCircuits = 500

// finder works out whom a complaint is about, from what a person typed. It guesses
// nothing: where there is a choice, it is refused with the choices.
type finder struct {
	*Complaint
	view     *tracker.View
	fields   Fields
	circuits []*tracker.Circuit

	circuitsBefore []string
}

// findCustomer sets the customer, circuits, state, company and period, or returns their faults.
func (c *Complaint) findCustomer(v *tracker.View, fields Fields) ([]sla.Fault, error) {
	f := &finder{Complaint: c, view: v, fields: fields, circuitsBefore: c.Circuits}
	for _, step := range []func() error{f.findCircuits, f.settleState, f.settlePeriod, f.settleCustomer, f.settleCompany} {
		err := step()
		if faults := tracker.FaultsOf(err); faults != nil {
			return faults, nil
		}
		if err != nil {
			return nil, err
		}
	}
	return nil, nil
}

func (f *finder) typed(field sla.Field) string { return strings.TrimSpace(f.fields[field]) }

func refuse(field sla.Field, format string, args ...any) error {
	return tracker.Refuse(fault(field, format, args...))
}

func (f *finder) findCircuits() (err error) {
	account, circuits, customer := f.typed(sla.FieldAccount), f.typed(FieldCircuits), f.typed(sla.FieldCustomer)
	_, circuitsGiven := f.fields[FieldCircuits]
	isNew := f.Version == 0
	switch {
	case account != "" && circuits != "":
		return refuse(sla.FieldAccount, "stands for all of its circuits; give it or some circuits, not both")
	case account != "":
		return f.byAccount(account)
	case circuits != "":
		return f.byCircuits(strings.Split(circuits, "\n"))
	case isNew && customer != "":
		return f.byName(customer)
	case isNew || circuitsGiven:
		return refuse(FieldCircuits, "must have at least one, unless an account is given")
	case f.Account != "":
		return f.byAccount(f.Account)
	}
	return f.byCircuits(f.Circuits)
}

func (f *finder) byAccount(account string) (err error) {
	f.circuits, err = searchCircuits(f.view, "", account, func(t sla.Terms) bool { return strings.EqualFold(t.Account, account) })
	if err == nil && len(f.circuits) == 0 {
		return f.notOnRecord(sla.FieldAccount, account)
	}
	f.Account, f.Circuits = account, nil
	return err
}

// byName takes only a whole name, and only one account of that name: a namesake is another customer.
func (f *finder) byName(name string) (err error) {
	named := func(t sla.Terms) bool { return sameName(t.Customer, name) }
	if f.circuits, err = searchCircuits(f.view, "", name, named); err != nil {
		return err
	}
	var accounts []string
	for _, c := range f.circuits {
		f.Circuits = append(f.Circuits, c.ID)
		for _, t := range c.Terms {
			if named(t) {
				accounts = append(accounts, cmp.Or(t.Account, "circuit "+c.ID))
			}
		}
	}
	switch accounts = distinct(accounts); {
	case len(accounts) == 0:
		return f.notOnRecord(sla.FieldCustomer, name)
	case len(accounts) > 1:
		return refuse(sla.FieldCustomer, "%q may be several people: %s; give the account or the circuits", name, words.Some(accounts))
	}
	return nil
}

func (f *finder) byCircuits(names []string) error {
	if len(names) > mostCircuits {
		return refuse(FieldCircuits, "has more than %d; give the account instead", mostCircuits)
	}
	var ids []string
	for _, name := range names {
		if name = strings.TrimSpace(name); name == "" {
			continue
		}
		circuit, err := f.circuitNamed(name)
		if err != nil {
			return err
		}
		if !slices.Contains(ids, circuit.ID) {
			ids, f.circuits = append(ids, circuit.ID), append(f.circuits, circuit)
		}
	}
	slices.Sort(ids)
	f.Account, f.Circuits = "", ids
	return nil
}

// circuitNamed takes an id, or a whole phone number that only one circuit has.
func (f *finder) circuitNamed(name string) (*tracker.Circuit, error) {
	circuit, err := f.view.FindCircuit(name)
	if tracker.KindOf(err) != tracker.NotFound {
		return circuit, err
	}
	if tracker.IsPhoneNumber(name) {
		found, err := f.view.Lookup(name, 2)
		if err != nil {
			return nil, err
		}
		if len(found) == 1 {
			return found[0], nil
		}
	}
	return nil, f.notOnRecord(FieldCircuits, name)
}

// notOnRecord refuses a field, with what the desk's search makes of it.
func (f *finder) notOnRecord(field sla.Field, text string) error {
	const most = 5
	found, err := f.view.Lookup(text, most)
	if err != nil {
		return err
	}
	problem := fmt.Sprintf("%q is not on record", text)
	if field == FieldCircuits {
		problem = fmt.Sprintf("has %q, which names no one circuit", text)
	}
	var near []string
	for _, c := range found {
		terms := c.TermsAt(f.view.Now)
		near = append(near, fmt.Sprintf("%s (%s, account %s)", c.ID, cmp.Or(terms.Customer, "no name"), cmp.Or(terms.Account, "none")))
	}
	if near != nil {
		problem += "; the nearest: " + words.And(near)
	}
	return refuse(field, "%s", problem)
}

// choose takes what was typed for a field, or else the only choice, or else the one on record.
func (f *finder) choose(field sla.Field, choices []string, recorded string) (string, error) {
	choices = distinct(choices)
	wanted := f.typed(field)
	if wanted == "" && len(choices) == 1 {
		return choices[0], nil
	}
	if wanted != "" || f.Version > 0 {
		if i := slices.IndexFunc(choices, func(choice string) bool { return sameName(choice, cmp.Or(wanted, recorded)) }); i >= 0 {
			return choices[i], nil
		}
	}
	for i, choice := range choices {
		choices[i] = strconv.Quote(choice)
	}
	return "", refuse(field, "must be one that these circuits had in the period: %s", words.Or(choices))
}

func (f *finder) settleState() error {
	var states []string
	for _, c := range f.circuits {
		states = append(states, string(c.State))
	}
	if f.Account == "" && len(distinct(states)) > 1 {
		return refuse(FieldCircuits, "has circuits in %s; keep those of the Commission's state", words.And(distinct(states)))
	}
	state, err := f.choose(sla.FieldState, states, string(f.State))
	if err != nil {
		return err
	}
	f.State, f.Commission = sla.State(state), commissionOf(f.view.Rules, sla.State(state))
	f.circuits = slices.DeleteFunc(f.circuits, func(c *tracker.Circuit) bool { return c.State != f.State })
	return nil
}

func (f *finder) settlePeriod() error {
	today := f.today(f.view)
	f.To = cmp.Or(f.To, today)
	f.From = cmp.Or(f.From, f.To.AddDate(-1, 0, 0))
	switch {
	case f.To.After(today.AddDate(0, 0, 1)): // the typist may be a zone ahead
		return refuse(FieldTo, "is in the future")
	case f.From.Before(today.AddDate(-mostYearsBack, 0, 0)):
		return refuse(FieldFrom, "is more than %d years ago; check the year", mostYearsBack)
	case f.From.After(f.To):
		return refuse(FieldFrom, "is after the last day, %s", day(f.To))
	}
	return nil
}

func (f *finder) settleCustomer() error {
	if f.Account != "" {
		return f.nameAccount()
	}
	common, all := f.holders(f.circuits[0]), []string(nil)
	for _, c := range f.circuits {
		holders := f.holders(c)
		common = slices.DeleteFunc(common, func(name string) bool { return !includesName(holders, name) })
		all = append(all, fmt.Sprintf("%s (%s)", c.ID, cmp.Or(words.And(holders), "no name")))
	}
	if len(common) == 0 {
		return refuse(FieldCircuits, "is of more than one customer: %s; keep one customer's", words.Some(all))
	}
	// Neither a new period nor a corrected circuit may quietly make it another customer's complaint.
	sameCircuits := slices.Equal(f.Circuits, f.circuitsBefore)
	if sameCircuits && f.typed(sla.FieldCustomer) == "" && !includesName(common, f.Customer) {
		return refuse(sla.FieldCustomer, "was %q, who did not have these circuits in that period; change the period, or name %s", f.Customer, words.Or(common))
	}
	customer, err := f.choose(sla.FieldCustomer, common, f.Customer)
	f.Customer = customer
	return err
}

func (f *finder) holders(c *tracker.Circuit) (names []string) {
	for _, terms := range f.termsInPeriod(c) {
		names = append(names, holder(c, terms))
	}
	return distinct(names)
}

// nameAccount spells the account as the record does, and takes its latest name.
func (f *finder) nameAccount() error {
	var latest *sla.Terms
	var names []string
	for _, c := range f.circuits {
		for _, terms := range f.ownTerms(c) {
			if terms.Customer != "" {
				names = append(names, terms.Customer)
			}
			if latest == nil || terms.From.After(latest.From) {
				latest = terms
			}
		}
	}
	if latest == nil {
		return refuse(sla.FieldAccount, "had no circuit from %s", f.Period())
	}
	f.Account, f.Customer = latest.Account, latest.Customer
	if f.typed(sla.FieldCustomer) == "" {
		return nil
	}
	customer, err := f.choose(sla.FieldCustomer, names, "")
	f.Customer = customer
	if err == nil && len(distinct(names)) > 1 {
		f.narrowToCustomer()
	}
	return err
}

// narrowToCustomer trades an account that has been in several names for the circuits that the one named had on it.
func (f *finder) narrowToCustomer() {
	f.circuits = slices.DeleteFunc(f.circuits, func(c *tracker.Circuit) bool {
		return !slices.ContainsFunc(f.ownTerms(c), func(t *sla.Terms) bool { return sameName(t.Customer, f.Customer) })
	})
	f.Account = ""
	for _, c := range f.circuits {
		f.Circuits = append(f.Circuits, c.ID)
	}
	slices.Sort(f.Circuits)
}

func (f *finder) settleCompany() (err error) {
	var companies []string
	for _, c := range f.circuits {
		own := f.ownTerms(c)
		if len(own) > 0 && own[len(own)-1].Company != "" {
			companies = append(companies, own[len(own)-1].Company)
		}
	}
	if companies == nil {
		f.Company = ""
		return nil
	}
	f.Company, err = f.choose(sla.FieldCompany, companies, f.Company)
	return err
}
