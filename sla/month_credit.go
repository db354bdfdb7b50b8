package sla

import (
	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/output/words"
)

// monthCreditRule grants months of basic service for a missed window. It has no cap.
type monthCreditRule struct {
	section string
	months  int
}

func readMonthCredit(m mapping) *monthCreditRule {
	m.allow("section", "months")
	return &monthCreditRule{section: m.text("section"), months: m.count("months", 12)}
}

// monthCredit returns the one credit that a miss earns, or none.
func (v *Verdict) monthCredit() []Credit {
	r := v.rules.monthCredit
	if r == nil || v.Status != StatusMissed || !v.Terms.MonthlyRate.IsPositive() {
		return nil
	}
	return []Credit{{
		Kind:    CreditMonth,
		Period:  billingPeriod(v.Facts.ReportedAt, v.Terms.BillDay),
		Amount:  v.Terms.MonthlyRate.Mul(decimal.NewFromInt(int64(r.months))).Round(2),
		Section: r.section,
	}}
}

func (v *Verdict) explainMonthCredit(e *explanation) {
	if r := v.rules.monthCredit; r != nil && v.Status == StatusMissed {
		e.add(RuleMonthCredit, r.section, "A missed window earns %s of basic service: %s × %d = %s, in the billing period %s.",
			words.Count(r.months, "month"), words.Dollars(v.Terms.MonthlyRate), r.months,
			words.Dollars(total(v.monthCredit())), billingPeriod(v.Facts.ReportedAt, v.Terms.BillDay))
	}
}

// explainLargerCredit says which is paid, where an outage earned both credits.
func (v *Verdict) explainLargerCredit(e *explanation) {
	month, days := total(v.monthCredit()), total(v.dayCredits())
	switch {
	case month.IsZero() || days.IsZero():
	case v.Credits[0].Kind == CreditDay:
		e.add(RuleDayCredit, v.Credits[0].Section, "Only the larger credit is paid: the days' %s, not the month's %s.", words.Dollars(days), words.Dollars(month))
	default:
		e.add(RuleMonthCredit, v.Credits[0].Section, "Only one credit is paid: the month's %s, as the days' %s is no larger.", words.Dollars(month), words.Dollars(days))
	}
}

func (r *monthCreditRule) describe(e *explanation) {
	e.add(RuleMonthCredit, r.section, "A missed window earns %s of the basic monthly rate.", words.Count(r.months, "month"))
}
