package web

import (
	"cmp"
	"maps"
	"net/url"
	"slices"

	"github.com/restoral/restoral/cmd/internal/wording"
	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

var companyRoutes = []route{
	{"GET /companies", viewer, showCompanies},
	{"POST /companies", compliance, addCompany},
	{"GET /companies/edit", compliance, showCompany},
	{"POST /companies/edit", compliance, editCompany},
}

// companyPath has the name in its query, since the carrier's is empty.
func companyPath(name string) string { return "/companies/edit?name=" + url.QueryEscape(name) }

// companyCard is a company, or the carrier, with what its filings show.
type companyCard struct {
	tracker.Company
	Letterhead reports.Letterhead
	// Settings are those that outrank the carrier's details.
	Settings map[sla.Field]wording.Setting

	states   []sla.State
	recorded typed.Values
	fallback typed.Values // what stands in for an empty field
}

func (c *call) companyCard(v *tracker.View, company tracker.Company) (*companyCard, error) {
	card := &companyCard{Company: company, states: slices.Collect(maps.Keys(company.Commissions))}
	for _, lead := range v.Rules.Leads() {
		card.states = append(card.states, lead.State)
	}
	slices.Sort(card.states)
	card.states = slices.Compact(card.states)
	card.recorded = typed.CompanyValues(&company, card.states)

	commissions := map[sla.State][]string{}
	for _, state := range card.states {
		commissions[state] = c.Notifier.CommissionAddresses(state)
	}
	settings := wording.CarrierSettings(c.Filer.Letterhead, commissions)
	carrier, err := v.Company("")
	if err != nil {
		return nil, err
	}
	if company.Name == "" {
		card.Settings = settings
	} else {
		card.fallback = typed.CompanyValues(&carrier, card.states)
		for field, setting := range settings {
			card.fallback[field] = setting.Value
		}
		card.fallback[tracker.FieldLegalName] = company.Name
	}
	card.Letterhead, err = c.Filer.Letterhead.For(v, company.Name)
	return card, err
}

// Control is that of one of the company's details.
func (card *companyCard) Control(f *form, field sla.Field, label string) control {
	c := tracked(card.recorded[field], f.Text(string(field), label))
	c.Placeholder = card.fallback[field]
	if setting, isSet := card.Settings[field]; isSet {
		c.Hint = "The setting " + setting.Name + " outranks this, with: " + setting.Value
	}
	return c
}

// commissionMail is where a company's filings for one state go.
type commissionMail struct {
	State     sla.State
	Field     sla.Field
	Addresses string
}

// Mail lists each state, with the addresses that count.
func (card *companyCard) Mail() (all []commissionMail) {
	for _, state := range card.states {
		field := typed.CommissionField(state)
		all = append(all, commissionMail{state, field, cmp.Or(card.Settings[field].Value, card.recorded[field], card.fallback[field])})
	}
	return all
}

// CompanyNames lists the companies' short names.
func (c *call) CompanyNames() (names []string, err error) {
	companies, err := tracker.Get(c.ctx(), c.Tracker, (*tracker.View).Companies)
	for _, company := range companies {
		names = append(names, company.Name)
	}
	return names, err
}

func showCompanies(c *call) error {
	var cards []*companyCard
	if err := c.read(func(v *tracker.View) error {
		carrier, err := v.Company("")
		if err != nil {
			return err
		}
		companies, err := v.Companies()
		if err != nil {
			return err
		}
		for _, company := range slices.Insert(companies, 0, carrier) {
			card, err := c.companyCard(v, company)
			if err != nil {
				return err
			}
			cards = append(cards, card)
		}
		return nil
	}); err != nil {
		return err
	}
	return render(c, "companies", "Companies", cards)
}

func (c *call) readCompany(name string) (*companyCard, error) {
	return tracker.Get(c.ctx(), c.Tracker, func(v *tracker.View) (*companyCard, error) {
		company, err := v.Company(name)
		if err != nil {
			return nil, err
		}
		return c.companyCard(v, company)
	})
}

func showCompany(c *call) error {
	card, err := c.readCompany(c.Param("name"))
	if err != nil {
		return err
	}
	return render(c, "company", cmp.Or(card.Name, "The carrier"), card)
}

func addCompany(c *call) error {
	fields := c.values().Reader()
	fields.Need(sla.FieldCompany)
	if err := fields.Err(); err != nil {
		return c.again(err, showCompanies)
	}
	name := c.Param("company")
	added, err := c.Tracker.EditCompany(c.ctx(), c.actor(), name, func(*tracker.Company) error { return nil })
	if added {
		return c.finish(err, showCompanies, companyPath(name), "%s is added. Give its details here.", name)
	}
	return c.finish(err, showCompanies, companyPath(name), "%s That company is on record already.", nothingChanged)
}

func editCompany(c *call) error {
	changed, err := c.saveCompany(c.Param("name"))
	return c.finish(err, showCompany, "/companies", "%s", outcome(changed, "The details are saved. Filings that are made keep those that they had."))
}

// saveCompany works the form's changes into a company that is on record, or the carrier.
func (c *call) saveCompany(name string) (changed bool, err error) {
	card, err := c.readCompany(name)
	if err != nil {
		return false, err
	}
	return c.Tracker.EditCompany(c.ctx(), c.actor(), name, func(company *tracker.Company) error {
		merged, err := c.merge(typed.CompanyValues(company, card.states))
		if err != nil {
			return err
		}
		return merged.Company(company)
	})
}
