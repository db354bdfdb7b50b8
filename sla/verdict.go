package sla

import (
	"cmp"
	"iter"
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
	Pack  PackID // the one that judged it; of several, the lead; empty if none holds it
	State State
	Terms *Terms // in force at the start
	Month Month  // the month that the ticket belongs to

	Status   Status
	Window   Window
	Deadline time.Time // zero with no window
	End      time.Time // the restoration, or now while it is open
	// Stopped holds while an open hold keeps a pending ticket's clock standing, so that its deadline moves.
	Stopped bool

	RepeatOf string   // the ticket that carries this one's outage
	Repeats  []string // the tickets that this one carries, in order of start

	Credits []Credit
	// Claimable is what the ticket would earn besides, if its customer asked for a credit.
	Claimable decimal.Decimal
	MayCancel bool
	// Ahead lists what an open outage will cross next, soonest first.
	Ahead    []Threshold
	Warnings []Warning
	// DutyPacks hold the ticket too, but have only duties, and so no part in [Verdict.ByPack].
	DutyPacks []PackID

	reported bool // by a customer, on this ticket and not only on a repeat
	unheld   bool // by any pack
	// follows is true of a report that starts after an earlier one has ended, and sinceLast is how soon.
	follows   bool
	sinceLast time.Duration

	rules    *version
	findings []finding // in the order of its reasons
	own      []Verdict // each pack's, where several hold the ticket
}

// ByPack yields what each pack that holds the ticket made of it on its own: the
// tariff first, and then by id.
func (v *Verdict) ByPack() iter.Seq[*Verdict] {
	return func(yield func(*Verdict) bool) {
		if len(v.own) == 0 && !v.unheld {
			yield(v)
		}
		for i := range v.own {
			if !yield(&v.own[i]) {
				return
			}
		}
	}
}

// Under returns what one pack made of the ticket on its own, or nil if it does not hold it.
func (v *Verdict) Under(pack PackID) *Verdict {
	for own := range v.ByPack() {
		if own.Pack == pack {
			return own
		}
	}
	return nil
}

// Stacked reports whether several packs hold the ticket.
func (v *Verdict) Stacked() bool { return len(v.own) > 0 }

// Text returns the pack as it stood when the ticket started, or nil if none holds it.
func (v *Verdict) Text() *Pack {
	if v.rules == nil {
		return nil
	}
	return v.rules.pack
}

// Racing returns the own verdict of the pack whose window presses most: the first
// to be missed, or else the first to run out. With neither, it is the lead's.
func (v *Verdict) Racing() *Verdict {
	if !v.Stacked() {
		return v
	}
	racing := v.Under(v.Pack)
	for own := range v.ByPack() {
		order := cmp.Or(own.pressure()-racing.pressure(), racing.Deadline.Compare(own.Deadline))
		if own.pressure() > 0 && order > 0 {
			racing = own
		}
	}
	return racing
}

// pressure is higher the more a status calls for attention.
func (v *Verdict) pressure() int {
	return slices.Index([]Status{StatusExcused, StatusPending, StatusMissed}, v.Status) + 1
}

// Length is the time from start to end.
func (v *Verdict) Length() time.Duration { return v.End.Sub(v.Facts.Start()) }

// Credit is all that the ticket earns.
func (v *Verdict) Credit() decimal.Decimal { return total(v.Credits) }

// Payable reports whether one of the ticket's credits is ready for the bill:
// service is back, or its billing period has closed. Until then it is accruing.
func (v *Verdict) Payable(c Credit) bool { return !v.Facts.Open() || !v.End.Before(c.Period.End) }

// Next returns the threshold that an open outage is racing. For each pack that is
// its deadline while that is ahead, and otherwise its soonest. Of those, it is the soonest.
func (v *Verdict) Next() (Threshold, bool) {
	for _, t := range v.Ahead {
		deadlineAhead := slices.ContainsFunc(v.Ahead, func(other Threshold) bool { return other.Pack == t.Pack && other.Kind == ThresholdDeadline })
		if t.Kind == ThresholdDeadline || !deadlineAhead {
			return t, true
		}
	}
	return Threshold{}, false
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
func (v *Verdict) Counted() bool { return v.inForce() && !v.unheld && v.Facts.Kind == KindOutage }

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
	Pack   PackID // whose threshold it is
}
