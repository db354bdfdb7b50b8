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

// windowRule is the time allowed for restoration, from the customer's report.
// Nothing pauses it.
type windowRule struct {
	section       string
	length        time.Duration
	emergency     time.Duration // zero where an emergency changes nothing
	weekend       *weekendRule
	excuses       []Excuse
	excuseSection string
}

// weekendRule gives more time for reports made from one time of the week to
// another, both included.
type weekendRule struct {
	from, until, noLaterThan weekTime
	length                   time.Duration
}

func readWindow(m mapping) clause {
	m.allow("section", "hours", "emergency_hours", "weekend", "excuses", "excuses_section")
	r := &windowRule{section: m.text("section"), length: m.hours("hours")}
	if m.has("emergency_hours") {
		r.emergency = m.hours("emergency_hours")
	}
	if w, ok := m.child("weekend"); ok {
		w.allow("from", "until", "hours", "no_later_than")
		r.weekend = &weekendRule{
			from:        parsed(w, "from", parseWeekTime),
			until:       parsed(w, "until", parseWeekTime),
			noLaterThan: parsed(w, "no_later_than", parseWeekTime),
			length:      w.hours("hours"),
		}
		if r.weekend.includes(r.weekend.noLaterThan) {
			w.fail("no_later_than", "must lie after the weekend, not within it")
		}
	}
	r.excuses = list(m, "excuses", ParseExcuse)
	r.excuseSection = m.textOr("excuses_section", r.section)
	return r
}

func (r *windowRule) deadline(reported time.Time, emergency bool) (Window, time.Time) {
	switch {
	case emergency && r.emergency > 0:
		return WindowEmergency, reported.Add(r.emergency)
	case r.weekend != nil && r.weekend.includes(weekTimeOf(reported)):
		return WindowWeekend, earliest(reported.Add(r.weekend.length), r.weekend.noLaterThan.after(reported))
	default:
		return WindowWeekday, reported.Add(r.length)
	}
}

func (w *weekendRule) includes(t weekTime) bool { return t.since(w.from) <= w.until.since(w.from) }

func (r *windowRule) judgeTime(v *Verdict) finding {
	t := &v.Facts
	if t.ReportedAt.IsZero() {
		return r
	}
	v.Window, v.Deadline = r.deadline(t.ReportedAt, t.Emergency)
	late := v.End.After(v.Deadline)
	switch {
	case !late && t.Open():
		v.Status = StatusPending
	case !late:
		v.Status = StatusMet
	case t.Cause.CustomerSide() || slices.Contains(r.excuses, t.Excuse):
		v.Status = StatusExcused
	default:
		v.Status = StatusMissed
	}
	return r
}

func (r *windowRule) nextThreshold(v *Verdict) (Threshold, bool) {
	return Threshold{Kind: ThresholdDeadline, At: v.Deadline}, v.Status == StatusPending
}

func (r *windowRule) explain(v *Verdict, e *explanation) {
	t := &v.Facts
	if v.Window == "" {
		e.add(RuleWindow, r.section, "The window starts at a customer's report. No customer reported this outage, so it has none.")
		return
	}

	allowed := "so the window is " + words.Duration(r.length)
	switch v.Window {
	case WindowEmergency:
		allowed = "as an emergency, so the window is " + words.Duration(r.emergency)
	case WindowWeekend:
		w := r.weekend
		allowed = fmt.Sprintf("between %s and %s, so the window is %s or until %s, whichever is sooner",
			w.from, w.until, words.Duration(w.length), w.noLaterThan)
	case WindowWeekday:
	}
	e.add(RuleWindow, r.section, "Reported %s, %s: the deadline is %s. %s",
		words.Time(t.ReportedAt), allowed, words.Time(v.Deadline), v.againstDeadline())

	switch {
	case v.Status == StatusExcused && t.Cause.CustomerSide():
		e.add(RuleWindow, r.excuseSection, "The delay is excused: the cause, %s, is on the customer's side.", t.Cause)
	case v.Status == StatusExcused:
		e.add(RuleWindow, r.excuseSection, "The delay is excused (%s): it is attested that %s.", t.Excuse, t.Excuse.Condition())
	case v.Status == StatusMissed && t.Excuse != "":
		e.add(RuleWindow, r.excuseSection, "This tariff does not accept the excuse %s.", t.Excuse)
	}
	if len(t.Holds) > 0 {
		e.add(RuleWindow, r.section, "Holds do not move this deadline.")
	}
}

func (v *Verdict) againstDeadline() string {
	over := v.End.Sub(v.Deadline)
	switch {
	case v.Status == StatusPending:
		return "Still out, with " + words.Duration(-over) + " left."
	case v.Facts.Open():
		return "Still out, " + words.Duration(over) + " past the deadline."
	case over > 0:
		return "Restored " + words.Time(v.End) + ", " + words.Duration(over) + " late."
	default:
		return "Restored " + words.Time(v.End) + ", in time."
	}
}

func (r *windowRule) describe(e *explanation) {
	text := "Restore within " + words.Duration(r.length) + " of the customer's report."
	if r.emergency > 0 {
		text += " In an emergency, within " + words.Duration(r.emergency) + " on any day."
	}
	if w := r.weekend; w != nil {
		text += fmt.Sprintf(" For other reports from %s to %s, within %s or by %s, whichever is sooner.",
			w.from, w.until, words.Duration(w.length), w.noLaterThan)
	}
	e.add(RuleWindow, r.section, "%s", text)
	grounds := []string{"a cause on the customer's side"}
	for _, excuse := range r.excuses {
		grounds = append(grounds, string(excuse))
	}
	e.add(RuleWindow, r.excuseSection, "A late restoration is excused by %s.", words.Or(grounds))
}

// noWindow stands in for a window that a tariff does not set.
type noWindow struct{}

func (noWindow) describe(*explanation) {}

func (n noWindow) judgeTime(*Verdict) finding { return n }

func (noWindow) explain(_ *Verdict, e *explanation) {
	e.add(RuleWindow, "", "This tariff sets no restoration window.")
}
