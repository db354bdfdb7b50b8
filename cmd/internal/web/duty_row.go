package web

import (
	"fmt"
	"net/url"
	"slices"
	"time"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// dutyRow is one duty as the desk shows it.
type dutyRow struct {
	*sla.Duty
	Of  *duties.Disruption
	now time.Time
}

// Title names the duty.
func (r dutyRow) Title() string { return dutyTitle(r.ID) }

// Watched reports whether the duty is not required yet.
func (r dutyRow) Watched() bool { return r.Status == sla.DutyWatch }

// Urgent reports whether the duty is owed within a day. A final report that has
// a month to go must not make the alarm a familiar sight.
func (r dutyRow) Urgent() bool {
	dueSoon := r.Promptly() || !r.DueAt.IsZero() && r.DueAt.Sub(r.now) <= dutiesAhead
	return r.Of.Current && r.Owed() && dueSoon
}

// longestCountdown is how near a duty's time must be for a clock. Beyond that, days say it better.
const longestCountdown = 4 * 24 * time.Hour

// Clock counts down to when the duty falls due, or for a watched one to when it
// is required. It is nil where there is no such time.
func (r dutyRow) Clock() *clock {
	var c clock
	switch {
	case r.Watched():
		c = clock{At: r.RequiredAt, Text: "Required in " + span(r.RequiredAt.Sub(r.now)), Tone: "open"}
	case r.Settled() || r.DueAt.IsZero() || r.DueAt.Sub(r.now).Abs() > longestCountdown:
		return nil
	case r.Status == sla.DutyOverdue:
		return &clock{At: r.DueAt, Text: span(r.now.Sub(r.DueAt)) + " overdue", Tone: "bad", Deadline: true}
	default:
		c = clock{At: r.DueAt, Text: span(r.DueAt.Sub(r.now)) + " left", Tone: "open", Deadline: true}
	}
	if c.At.Sub(r.now) <= soon {
		c.Tone = "warn"
	}
	return &c
}

// Badge is the status of a duty with no clock.
func (r dutyRow) Badge() badge {
	switch {
	case r.Status == sla.DutyDone:
		return badge{"Done", "good"}
	case r.Status == sla.DutyLate:
		return badge{"Done late", "warn"}
	case r.Status == sla.DutyWaived:
		return badge{"Waived", "plain"}
	case !r.Of.Current:
		return badge{"Not recorded", "plain"}
	case r.Promptly():
		return badge{"Due promptly", "bad"}
	case r.Status == sla.DutyOverdue:
		return badge{wholeDays(r.now.Sub(r.DueAt)) + " overdue", "bad"}
	case !r.DueAt.IsZero():
		return badge{wholeDays(r.DueAt.Sub(r.now)) + " left", "open"}
	}
	return badge{"Required", "open"}
}

func wholeDays(d time.Duration) string {
	return words.Count(int(d/(24*time.Hour)), "day")
}

// Deed returns the one that did or waived the duty, or nil.
func (r dutyRow) Deed() *duties.Deed { return r.Of.Deed(r.Key()) }

// ByNotices reports whether the duty is done only by calling and writing to
// centres. Compliance may record a past one as done without them.
func (r dutyRow) ByNotices() bool { return r.Centres != "" && r.Of.Current }

// Waits reports whether the duty follows up a notice that has yet to be given.
func (r dutyRow) Waits() bool {
	return r.FollowsUp && !r.Settled() && slices.ContainsFunc(r.Of.Duties, func(other sla.Duty) bool {
		return other.Centres == r.Centres && !other.FollowsUp && !other.Settled()
	})
}

// shownLacks bounds what a duty is said to lack, as a cut can reach hundreds of exchanges.
const shownLacks = 4

// Lacks says what keeps a notice to centres from being done.
func (r dutyRow) Lacks() []string {
	if r.Waits() || !r.ByNotices() {
		return nil
	}
	lacks := r.Of.Lacks(r.Duty)
	if more := len(lacks) - shownLacks; more > 1 {
		return append(lacks[:shownLacks], fmt.Sprintf("And %d more.", more))
	}
	return lacks
}

// link is where a button leads.
type link struct{ Text, Path string }

// Next leads to where the duty is done. It is nil if there is nothing to do yet, or any more.
func (r dutyRow) Next() *link {
	switch {
	case r.Settled() || r.Waits():
		return nil
	case r.Centres == "":
		return &link{"Open the worksheet", r.Path()}
	case r.FollowsUp:
		return &link{fmt.Sprintf("Update the %s centres", r.Centres), noticePath(r.Of.Ref(), r.Centres)}
	}
	return &link{fmt.Sprintf("Notify the %s centres", r.Centres), noticePath(r.Of.Ref(), r.Centres)}
}

// Anchor is the id of the duty's part of its disruption's page.
func (r dutyRow) Anchor() string { return string(r.Pack) + "_" + r.ID }

// Path leads to the duty's part of its disruption's page, unfolded.
func (r dutyRow) Path() string {
	return dutiesPath(r.Of.Ref()) + "?duty=" + url.QueryEscape(r.Key().String()) + "#" + r.Anchor()
}
