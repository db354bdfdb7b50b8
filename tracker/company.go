package tracker

import (
	"context"
	"maps"
	"net/mail"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// Company is an operating company. It comes into being when a circuit names it.
// The one with no name is the carrier, for the circuits that name none.
type Company struct {
	Name string // the short name that circuits give

	// These head and sign its filings.
	LegalName, Address, Contact string
	Signer                      string // name and title
	// Commissions has the mail addresses to which its filings go, by state.
	Commissions map[sla.State][]string
}

// The fields of a company, besides its name and address.
const (
	FieldLegalName   sla.Field = "legal_name"
	FieldContact     sla.Field = "contact"
	FieldSigner      sla.Field = "signer"
	FieldCommissions sla.Field = "commissions"
)

// Companies lists those that a circuit names or that have details on record, in order of name.
func (v *View) Companies() ([]Company, error) {
	names, err := v.companyNames()
	if err != nil {
		return nil, err
	}
	byName, err := v.companyDetails()
	if err != nil {
		return nil, err
	}
	for _, name := range names {
		if _, known := byName[strings.ToLower(name)]; !known {
			byName[strings.ToLower(name)] = Company{Name: name}
		}
	}
	delete(byName, "")
	all := make([]Company, 0, len(byName))
	for _, key := range slices.Sorted(maps.Keys(byName)) {
		all = append(all, byName[key])
	}
	return all, nil
}

// Company finds one by its name in any case, or with "" the carrier.
func (v *View) Company(name string) (Company, error) {
	if name == "" {
		details, err := v.companyDetails()
		return details[""], err
	}
	all, err := v.Companies()
	if err != nil {
		return Company{}, err
	}
	var names []string
	for _, c := range all {
		if strings.EqualFold(c.Name, name) {
			return c, nil
		}
		names = append(names, c.Name)
	}
	if names == nil {
		return Company{}, Errorf(NotFound, "there is no company %q: no circuit names one", name)
	}
	return Company{}, Errorf(NotFound, "there is no company %q; those on record are %s", name, words.Some(names))
}

// EditCompany changes a company's details, and reports whether any differs.
// The company need not have a circuit yet. Filings that are made keep the details that they had.
func (t *Tracker) EditCompany(ctx context.Context, actor Actor, name string, edit func(*Company) error) (changed bool, err error) {
	if err := actor.Need(RoleCompliance, "change a company"); err != nil {
		return false, err
	}
	err = t.db.Exclusive(ctx, func(tx *db.Tx) error {
		changed, err = (&writer{t.In(tx), actor}).editCompany(strings.TrimSpace(name), edit)
		return err
	})
	return changed, err
}

func (w *writer) editCompany(name string, edit func(*Company) error) (bool, error) {
	before, err := w.Company(name)
	isNew := KindOf(err) == NotFound
	if isNew {
		before = Company{Name: name}
	} else if err != nil {
		return false, err
	}
	after := before
	after.Commissions = map[sla.State][]string{}
	maps.Copy(after.Commissions, before.Commissions)
	if err := edit(&after); err != nil {
		return false, err
	}
	after.Name = before.Name
	maps.DeleteFunc(after.Commissions, func(_ sla.State, addresses []string) bool { return len(addresses) == 0 })
	if err := Refuse(after.check(w.Rules)...); err != nil {
		return false, err
	}
	if !isNew && after.equal(&before) {
		return false, nil
	}
	return true, w.addCompanyDetails(&after)
}

func (c *Company) equal(other *Company) bool {
	sameLetterhead := c.LegalName == other.LegalName && c.Address == other.Address && c.Contact == other.Contact && c.Signer == other.Signer
	return sameLetterhead && maps.EqualFunc(c.Commissions, other.Commissions, slices.Equal)
}

func (c *Company) check(rules *sla.Rules) []sla.Fault {
	faults := slices.Concat(
		checkText(sla.FieldCompany, c.Name, longestCompany), checkText(FieldLegalName, c.LegalName, longestName),
		checkText(sla.FieldAddress, c.Address, longestName), checkText(FieldContact, c.Contact, longestName), checkText(FieldSigner, c.Signer, longestName))
	for _, state := range slices.Sorted(maps.Keys(c.Commissions)) {
		if pack, err := rules.Pack(state); err != nil || pack.State != state {
			faults = append(faults, fault(FieldCommissions, "are given for %q, which is not the code of a state with a rule pack", state))
		}
		for _, address := range c.Commissions[state] {
			if parsed, err := mail.ParseAddress(address); err != nil || parsed.Address != address {
				faults = append(faults, fault(FieldCommissions, "for %s have %q, which is not a bare mail address", state, address))
			}
		}
	}
	return faults
}

// settleCompany keeps a company out of the months that were filed without one,
// and gives one that is named for the first time all the months since.
func (v *View) settleCompany(before, after *Circuit) error {
	firstNamed := slices.IndexFunc(after.Terms, func(t sla.Terms) bool { return t.Company != "" })
	if firstNamed < 0 || before.Terms[0].Company != "" {
		return nil
	}
	named := after.Terms[firstNamed]
	unfiled, err := v.firstUnfiled(after)
	if err != nil {
		return err
	}
	versions := slices.Clone(after.Terms)
	at, found := slices.BinarySearchFunc(versions, unfiled, func(t sla.Terms, from time.Time) int { return t.From.Compare(from) })
	if !found {
		versions = slices.Insert(versions, at, *after.TermsAt(unfiled))
		versions[at].From = unfiled
	}
	reachesBack := before.neverKnew(sla.FieldCompany) && !named.From.After(v.Now)
	for i := range versions {
		switch t := &versions[i]; {
		case i < at && before.TermsAt(t.From).Company == "":
			t.Company = ""
		case i >= at && reachesBack && t.From.Before(named.From):
			t.Company = named.Company
		}
	}
	after.Terms = withoutRepeats(versions)
	return nil
}
