package sla

import (
	"fmt"
	"iter"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/output/words"
)

// The cumulative credit, as a pack, a bill and an open outage name it.
const (
	RuleCumulativeCredit Rule          = "cumulative_credit"
	CreditCumulative     CreditKind    = "cumulative"
	ThresholdCumulative  ThresholdKind = "cumulative" // enough time out in the period, or the next day
)

var cumulativeClause = clauseKind{
	rule: RuleCumulativeCredit, read: readCumulative, excludes: []Rule{RuleMonthCredit, RuleDayCredit, RuleScaleCredit},
	credit: &creditWords{
		kind: CreditCumulative, bill: "Credit for days out of service", earnedFor: "days out, added up", possessive: "the added days'", step: "credited day",
	},
}

// cumulativeRule adds up a circuit's time out in each billing period. Once that
// is enough, each calendar day with any time out earns a part of the base.
type cumulativeRule struct {
	schedule
	over         time.Duration
	daysPerMonth int
}

func readCumulative(m mapping) clause {
	return &cumulativeRule{readSchedule(m, "over_hours", "days_per_month"), m.hoursOrNone("over_hours"), m.count("days_per_month", 31)}
}

// spell is the part of an outage that lies in one billing period.
type spell struct {
	period   Period
	from, to time.Time
}

// spellsOf leaves out an outage of no length, which touches no day.
func spellsOf(v *Verdict) iter.Seq[spell] {
	return func(yield func(spell) bool) {
		for from := v.Facts.Start(); from.Before(v.End); {
			s := spell{period: billingPeriod(from, v.Terms.BillDay), from: from}
			s.to = earliest(s.period.End, v.End)
			if !yield(s) {
				return
			}
			from = s.to
		}
	}
}

// daysTaken are the calendar days of a period that outages have touched so far.
type daysTaken struct {
	count int
	last  time.Time // a date
}

func (d daysTaken) after(s spell) daysTaken {
	first := latest(dateOf(s.from), d.last.Add(fullDay))
	last := dateOf(s.to.Add(-time.Second))
	return daysTaken{d.count + int(last.Sub(first)/fullDay) + 1, last}
}

// periodPool is a circuit's payable outages in one billing period.
type periodPool struct {
	out  time.Duration
	days daysTaken
}

// pooledCredit is the rule as it applies to one circuit's outages.
type pooledCredit struct {
	*cumulativeRule
	periods map[int64]periodPool // by their starts
	// shares has each outage's own time in a period, and the days that were taken before it.
	shares map[poolKey]periodPool
}

type poolKey struct {
	ticket string
	period int64
}

// pool takes an outage of another version too, if that one's rule pays for it.
func (r *cumulativeRule) pool(live []*Verdict) creditRule {
	p := &pooledCredit{r, make(map[int64]periodPool, len(live)), make(map[poolKey]periodPool, len(live))}
	for _, v := range live {
		own := clauseOf[*cumulativeRule](v.rules)
		if own == nil || v.Facts.Kind != KindOutage || !own.pays(&v.Facts) {
			continue
		}
		for s := range spellsOf(v) {
			start, out := s.period.Start.Unix(), s.to.Sub(s.from)
			sofar := p.periods[start]
			p.shares[poolKey{v.Facts.ID, start}] = periodPool{out, sofar.days}
			p.periods[start] = periodPool{sofar.out + out, sofar.days.after(s)}
		}
	}
	return p
}

// others returns the time out of a period's other outages, and the days that those before this one took.
func (p *pooledCredit) others(v *Verdict, period Period) periodPool {
	all := p.periods[period.Start.Unix()]
	if own, pooled := p.shares[poolKey{v.Facts.ID, period.Start.Unix()}]; pooled {
		return periodPool{all.out - own.out, own.days}
	}
	return all
}

// pooledDays is how an outage's days were counted and priced, period by period.
type pooledDays struct {
	rule    *cumulativeRule
	periods []pooledPeriod
}

