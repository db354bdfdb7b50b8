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

	// Credits are taken in order of start, as each uses up part of a cap.
	var days, surrenders allowance
	for _, v := range live {
		switch v.Facts.Kind {
		case KindOutage:
			v.judgeOutage(&days)
		case KindSurrender:
			v.judgeSurrender(&surrenders)
		case KindImpaired:
		}
	}
	credited := creditedTotalsOf(live)
	for _, v := range live {
		v.judgeRightToCancel(credited)
	}
	return verdicts
}

// begin fills in what a verdict takes from its own ticket alone.
func (p *Pack) begin(c *Circuit, t Ticket, now time.Time) Verdict {
	t = t.asOf(now, c.Zone)
	start := t.Start()
	v := Verdict{Facts: t, State: p.State, Terms: c.TermsAt(start), Status: StatusNone, rules: p.versionAt(start)}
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

func (v *Verdict) judgeOutage(days *allowance) {
	v.judgeWindow()
	v.judgeOutageCredit(days)
	if v.Facts.Open() {
		v.lookAhead(days)
	}
	days.use(CreditDay, v.Credits)
}

// judgeOutageCredit grants the month's credit or the day credits. They are one
// credit: an outage that earns both gets the larger alone, the month's on a tie.
func (v *Verdict) judgeOutageCredit(days *allowance) {
	v.Credits, v.days = v.monthCredit(), v.countDays(days)
	if byDay := v.dayCredits(); total(byDay).GreaterThan(total(v.Credits)) {
		v.Credits = byDay
	}
}

// lookAhead finds an open outage's next thresholds, and prices each by judging
// the outage as it would stand just past it.
func (v *Verdict) lookAhead(days *allowance) {
	add := func(kind ThresholdKind, at time.Time) {
		then := *v
		then.End = at.Add(time.Second)
		then.judgeWindow()
		then.judgeOutageCredit(days)
		v.Ahead = append(v.Ahead, Threshold{Kind: kind, At: at, Credit: then.Credit()})
	}
	if v.Status == StatusPending {
		add(ThresholdDeadline, v.Deadline)
	}
	if at, ok := v.nextDay(); ok {
		add(ThresholdDay, at)
	}
	slices.SortStableFunc(v.Ahead, func(a, b Threshold) int { return a.At.Compare(b.At) })
}
