package sla

import (
	"fmt"
	"time"

	"github.com/restoral/restoral/internal/output/words"
)

// Rule names a kind of rule. Those that a pack sets go by their keys in it.
type Rule string

// The rules that no pack sets. Each of the others is in its clause's file.
const (
	RuleRecord  Rule = "record"
	RuleOverlap Rule = "overlap"
)

// Reason is one step of an explanation, in plain words.
type Reason struct {
	Rule    Rule
	Section string // of the tariff; empty where no one clause says it
	Text    string
}

func (r Reason) String() string {
	if r.Section == "" {
		return r.Text
	}
	return r.Text + " [" + r.Section + "]"
}

type explanation []Reason

func (e *explanation) add(rule Rule, section, format string, args ...any) {
	*e = append(*e, Reason{rule, section, fmt.Sprintf(format, args...)})
}

// Reasons explains the verdict: its deadline, the arithmetic of every amount,
// and why a credit that one might expect is not due.
func (v *Verdict) Reasons() []Reason {
	var e explanation
	if v.inForce() && !v.rules.from.IsZero() {
		e.add(RuleRecord, "", "Judged by the tariff as it stands from %s.", v.rules.from.Format(time.DateOnly))
	}
	v.explainOverlap(&e)
	switch {
	case v.Status == StatusRepeat:
	case v.Status == StatusVoid:
		e.add(RuleRecord, "", "The ticket is void: it stays on the record and counts nowhere.")
	case v.Status == StatusLater:
		e.add(RuleRecord, "", "The ticket starts after the time taken as now.")
	case v.Facts.Kind == KindImpaired:
		e.add(RuleRecord, "", "The service was impaired but all of it stayed in use: that is recorded, and neither counted nor credited.")
	}
	for _, f := range v.findings {
		f.explain(v, &e)
	}
	return e
}

// until words the end of a stretch of time that may still be running.
func (v *Verdict) until() string {
	if v.Facts.Open() {
		return "until now, " + words.Time(v.End)
	}
	return "to " + words.Time(v.End)
}
