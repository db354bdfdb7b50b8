package sla

import (
	"fmt"
	"slices"
	"time"

	"github.com/restoral/restoral/internal/output/words"
)

// RuleWindow is the restoration window.
const RuleWindow Rule = "restoration_window"

var windowClause = clauseKind{rule: RuleWindow, read: readWindow, otherwise: noWindow{}}

// Window says which restoration window applies. The zero value is none.
type Window string

// The windows.
const (
	WindowEmergency Window = "emergency"
	WindowWeekday   Window = "weekday"
	WindowWeekend   Window = "weekend"
)

// windowRule is the time allowed for restoration.
type windowRule struct {
	section       string
	length        time.Duration
	emergency     time.Duration // zero where an emergency changes nothing
	fromStart     bool          // and not from the customer's report
	kinds         []Kind
	clock         workClock
	weekends      []weekendRule
	networkOnly   bool // a cause on the customer's side has no window, where otherwise it excuses
	excuses       []Excuse
	excuseSection string

	allowedAsUsual, allowedInEmergency string // in words
}

// weekendRule gives more time for reports made from one time of the week to
// another, both included.
type weekendRule struct {
	from, until, noLaterThan weekTime
	length                   time.Duration // zero where only the fixed time ends it
	allowed                  string        // the window in words, for each ticket's reasons
}

func readWindow(m mapping) clause {
	m.allow("section", "hours", "emergency_hours", "weekend", "excuses", "excuses_section",
		"counted_from", "kinds", "skip", "open_hours", "holds", "customer_side")
	r := &windowRule{
		section:     m.text("section"),
		length:      m.hours("hours"),
		fromStart:   oneOfOr(m, "counted_from", "report", "start") == "start",
		kinds:       list(m, "kinds", func(s string) (Kind, error) { return parseWord(s, "kind", []Kind{KindOutage, KindImpaired}) }),
		networkOnly: oneOfOr(m, "customer_side", "excused", "none") == "none",
		excuses:     list(m, "excuses", ParseExcuse),
	}
	r.excuseSection = m.textOr("excuses_section", r.section)
	if r.kinds == nil {
		r.kinds = []Kind{KindOutage}
	}
	if m.has("emergency_hours") {
		r.emergency = m.hours("emergency_hours")
	}
	r.clock = readWorkClock(m, max(r.length, r.emergency))
	for _, w := range m.oneOrMore("weekend") {
		r.weekends = append(r.weekends, readWeekend(w))
	}
	if m.has("weekend") {
		m.forbid("cannot go with weekend, which is for a clock that never stands", "skip", "open_hours", "holds")
	}
	r.allowedAsUsual = "so the window is " + words.Duration(r.length) + r.clock.counting()
	r.allowedInEmergency = "as an emergency, so the window is " + words.Duration(r.emergency) + r.clock.counting()
	return r
}

func readWeekend(m mapping) weekendRule {
	m.allow("from", "until", "hours", "no_later_than")
	w := weekendRule{
		from:        parsed(m, "from", parseWeekTime),
		until:       parsed(m, "until", parseWeekTime),
		noLaterThan: parsed(m, "no_later_than", parseWeekTime),
	}
	if m.has("hours") {
		w.length = m.hours("hours")
	}
	if m.has("no_later_than") && w.includes(w.noLaterThan) {
		m.fail("no_later_than", "must lie after the weekend, not within it")
	}
	w.allowed = w.wordAllowed()
	return w
}

func (w *weekendRule) wordAllowed() string {
	if w.length == 0 {
		return fmt.Sprintf("between %s and %s, so the window is until %s", w.from, w.until, w.noLaterThan)
	}
	return fmt.Sprintf("between %s and %s, so the window is %s or until %s, whichever is sooner", w.from, w.until, words.Duration(w.length), w.noLaterThan)
}

func (w *weekendRule) includes(t weekTime) bool { return t.since(w.from) <= w.until.since(w.from) }

func (w *weekendRule) deadline(start time.Time) time.Time {
	if w.length == 0 {
		return w.noLaterThan.after(start)
	}
	return earliest(start.Add(w.length), w.noLaterThan.after(start))
}

// weekendOf returns the first weekend that includes an instant, or nil.
func (r *windowRule) weekendOf(t time.Time) *weekendRule {
	for i := range r.weekends {
		if r.weekends[i].includes(weekTimeOf(t)) {
			return &r.weekends[i]
		}
	}
	return nil
}

// start returns when a ticket's clock starts, or zero if it never does.
func (r *windowRule) start(t *Ticket) time.Time {
	if r.fromStart {
		return t.Start()
	}
	return t.ReportedAt
}

func (r *windowRule) deadline(v *Verdict) (Window, time.Time) {
	start := r.start(&v.Facts)
	if v.Facts.Emergency && r.emergency > 0 {
		return WindowEmergency, r.clock.runsOut(v, start, r.emergency)
	}
	if weekend := r.weekendOf(start); weekend != nil {
		return WindowWeekend, weekend.deadline(start)
	}
	return WindowWeekday, r.clock.runsOut(v, start, r.length)
}

func (r *windowRule) leavesOut(t *Ticket) bool { return r.networkOnly && t.Cause.CustomerSide() }

// forgives reports whether a late restoration is excused.
func (r *windowRule) forgives(t *Ticket) bool {
	return t.Cause.CustomerSide() || slices.Contains(r.excuses, t.Excuse)
}

