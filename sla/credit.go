package sla

import (
	"cmp"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/output/words"
)

// CreditKind names the clause that grants a credit.
type CreditKind string

// Credit is what one ticket earns in one billing period. It is never zero.
type Credit struct {
	Kind    CreditKind
	Period  Period
	Amount  decimal.Decimal
	Section string
	Pack    PackID // that grants it
	// Band names the band of a scale that the outage reached, as in "over 48 h".
	Band string
	// TopUp marks the part of a pack's credit that goes beyond what other packs pay.
	TopUp bool
}

// creditWords is how bills, reports and reasons speak of one kind of credit.
type creditWords struct {
	kind       CreditKind
	bill       string // starts its line on a bill
	earnedFor  string // follows "Credit for"
	possessive string // stands before an amount, where two credits are compared
	// step names what an open outage crosses to earn more by lasting, with no miss.
	// Such a clause is a thresholdRule, whose thresholds have the credit's kind.
	step string
	// alwaysListed gives it a key in the JSON of packs that do not grant it,
	// where programs look for it. A new kind leaves it false.
	alwaysListed bool
}

// clause returns nil for a kind that no clause grants.
func (k CreditKind) clause() *clauseKind {
	for _, c := range clauses {
		if c.credit != nil && c.credit.kind == k {
			return c
		}
	}
	return nil
}

func (k CreditKind) words() *creditWords {
	if c := k.clause(); c != nil {
		return c.credit
	}
	return &creditWords{kind: k, bill: "Credit", earnedFor: words.Label(k)}
}

// BillWording starts the line that a credit of this kind has on a bill.
func (k CreditKind) BillWording() string { return k.words().bill }

// Heading names the total of such credits in a report.
func (k CreditKind) Heading() string { return "Credit for " + k.words().earnedFor }

// NeedsWindow reports whether only a ticket with a restoration window can earn it.
func (k CreditKind) NeedsWindow() bool {
	c := k.clause()
	return c != nil && c.needs == RuleWindow
}

// CreditKinds lists the kinds of credit that the pack grants.
func (p *Pack) CreditKinds() (kinds []CreditKind) {
	texts := p.cited
	if texts == nil {
		texts = []*Pack{p}
	}
	for _, c := range clauses {
		if c.credit != nil && slices.ContainsFunc(texts, func(text *Pack) bool { return text.sets(c.rule) }) {
			kinds = append(kinds, c.credit.kind)
		}
	}
	return kinds
}

// CreditKinds lists every kind of credit that a pack can grant.
func CreditKinds() (kinds []CreditKind) {
	for _, c := range clauses {
		if c.credit != nil {
			kinds = append(kinds, c.credit.kind)
		}
	}
	return kinds
}

// KeyedCreditKinds lists the kinds of credit that programs may look for in any pack's report.
func KeyedCreditKinds() (kinds []CreditKind) {
	for _, c := range clauses {
		if c.credit != nil && c.credit.alwaysListed {
			kinds = append(kinds, c.credit.kind)
		}
	}
	return kinds
}

// Noun names the threshold in a sentence, as in "next credited day".
func (k ThresholdKind) Noun() string { return cmp.Or(CreditKind(k).words().step, string(k)) }

// EarnsByTime reports whether the outage has earned a credit by lasting, and not by a miss.
func (v *Verdict) EarnsByTime() bool {
	return slices.ContainsFunc(v.Credits, func(c Credit) bool { return c.Kind.words().step != "" })
}

// FirstCreditByTime returns when an open outage that has earned nothing yet
// will do so by lasting.
func (v *Verdict) FirstCreditByTime() (Threshold, bool) {
	for _, t := range v.Ahead {
		if len(v.Credits) == 0 && t.Kind != ThresholdDeadline && t.Credit.IsPositive() {
			return t, true
		}
	}
	return Threshold{}, false
}

func total(credits []Credit) decimal.Decimal {
	if len(credits) == 1 && credits[0].Amount.Exponent() == noCents.Exponent() { // as most are; adding allocates
		return credits[0].Amount
	}
	sum := noCents
	for _, c := range credits {
		sum = sum.Add(c.Amount)
	}
	return sum
}

// plus adds two amounts. Most of those that the rules add are zero, and a sum allocates.
func plus(a, b decimal.Decimal) decimal.Decimal {
	switch {
	case b.IsZero():
		return a
	case a.IsZero():
		return b
	}
	return a.Add(b)
}

// noCents is zero at the scale of every amount, which spares each sum a rescaling.
var noCents = decimal.New(0, -2)

// choice is the finding that two clauses granted one ticket a credit, and that one is paid.
type choice struct{ earlier, later []Credit }

func (c choice) takesLater() bool { return total(c.later).GreaterThan(total(c.earlier)) }

func (c choice) explain(_ *Verdict, e *explanation) {
	amount := func(credits []Credit) string {
		return credits[0].Kind.words().possessive + " " + words.Dollars(total(credits))
	}
	if c.takesLater() {
		paid := c.later[0]
		e.add(paid.Kind.clause().rule, paid.Section, "Only the larger credit is paid: %s, not %s.", amount(c.later), amount(c.earlier))
		return
	}
	paid := c.earlier[0]
	e.add(paid.Kind.clause().rule, paid.Section, "Only one credit is paid: %s, as %s is no larger.", amount(c.earlier), amount(c.later))
}

// caps tracks what a circuit has been paid of each kind of credit, in each billing period.
type caps struct{ paid map[capKey]decimal.Decimal }

type capKey struct {
	kind   CreditKind
	period int64 // its start
}

// used returns what the circuit's earlier tickets were paid.
func (c *caps) used(kind CreditKind, p Period) decimal.Decimal {
	if used, ok := c.paid[capKey{kind, p.Start.Unix()}]; ok {
		return used
	}
	return noCents
}

func (c *caps) use(credits []Credit) {
	for _, credit := range credits {
		if c.paid == nil {
			c.paid = map[capKey]decimal.Decimal{}
		}
		c.paid[capKey{credit.Kind, credit.Period.Start.Unix()}] = plus(c.used(credit.Kind, credit.Period), credit.Amount)
	}
}
