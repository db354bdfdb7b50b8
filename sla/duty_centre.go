package sla

import (
	"slices"
	"strings"
	"time"
)

// Centre is a 911 or 988 centre, as far as duties look at it.
type Centre struct {
	Number    int64
	Facility  Mark
	State     State
	Exchanges []string // none for all of the state
}

// Serves reports whether the centre takes an exchange's calls.
func (c *Centre) Serves(e Exchange) bool {
	named := func(name string) bool { return strings.EqualFold(name, e.Name) }
	return c.State == e.State && (len(c.Exchanges) == 0 || slices.ContainsFunc(c.Exchanges, named))
}

// ContactLapsed reports whether a centre's contact is due to be confirmed again, as it is every year.
func ContactLapsed(confirmed, now time.Time) bool { return confirmed.AddDate(1, 0, 0).Before(now) }

// Stage says which of a disruption's notices to a centre one is.
type Stage string

// The stages.
const (
	StageFirst  Stage = "first"
	StageUpdate Stage = "update"
	StageLast   Stage = "last"
)

// Stages lists every stage, in order.
func Stages() []Stage { return []Stage{StageFirst, StageUpdate, StageLast} }

// ParseStage reads a stage in any case.
func ParseStage(s string) (Stage, error) { return parseWord(s, "stage", Stages()) }

// CentreNotice is a call or a written notice that reached a centre.
type CentreNotice struct {
	Centre  int64
	Stage   Stage
	Written bool
	At      time.Time
}

// CentreTold is when a centre was told for one duty. A zero time is not yet.
type CentreTold struct {
	Centre              int64
	CalledAt, WrittenAt time.Time
}

// Both reports whether the centre has had the call and the written notice.
func (c CentreTold) Both() bool { return !c.CalledAt.IsZero() && !c.WrittenAt.IsZero() }

// tell finds the centres of some exchanges. It returns when the last of them had
// had both notices, or zero if one has not, or an exchange has no centre.
func (d *Duty) tell(exchanges []Exchange, conduct *Conduct) (done time.Time) {
	d.Unserved = slices.Clone(exchanges)
	for _, c := range conduct.Centres {
		if c.Facility != d.Centres || !slices.ContainsFunc(exchanges, c.Serves) {
			continue
		}
		d.Unserved = slices.DeleteFunc(d.Unserved, c.Serves)
		told := CentreTold{c.Number, d.toldAt(conduct.Notices, c.Number, false), d.toldAt(conduct.Notices, c.Number, true)}
		d.Told = append(d.Told, told)
		done = latest(done, latest(told.CalledAt, told.WrittenAt))
	}
	someUntold := slices.ContainsFunc(d.Told, func(c CentreTold) bool { return !c.Both() })
	if someUntold || len(d.Unserved) > 0 {
		return time.Time{}
	}
	return done
}

// toldAt returns the first of a centre's notices by one way that serves the duty.
// A follow-up needs an update after an earlier notice, or the last notice,
// which leaves nothing to follow up.
func (d *Duty) toldAt(notices []CentreNotice, centre int64, written bool) time.Time {
	own := slices.DeleteFunc(slices.Clone(notices), func(n CentreNotice) bool { return n.Centre != centre || n.Written != written })
	slices.SortStableFunc(own, func(a, b CentreNotice) int { return a.At.Compare(b.At) })
	for i, n := range own {
		if !d.FollowsUp || n.Stage == StageLast || n.Stage == StageUpdate && i > 0 {
			return n.At
		}
	}
	return time.Time{}
}
