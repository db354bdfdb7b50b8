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
	&scaleCreditClause,
	&cumulativeClause,
	&surrenderClause,
	&conditionsClause,
	&standardClause,
	&standardsClause,
	&cancelClause,
	&filingClause,
	&dutiesClause,
}

// clauseKind says how one kind of clause is read from a pack.
type clauseKind struct {
	rule Rule // its key in a pack
	read func(mapping) clause
	// readList stands in for read where the key holds a list. It is given the version's rules.
	readList func(rules mapping) clause
	// excludes are clauses that the same version must not have.
	excludes []Rule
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

// clock is a clause that gives a ticket its window, deadline and status. It is
// asked of every outage and every ticket for impaired service.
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

// poolingRule is a clause whose credit depends on a circuit's other tickets in
// the same billing period, later ones included.
type poolingRule interface {
	// pool returns the rule as it applies to these tickets, which are in order of start.
	pool(live []*Verdict) creditRule
}

// creditCondition is a clause that can keep back what the others grant.
type creditCondition interface {
	// withhold returns why a grant is not paid, or nil if it is.
	withhold(*Verdict, grant) finding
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

// version is a pack's rules from one date on.
type version struct {
	pack *Pack
	from time.Time // midnight UTC on that date; zero for the first
	sets []Rule

	clauses    []clause
	clocks     []clock
	credits    []creditRule
	pooling    []poolingRule
	conditions []creditCondition
	thresholds []thresholdRule
	together   []circuitRule
}

// readClauses returns the version that a pack's rules make.
func readClauses(rules mapping) version {
	var v version
	var keys []string
	for _, kind := range clauses {
		keys = append(keys, string(kind.rule))
		if c := kind.readFrom(rules); c != nil {
			v.sets = append(v.sets, kind.rule)
			v.clauses = append(v.clauses, c)
			kind.checkBeside(rules)
		} else if kind.otherwise != nil {
			v.clauses = append(v.clauses, kind.otherwise)
		}
	}
	rules.allow(keys...)
	v.clocks = clausesThatAre[clock](v.clauses)
	v.credits = clausesThatAre[creditRule](v.clauses)
	v.pooling = clausesThatAre[poolingRule](v.clauses)
	v.conditions = clausesThatAre[creditCondition](v.clauses)
	v.thresholds = clausesThatAre[thresholdRule](v.clauses)
	v.together = clausesThatAre[circuitRule](v.clauses)
	return v
}

// readFrom returns nil if a version's rules lack the clause.
func (kind *clauseKind) readFrom(rules mapping) clause {
	key := string(kind.rule)
	if kind.readList != nil && rules.has(key) {
		return kind.readList(rules)
	}
	if m, given := rules.child(key); given {
		return kind.read(m)
	}
	return nil
}

// checkBeside holds the clause against the others of its version.
func (kind *clauseKind) checkBeside(rules mapping) {
	key := string(kind.rule)
	if kind.needs != "" && !rules.has(string(kind.needs)) {
		rules.fail(key, "needs a "+string(kind.needs)+" in the same version")
	}
	for _, other := range kind.excludes {
		if rules.has(string(other)) {
			rules.fail(key, "cannot share a version with "+string(other)+"; put a second schedule of credits in a pack of its own")
		}
	}
}

func clausesThatAre[Role any](all []clause) (found []Role) {
	for _, c := range all {
		if role, ok := c.(Role); ok {
			found = append(found, role)
		}
	}
	return found
}

// clauseOf returns a version's first clause of a type, or the zero value. The version may be nil.
func clauseOf[Role any](v *version) (role Role) {
	for i := 0; v != nil && i < len(v.clauses); i++ {
		if found, ok := v.clauses[i].(Role); ok {
			return found
		}
	}
	return role
}

func anyClauseIs[Role any](p *Pack) bool {
	for v := range p.everyVersion() {
		if slices.ContainsFunc(v.clauses, func(c clause) bool { _, ok := c.(Role); return ok }) {
			return true
		}
	}
	return false
}

// sets reports whether any version of the pack has a rule.
func (p *Pack) sets(rule Rule) bool {
	for v := range p.everyVersion() {
		if slices.Contains(v.sets, rule) {
			return true
		}
	}
	return false
}
