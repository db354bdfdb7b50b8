package sla

import (
	"slices"
	"time"
)

// clauses lists every kind of clause that a pack may set, in the order in which
// they are applied and explained. Each has a file of its own.
var clauses = []*clauseKind{
	&windowClause,
	&monthCreditClause,
	&dayCreditClause,
	&surrenderClause,
	&standardClause,
	&cancelClause,
}

// clauseKind says how one kind of clause is read from a pack.
type clauseKind struct {
	rule Rule // its key in a pack
	read func(mapping) clause
	// needs is a clause that the same version must have too, if any.
	needs Rule
	// otherwise stands in where a version lacks the clause, if that is worth saying.
	otherwise clause
	// credit is the kind of credit that it grants, if any.
	credit *creditWords
}

// clause is one rule, with the figures that one version of a pack gives it. It
// takes part in judging through those of the interfaces below that it implements.
type clause interface {
	// describe says what the rule is, for restoral rules show.
	describe(*explanation)
}

// finding is what a clause made of one ticket, with any working that went into
// it. It is put into words only when the verdict's reasons are asked for.
type finding interface {
	explain(*Verdict, *explanation)
}

// clock is a clause that gives an outage its window, deadline and status.
type clock interface {
	judgeTime(*Verdict) finding
}

// creditRule is a clause that grants a ticket credits. It is asked of every
// outage and surrender, in order of start, once the clocks have judged it. It
// must change neither the verdict nor the caps. Where several grant one ticket
// something, the largest is paid, and the first on a tie.
type creditRule interface {
	grant(*Verdict, *caps) grant
}

// grant is what one clause would pay a ticket. The zero value is nothing.
type grant struct {
	credits []Credit // any of no amount is dropped
	// time is how much time the credits are for.
	time    time.Duration
	finding finding // nil if there is nothing to say
}

// thresholdRule is a clause under which an open outage can get worse.
type thresholdRule interface {
	// nextThreshold need not fill in the threshold's credit.
	nextThreshold(*Verdict) (Threshold, bool)
}

// circuitRule is a clause that looks at a circuit's tickets together, once all have their credits.
type circuitRule interface {
	// judgeTogether judges own, the tickets that fall under the clause's version.
	judgeTogether(own []*Verdict, paid []paidTicket)
}

// paidTicket is a ticket that has a credit, and how much time that is for.
type paidTicket struct {
	*Verdict
	time time.Duration
}

// lookingBack is a clause that depends on the months before a ticket's own.
type lookingBack interface {
	monthsBehind() int
}

// version is the tariff's rules from one date on.
type version struct {
	from time.Time // midnight UTC on that date; zero for the first
	sets []Rule

	clauses    []clause
	clocks     []clock
	credits    []creditRule
	thresholds []thresholdRule
	together   []circuitRule
}

// readClauses returns the version that a pack's rules make.
func readClauses(rules mapping) version {
	var v version
	var keys []string
	for _, kind := range clauses {
		key := string(kind.rule)
		keys = append(keys, key)
		if m, given := rules.child(key); given {
			v.sets = append(v.sets, kind.rule)
			v.clauses = append(v.clauses, kind.read(m))
		} else if kind.otherwise != nil {
			v.clauses = append(v.clauses, kind.otherwise)
		}
	}
	rules.allow(keys...)
	for _, kind := range clauses {
		lacksWhatItNeeds := kind.needs != "" && !rules.has(string(kind.needs))
		if rules.has(string(kind.rule)) && lacksWhatItNeeds {
			rules.fail(string(kind.rule), "needs a "+string(kind.needs)+" in the same version")
		}
	}
	v.clocks = clausesThatAre[clock](v.clauses)
	v.credits = clausesThatAre[creditRule](v.clauses)
	v.thresholds = clausesThatAre[thresholdRule](v.clauses)
	v.together = clausesThatAre[circuitRule](v.clauses)
	return v
}

func clausesThatAre[Role any](all []clause) (found []Role) {
	for _, c := range all {
		if role, ok := c.(Role); ok {
			found = append(found, role)
		}
	}
	return found
}

// sets reports whether any version of the pack has a rule.
func (p *Pack) sets(rule Rule) bool {
	return slices.ContainsFunc(p.versions, func(v version) bool { return slices.Contains(v.sets, rule) })
}
