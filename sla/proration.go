package sla

import (
	"fmt"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/output/words"
)

// base is the monthly sum of which a credit is a share, and also its cap in
// one billing period.
type base struct {
	terms     *Terms
	withTaxes bool
}

func (b base) amount() decimal.Decimal {
	sum := plus(b.terms.MonthlyRate, b.terms.OtherMonthly)
	if b.withTaxes {
		sum = plus(sum, b.terms.Taxes)
	}
	return sum
}

func (b base) String() string {
	t := b.terms
	text := words.Dollars(t.MonthlyRate) + " monthly rate"
	if !t.OtherMonthly.IsZero() {
		text += " + " + words.Dollars(t.OtherMonthly) + " other charges"
	}
	if !t.Taxes.IsZero() && b.withTaxes {
		text += " + " + words.Dollars(t.Taxes) + " taxes and surcharges"
	}
	if !b.amount().Equal(t.MonthlyRate) {
		text += " = " + words.Dollars(b.amount())
	}
	if !t.Taxes.IsZero() && !b.withTaxes {
		text += ", leaving out " + words.Dollars(t.Taxes) + " of taxes and surcharges"
	}
	return text
}

// portion is a ticket's units (days, or parts of a surrender) in one billing
// period, and what they earn.
type portion struct {
	period   Period
	units    int
	uncapped decimal.Decimal
	limit    decimal.Decimal // the cap
	used     decimal.Decimal // of the cap, by the circuit's earlier tickets
	amount   decimal.Decimal
}

// price multiplies first and rounds once, half up, then applies the cap.
func (p *portion) price(b base, unitsPerMonth int, used decimal.Decimal) {
	monthly := b.amount()
	p.uncapped = monthly.Mul(decimal.NewFromInt(int64(p.units))).DivRound(decimal.NewFromInt(int64(unitsPerMonth)), 2)
	p.capAt(monthly, used)
}

func (p *portion) capAt(limit, used decimal.Decimal) {
	p.limit, p.used = limit, used
	left := limit
	if !used.IsZero() {
		left = limit.Sub(used)
	}
	p.amount = decimal.Min(p.uncapped, decimal.Max(left.Round(2), noCents))
}

func (p *portion) arithmetic(b base, unit string, unitsPerMonth int) string {
	return fmt.Sprintf("Billing period %s, %s: %s × %d ÷ %d = %s.%s",
		p.period, words.Count(p.units, unit), words.Dollars(b.amount()), p.units, unitsPerMonth, words.Dollars(p.uncapped), p.capSentence())
}

// capSentence follows the arithmetic. It is empty where the cap takes nothing off.
func (p *portion) capSentence() string {
	switch {
	case p.amount.Equal(p.uncapped):
		return ""
	case p.used.IsZero():
		return fmt.Sprintf(" The period's cap holds that to %s.", words.Dollars(p.amount))
	default:
		return fmt.Sprintf(" The period's cap is %s and earlier tickets have used %s, which leaves %s.",
			words.Dollars(p.limit), words.Dollars(p.used), words.Dollars(p.amount))
	}
}

func creditsOf(portions []portion, kind CreditKind, section string) []Credit {
	var credits []Credit
	for _, p := range portions {
		if p.amount.IsPositive() {
			credits = append(credits, Credit{Kind: kind, Period: p.period, Amount: p.amount, Section: section})
		}
	}
	return credits
}
