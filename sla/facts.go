package sla

import (
	"cmp"
	"slices"
	"time"

	"github.com/shopspring/decimal"
)

// State is the code of a jurisdiction, as its [Pack] gives it.
type State string

// Circuit is one service at one place.
type Circuit struct {
	ID    string
	State State
	// Zone decides weekdays, times of day, months and billing periods.
	Zone *time.Location
	// Terms holds at least one version, oldest first.
	Terms []Terms
	// InstalledAt is when it went into service, or zero if that is not known.
	InstalledAt time.Time
}

// Terms is one version of who has a circuit and what they pay for it.
type Terms struct {
	// From is when the version takes effect, and zero for the first.
	From time.Time

	Customer string
	Account  string
	Phone    string
	Exchange string
	Address  string

	Service      Service
	MonthlyRate  decimal.Decimal // the basic service
	OtherMonthly decimal.Decimal // number groups and features
	Taxes        decimal.Decimal // monthly taxes and surcharges
	BillDay      int             // 1 to 31
	TSP          int             // restoration priority 1 to 5, or 0 for none

	Company string // the operating company's short name; empty for a carrier with one
	Class   Class
	Lines   Quantity // see [Terms.AccessLines]
	Numbers Quantity // see [Terms.WorkingNumbers]
	// Facility is one of [Facilities] for a circuit that serves such a centre. Each outage on it carries that mark.
	Facility Mark
}

// Quantity is a whole number that need not be given.
type Quantity struct {
	N     int
	Given bool
}

// Or returns the number, or another if none is given.
func (q Quantity) Or(otherwise int) int {
	if q.Given {
		return q.N
	}
	return otherwise
}

// AccessLines is 1 unless the terms say otherwise.
func (t *Terms) AccessLines() int { return t.Lines.Or(1) }

// WorkingNumbers includes DID numbers. Unless the terms say otherwise, a voice
// service has one for each line, and any other service none.
func (t *Terms) WorkingNumbers() int {
	isVoice := t.Service == ServiceLine || t.Service == ServicePRI || t.Service == ServiceVoIP
	if isVoice {
		return t.Numbers.Or(t.AccessLines())
	}
	return t.Numbers.Or(0)
}

// TermsAt returns the version in force at t.
func (c *Circuit) TermsAt(t time.Time) *Terms {
	changes := countUpTo(c.Terms[1:], t, func(terms Terms) time.Time { return terms.From })
	return &c.Terms[changes]
}

// BillingPeriod returns the period that holds t, under the terms then in force.
func (c *Circuit) BillingPeriod(t time.Time) Period {
	return billingPeriod(t.In(c.Zone), c.TermsAt(t).BillDay)
}

// Ticket holds the facts of a trouble ticket that the rules look at. A zero
// time means that the thing has not happened.
type Ticket struct {
	ID         string
	Kind       Kind
	ReportedAt time.Time // by the customer
	DetectedAt time.Time // by the carrier
	RestoredAt time.Time
	Emergency  bool
	Void       bool // entered by mistake: on the record, and counted nowhere
	Cause      Cause
	Excuse     Excuse
	Holds      []Hold
	ClaimedAt  time.Time // when the customer asked for a credit
	Affects    Affects
	// Incident names the one that it is part of, if any.
	Incident string
}

// IncidentFacts are what duties look at in an incident, beyond its tickets.
type IncidentFacts struct {
	DiscoveredAt time.Time // zero for the earliest start
	Affects      Affects
	// These are cut off beyond its circuits, from its earliest start to its last restoration.
	FurtherNumbers, FurtherVoIPNumbers int
}

// Hold is a stretch of an outage that a tariff may leave out of a credit. One
// with no End lasts as long as its ticket.
type Hold struct {
	Kind       HoldKind
	Start, End time.Time
}

// Start is the earlier of the report and the detection.
func (t *Ticket) Start() time.Time { return earliest(t.ReportedAt, t.DetectedAt) }

// Open reports whether service is still to be restored.
func (t *Ticket) Open() bool { return t.RestoredAt.IsZero() }

// CountedAt is the instant that decides the ticket's month: its report, or its
// start if it has none.
func (t *Ticket) CountedAt() time.Time {
	if t.ReportedAt.IsZero() {
		return t.DetectedAt
	}
	return t.ReportedAt
}

func (t *Ticket) end(now time.Time) time.Time {
	if t.Open() {
		return now
	}
	return t.RestoredAt
}

// rewindTo leaves the ticket as it stood at now: to the second, in the zone, with
// defaults filled in, and without anything that happened later.
func (t *Ticket) rewindTo(now time.Time, zone *time.Location) {
	known := func(at time.Time) time.Time {
		if at.IsZero() || at.Unix() > now.Unix() {
			return time.Time{}
		}
		return time.Unix(at.Unix(), 0).In(zone)
	}
	t.Kind, t.Cause = cmp.Or(t.Kind, KindOutage), cmp.Or(t.Cause, CauseCompany)
	t.ReportedAt, t.DetectedAt, t.RestoredAt = known(t.ReportedAt), known(t.DetectedAt), known(t.RestoredAt)
	t.ClaimedAt = known(t.ClaimedAt)
	holds := make([]Hold, len(t.Holds))
	for i, h := range t.Holds {
		holds[i] = Hold{Kind: h.Kind, Start: known(h.Start), End: known(h.End)}
		if holds[i].End.IsZero() {
			holds[i].End = t.RestoredAt
		}
	}
	t.Holds = slices.DeleteFunc(holds, func(h Hold) bool { return h.Start.IsZero() })
}

// earliest returns the earlier of two times, passing over a zero one.
func earliest(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}

func latest(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

// countUpTo counts the items whose time is not after t. They are in order of
// that time.
func countUpTo[T any](items []T, t time.Time, timeOf func(T) time.Time) int {
	count, _ := slices.BinarySearchFunc(items, t, func(item T, t time.Time) int {
		if timeOf(item).After(t) {
			return 1
		}
		return -1
	})
	return count
}
