package sla

import (
	"slices"
	"time"
)

// run is one pack's way through a circuit's tickets. It takes them in order of
// start, as each uses up part of a cap.
type run struct {
	pack PackID
	live []*Verdict // the pack's own verdicts
	used caps
	paid []paidTicket
	// countsRepeats is true where the pack lists standards, which may ask how soon a report follows another.
	countsRepeats bool

	// credits are those of the version that it has reached, pooled over live.
	rules   *version
	credits []creditRule
}

// runs has one for each pack of a stack.
type runs []run

// usualFindings is how many findings a ticket has room for from the start.
const usualFindings = 3

func (s Stack) runsOver(room *Room, live []*Verdict) runs {
	all := room.runs.Take(len(s))
	for i, p := range s {
		all[i] = run{pack: p.ID, countsRepeats: p.sets(RuleStandards), live: room.live.Empty(len(live))}
		for _, v := range live {
			if own := v.Under(p.ID); own != nil {
				all[i].live = append(all[i].live, own)
			}
		}
		findings := room.findings.Take(usualFindings * len(all[i].live))
		for n, own := range all[i].live {
			own.findings = findings[n*usualFindings:][:0:usualFindings]
		}
	}
	return all
}

func (all runs) of(own *Verdict) *run {
	i := 0
	for all[i].pack != own.Pack {
		i++
	}
	return &all[i]
}

// judge gives the next ticket its status, its credits and its thresholds.
func (all runs) judge(v *Verdict) {
	for own := range v.ByPack() {
		r := all.of(own)
		if granted := r.applyClauses(own); len(granted.credits) > 0 {
			r.paid = append(r.paid, paidTicket{own, granted.time})
		}
	}
	v.combine()
	if v.Facts.Open() && v.Facts.Kind != KindSurrender {
		all.lookAhead(v)
	}
	for own := range v.ByPack() {
		all.of(own).used.use(own.Credits)
	}
}

// applyClauses gives a pack's own verdict its status and its credits, and returns the grant that is paid.
func (r *run) applyClauses(v *Verdict) grant {
	if v.Facts.Kind != KindSurrender {
		for _, rule := range v.rules.clocks {
			v.note(rule.judgeTime(v))
		}
	}
	if v.Facts.Kind == KindImpaired {
		return grant{}
	}
	paid := r.largestGrant(v)
	for _, rule := range v.rules.conditions {
		if why := rule.withhold(v, paid); why != nil {
			v.note(why)
			paid = grant{}
		}
	}
	for i := range paid.credits {
		paid.credits[i].Pack = v.Pack
	}
	v.Credits = paid.credits
	return paid
}

func (r *run) largestGrant(v *Verdict) (largest grant) {
	for _, rule := range r.creditRules(v.rules) {
		g := rule.grant(v, &r.used)
		v.note(g.finding)
		g.credits = slices.DeleteFunc(g.credits, func(c Credit) bool { return !c.Amount.IsPositive() })
		switch {
		case len(g.credits) == 0:
		case len(largest.credits) == 0:
			largest = g
		default:
			between := choice{largest.credits, g.credits}
			v.note(between)
			if between.takesLater() {
				largest = g
			}
		}
	}
	return largest
}

func (r *run) creditRules(rules *version) []creditRule {
	if rules != r.rules {
		r.rules, r.credits = rules, slices.Clip(rules.credits)
		for _, rule := range rules.pooling {
			r.credits = append(r.credits, rule.pool(r.live))
		}
	}
	return r.credits
}

// lookAhead finds an open ticket's next thresholds, and prices each by judging
// the ticket as it would stand just past it.
func (all runs) lookAhead(v *Verdict) {
	for own := range v.ByPack() {
		for _, rule := range all.of(own).thresholdRules(own) {
			next, found := rule.nextThreshold(own)
			if !found {
				continue
			}
			then := all.foresee(v, next.At.Add(time.Second))
			next.Pack, next.Credit = own.Pack, then.Under(own.Pack).Credit()
			own.Ahead = append(own.Ahead, next)
			if own != v {
				next.Credit = then.Credit()
				v.Ahead = append(v.Ahead, next)
			}
		}
		slices.SortStableFunc(own.Ahead, sooner)
	}
	slices.SortStableFunc(v.Ahead, sooner)
}

// thresholdRules leaves out those of credits for a ticket that can earn none.
func (r *run) thresholdRules(v *Verdict) []thresholdRule {
	rules := slices.Clone(v.rules.thresholds)
	if v.Facts.Kind != KindOutage {
		return slices.DeleteFunc(rules, func(rule thresholdRule) bool { _, isClock := rule.(clock); return !isClock })
	}
	for _, rule := range r.creditRules(v.rules)[len(v.rules.credits):] {
		if pooled, ok := rule.(thresholdRule); ok {
			rules = append(rules, pooled)
		}
	}
	return rules
}

func sooner(a, b Threshold) int { return a.At.Compare(b.At) }

// foresee returns the verdict that an open ticket would have at a later time.
func (all runs) foresee(v *Verdict, at time.Time) *Verdict {
	then := *v
	then.own = slices.Clone(v.own)
	for own := range then.ByPack() {
		own.End, own.findings = at, nil
		all.of(own).applyClauses(own)
	}
	then.combine()
	return &then
}

// judgeTogether hands each version's clauses its own tickets. They are in order
// of start, so those of one version lie side by side.
func (r *run) judgeTogether() {
	if r.countsRepeats {
		noteRepeatReports(r.live)
	}
	for live := r.live; len(live) > 0; {
		rules := live[0].rules
		count := 1
		for count < len(live) && live[count].rules == rules {
			count++
		}
		for _, rule := range rules.together {
			rule.judgeTogether(live[:count], r.paid)
		}
		live = live[count:]
	}
}
