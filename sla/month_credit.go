package sla

import (
	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/output/words"
)

// The month's credit, as a pack and a bill name it.
const (
	RuleMonthCredit Rule       = "month_credit"
	CreditMonth     CreditKind = "month"
)

var monthCreditClause = clauseKind{
	rule: RuleMonthCredit, read: readMonthCredit, needs: RuleWindow,
	credit: &creditWords{
		kind: CreditMonth, bill: "Credit for late restoration of service", earnedFor: "missed windows", possessive: "the month's",
		alwaysListed: true,
	},
}

// monthCreditRule grants months of basic service for a missed window. It has no cap.
type monthCreditRule struct {
	section string
	months  int
}

func readMonthCredit(m mapping) clause {
	m.allow("section", "months")
	return &monthCreditRule{section: m.text("section"), months: m.count("months", 12)}
}

func (r *monthCreditRule) grant(v *Verdict, _ *caps) grant {
	if v.Status != StatusMissed {
		return grant{}
	}
	return grant{credits: []Credit{r.creditFor(v)}, time: v.Length(), finding: r}
}

func (r *monthCreditRule) creditFor(v *Verdict) Credit {
	return Credit{
		Kind:    CreditMonth,
		Period:  billingPeriod(clauseOf[*windowRule](v.rules).start(&v.Facts), v.Terms.BillDay),
		Amount:  v.Terms.MonthlyRate.Mul(decimal.NewFromInt(int64(r.months))).Round(2),
		Section: r.section,
	}
}

func (r *monthCreditRule) explain(v *Verdict, e *explanation) {
	credit := r.creditFor(v)
	e.add(RuleMonthCredit, r.section, "A missed window earns %s of basic service: %s × %d = %s, in the billing period %s.",
		words.Count(r.months, "month"), words.Dollars(v.Terms.MonthlyRate), r.months, words.Dollars(credit.Amount), credit.Period)
}

func (r *monthCreditRule) describe(e *explanation) {
	e.add(RuleMonthCredit, r.section, "A missed window earns %s of the basic monthly rate.", words.Count(r.months, "month"))
}
