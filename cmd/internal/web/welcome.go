package web

import (
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/restoral/restoral/cmd/internal/wording"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Set-up is one form that grows as it is filled in, and stores nothing until it is finished.

// welcomePath is that of set-up. Links that set a password have /setup.
const welcomePath = "/welcome"

var welcomeRoutes = []route{
	{"GET " + welcomePath, compliance, showWelcome},
	{"POST " + welcomePath, compliance, takeWelcome},
}

// OffersSetUp reports whether the page is one on which a new record's user might begin without set-up.
func (c *call) OffersSetUp() bool {
	return c.User != nil && (c.In("/") || c.In("/circuits") || c.In("/import") || c.In("/rules")) && c.needsSetUp()
}

// needsSetUp only leads the way, so a fault is left for the page itself to meet.
func (c *call) needsSetUp() bool {
	isNew, err := tracker.Get(c.ctx(), c.Tracker, (*tracker.View).NeedsSetUp)
	return err == nil && isNew
}

type welcomePage struct {
	Carrier   *companyCard
	Companies []furtherCompany // with an empty one last
	States    []*stateChoice
	Federal   []federalChoice
	// Shown is the digest of the rules that finishing would come to, once they are offered to confirm.
	Shown   string
	Altered bool
}

// furtherCompany is a row of the form.
type furtherCompany struct{ Name, LegalName string }

func showWelcome(c *call) error {
	isNew, err := tracker.Get(c.ctx(), c.Tracker, (*tracker.View).NeedsSetUp)
	if err != nil {
		return err
	}
	if !isNew {
		return render(c, "welcome_done", "Set-up", "")
	}
	return (&welcomePage{}).render(c)
}

func (p *welcomePage) render(c *call) (err error) {
	if p.Carrier, err = c.readCompany(""); err != nil {
		return err
	}
	p.Companies = append(p.Companies, furtherCompany{}, furtherCompany{})
	return render(c, "welcome", "Set-up", p)
}

func takeWelcome(c *call) error {
	c.r.Body = http.MaxBytesReader(c.w, c.r.Body, largestForm)
	if err := c.r.ParseMultipartForm(largestForm); err != nil && !errors.Is(err, http.ErrNotMultipart) {
		return tracker.Errorf(tracker.Invalid, "the form could not be read, or its files are too large for packs")
	}
	p := &welcomePage{Companies: c.furtherCompanies(), States: c.stateChoices(), Federal: c.federalChoices()}
	if err := p.check(c); err != nil {
		return c.again(err, p.render)
	}
	if c.Param("do") != "review" && !c.confirming() {
		return p.render(c)
	}
	return p.review(c)
}

// furtherCompanies leaves out empty rows, and numbers the rest afresh.
func (c *call) furtherCompanies() (all []furtherCompany) {
	for i := 0; c.r.Form.Has(fmt.Sprint("company.", i)); i++ {
		if row := (furtherCompany{c.Param(fmt.Sprint("company.", i)), c.Param(fmt.Sprint("legal_name.", i))}); row != (furtherCompany{}) {
			all = append(all, row)
		}
	}
	return all
}

func (p *welcomePage) check(c *call) error {
	var faults []sla.Fault
	if c.Param(string(tracker.FieldLegalName)) == "" {
		faults = append(faults, sla.Fault{Field: tracker.FieldLegalName, Text: "is needed"})
	}
	named := map[string]bool{}
	for _, company := range p.Companies {
		name := strings.ToLower(company.Name)
		if name == "" || named[name] {
			faults = append(faults, sla.Fault{Field: "companies", Text: "each need a short name of their own"})
		}
		named[name] = true
	}
	if len(p.States) == 0 {
		faults = append(faults, sla.Fault{Field: "states", Text: "are needed; tick at least one"})
	}
	if len(faults) > 0 {
		return tracker.Refuse(faults...)
	}
	var faulty []string
	for _, s := range p.States {
		if s.Faulty() {
			faulty = append(faulty, s.Name)
		}
	}
	if len(faulty) > 0 {
		return tracker.Errorf(tracker.Invalid, "there is something to mend under %s", words.And(faulty))
	}
	return nil
}

// changes drop every built-in tariff before any is adopted, so that even keeping all five is a choice on record.
func (p *welcomePage) changes() (changes []tracker.PackChange) {
	const reason = "Set-up"
	for _, builtIn := range sla.Builtin().Packs() {
		changes = append(changes, tracker.PackChange{Drop: builtIn.ID, Always: true, Reason: reason})
	}
	for _, s := range p.States {
		for _, pack := range s.Packs() {
			changes = append(changes, tracker.PackChange{Adopt: pack, Always: true, Reason: reason})
		}
	}
	for _, pack := range p.FederalPacks() {
		changes = append(changes, tracker.PackChange{Adopt: pack, Always: true, Reason: reason})
	}
	return changes
}

// review shows what finishing would do, or does it if that was shown and confirmed.
func (p *welcomePage) review(c *call) error {
	for _, s := range p.States {
		if err := s.standIn(); err != nil {
			return c.again(err, p.render)
		}
	}
	var isNew bool
	var seen string
	var plan *tracker.PackPlan
	err := c.read(func(v *tracker.View) (err error) {
		seen = v.Rules.Digest()
		if isNew, err = v.NeedsSetUp(); err != nil || !isNew {
			return err
		}
		plan, err = v.PlanPacks(p.changes()...)
		return err
	})
	switch {
	case err != nil:
		return c.again(err, p.render)
	case !isNew && c.Param("shown") == seen: // a double click
		return c.redirect(welcomePath)
	case !isNew:
		return c.again(tracker.Errorf(tracker.Conflict, "nothing was saved: since you began, someone has chosen packs or added circuits; go on from Rules and Companies"), p.render)
	case !c.confirms(plan):
		p.Shown, p.Altered = plan.Rules.Digest(), c.confirming()
		return p.render(c)
	}
	return c.finish(p.store(c, seen), p.render, welcomePath, "")
}

// store changes the packs last: until then the record is still new, and set-up can be finished again.
func (p *welcomePage) store(c *call, seen string) error {
	if _, err := c.saveCompany(""); err != nil {
		return err
	}
	for _, row := range p.Companies {
		_, err := c.Tracker.EditCompany(c.ctx(), c.actor(), row.Name, func(company *tracker.Company) error {
			if row.LegalName != "" {
				company.LegalName = row.LegalName
			}
			return nil
		})
		if tracker.KindOf(err) == tracker.Invalid {
			return tracker.Errorf(tracker.Invalid, "for the company %q, %s", words.Clip(row.Name, 60), wording.Summary(err))
		}
		if err != nil {
			return err
		}
	}
	_, err := c.Tracker.ChangePacks(c.ctx(), c.actor(), seen, p.changes()...)
	return err
}
