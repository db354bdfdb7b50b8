package sla

import (
	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/output/words"
)

// A ticket that several packs hold is paid the largest of their credits, and not
// their sum. The tariff's credits stand as they are, or with no tariff those of
// the first pack that grants any. Each further one tops them up.
// A pack whose credit is additional stays outside the comparison.

// combine gives the verdict of several packs the lead's standing, and the credits that are paid.
func (v *Verdict) combine() {
	if len(v.own) == 0 {
		return
	}
	lead := v.Under(v.Pack)
	v.Status, v.Window, v.Deadline, v.Stopped = lead.Status, lead.Window, lead.Deadline, lead.Stopped
	v.Credits, v.Claimable = nil, decimal.Decimal{}
	reached := noCents
	for i := range v.own {
		own := &v.own[i]
		switch {
		case len(own.Credits) == 0:
		case own.rules.isAdditional():
			v.Credits = append(v.Credits, own.Credits...)
		case own.rules.isTariff() || reached.IsZero() && !v.rules.isTariff():
			v.Credits, reached = append(v.Credits, own.Credits...), own.Credit()
		case own.Credit().GreaterThan(reached):
			topUp := own.Credits[len(own.Credits)-1]
			topUp.Amount, topUp.TopUp = own.Credit().Sub(reached), reached.IsPositive()
			v.Credits, reached = append(v.Credits, topUp), own.Credit()
		}
	}
	v.combineClaimable(reached)
}

// combineClaimable works out what a claim would add, where the packs that are compared have reached an amount.
func (v *Verdict) combineClaimable(reached decimal.Decimal) {
	for i := range v.own {
		own := &v.own[i]
		switch {
		case !own.Claimable.IsPositive():
		case own.rules.isAdditional():
			v.Claimable = v.Claimable.Add(own.Claimable)
		case own.Claimable.GreaterThan(reached):
			v.Claimable, reached = v.Claimable.Add(own.Claimable.Sub(reached)), own.Claimable
		}
	}
}

// Paid is the part of the ticket's credit that one pack pays.
func (v *Verdict) Paid(pack PackID) decimal.Decimal {
	sum := noCents
	for _, c := range v.Credits {
		if c.Pack == pack {
			sum = sum.Add(c.Amount)
		}
	}
	return sum
}

// Payment explains how several packs' credits make up what is paid. It is empty unless two grant something.
func (v *Verdict) Payment() []Reason {
	var e explanation
	v.explainPayment(&e)
	return e.reasons
}

func (v *Verdict) explainPayment(e *explanation) {
	granting := make([]*Verdict, 0, 4)
	for own := range v.ByPack() {
		if len(own.Credits) > 0 {
			granting = append(granting, own)
		}
	}
	if len(granting) < 2 {
		return
	}
	for _, own := range granting {
		granted, paid := words.Dollars(own.Credit()), v.Paid(own.Pack)
		switch {
		case own.rules.isAdditional():
			e.add(RulePayment, "", "The %s of %s is paid on top of any other credit.", granted, own.Pack)
		case paid.IsZero():
			e.add(RulePayment, "", "The %s of %s adds nothing, as that much is paid already.", granted, own.Pack)
		case paid.Equal(own.Credit()):
			e.add(RulePayment, "", "The %s of %s is paid in full.", granted, own.Pack)
		default:
			e.add(RulePayment, "", "The %s of %s is larger, so it adds %s.", granted, own.Pack, words.Dollars(paid))
		}
	}
	e.add(RulePayment, "", "In all, the ticket is paid %s.", words.Dollars(v.Credit()))
}
