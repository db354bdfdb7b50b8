package sla

import (
	"cmp"
	"slices"
	"time"
)

// Judge gives a verdict for each of a circuit's tickets, in the order given,
// which has no bearing on the result. It ignores whatever happened after now.
//
// The tickets must have distinct ids and pass [Ticket.Check]. Pass all that the
// circuit has, or those that a [Span] asks for.
func (p *Pack) Judge(c *Circuit, tickets []Ticket, now time.Time) []Verdict {
	now = now.Truncate(time.Second).In(c.Zone)
	verdicts := make([]Verdict, len(tickets))
	live := make([]*Verdict, 0, len(tickets))
	for i, t := range tickets {
		v := &verdicts[i]
		*v = p.begin(c, t, now)
		if v.inForce() {
			live = append(live, v)
		}
	}
	slices.SortFunc(live, func(a, b *Verdict) int {
		return cmp.Or(a.Facts.Start().Compare(b.Facts.Start()), cmp.Compare(a.Facts.ID, b.Facts.ID))
	})

	warnOfSurrenders(live)
	joinOverlaps(live)
	live = slices.DeleteFunc(live, func(v *Verdict) bool { return v.Status == StatusRepeat })

	judgeTogether(live, judgeInOrder(live))
	return verdicts
}

// begin fills in what a verdict takes from its own ticket alone.
func (p *Pack) begin(c *Circuit, t Ticket, now time.Time) Verdict {
	t = t.asOf(now, c.Zone)
	start := t.Start()
	v := Verdict{
		Facts: t, Pack: p.ID, State: p.State, Terms: c.TermsAt(start), Status: StatusNone,
		reported: !t.ReportedAt.IsZero(), rules: p.versionAt(start),
	}
	if start.IsZero() {
		v.Status = StatusLater
		return v
	}
	if t.Void {
		v.Status = StatusVoid
	}
	v.Month, v.End = MonthOf(t.CountedAt()), t.end(now)
	return v
}

// usualFindings is how many findings a ticket has room for from the start.
const usualFindings = 2

// judgeInOrder takes tickets in order of start, as each uses up part of a cap.
func judgeInOrder(live []*Verdict) (paid []paidTicket) {
	var used caps
	room := make([]finding, usualFindings*len(live))
	for i, v := range live {
		if v.Facts.Kind == KindImpaired {
			continue
		}
		v.findings = room[i*usualFindings:][:0:usualFindings]
		granted := v.applyClauses(&used)
		if v.Facts.Kind == KindOutage && v.Facts.Open() {
			v.lookAhead(&used)
		}
		if len(v.Credits) > 0 {
			used.use(v.Credits)
			paid = append(paid, paidTicket{v, granted.time})
		}
	}
	return paid
}

// applyClauses gives a ticket its status and its credits, and returns the grant that is paid.
func (v *Verdict) applyClauses(used *caps) (paid grant) {
	if v.Facts.Kind == KindOutage {
		for _, rule := range v.rules.clocks {
			v.note(rule.judgeTime(v))
		}
	}
	for _, rule := range v.rules.credits {
		g := rule.grant(v, used)
		v.note(g.finding)
		g.credits = slices.DeleteFunc(g.credits, func(c Credit) bool { return !c.Amount.IsPositive() })
		switch {
		case len(g.credits) == 0:
		case len(paid.credits) == 0:
			paid = g
		default:
			between := choice{paid.credits, g.credits}
			v.note(between)
			if between.takesLater() {
				paid = g
			}
		}
	}
	v.Credits = paid.credits
	return paid
}

// lookAhead finds an open outage's next thresholds, and prices each by judging
// the outage as it would stand just past it.
func (v *Verdict) lookAhead(used *caps) {
	for _, rule := range v.rules.thresholds {
		next, found := rule.nextThreshold(v)
		if !found {
			continue
		}
		then := *v
		then.End, then.findings = next.At.Add(time.Second), nil
		then.applyClauses(used)
		next.Credit = then.Credit()
		v.Ahead = append(v.Ahead, next)
	}
	slices.SortStableFunc(v.Ahead, func(a, b Threshold) int { return a.At.Compare(b.At) })
}

// judgeTogether hands each version's clauses its own tickets. They are in order
// of start, so those of one version lie side by side.
func judgeTogether(live []*Verdict, paid []paidTicket) {
	for len(live) > 0 {
		rules := live[0].rules
		count := 1
		for count < len(live) && live[count].rules == rules {
			count++
		}
		for _, rule := range rules.together {
			rule.judgeTogether(live[:count], paid)
		}
		live = live[count:]
	}
}
