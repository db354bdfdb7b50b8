package sla

import (
	"slices"
	"time"

	"github.com/restoral/restoral/internal/output/words"
)

// RuleRightToCancel is the customer's right to cancel a circuit.
const RuleRightToCancel Rule = "right_to_cancel"

var cancelClause = clauseKind{rule: RuleRightToCancel, read: readCancel}

// cancelRule lets the customer cancel a circuit after one long outage, or
// after enough credited hours within some months.
type cancelRule struct {
	section  string
	outage   time.Duration
	credited time.Duration
	months   int
}

func readCancel(m mapping) clause {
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

func (r *cancelRule) monthsBehind() int { return r.months }

// judgeTogether needs the credits of all the circuit's tickets, since one that
// starts later may end sooner.
func (r *cancelRule) judgeTogether(own []*Verdict, paid []paidTicket) {
	totals := creditedTotalsOf(paid)
	for _, v := range own {
		switch {
		case r.longOutage(v):
			v.MayCancel = true
			v.note(r)
		case len(v.Credits) > 0:
			credited := totals.upTo(v.End) - totals.upTo(monthsBefore(v.End, r.months))
			if credited >= r.credited {
				v.MayCancel = true
				v.note(creditedEnough{r, credited})
			}
		}
	}
}

// creditedTotals is a circuit's credited time as a running total, in order of
// its tickets' ends.
type creditedTotals []creditedTotal

type creditedTotal struct {
	end time.Time
	sum time.Duration
}

func creditedTotalsOf(paid []paidTicket) creditedTotals {
	totals := make(creditedTotals, len(paid))
	for i, t := range paid {
		totals[i] = creditedTotal{t.End, t.time}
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

// explain speaks of one long outage.
func (r *cancelRule) explain(v *Verdict, e *explanation) {
	e.say(RuleRightToCancel, r.section, "The customer may cancel this circuit: it was out for "+words.Duration(v.Length())+
		", and "+words.Duration(r.outage)+" is enough.")
}

// creditedEnough is the finding that a circuit's credited time gives the right.
type creditedEnough struct {
	rule     *cancelRule
	credited time.Duration
}

func (c creditedEnough) explain(v *Verdict, e *explanation) {
	r := c.rule
	e.add(RuleRightToCancel, r.section, "The customer may cancel this circuit: it was credited for %s in the %s up to %s, and %s is enough.",
		words.Duration(c.credited), words.Count(r.months, "month"), e.time(v.End), words.Duration(r.credited))
}

func (r *cancelRule) describe(e *explanation) {
	e.add(RuleRightToCancel, r.section, "The customer may cancel a circuit after one outage of %s or more on the network side, or %s credited within %s.",
		words.Duration(r.outage), words.Duration(r.credited), words.Count(r.months, "month"))
}
