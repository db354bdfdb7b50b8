package sla

import (
	"time"

	"github.com/restoral/restoral/internal/output/words"
)

// surrenderRule credits service given up at the carrier's request, for each
// part of a set length that is begun. It has a cap of its own.
type surrenderRule struct {
	section       string
	part          time.Duration
	partsPerMonth int
}

func readSurrender(m mapping) *surrenderRule {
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

func (v *Verdict) judgeSurrender(capped *allowance) {
	r := v.rules.surrender
	if r == nil {
		return
	}
	for start := v.Facts.Start(); start.Before(v.End); {
		p := portion{period: billingPeriod(start, v.Terms.BillDay)}
		p.units = r.partsIn(earliest(p.period.End, v.End).Sub(start))
		p.price(base{terms: v.Terms}, r.partsPerMonth, capped)
		v.surrender = append(v.surrender, p)
		start = start.Add(time.Duration(p.units) * r.part)
	}
	v.Credits = creditsOf(v.surrender, CreditSurrender, r.section)
	capped.use(CreditSurrender, v.Credits)
}

func (v *Verdict) explainSurrender(e *explanation) {
	r := v.rules.surrender
	if r == nil {
		e.add(RuleSurrenderCredit, "", "This tariff grants no credit for a surrender.")
		return
	}
	b := base{terms: v.Terms}
	e.add(RuleSurrenderCredit, r.section, "Surrendered for %s, from %s %s. Each %s begun is one part, and earns 1/%d of the %s.",
		words.Duration(v.Length()), words.Time(v.Facts.Start()), v.until(), words.Duration(r.part), r.partsPerMonth, b)
	for _, p := range v.surrender {
		e.add(RuleSurrenderCredit, r.section, "%s", p.arithmetic(b, "part", r.partsPerMonth))
	}
}

func (r *surrenderRule) describe(e *explanation) {
	e.add(RuleSurrenderCredit, r.section, "Each %s begun of a surrender earns 1/%d of the monthly charges, without taxes, up to one month's in a billing period.",
		words.Duration(r.part), r.partsPerMonth)
}
