package sla

import (
	"cmp"
	"slices"
	"time"
)

// isNetworkReport reports whether a ticket is a report as the listed standards
// count them: trouble that a customer reported, on the network side, and no overlap's repeat.
func (v *Verdict) isNetworkReport() bool {
	t := &v.Facts
	return v.inForce() && t.Kind != KindSurrender && !t.ReportedAt.IsZero() && !t.Cause.CustomerSide()
}

// noteRepeatReports tells each report how soon it follows the end of an earlier
// one. The verdicts are one pack's, in order of start.
func noteRepeatReports(live []*Verdict) {
	type ending struct {
		at    int64 // in seconds
		place int
	}
	endings := make([]ending, 0, 32) // on the stack
	for i, v := range live {
		if v.isNetworkReport() && !v.Facts.Open() {
			endings = append(endings, ending{v.End.Unix(), i})
		}
	}
	inOrder := func(a, b ending) int { return cmp.Or(cmp.Compare(a.at, b.at), a.place-b.place) }
	slices.SortFunc(endings, inOrder)
	for i, v := range live {
		start := v.Facts.Start().Unix()
		ended, _ := slices.BinarySearchFunc(endings, ending{start, i}, inOrder)
		if ended > 0 && v.isNetworkReport() {
			v.follows, v.sinceLast = true, time.Duration(start-endings[ended-1].at)*time.Second
		}
	}
}

// NoteRepeatReports prepares one circuit's verdicts for [Verdict.FollowsWithin],
// whether or not a standard asks. It reorders the slice.
func NoteRepeatReports(verdicts []*Verdict) {
	reports := slices.DeleteFunc(verdicts, func(v *Verdict) bool { return v.unheld || !v.isNetworkReport() })
	slices.SortFunc(reports, func(a, b *Verdict) int {
		return cmp.Or(a.Facts.Start().Compare(b.Facts.Start()), cmp.Compare(a.Facts.ID, b.Facts.ID))
	})
	noteRepeatReports(reports)
}

// FollowsWithin reports whether the ticket is a report that starts within d of the
// end of an earlier one. That is known only after [NoteRepeatReports].
func (v *Verdict) FollowsWithin(d time.Duration) bool { return v.follows && v.sinceLast <= d }

func (c *Counts) repeatsWithin(d time.Duration) (repeats int) {
	for _, gap := range c.gaps {
		if gap <= d {
			repeats++
		}
	}
	return repeats
}
