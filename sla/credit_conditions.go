package sla

import (
	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/output/words"
)

// RuleCredits holds the conditions on which a version's credits are paid.
const RuleCredits Rule = "credits"

var conditionsClause = clauseKind{rule: RuleCredits, read: readConditions}

type conditionsRule struct {
	section    string
	minimum    decimal.Decimal
	onRequest  bool
	additional bool // paid on top of other packs' credits
}

func readConditions(m mapping) clause {
	m.allow("section", "minimum", "on_request", "additional")
	return &conditionsRule{
		section:    m.textOr("section", ""),
		minimum:    parsedOr(m, "minimum", noCents, parseAmount),
		onRequest:  m.flag("on_request"),
		additional: m.flag("additional"),
	}
}

func (v *version) isAdditional() bool {
	r := clauseOf[*conditionsRule](v)
	return r != nil && r.additional
}

// TakesClaims reports whether some pack that holds the outage pays only when the customer asks.
func (v *Verdict) TakesClaims() bool {
	for own := range v.ByPack() {
		if r := clauseOf[*conditionsRule](own.rules); r != nil && r.onRequest {
			return v.Facts.Kind == KindOutage
		}
	}
	return false
}

// underMinimum is the finding that a credit is too small to be paid.
type underMinimum struct {
	rule   *conditionsRule
	amount decimal.Decimal
}

func (r *conditionsRule) withhold(v *Verdict, g grant) finding {
	if len(g.credits) == 0 {
		return nil
	}
	amount := total(g.credits)
	unclaimed := r.onRequest && v.Facts.Kind == KindOutage && v.Facts.ClaimedAt.IsZero()
	switch {
	case amount.LessThan(r.minimum):
		return underMinimum{r, amount}
	case unclaimed:
		v.Claimable = amount
		return r
	}
	return nil
}

func (u underMinimum) explain(_ *Verdict, e *explanation) {
	e.add(RuleCredits, u.rule.section, "%s is under the minimum of %s, and so is not paid.", words.Dollars(u.amount), words.Dollars(u.rule.minimum))
}

// explain speaks of a credit that has not been claimed.
func (r *conditionsRule) explain(v *Verdict, e *explanation) {
	e.add(RuleCredits, r.section, "This credit is paid on request. The customer could claim %s, and has not.", words.Dollars(v.Claimable))
}

func (r *conditionsRule) describe(e *explanation) {
	if r.minimum.IsPositive() {
		e.add(RuleCredits, r.section, "A credit under %s is not paid.", words.Dollars(r.minimum))
	}
	if r.onRequest {
		e.add(RuleCredits, r.section, "An outage earns nothing until the customer asks for a credit.")
	}
	if r.additional {
		e.add(RuleCredits, r.section, "These credits are paid on top of those of other packs.")
	}
}
