package tracker

import (
	"cmp"
	"slices"
	"time"

	"github.com/restoral/restoral/sla"
)

// OpenTickets returns all that are open, most urgent first: those past their
// deadline, then by the time left to their next threshold, then by age.
func (v *View) OpenTickets() ([]*Judged, error) {
	open, err := scanTickets(v.tickets().Where(isOpen))
	if err != nil {
		return nil, err
	}
	judged, err := v.judge(open)
	slices.SortFunc(judged, CompareUrgency)
	return judged, err
}

// CompareUrgency orders tickets as [View.OpenTickets] does.
func CompareUrgency(a, b *Judged) int {
	rankA, atA := urgency(a.OutageVerdict())
	rankB, atB := urgency(b.OutageVerdict())
	return cmp.Or(cmp.Compare(rankA, rankB), atA.Compare(atB), cmp.Compare(a.ID, b.ID))
}

func urgency(v *sla.Verdict) (rank int, at time.Time) {
	for own := range v.ByPack() {
		if own.Late() {
			at = earlier(at, own.Deadline)
		}
	}
	if !at.IsZero() {
		return 0, at
	}
	if next, ok := v.Next(); ok {
		return 1, next.At
	}
	return 2, v.Facts.Start()
}

// RepeatTroubleDays is how soon after one trouble another counts as a repeat
// trouble, the trade's sign of a fix that is not holding. No tariff turns on it.
const RepeatTroubleDays = 30

// RepeatTroubles picks, from one circuit's tickets, those that began within
// [RepeatTroubleDays] after the end of an earlier trouble. It returns their ids.
func RepeatTroubles(tickets []*Judged) map[string]bool {
	troubles := slices.DeleteFunc(slices.Clone(tickets), func(j *Judged) bool {
		return j.Void || j.Kind == sla.KindSurrender || j.Verdict.RepeatOf != ""
	})
	slices.SortFunc(troubles, func(a, b *Judged) int { return a.Start().Compare(b.Start()) })
	repeats := map[string]bool{}
	for i := 1; i < len(troubles); i++ {
		if troubles[i].Start().Before(troubles[i-1].Verdict.End.AddDate(0, 0, RepeatTroubleDays)) {
			repeats[troubles[i].ID] = true
		}
	}
	return repeats
}
