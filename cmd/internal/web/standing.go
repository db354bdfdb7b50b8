package web

import (
	"slices"
	"time"

	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// The desk shows a ticket as it stands under the pack that presses most, and
// names that pack wherever several hold the ticket.

// packLabel is a pack's short name. A state's code alone would read as the state.
func packLabel(p *sla.Pack) string {
	if p.ID == sla.PackID(p.State) {
		return string(p.ID) + " " + p.Authority.Noun()
	}
	return string(p.ID)
}

// labelAmong names one of a ticket's packs, unless it is the only one.
func labelAmong(v *sla.Verdict, pack sla.PackID) string {
	if !v.Stacked() {
		return ""
	}
	return packLabel(v.Under(pack).Text())
}

func grantsCredit(p *sla.Pack) bool { return len(p.CreditKinds()) > 0 }

// mayEarn reports whether any pack that holds a ticket grants credits.
func mayEarn(v *sla.Verdict) bool {
	return slices.ContainsFunc(slices.Collect(v.ByPack()), func(own *sla.Verdict) bool { return grantsCredit(own.Text()) })
}

// badge is a status in words. Its tone adds a colour and a shape.
type badge struct{ Text, Tone string }

func badgeOf(whole *sla.Verdict) badge {
	v := whole.Racing()
	b := badge{sentence(reports.Standing(v)), "plain"}
	switch {
	case v.Status == sla.StatusMissed:
		b.Tone = "bad"
	case v.Status == sla.StatusExcused:
		b.Tone = "warn"
	case v.Status == sla.StatusMet:
		b.Tone = "good"
	case v.Facts.Open() && v.Status != sla.StatusVoid:
		b.Tone = "open"
	}
	return b
}

// whoseStatus says under which pack a ticket has its badge, where that needs saying.
func whoseStatus(v *sla.Verdict) string {
	racing := v.Racing()
	switch {
	case v.Pack == "":
		return "No rule pack"
	case v.Stacked() && (racing.Late() || racing.Status == sla.StatusPending):
		return "Under " + packLabel(racing.Text())
	}
	return ""
}

// clock is what an open outage is racing, or has lost to.
type clock struct {
	At       time.Time
	To       string // in words
	Pack     string // whose it is, if that needs saying
	Text     string
	Tone     string
	Deadline bool
	// Stopped holds while a hold keeps the clock standing. At then moves, and nothing counts down.
	Stopped bool
}

// soon is how near a threshold must be to stand out. The script has it too.
const soon = 4 * time.Hour

func clockOf(v *sla.Verdict) *clock {
	racing, stopped := v.Racing(), stoppedUnder(v)
	next, ahead := v.Next()
	switch {
	case !v.Facts.Open():
		return nil
	case racing.Late():
		overdue := span(v.End.Sub(racing.Deadline)) + " overdue"
		return &clock{At: racing.Deadline, To: "Deadline", Pack: labelAmong(v, racing.Pack), Text: overdue, Tone: "bad", Deadline: true}
	case ahead:
		return clockTo(next, v)
	case stopped != nil:
		return &clock{At: stopped.Deadline, To: "Deadline, if the hold ended now", Pack: labelAmong(v, stopped.Pack), Text: "Clock stopped", Tone: "plain", Stopped: true}
	}
	return nil
}

func clockTo(next sla.Threshold, v *sla.Verdict) *clock {
	left := next.At.Sub(v.End)
	c := &clock{At: next.At, To: "Next " + next.Kind.Noun(), Pack: labelAmong(v, next.Pack), Text: span(left) + " left", Tone: "open"}
	if next.Kind == sla.ThresholdDeadline {
		c.To, c.Deadline = "Deadline", true
	}
	if left <= soon {
		c.Tone = "warn"
	}
	return c
}

// stoppedUnder returns the own verdict of the first pack whose clock stands, or nil.
func stoppedUnder(v *sla.Verdict) *sla.Verdict {
	for own := range v.ByPack() {
		if own.Stopped {
			return own
		}
	}
	return nil
}

// whyIdle says why no clock is running on an open ticket.
func whyIdle(j *tracker.Judged) string {
	v := j.OutageVerdict()
	switch t := &v.Facts; {
	case v.Pack == "":
		return "No rule pack"
	case t.Kind != sla.KindOutage:
		return sentence(string(t.Kind))
	case slices.ContainsFunc(t.Holds, func(h sla.Hold) bool { return h.End.IsZero() }):
		return "On hold"
	case t.ReportedAt.IsZero():
		return "No call yet"
	case !mayEarn(v) || len(v.Credits) > 0 || v.Claimable.IsPositive():
		return "No deadline"
	}
	return "No credit due"
}

// explanation is a stacked verdict's reasons, sorted by whose they are.
type explanation struct {
	*sla.Verdict
	Shared []sla.Reason
	Packs  []*sla.Verdict
}

func explanationOf(v *sla.Verdict) explanation {
	shared := slices.DeleteFunc(v.Reasons(), func(r sla.Reason) bool { return r.Pack != "" || r.Rule == sla.RulePayment })
	return explanation{v, shared, slices.Collect(v.ByPack())}
}
