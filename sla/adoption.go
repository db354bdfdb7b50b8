package sla

import (
	"errors"
	"fmt"
	"maps"
	"strings"
	"time"
)

// With returns these rules with packs in force for all time. Each replaces any
// that the rules have of its id, and a tariff replaces the built-in one of its
// state. No two of the new ones may share an id, and no two tariffs a circuit.
func (r *Rules) With(packs ...*Pack) (*Rules, error) {
	all := r.copyOfPacks()
	added := map[PackID]*Pack{}
	var errs []error
	for _, p := range packs {
		if first := added[p.ID]; first != nil {
			errs = append(errs, fmt.Errorf("%s and %s are both packs for %s; put its versions in one file", first.File, p.File, p.ID))
		}
		added[p.ID] = p
		all.dropBuiltInFor(p, Reach{})
	}
	if err := errors.Join(errs...); err != nil {
		return nil, err
	}
	maps.Copy(all, added)
	return all.rules()
}

// Under is [Rules.With], except that a tariff among the packs replaces any that would share a circuit with it.
func (r *Rules) Under(packs ...*Pack) (*Rules, error) {
	all := r.copyOfPacks()
	for id, old := range all {
		for _, p := range packs {
			if shareACircuit(old, p) {
				all[id] = old.with(Tenure{})
			}
		}
	}
	return (&Rules{packs: all}).With(packs...)
}

// Adopt returns these rules with a pack in force over a reach. Outside that, what
// the rules had of its id stands. If nothing changes, it returns the same rules.
func (r *Rules) Adopt(text *Pack, reach Reach) (*Rules, error) {
	if reach.Company != "" && !admits(text.AppliesTo.Companies, reach.Company) {
		return nil, fmt.Errorf("%s applies to %s, and so not to %s", text.ID, text.AppliesTo, reach.Company)
	}
	old := r.packs[text.ID]
	if old == nil {
		old = text.with(Tenure{})
	}
	if old.State != text.State && old.everInForce() {
		return nil, fmt.Errorf("%s is already the id of a pack for another state; give this one an id of its own", text.ID)
	}
	if other, taken := old.ownTextOfAnother(text, reach.Company); taken {
		return nil, fmt.Errorf("%s is already the id of %s's own pack, %s; give this one an id of its own, with a line such as: id: %s-2", text.ID, other.Company, other.Text.Tariff, strings.ToLower(string(text.ID)))
	}
	adopted := old.with(Tenure{reach, text})
	if sameInForce(old, adopted) {
		return r, nil
	}
	all := r.copyOfPacks()
	all.dropBuiltInFor(text, reach)
	all[text.ID] = adopted
	return all.rules()
}

// Drop returns these rules without a pack over a reach. If nothing changes, it returns the same rules.
func (r *Rules) Drop(id PackID, reach Reach) *Rules {
	old := r.packs[id]
	if old == nil {
		return r
	}
	dropped := old.with(Tenure{Reach: reach})
	if sameInForce(old, dropped) {
		return r
	}
	all := r.copyOfPacks()
	all[id] = dropped
	return all.indexed()
}

// ownTextOfAnother finds a company that alone has another text under the pack's id, where a
// second company is about to get its first. Those are two packs, and not two texts of one.
func (p *Pack) ownTextOfAnother(text *Pack, company string) (Tenure, bool) {
	own := p.textOn(company, forever)
	if company == "" || own != nil && !own.builtIn {
		return Tenure{}, false
	}
	for _, t := range p.tenures {
		isAnothers := t.Company != "" && t.Text != nil && t.Text == p.textOn(t.Company, forever) && !strings.EqualFold(t.Company, company)
		if isAnothers && t.Text.Tariff != text.Tariff {
			return t, true
		}
	}
	return Tenure{}, false
}

func sameInForce(a, b *Pack) bool {
	for company, date := range turningPoints(a, b) {
		if a.textOn(company, date).digestOrNone() != b.textOn(company, date).digestOrNone() {
			return false
		}
	}
	return true
}

// packSet is the packs of some rules that are being made.
type packSet map[PackID]*Pack

func (r *Rules) copyOfPacks() packSet {
	all := packSet{}
	maps.Copy(all, r.packs)
	return all
}

// dropBuiltInFor makes way for a user's tariff.
func (all packSet) dropBuiltInFor(p *Pack, reach Reach) {
	old := all[PackID(p.State)]
	if p.Authority == AuthorityTariff && !p.builtIn && old != nil && old.builtIn {
		all[old.ID] = old.with(Tenure{Reach: reach})
	}
}

func (all packSet) rules() (*Rules, error) {
	r := all.indexed()
	packs := r.Packs()
	var errs []error
	for i, a := range packs {
		for _, b := range packs[i+1:] {
			if shareACircuit(a, b) {
				errs = append(errs, fmt.Errorf("%s (%s) and %s (%s) are tariffs that could hold the same circuit in %s; adopt each for its own company, part them with applies_to, or drop one",
					a.ID, a.File, b.ID, b.File, a.Name))
			}
		}
	}
	if err := errors.Join(errs...); err != nil {
		return nil, err
	}
	return r, nil
}

// shareACircuit reports whether two packs could both be a circuit's tariff at some time.
func shareACircuit(a, b *Pack) bool {
	if a.State != b.State {
		return false
	}
	for company, date := range turningPoints(a, b) {
		first, second := a.tariffOn(company, date), b.tariffOn(company, date)
		if first != nil && second != nil && first.AppliesTo.meets(&second.AppliesTo, company) {
			return true
		}
	}
	return false
}

func (p *Pack) tariffOn(company string, date time.Time) *Pack {
	if text := p.textOn(company, date); text != nil && text.Authority == AuthorityTariff {
		return text
	}
	return nil
}
