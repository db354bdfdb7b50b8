// Package sla applies a carrier's tariffs to its trouble tickets.
//
// It is pure: every deadline, status, credit and percentage is a function of a
// circuit's facts, a rule [Pack] and the time taken as now. [Pack.Judge] gives
// a [Verdict] for each ticket of a circuit, and a [Tally] adds verdicts up by
// state and month.
//
// Each clause of a tariff has a file that reads its figures from a pack,
// applies them and explains the result:
//
//	overlap.go           several tickets for one outage
//	window.go            the restoration window and its excuses
//	month_credit.go      the credit for a missed window
//	day_credit.go        the credit for each day out of service
//	surrender_credit.go  the credit for service given up on request
//	cancel.go            the right to cancel a circuit
//	standard.go          the monthly standard and the notice to the Commission
package sla
