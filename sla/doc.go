// Package sla applies a carrier's tariffs to its trouble tickets.
//
// It is pure: every deadline, status, credit and percentage is a function of a
// circuit's facts, a rule [Pack] and the time taken as now. [Rules.Holding] says
// which packs hold a circuit, [Pack.Judge] gives a [Verdict] for each of its
// tickets, and a [Tally] adds verdicts up by pack and month.
//
// Each kind of clause has a file, named for it, that reads its figures from a
// pack, applies them and explains the result. clause.go lists them, and says
// what a clause may do. overlap.go, which no pack sets, joins several tickets
// into one outage before any clause sees them.
package sla
