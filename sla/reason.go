package sla

import (
	"fmt"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/output/words"
)

// Rule names a kind of rule. Those that a pack sets go by their keys in it.
type Rule string

// The rules that no pack sets. Each of the others is in its clause's file.
const (
	RuleRecord  Rule = "record"
	RuleOverlap Rule = "overlap"
	RulePayment Rule = "payment"
)

// Reason is one step of an explanation, in plain words.
type Reason struct {
	Rule    Rule
	Section string // of the tariff; empty where no one clause says it
	Text    string
	// Pack is whose reason it is, where the reasons of several stand together.
	Pack PackID
}

func (r Reason) String() string {
	cited := strings.TrimSpace(string(r.Pack) + " " + r.Section)
	if cited == "" {
		return r.Text
	}
	return r.Text + " [" + cited + "]"
}

type explanation []Reason

func (e *explanation) add(rule Rule, section, format string, args ...any) {
	e.say(rule, section, fmt.Sprintf(format, args...))
}

// say is add for a sentence that is put together already.
func (e *explanation) say(rule Rule, section, text string) {
	*e = append(*e, Reason{Rule: rule, Section: section, Text: text})
}

// Reasons explains the verdict: its deadline, the arithmetic of every amount,
// and why a credit that one might expect is not due.
func (v *Verdict) Reasons() []Reason {
	e := make(explanation, 0, len(v.findings)+len(v.Credits))
	if !v.Stacked() {
		v.explainVersion(&e)
	}
	v.explainStanding(&e)
	for _, f := range v.findings {
		f.explain(v, &e)
	}
	for i := range v.own {
		for _, r := range v.own[i].Findings() {
			r.Pack = v.own[i].Pack
			e = append(e, r)
		}
	}
	return append(e, v.Payment()...)
}

// Findings are the reasons of one of [Verdict.ByPack], less those that every pack shares.
func (v *Verdict) Findings() []Reason {
	var e explanation
	v.explainVersion(&e)
	for _, f := range v.findings {
		f.explain(v, &e)
	}
	return e
}

func (v *Verdict) explainVersion(e *explanation) {
	if v.inForce() && v.rules != nil && !v.rules.from.IsZero() {
		e.add(RuleRecord, "", "Judged by the %s as it stands from %s.", v.noun(), v.rules.from.Format(time.DateOnly))
	}
}

func (v *Verdict) explainStanding(e *explanation) {
	v.explainOverlap(e)
	switch {
	case v.Status == StatusRepeat:
	case v.Status == StatusVoid:
		e.add(RuleRecord, "", "The ticket is void: it stays on the record and counts nowhere.")
	case v.Status == StatusLater:
		e.add(RuleRecord, "", "The ticket starts after the time taken as now.")
	case v.unheld:
		e.add(RuleRecord, "", "No rule pack held this circuit when the ticket started: it is recorded, and neither counted nor credited.")
	case v.Facts.Kind == KindImpaired && v.countsImpaired():
		e.add(RuleRecord, "", "The service was impaired but all of it stayed in use: that earns no credit.")
	case v.Facts.Kind == KindImpaired:
		e.add(RuleRecord, "", "The service was impaired but all of it stayed in use: that is recorded, and neither counted nor credited.")
	}
}

// countsImpaired reports whether some pack has a window or a standard for impaired service.
func (v *Verdict) countsImpaired() bool {
	for own := range v.ByPack() {
		if own.Window != "" || clauseOf[objectives](own.rules).countReports() {
			return true
		}
	}
	return false
}

// noun is what a sentence calls the verdict's pack.
func (v *Verdict) noun() string { return v.rules.pack.Authority.Noun() }

// until words the end of a stretch of time that may still be running.
func (v *Verdict) until() string {
	if v.Facts.Open() {
		return "until now, " + words.Time(v.End)
	}
	return "to " + words.Time(v.End)
}
