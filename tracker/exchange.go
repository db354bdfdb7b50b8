package tracker

import (
	"cmp"
	"slices"
	"strings"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

// Exchange is an exchange, and the circuits that it has in service.
type Exchange struct {
	State    sla.State
	Name     string
	Circuits int
}

// inService joins each circuit that is not retired to its terms in force.
const inService = `circuits JOIN circuit_terms t ON t.circuit_id = circuits.id AND NOT undone AND (retired_at = 0 OR retired_at > ?)
	AND t.effective_from = (SELECT MAX(effective_from) FROM circuit_terms WHERE circuit_id = circuits.id AND effective_from <= ?)`

// Exchanges lists the exchanges, by state and name. Names that differ only in
// case are one exchange, under the spelling that most of its circuits have.
func (v *View) Exchanges() ([]Exchange, error) {
	spellings, err := v.exchangeSpellings()
	if err != nil {
		return nil, err
	}
	byName := func(a, b Exchange) int {
		return cmp.Or(cmp.Compare(a.State, b.State), cmp.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name)))
	}
	slices.SortFunc(spellings, func(a, b Exchange) int {
		return cmp.Or(byName(a, b), cmp.Compare(b.Circuits, a.Circuits), cmp.Compare(a.Name, b.Name))
	})
	var all []Exchange
	for _, e := range spellings {
		last := len(all) - 1
		if last >= 0 && byName(all[last], e) == 0 {
			all[last].Circuits += e.Circuits
		} else {
			all = append(all, e)
		}
	}
	return all, nil
}

// exchangeSpellings leaves case to its callers, as SQLite folds only ASCII.
func (v *View) exchangeSpellings() (all []Exchange, err error) {
	err = v.Tx.Raw("SELECT state, exchange AS name, COUNT(*) AS circuits FROM "+inService+
		" WHERE exchange <> '' GROUP BY state, exchange", db.At(v.Now), db.At(v.Now)).Scan(&all).Error
	return all, err
}

func (v *View) circuitsOfExchange(state sla.State, exchange string) (ids []string, err error) {
	spellings, err := v.exchangeSpellings()
	if err != nil {
		return nil, err
	}
	var names []string
	for _, e := range spellings {
		if strings.EqualFold(e.Name, exchange) {
			names = append(names, e.Name)
		}
	}
	err = v.Tx.Raw("SELECT name FROM "+inService+" WHERE state = ? AND exchange IN ? ORDER BY name", db.At(v.Now), db.At(v.Now), state, names).Scan(&ids).Error
	return ids, err
}
