package tracker

import (
	"slices"
	"time"

	"github.com/restoral/restoral/sla"
)

// RepeatTroubleDays is how soon after one trouble another counts as a repeat
// trouble, the trade's sign of a fix that is not holding. No tariff turns on it.
const RepeatTroubleDays = 30

const repeatTroubleSpan = RepeatTroubleDays * 24 * time.Hour

// RepeatTroubles picks, from one circuit's tickets, those that began within
// [RepeatTroubleDays] after the end of an earlier trouble. It returns their ids.
func RepeatTroubles(tickets []*Judged) map[string]bool {
	troubles := slices.DeleteFunc(slices.Clone(tickets), func(j *Judged) bool { return !j.isTrouble() })
	slices.SortFunc(troubles, func(a, b *Judged) int { return a.Start().Compare(b.Start()) })
	repeats := map[string]bool{}
	for i := 1; i < len(troubles); i++ {
		if troubles[i].Start().Before(troubles[i-1].Verdict.End.AddDate(0, 0, RepeatTroubleDays)) {
			repeats[troubles[i].ID] = true
		}
	}
	return repeats
}

// isTrouble is true of one ticket of an outage, however many overlap.
func (j *Judged) isTrouble() bool {
	return !j.Void && j.Kind != sla.KindSurrender && j.Verdict.RepeatOf == ""
}

// troublesUpTo counts those among a circuit's tickets that began in the
// [RepeatTroubleDays] up to the start of one's outage, which is among them. It is 0 for a surrender.
func troublesUpTo(last *Judged, tickets []*Judged) (count int) {
	if !last.Outage[0].isTrouble() {
		return 0
	}
	for _, j := range tickets {
		before := last.Outage[0].Start().Sub(j.Start())
		if j.isTrouble() && before >= 0 && before <= repeatTroubleSpan {
			count++
		}
	}
	return count
}
