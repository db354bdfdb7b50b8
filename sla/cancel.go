package sla

import (
	"slices"
	"time"

	"github.com/restoral/restoral/internal/output/words"
)

// cancelRule lets the customer cancel a circuit after one long outage, or
// after enough credited hours within some months.
type cancelRule struct {
	section  string
	outage   time.Duration
	credited time.Duration
	months   int
}

func readCancel(m mapping) *cancelRule {
	m.allow("section", "outage_hours", "credited_hours", "within_months")
	return &cancelRule{
		section:  m.text("section"),
		outage:   m.hours("outage_hours"),
		credited: m.hours("credited_hours"),
		months:   m.count("within_months", 120),
	}
}

func (r *cancelRule) longOutage(v *Verdict) bool {
	return v.Facts.Kind == KindOutage && !v.Facts.Cause.CustomerSide() && v.Length() >= r.outage
}

// judgeRightToCancel needs the credits of all the circuit's tickets, since one
// that starts later may end sooner.
func (v *Verdict) judgeRightToCancel(circuit creditedTotals) {
	r := v.rules.cancel
	switch {
	case r == nil:
	case r.longOutage(v):
		v.MayCancel = true
	case len(v.Credits) > 0:
		since := monthsBefore(v.End, r.months)
		v.credited = circuit.upTo(v.End) - circuit.upTo(since)
		v.MayCancel = v.credited >= r.credited
	}
}

// creditedTotals is a circuit's credited time as a running total, in order of
// its tickets' ends.
type creditedTotals []creditedTotal

type creditedTotal struct {
	end time.Time
	sum time.Duration
}

func creditedTotalsOf(verdicts []*Verdict) creditedTotals {
	var totals creditedTotals
	for _, v := range verdicts {
		if credited := v.creditedTime(); credited != 0 {
			totals = append(totals, creditedTotal{v.End, credited})
		}
	}
	slices.SortFunc(totals, func(a, b creditedTotal) int { return a.end.Compare(b.end) })
	for i := 1; i < len(totals); i++ {
		totals[i].sum += totals[i-1].sum
	}
	return totals
}

// upTo returns the credited time of the tickets that have ended by t.
func (totals creditedTotals) upTo(t time.Time) time.Duration {
	ended := countUpTo(totals, t, func(c creditedTotal) time.Time { return c.end })
	if ended == 0 {
		return 0
	}
	return totals[ended-1].sum
}

func (v *Verdict) creditedTime() time.Duration {
	switch {
	case len(v.Credits) == 0:
		return 0
	case v.Facts.Kind == KindSurrender:
		r := v.rules.surrender
		return time.Duration(r.partsIn(v.Length())) * r.part
	default:
		return v.Length()
	}
}

func (v *Verdict) explainRightToCancel(e *explanation) {
	r := v.rules.cancel
	switch {
	case !v.MayCancel:
	case r.longOutage(v):
		e.add(RuleRightToCancel, r.section, "The customer may cancel this circuit: it was out for %s, and %s is enough.",
			words.Duration(v.Length()), words.Duration(r.outage))
	default:
		e.add(RuleRightToCancel, r.section, "The customer may cancel this circuit: it was credited for %s in the %s up to %s, and %s is enough.",
			words.Duration(v.credited), words.Count(r.months, "month"), words.Time(v.End), words.Duration(r.credited))
	}
}

func (r *cancelRule) describe(e *explanation) {
	e.add(RuleRightToCancel, r.section, "The customer may cancel a circuit after one outage of %s or more on the network side, or %s credited within %s.",
		words.Duration(r.outage), words.Duration(r.credited), words.Count(r.months, "month"))
}
