package sla

import (
	"slices"
	"strings"

	"github.com/restoral/restoral/internal/output/words"
)

// Scope says which circuits a pack is for. Each list that is not empty must
// match. Names match in any case.
type Scope struct {
	Companies []string
	Services  []Service
	Classes   []Class
	Accounts  []string
}

func readScope(pack mapping) Scope {
	m, ok := pack.child("applies_to")
	if !ok {
		return Scope{}
	}
	m.allow("companies", "services", "classes", "accounts")
	return Scope{
		Companies: list(m, "companies", parseText),
		Services:  list(m, "services", ParseService),
		Classes:   list(m, "classes", ParseClass),
		Accounts:  list(m, "accounts", parseText),
	}
}

// Holds reports whether a circuit on these terms is in the scope.
func (s *Scope) Holds(t *Terms) bool {
	return admits(s.Companies, t.Company) && admits(s.Services, t.Service) && admits(s.Classes, t.Class) && admits(s.Accounts, t.Account)
}

func admits[W ~string](listed []W, word W) bool {
	return len(listed) == 0 || slices.ContainsFunc(listed, func(w W) bool { return strings.EqualFold(string(w), string(word)) })
}

// meets reports whether some circuit of a company could be in both scopes.
func (s *Scope) meets(other *Scope, company string) bool {
	bothHaveCompany := admits(s.Companies, company) && admits(other.Companies, company)
	return bothHaveCompany && overlap(s.Services, other.Services) && overlap(s.Classes, other.Classes) && overlap(s.Accounts, other.Accounts)
}

func overlap[W ~string](a, b []W) bool {
	return len(a) == 0 || slices.ContainsFunc(a, func(w W) bool { return admits(b, w) })
}

// String words the scope, as in "line or pri service, business customers".
func (s Scope) String() string {
	var parts []string
	if len(s.Companies) > 0 {
		parts = append(parts, "circuits of "+words.Or(s.Companies))
	}
	if len(s.Services) > 0 {
		parts = append(parts, words.Or(s.Services)+" service")
	}
	if len(s.Classes) > 0 {
		parts = append(parts, words.Or(s.Classes)+" customers")
	}
	if len(s.Accounts) > 0 {
		parts = append(parts, "account "+words.Or(s.Accounts))
	}
	if parts == nil {
		return "every circuit"
	}
	return strings.Join(parts, "; ")
}