func (r *windowRule) judgeTime(v *Verdict) finding {
	t := &v.Facts
	if t.Kind == KindImpaired && !slices.Contains(r.kinds, t.Kind) {
		return nil
	}
	if !slices.Contains(r.kinds, t.Kind) || r.leavesOut(t) || r.start(t).IsZero() {
		return r
	}
	v.Window, v.Deadline = r.deadline(v)
	late := v.End.After(v.Deadline)
	switch {
	case !late && t.Open():
		v.Status, v.Stopped = StatusPending, r.clock.isHeld(t)
	case !late:
		v.Status = StatusMet
	case r.forgives(t):
		v.Status = StatusExcused
	default:
		v.Status = StatusMissed
	}
	return r
}

func (r *windowRule) nextThreshold(v *Verdict) (Threshold, bool) {
	return Threshold{Kind: ThresholdDeadline, At: v.Deadline}, v.Status == StatusPending && !v.Stopped
}

func (r *windowRule) explain(v *Verdict, e *explanation) {
	t := &v.Facts
	if v.Window == "" {
		e.say(RuleWindow, r.section, r.whyNone(t))
		return
	}
	began := "Reported"
	if r.fromStart {
		began = "Started"
	}
	e.say(RuleWindow, r.section, began+" "+e.time(r.start(t))+", "+r.allowed(v)+
		": the deadline is "+e.time(v.Deadline)+". "+v.againstDeadline(e))

	switch {
	case v.Status == StatusExcused && t.Cause.CustomerSide():
		e.add(RuleWindow, r.excuseSection, "The delay is excused: the cause, %s, is on the customer's side.", t.Cause)
	case v.Status == StatusExcused:
		e.add(RuleWindow, r.excuseSection, "The delay is excused (%s): it is attested that %s.", t.Excuse, t.Excuse.Condition())
	case v.Status == StatusMissed && t.Excuse != "":
		e.add(RuleWindow, r.excuseSection, "This %s does not accept the excuse %s.", v.noun(), t.Excuse)
	}
	if len(t.Holds) > 0 {
		e.say(RuleWindow, r.section, r.clock.effectOfHolds(v, r.start(t)))
	}
}

func (r *windowRule) whyNone(t *Ticket) string {
	switch {
	case !slices.Contains(r.kinds, t.Kind):
		return "The window is for impaired service alone."
	case r.leavesOut(t):
		return fmt.Sprintf("There is no window: the cause, %s, is on the customer's side.", t.Cause)
	}
	return "The window starts at a customer's report. No customer reported this outage, so it has none."
}

// allowed words the window that a ticket has.
func (r *windowRule) allowed(v *Verdict) string {
	switch v.Window {
	case WindowEmergency:
		return r.allowedInEmergency
	case WindowWeekend:
		return r.weekendOf(r.start(&v.Facts)).allowed
	default:
		return r.allowedAsUsual
	}
}

func (v *Verdict) againstDeadline(e *explanation) string {
	over := v.End.Sub(v.Deadline)
	switch {
	case v.Status == StatusPending:
		return "Still out, with " + words.Duration(-over) + " left."
	case v.Facts.Open():
		return "Still out, " + words.Duration(over) + " past the deadline."
	case over > 0:
		return "Restored " + e.time(v.End) + ", " + words.Duration(over) + " late."
	default:
		return "Restored " + e.time(v.End) + ", in time."
	}
}

func (r *windowRule) describe(e *explanation) {
	from := "the customer's report"
	if r.fromStart {
		from = "the start"
	}
	text := "Restore within " + words.Duration(r.length) + " of " + from + r.clock.counting() + "."
	switch {
	case r.emergency > 0 && r.clock.counting() == "":
		text += " In an emergency, within " + words.Duration(r.emergency) + " on any day."
	case r.emergency > 0:
		text += " In an emergency, within " + words.Duration(r.emergency) + " on the same clock."
	}
	for _, w := range r.weekends {
		text += w.sentence()
	}
	if len(r.clock.holds) > 0 {
		text += " The clock stands under a hold for " + words.Or(r.clock.holds) + "."
	}
	switch {
	case !slices.Contains(r.kinds, KindOutage):
		text += " This is for impaired service alone."
	case slices.Contains(r.kinds, KindImpaired):
		text += " Impaired service has the window too, but earns no credit."
	}
	e.say(RuleWindow, r.section, text)
	e.say(RuleWindow, r.excuseSection, r.describeExcuses())
}

func (w *weekendRule) sentence() string {
	if w.length == 0 {
		return fmt.Sprintf(" For other reports from %s to %s, by %s.", w.from, w.until, w.noLaterThan)
	}
	return fmt.Sprintf(" For other reports from %s to %s, within %s or by %s, whichever is sooner.", w.from, w.until, words.Duration(w.length), w.noLaterThan)
}

func (r *windowRule) describeExcuses() string {
	const noWindow = "A cause on the customer's side has no window."
	switch {
	case r.networkOnly && len(r.excuses) == 0:
		return noWindow + " Nothing excuses a late restoration."
	case r.networkOnly:
		return noWindow + " A late restoration is excused by " + words.Or(r.excuses) + "."
	}
	return "A late restoration is excused by " + words.Or(append([]Excuse{"a cause on the customer's side"}, r.excuses...)) + "."
}

// VariesWindow reports whether the pack ever has another window for a weekend or an emergency.
func (p *Pack) VariesWindow() bool {
	for v := range p.everyVersion() {
		if r := clauseOf[*windowRule](v); r != nil && (r.emergency > 0 || len(r.weekends) > 0) {
			return true
		}
	}
	return false
}

// noWindow stands in for a window that a tariff does not set.
type noWindow struct{}

func (noWindow) describe(*explanation) {}

func (n noWindow) judgeTime(v *Verdict) finding {
	if v.Facts.Kind != KindOutage {
		return nil
	}
	return n
}

func (noWindow) explain(v *Verdict, e *explanation) {
	e.say(RuleWindow, "", "This "+v.noun()+" sets no restoration window.")
}
