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
	return Stack{p}.Judge(c, tickets, now)
}

// Judge is [Pack.Judge] for several packs at once. Each verdict has the status
// and deadline of its ticket's lead pack, and the credits that are paid.
// [Verdict.ByPack] gives what each pack made of the ticket on its own.
func (s Stack) Judge(c *Circuit, tickets []Ticket, now time.Time) []Verdict {
	return s.judge(&Room{}, c, tickets, now)
}

func (s Stack) judge(room *Room, c *Circuit, tickets []Ticket, now time.Time) []Verdict {
	now = now.Truncate(time.Second).In(c.Zone)
	verdicts := room.verdicts.Take(len(tickets))
	live := room.live.Empty(len(tickets))
	for i := range tickets {
		v := &verdicts[i]
		s.begin(v, c, &tickets[i], now)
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

	for i := range verdicts {
		s.assign(room, &verdicts[i])
	}
	runs := s.runsOver(room, live)
	for _, v := range live {
		runs.judge(v)
	}
	for i := range runs {
		runs[i].judgeTogether()
	}
	for _, v := range live {
		v.MayCancel = v.MayCancel || slices.ContainsFunc(v.own, func(own Verdict) bool { return own.MayCancel })
	}
	return verdicts
}

// begin fills in what a verdict takes from its own ticket alone.
func (s Stack) begin(v *Verdict, c *Circuit, recorded *Ticket, now time.Time) {
	v.Facts = *recorded
	t := &v.Facts
	t.rewindTo(now, c.Zone)
	start := t.Start()
	v.State, v.Terms = c.State, c.TermsAt(start)
	v.Status, v.reported = StatusNone, !t.ReportedAt.IsZero()
	if len(s) > 0 {
		v.State = cmp.Or(s[0].State, c.State)
	}
	if start.IsZero() {
		v.Status = StatusLater
		return
	}
	if t.Void {
		v.Status = StatusVoid
	}
	v.Month, v.End = MonthOf(t.CountedAt()), t.end(now)
}

// assign gives a verdict the packs that hold its ticket. Where there are
// several, each gets a copy of its own to judge.
func (s Stack) assign(room *Room, v *Verdict) {
	holding := make([]*version, 0, 4)
	for _, p := range s {
		switch rules := p.rulesFor(v.Terms, v.Facts.Start()); {
		case rules == nil:
		case rules.onlyTells():
			v.DutyPacks = append(v.DutyPacks, p.ID)
		default:
			holding = append(holding, rules)
		}
	}
	if len(holding) == 0 {
		v.unheld = true
		return
	}
	slices.SortStableFunc(holding, func(a, b *version) int { return first(a.isTariff(), b.isTariff()) })
	if len(holding) > 1 {
		own := room.own.Take(len(holding))
		for i, rules := range holding {
			own[i] = *v
			own[i].Pack, own[i].rules = rules.pack.ID, rules
		}
		v.own = own
	}
	v.rules = leadOf(holding)
	v.Pack = v.rules.pack.ID
}

func (v *version) isTariff() bool { return v.pack.Authority == AuthorityTariff }

// leadOf picks the tariff, or else the first that has a window, or else the first.
func leadOf(holding []*version) *version {
	for _, rules := range holding {
		if rules.isTariff() || slices.Contains(rules.sets, RuleWindow) {
			return rules
		}
	}
	return holding[0]
}
