package sla

import (
	"time"

	"github.com/restoral/restoral/internal/output/words"
)

// RuleFiling says how often a pack's record is filed, and when it falls due.
const RuleFiling Rule = "filing"

var filingClause = clauseKind{rule: RuleFiling, read: readFiling}

// Frequency is how often a record is filed.
type Frequency string

// The frequencies.
const (
	EveryMonth   Frequency = "month"
	EveryQuarter Frequency = "quarter"
	OnRequest    Frequency = "request"
)

// FilingRule is when a pack's record is filed.
type FilingRule struct {
	Section string
	Every   Frequency
	// DueDays is how long after its period a filing falls due, or 0 where no date is set.
	DueDays int
}

func readFiling(m mapping) clause {
	m.allow("section", "every", "due_days")
	r := &FilingRule{Section: m.textOr("section", ""), Every: oneOfOr(m, "every", EveryMonth, EveryQuarter, OnRequest)}
	if m.has("due_days") {
		r.DueDays = m.count("due_days", 366)
	}
	return r
}

// Filing returns the rule that a company's month goes by. Where the pack is not
// in force, and for a federal one, nothing is filed unless a person asks.
func (p *Pack) Filing(company string, m Month) FilingRule {
	rules := p.rulesIn(company, m)
	if rules == nil || p.Authority == AuthorityFederal {
		return FilingRule{Every: OnRequest}
	}
	if r := clauseOf[*FilingRule](rules); r != nil {
		return *r
	}
	return FilingRule{Every: EveryMonth}
}

// Due returns the date, at midnight UTC, on which the filing of a period that ends with a month falls due.
func (r FilingRule) Due(last Month) (date time.Time, set bool) {
	if r.DueDays == 0 || r.Every == OnRequest {
		return time.Time{}, false
	}
	return last.Add(1).Start(time.UTC).AddDate(0, 0, r.DueDays-1), true
}

func (r *FilingRule) describe(e *explanation) {
	switch {
	case r.Every == OnRequest:
		e.add(RuleFiling, r.Section, "A month's record is filed on request.")
	case r.DueDays == 0:
		e.add(RuleFiling, r.Section, "A record is filed for each %s.", r.Every)
	default:
		e.add(RuleFiling, r.Section, "A record is filed for each %s, and falls due %s after that ends.", r.Every, words.Count(r.DueDays, "day"))
	}
}
