package sla

import (
	"cmp"
	"slices"
	"strings"
	"time"
)

// Prospect says what a repair can still save. The lower comes first.
type Prospect int

// The prospects.
const (
	// ProspectInTime has a deadline ahead or, with no window, its first credit.
	ProspectInTime Prospect = iota
	// ProspectHeld has a deadline ahead, and a hold keeps its clock standing.
	ProspectHeld
	// ProspectLost is past every deadline or, with no window, has earned a credit.
	ProspectLost
	// ProspectNone has no clock, and nothing to lose.
	ProspectNone
)

// Precedence is an open outage's place in the order of restoration.
type Precedence struct {
	Marks     Affects
	TSP       int
	Emergency bool
	Prospect  Prospect
	// At is when time runs out under [ProspectInTime], and otherwise the outage's start.
	At time.Time
	// Pack is the one whose deadline is ahead, if any.
	Pack PackID
}

// Precedence returns that of an open outage.
func (v *Verdict) Precedence() Precedence {
	p := Precedence{Marks: v.Marks(), TSP: v.Terms.TSP, Emergency: v.Facts.Emergency, Prospect: ProspectNone, At: v.Facts.Start()}
	deadline := slices.IndexFunc(v.Ahead, func(t Threshold) bool { return t.Kind == ThresholdDeadline })
	switch held := v.heldUnder(); {
	case deadline >= 0:
		p.Prospect, p.At, p.Pack = ProspectInTime, v.Ahead[deadline].At, v.Ahead[deadline].Pack
	case held != "":
		p.Prospect, p.Pack = ProspectHeld, held
	case v.LateUnderAny() || len(v.Credits) > 0 || v.Claimable.IsPositive():
		p.Prospect = ProspectLost
	case len(v.Ahead) > 0:
		p.Prospect, p.At = ProspectInTime, v.Ahead[0].At
	}
	return p
}

// heldUnder returns the first pack whose clock stands, or "".
func (v *Verdict) heldUnder() PackID {
	for own := range v.ByPack() {
		if own.Stopped {
			return own.Pack
		}
	}
	return ""
}

// Compare puts 911 first, then TSP priority from 1 to 5, then 988, then
// emergencies. Outages that are alike in those go by prospect, and then by time.
func (p Precedence) Compare(other Precedence) int {
	return cmp.Or(
		first(p.Marks.Has(Mark911), other.Marks.Has(Mark911)),
		cmp.Compare(tspRank(p.TSP), tspRank(other.TSP)),
		first(p.Marks.Has(Mark988), other.Marks.Has(Mark988)),
		first(p.Emergency, other.Emergency),
		p.CompareClocks(other),
	)
}

func tspRank(tsp int) int { return cmp.Or(tsp, lowestTSP+1) }

// CompareClocks is [Precedence.Compare] by prospect and time alone.
func (p Precedence) CompareClocks(other Precedence) int {
	return cmp.Or(cmp.Compare(p.Prospect, other.Prospect), p.At.Compare(other.At))
}

// WithPriorityOf keeps its own clock, and takes any priority that another outage has over it.
func (p Precedence) WithPriorityOf(other Precedence) Precedence {
	p.Marks, p.Emergency = p.Marks.With(other.Marks), p.Emergency || other.Emergency
	if tspRank(other.TSP) < tspRank(p.TSP) {
		p.TSP = other.TSP
	}
	return p
}

// FallsIfLate reports whether the result meets its standard, and would not once
// an open outage had passed its deadline, with all else as it is.
func (r Result) FallsIfLate(v *Verdict) bool {
	own := r.pending(v)
	if own == nil || !r.Met() {
		return false
	}
	late := r.Excused.share(0, 0, 1)
	if clauseOf[*windowRule](own.rules).forgives(&own.Facts) {
		late = r.Excused.share(0, 1, 0)
	}
	return !r.with(late).Met()
}

// RecoversIfMet reports whether the result is short, and would not be once an
// open outage was restored in time, with all else as it is.
func (r Result) RecoversIfMet(v *Verdict) bool {
	return r.pending(v) != nil && !r.Met() && r.with(r.Excused.share(1, 0, 0)).Met()
}

// pending returns the pack's own verdict if that is yet to count in the result's percent cleared, or else nil.
func (r Result) pending(v *Verdict) *Verdict {
	own := v.Under(r.Pack)
	if own == nil || own.Status != StatusPending || r.Measure != MeasureCleared || v.Month != r.Month {
		return nil
	}
	inExchange := !r.PerExchange || strings.EqualFold(v.Terms.Exchange, r.Exchange)
	if !inExchange || !strings.EqualFold(v.Terms.Company, r.Company) {
		return nil
	}
	return own
}

func (r Result) with(more Share) Result {
	r.Count += more.Cleared
	r.Of += more.Of
	return r
}
