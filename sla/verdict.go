package sla

import (
	"slices"
	"time"

	"github.com/shopspring/decimal"
)

// Status says how a ticket stands against its restoration window.
type Status string

// The statuses.
const (
	StatusMet     Status = "met"     // restored at or before the deadline
	StatusPending Status = "pending" // open, and the deadline has not passed
	StatusExcused Status = "excused" // late, with an excuse or a cause on the customer's side
	StatusMissed  Status = "missed"  // late otherwise, restored or not
	StatusNone    Status = "none"    // no window applies
	StatusRepeat  Status = "repeat"  // part of an outage that an earlier ticket carries
	StatusVoid    Status = "void"    // entered by mistake
	StatusLater   Status = "later"   // starts after the time taken as now
)

// Statuses lists every status that a ticket on record can have.
func Statuses() []Status {
	return []Status{StatusMet, StatusPending, StatusExcused, StatusMissed, StatusNone, StatusRepeat, StatusVoid}
}

// ParseStatus reads a status in any case.
func ParseStatus(s string) (Status, error) { return parseWord(s, "status", Statuses()) }

// Verdict is what the rules make of one ticket. Its times are in the circuit's zone.
type Verdict struct {
	// Facts are the ones judged: the ticket as it stood at the time, and for
	// the first ticket of an outage, joined with those of its repeats.
	Facts Ticket
	Pack  PackID // the one that judged it
	State State
	Terms *Terms // in force at the start
	Month Month  // the month that the ticket belongs to

	Status   Status
	Window   Window
	Deadline time.Time // zero with no window
	End      time.Time // the restoration, or now while it is open

	RepeatOf string   // the ticket that carries this one's outage
	Repeats  []string // the tickets that this one carries, in order of start

	Credits   []Credit
	MayCancel bool
	// Ahead lists what an open outage will cross next, soonest first.
	Ahead    []Threshold
	Warnings []Warning

	reported bool // by a customer, on this ticket and not only on a repeat
	rules    *version
	findings []finding // in the order of its reasons
}

// Length is the time from start to end.
func (v *Verdict) Length() time.Duration { return v.End.Sub(v.Facts.Start()) }

// Credit is all that the ticket earns.
func (v *Verdict) Credit() decimal.Decimal { return total(v.Credits) }

// Payable reports whether one of the ticket's credits is ready for the bill:
// service is back, or its billing period has closed. Until then it is accruing.
func (v *Verdict) Payable(c Credit) bool { return !v.Facts.Open() || !v.End.Before(c.Period.End) }

// Next returns the threshold that an open outage is racing: its deadline while
// that is ahead, and otherwise the soonest.
func (v *Verdict) Next() (Threshold, bool) {
	if len(v.Ahead) == 0 {
		return Threshold{}, false
	}
	deadline := slices.IndexFunc(v.Ahead, func(t Threshold) bool { return t.Kind == ThresholdDeadline })
	return v.Ahead[max(deadline, 0)], true
}

// AtStake is all that the ticket will have earned if it crosses [Verdict.Next].
func (v *Verdict) AtStake() decimal.Decimal {
	if next, ok := v.Next(); ok {
		return next.Credit
	}
	return v.Credit()
}

// Late reports whether the outage ran, or is running, past its deadline.
func (v *Verdict) Late() bool { return v.Status == StatusMissed || v.Status == StatusExcused }

// Counted reports whether the ticket is one of its month's outages.
func (v *Verdict) Counted() bool { return v.inForce() && v.Facts.Kind == KindOutage }

// onRecord reports whether the ticket counts anywhere.
func (v *Verdict) onRecord() bool { return v.Status != StatusVoid && v.Status != StatusLater }

// inForce reports whether any rule applies to the ticket.
func (v *Verdict) inForce() bool { return v.onRecord() && v.Status != StatusRepeat }

// note keeps a finding, if there is one, for the verdict's reasons.
func (v *Verdict) note(f finding) {
	if f != nil {
		v.findings = append(v.findings, f)
	}
}

// ThresholdKind names something that an open outage can cross.
type ThresholdKind string

// ThresholdDeadline is the end of a restoration window. Credits have thresholds of their own.
const ThresholdDeadline ThresholdKind = "deadline"

// Threshold is an instant at which an outage that stays open gets worse.
type Threshold struct {
	Kind ThresholdKind
	At   time.Time
	// Credit is all that the ticket will have earned once the threshold is crossed.
	Credit decimal.Decimal
}
