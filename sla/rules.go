package sla

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/output/words"
)

// Rules is a set of packs, by id. It never changes once made.
type Rules struct {
	// packs keeps those that were dropped for all time too, so that their states stay known.
	packs  packSet
	stacks map[State]Stack
	leads  map[State]*Pack
}

func (all packSet) indexed() *Rules {
	r := &Rules{all, map[State]Stack{}, map[State]*Pack{}}
	for _, p := range all {
		if lead := r.leads[p.State]; p.State != "" && (lead == nil || asLead(p, lead) < 0) {
			r.leads[p.State] = p
		}
	}
	for _, p := range r.Packs() {
		for state := range r.leads {
			if p.State == state || p.State == "" {
				r.stacks[state] = append(r.stacks[state], p)
			}
		}
	}
	return r
}

// asLead orders a state's packs by their claim to lead it.
func asLead(a, b *Pack) int {
	return cmp.Or(
		first(a.everInForce(), b.everInForce()),
		first(a.Current(), b.Current()),
		first(a.Authority == AuthorityTariff, b.Authority == AuthorityTariff),
		first(a.sets(RuleWindow), b.sets(RuleWindow)),
		cmp.Compare(a.ID, b.ID))
}

// first orders that for which something holds before that for which it does not.
func first(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	}
	return 1
}

// Packs lists the packs that are in force at some time, in order of id.
func (r *Rules) Packs() []*Pack {
	all := slices.SortedFunc(maps.Values(r.packs), func(a, b *Pack) int { return cmp.Compare(a.ID, b.ID) })
	return slices.DeleteFunc(all, func(p *Pack) bool { return !p.everInForce() })
}

// Leads lists the lead pack of each state that has one in force, in order of state.
func (r *Rules) Leads() []*Pack {
	leads := slices.SortedFunc(maps.Values(r.leads), func(a, b *Pack) int { return cmp.Compare(a.State, b.State) })
	return slices.DeleteFunc(leads, func(p *Pack) bool { return !p.everInForce() })
}

// Digest identifies the set of packs, by their texts and tenures.
func (r *Rules) Digest() string {
	hash := sha256.New()
	for _, p := range r.Packs() {
		hash.Write([]byte(p.Digest))
	}
	return hex.EncodeToString(hash.Sum(nil))
}

// Pack finds a state's lead pack by the state's code or name, in any case: its
// tariff, or else the first that has a window, or else the first. For the packs
// that judge a ticket, ask [Rules.Holding].
func (r *Rules) Pack(state State) (*Pack, error) {
	if p := r.leads[state]; p != nil {
		return p, nil
	}
	folded := words.Fold(string(state))
	for _, p := range r.leads {
		if folded == words.Fold(string(p.State)) || folded == words.Fold(p.Name) {
			return p, nil
		}
	}
	var known []State
	for _, p := range r.Leads() {
		known = append(known, p.State)
	}
	if known == nil {
		return nil, errors.New("is not a state with a rule pack; adopt one first")
	}
	return nil, fmt.Errorf("is not a state with a rule pack; use %s, or add a pack with --rules or by adopting it", words.Or(known))
}

// Named finds a pack by its id, in any case. It finds one that was dropped, too.
func (r *Rules) Named(id string) (*Pack, error) {
	if p := r.packs[PackID(id)]; p != nil {
		return p, nil
	}
	var known []PackID
	for _, p := range r.Packs() {
		if strings.EqualFold(string(p.ID), id) {
			return p, nil
		}
		known = append(known, p.ID)
	}
	return nil, fmt.Errorf("is not a pack in force; those are: %s", cmp.Or(words.And(known), "none"))
}

// Only returns rules with one of these packs alone, which judge as that pack does on its own.
func (r *Rules) Only(p *Pack) *Rules { return packSet{p.ID: p}.indexed() }

// Of lists a state's packs, with the federal ones, in order of id.
func (r *Rules) Of(state State) Stack { return r.stacks[state] }

// LeadIn returns the pack that leads a state's month, for a company or with nil for any.
func (r *Rules) LeadIn(state State, company *string, m Month) *Pack {
	var lead *Pack
	for _, p := range r.stacks[state] {
		companies := companiesNamed(p)
		if company != nil {
			companies = []string{*company}
		}
		covers := slices.ContainsFunc(companies, func(name string) bool { return p.Covers(name, m) != CoversNone })
		if covers && p.State == state && (lead == nil || asLead(p, lead) < 0) {
			lead = p
		}
	}
	return cmp.Or(lead, r.leads[state])
}

// ListedRate returns the monthly rate that a state's packs list for a circuit on some terms.
func (r *Rules) ListedRate(state State, terms *Terms) (rate decimal.Decimal, listed bool) {
	for _, p := range slices.SortedFunc(slices.Values(r.stacks[state]), asLead) {
		if rate, listed = p.ListedRates[terms.Service]; listed && p.Holds(terms, forever) {
			return rate, true
		}
	}
	return decimal.Decimal{}, false
}
