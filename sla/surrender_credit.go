package sla

import (
	"time"

	"github.com/restoral/restoral/internal/output/words"
)

// The credit for a surrender, as a pack and a bill name it.
const (
	RuleSurrenderCredit Rule       = "surrender_credit"
	CreditSurrender     CreditKind = "surrender"
)

var surrenderClause = clauseKind{
	rule: RuleSurrenderCredit, read: readSurrender, otherwise: noSurrenderCredit{},
	credit: &creditWords{
		kind: CreditSurrender, bill: "Credit for service surrendered", earnedFor: "surrenders", possessive: "the surrender's",
		alwaysListed: true,
	},
}

// surrenderRule credits service given up at the carrier's request, for each
// part of a set length that is begun. It has a cap of its own.
type surrenderRule struct {
	section       string
	part          time.Duration
	partsPerMonth int
}

func readSurrender(m mapping) clause {
	m.allow("section", "minutes", "parts_per_month")
	const minutesPerDay = 24 * 60
	return &surrenderRule{
		section:       m.text("section"),
		part:          time.Duration(m.count("minutes", minutesPerDay)) * time.Minute,
		partsPerMonth: m.count("parts_per_month", 31*minutesPerDay),
	}
}

// partsIn counts the parts begun in a stretch of time.
func (r *surrenderRule) partsIn(d time.Duration) int { return int((d + r.part - 1) / r.part) }

// partCount is how a surrender's parts were counted and priced.
type partCount struct {
	rule     *surrenderRule
	portions []portion
}

func (r *surrenderRule) grant(v *Verdict, used *caps) grant {
	if v.Facts.Kind != KindSurrender {
		return grant{}
	}
	count := partCount{rule: r}
	for start := v.Facts.Start(); start.Before(v.End); {
		p := portion{period: billingPeriod(start, v.Terms.BillDay)}
		p.units = r.partsIn(earliest(p.period.End, v.End).Sub(start))
		p.price(base{terms: v.Terms}, r.partsPerMonth, used.used(CreditSurrender, p.period))
		count.portions = append(count.portions, p)
		start = start.Add(time.Duration(p.units) * r.part)
	}
	return grant{creditsOf(count.portions, CreditSurrender, r.section), time.Duration(r.partsIn(v.Length())) * r.part, count}
}

func (count partCount) explain(v *Verdict, e *explanation) {
	r, b := count.rule, base{terms: v.Terms}
	e.add(RuleSurrenderCredit, r.section, "Surrendered for %s, from %s. Each %s begun is one part, and earns 1/%d of the %s.",
		words.Duration(v.Length()), e.span(v), words.Duration(r.part), r.partsPerMonth, b)
	for _, p := range count.portions {
		e.say(RuleSurrenderCredit, r.section, p.arithmetic(b, "part", r.partsPerMonth))
	}
}

func (r *surrenderRule) describe(e *explanation) {
	e.add(RuleSurrenderCredit, r.section, "Each %s begun of a surrender earns 1/%d of the monthly charges, without taxes, up to one month's in a billing period.",
		words.Duration(r.part), r.partsPerMonth)
}

// noSurrenderCredit stands in for the clause where a tariff lacks it.
type noSurrenderCredit struct{}

func (noSurrenderCredit) describe(*explanation) {}

func (n noSurrenderCredit) grant(v *Verdict, _ *caps) grant {
	if v.Facts.Kind != KindSurrender {
		return grant{}
	}
	return grant{finding: n}
}

func (noSurrenderCredit) explain(v *Verdict, e *explanation) {
	e.add(RuleSurrenderCredit, "", "This %s grants no credit for a surrender.", v.noun())
}
