package sla

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"iter"
	"slices"
	"strings"
	"time"
)

// Reach says whom the adopting or dropping of a pack concerns, and from when.
// The zero value is every company, for all time.
type Reach struct {
	Company string
	// From is a date, at midnight UTC. It begins at midnight in each circuit's own zone.
	From time.Time
}

func (r Reach) includes(company string, date time.Time) bool {
	return !date.Before(r.From) && (r.Company == "" || strings.EqualFold(r.Company, company))
}

func (r Reach) String() string {
	text := "for all time"
	if !r.From.IsZero() {
		text = "from " + r.From.Format(time.DateOnly)
	}
	if r.Company != "" {
		text += ", for " + r.Company
	}
	return text
}

// Tenure is one text of a pack, in force over a reach until a later tenure takes over.
type Tenure struct {
	Reach
	Text *Pack // nil where the pack is dropped
}

// Tenures lists how the pack was adopted, changed and dropped, in the order in which that was done.
func (p *Pack) Tenures() []Tenure {
	if p.tenures == nil {
		return []Tenure{{Text: p}}
	}
	return slices.Clone(p.tenures)
}

// InForce words the pack's tenures, as in "from 2026-04-01; dropped from 2026-09-01".
func (p *Pack) InForce() string {
	var parts []string
	for _, t := range p.Tenures() {
		switch {
		case t.Text == nil && parts == nil:
		case t.Text == nil:
			parts = append(parts, "dropped "+t.String())
		case parts != nil && t.Company == "":
			parts = append(parts, "this text "+t.String())
		default:
			parts = append(parts, t.String())
		}
	}
	return cmp.Or(strings.Join(parts, "; "), "never")
}

// textOn returns the text in force for a company on a date, or nil.
func (p *Pack) textOn(company string, date time.Time) *Pack {
	if p.tenures == nil {
		return p
	}
	for _, t := range slices.Backward(p.tenures) {
		if t.includes(company, date) {
			return t.Text
		}
	}
	return nil
}

// rulesFor returns the version that judges a ticket, or nil if the pack does not hold it.
func (p *Pack) rulesFor(terms *Terms, start time.Time) *version {
	text := p
	if p.tenures != nil {
		text = p.textOn(terms.Company, dateOf(start))
	}
	if text == nil || !text.AppliesTo.Holds(terms) {
		return nil
	}
	return text.versionAt(start)
}

// Holds reports whether the pack judges a ticket that starts at an instant, in its circuit's zone.
func (p *Pack) Holds(terms *Terms, start time.Time) bool { return p.rulesFor(terms, start) != nil }

// everyVersion yields the versions of each text that is in force at some time.
func (p *Pack) everyVersion() iter.Seq[*version] {
	return func(yield func(*version) bool) {
		tenures := p.tenures
		if tenures == nil {
			tenures = []Tenure{{Text: p}}
		}
		for _, t := range tenures {
			for i := 0; t.Text != nil && i < len(t.Text.versions); i++ {
				if !yield(&t.Text.versions[i]) {
					return
				}
			}
		}
	}
}

// Coverage is how much of a month a pack is in force for.
type Coverage int

// The coverages.
const (
	CoversNone Coverage = iota
	CoversPart
	CoversAll
)

// Covers says how much of a company's month the pack is in force for.
func (p *Pack) Covers(company string, m Month) Coverage {
	_, coverage := p.textIn(company, m)
	return coverage
}

// textIn returns the first text that is in force for a company in a month, or nil.
func (p *Pack) textIn(company string, m Month) (first *Pack, _ Coverage) {
	dates := []time.Time{m.Start(time.UTC)}
	for _, t := range p.tenures {
		if MonthOf(t.From) == m {
			dates = append(dates, t.From)
		}
	}
	slices.SortFunc(dates, time.Time.Compare)
	coverage := CoversAll
	for _, date := range dates {
		text := p.textOn(company, date)
		switch {
		case text == nil || !admits(text.AppliesTo.Companies, company):
			coverage = CoversPart
		case first == nil:
			first = text
		}
	}
	if first == nil {
		return nil, CoversNone
	}
	return first, coverage
}

// rulesIn returns the version that a company's month goes by, which is that of its first day, or nil.
func (p *Pack) rulesIn(company string, m Month) *version {
	text, _ := p.textIn(company, m)
	if text == nil {
		return nil
	}
	return text.versionAt(m.Start(time.UTC))
}

// Current reports whether the pack is in force for some company, and not dropped.
func (p *Pack) Current() bool {
	return slices.ContainsFunc(companiesNamed(p), func(company string) bool { return p.textOn(company, forever) != nil })
}

// everInForce is false for a pack that was dropped for all time.
func (p *Pack) everInForce() bool {
	return slices.ContainsFunc(p.Tenures(), func(t Tenure) bool { return t.Text != nil })
}

// with returns the pack with one more tenure. Its name, zone and the like are those of its latest text.
func (p *Pack) with(t Tenure) *Pack {
	if t.Text != nil && t.Reach == (Reach{}) {
		return t.Text
	}
	next := *p
	if t.Text != nil {
		next = *t.Text
	}
	superseded := func(old Tenure) bool { return t.includes(old.Company, old.From) }
	next.tenures = append(slices.DeleteFunc(p.Tenures(), superseded), t)
	hash := sha256.New()
	for _, t := range next.tenures {
		hash.Write(fmt.Appendf(nil, "%q %d %s\n", strings.ToLower(t.Company), t.From.Unix(), t.Text.digestOrNone()))
	}
	next.Digest = hex.EncodeToString(hash.Sum(nil))
	if !next.everInForce() {
		next.ListedRates = nil
	}
	return &next
}

func (p *Pack) digestOrNone() string {
	if p == nil {
		return ""
	}
	return p.Digest
}

// companiesNamed lists those that some packs single out, and "" for all others.
func companiesNamed(packs ...*Pack) []string {
	names := []string{""}
	for _, p := range packs {
		for _, t := range p.Tenures() {
			names = append(names, t.Company)
			if t.Text != nil {
				names = append(names, t.Text.AppliesTo.Companies...)
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// turningPoints yields each company and date at which what is in force of some packs can differ.
func turningPoints(packs ...*Pack) iter.Seq2[string, time.Time] {
	return func(yield func(string, time.Time) bool) {
		for _, company := range companiesNamed(packs...) {
			for _, p := range packs {
				for _, t := range p.Tenures() {
					if !yield(company, t.From) {
						return
					}
				}
			}
		}
	}
}

// HoldsIn reports whether the pack holds circuits on some terms in a month.
func (p *Pack) HoldsIn(terms *Terms, m Month) bool {
	text, _ := p.textIn(terms.Company, m)
	return text != nil && text.AppliesTo.Holds(terms)
}

// Scoped reports whether the pack ever leaves out some service, class or account.
func (p *Pack) Scoped() bool {
	return slices.ContainsFunc(p.Tenures(), func(t Tenure) bool {
		return t.Text != nil && len(t.Text.AppliesTo.Services)+len(t.Text.AppliesTo.Classes)+len(t.Text.AppliesTo.Accounts) > 0
	})
}

// Accounts lists those that the pack's scope ever names, in lower case.
func (p *Pack) Accounts() (accounts []string) {
	for _, t := range p.Tenures() {
		for i := 0; t.Text != nil && i < len(t.Text.AppliesTo.Accounts); i++ {
			accounts = append(accounts, strings.ToLower(t.Text.AppliesTo.Accounts[i]))
		}
	}
	return accounts
}
