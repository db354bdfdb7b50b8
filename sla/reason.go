package sla

import (
	"strings"
	"time"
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

// Reasons explains the verdict: its deadline, the arithmetic of every amount,
// and why a credit that one might expect is not due.
func (v *Verdict) Reasons() []Reason { return new(Explainer).Reasons(v) }

// Explainer words one verdict after another in the same memory. The zero value is ready.
type Explainer struct{ room explanation }

// Reasons is [Verdict.Reasons]. The list holds until the next call.
func (x *Explainer) Reasons(v *Verdict) []Reason {
	e := &x.room
	e.reset()
	if !v.Stacked() {
		v.explainVersion(e)
	}
	v.explainStanding(e)
	for _, f := range v.findings {
		f.explain(v, e)
	}
	for i := range v.own {
		e.pack = v.own[i].Pack
		v.own[i].explainFindings(e)
	}
	e.pack = ""
	v.explainPayment(e)
	return e.reasons
}

// Findings are the reasons of one of [Verdict.ByPack], less those that every pack shares.
func (v *Verdict) Findings() []Reason {
	var e explanation
	v.explainFindings(&e)
	return e.reasons
}

func (v *Verdict) explainFindings(e *explanation) {
	v.explainVersion(e)
	for _, f := range v.findings {
		f.explain(v, e)
	}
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