type pooledPeriod struct {
	Period
	out           time.Duration // of all the circuit's payable outages
	before, after int           // days, without this outage's own and with them
}

func (p *pooledCredit) grant(v *Verdict, _ *caps) grant {
	if v.Facts.Kind != KindOutage {
		return grant{}
	}
	if !p.pays(&v.Facts) {
		return grant{finding: p.cumulativeRule}
	}
	count := &pooledDays{rule: p.cumulativeRule}
	g := grant{time: v.Length(), finding: count}
	for s := range spellsOf(v) {
		others := p.others(v, s.period)
		period := pooledPeriod{s.period, others.out + s.to.Sub(s.from), others.days.count, others.days.after(s).count}
		count.periods = append(count.periods, period)
		if period.out <= p.over {
			continue
		}
		if amount := p.price(v, period.after).Sub(p.price(v, period.before)); amount.IsPositive() {
			g.credits = append(g.credits, Credit{Kind: CreditCumulative, Period: s.period, Amount: amount, Section: p.section})
		}
	}
	return g
}

// price is what some days of one period earn together, up to the whole base.
func (r *cumulativeRule) price(v *Verdict, days int) decimal.Decimal {
	return r.baseOf(v.Terms).Mul(decimal.NewFromInt(int64(min(days, r.daysPerMonth)))).DivRound(decimal.NewFromInt(int64(r.daysPerMonth)), 2)
}

// nextThreshold is when the running period will have enough time out, or after that, the next midnight.
func (p *pooledCredit) nextThreshold(v *Verdict) (Threshold, bool) {
	if !p.pays(&v.Facts) {
		return Threshold{}, false
	}
	period := billingPeriod(v.End, v.Terms.BillDay)
	out := p.others(v, period).out + v.End.Sub(latest(v.Facts.Start(), period.Start))
	at := v.End.Add(p.over - out)
	switch {
	case out > p.over:
		at = wallClock(dateOf(v.End.Add(-time.Second)), fullDay, v.End.Location())
	case !at.Before(period.End):
		at = period.End.Add(p.over)
	}
	return Threshold{Kind: ThresholdCumulative, At: at}, true
}

// explain says why an outage is not paid for.
func (r *cumulativeRule) explain(v *Verdict, e *explanation) {
	e.say(RuleCumulativeCredit, r.section, r.whyUnpaid(&v.Facts))
}

func (count *pooledDays) explain(v *Verdict, e *explanation) {
	r := count.rule
	e.say(RuleCumulativeCredit, r.section, e.timeOutSince(v, v.Facts.Start())+
		" A billing period's outages earn once they add up to more than "+words.Duration(r.over)+". "+r.baseSentence(v.Terms))
	for _, p := range count.periods {
		text := "Billing period " + p.String() + " has " + words.Duration(p.out) + " out in all"
		if p.out <= r.over {
			e.say(RuleCumulativeCredit, r.section, text+", which is not enough.")
			continue
		}
		whole, earlier := r.price(v, p.after), r.price(v, p.before)
		text += fmt.Sprintf(". This outage is the first on %s: %s × %d ÷ %d = %s", words.Count(p.after-p.before, "day"),
			words.Dollars(r.baseOf(v.Terms)), min(p.after, r.daysPerMonth), r.daysPerMonth, words.Dollars(whole))
		if p.before > 0 {
			text += fmt.Sprintf(", less %s for the %s of earlier outages, is %s", words.Dollars(earlier), words.Count(p.before, "day"), words.Dollars(whole.Sub(earlier)))
		}
		e.say(RuleCumulativeCredit, r.section, text+".")
	}
}

func (r *cumulativeRule) describe(e *explanation) {
	e.add(RuleCumulativeCredit, r.section, "Once a circuit's outages in a billing period add up to more than %s, each calendar day with any time out earns 1/%d of the base, up to the whole of it.",
		words.Duration(r.over), r.daysPerMonth)
	r.describeAs(RuleCumulativeCredit, e)
}
