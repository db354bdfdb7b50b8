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

// EachOpenTicket visits all that are open, a circuit's together. It holds only a batch of them at a time.
func (v *View) EachOpenTicket(visit func(*Judged)) error {
	var keys []int64
	// Added to, the column is not worth its index to the planner, which would otherwise walk every ticket.
	if err := v.Tx.Table("tickets").Where(isOpen).Order("circuit_id + 0, id").Pluck("id", &keys).Error; err != nil {
		return err
	}
	return v.judgeInBatches(keys, visit)
}

// CompareUrgency orders tickets as [View.OpenTickets] does.
func CompareUrgency(a, b *Judged) int {
	rankA, atA := urgency(a.OutageVerdict())
	rankB, atB := urgency(b.OutageVerdict())
	return cmp.Or(cmp.Compare(rankA, rankB), atA.Compare(atB), cmp.Compare(a.ID, b.ID))
}

// BoardRow is an open ticket that is in no incident, or an incident's open tickets together.
type BoardRow struct {
	// Judged is the ticket, or the incident's most urgent.
	*Judged
	// Of is nil for a ticket alone. Its tickets are not counted.
	Of   *Incident
	Sums *IncidentSummary
}

// Board returns the open tickets that accept takes, most urgent first, with each incident
// as one row, and the sums of them all. accept is given nil for a ticket of no incident.
func (v *View) Board(accept func(*Judged, *Incident) bool) (rows []BoardRow, total *IncidentSummary, err error) {
	open, err := scanIncidents(v.Tx.Where("name IN (SELECT incident FROM tickets WHERE " + isOpen + ")"))
	if err != nil {
		return nil, nil, err
	}
	byName := map[string]BoardRow{}
	for i := range open {
		byName[open[i].Name] = BoardRow{Of: &open[i], Sums: &IncidentSummary{}}
	}
	total = &IncidentSummary{}
	err = v.EachOpenTicket(func(j *Judged) {
		row := byName[j.Incident]
		if !accept(j, row.Of) {
			return
		}
		total.add(j)
		if row.Of == nil {
			rows = append(rows, BoardRow{Judged: j})
		} else {
			row.Sums.add(j)
		}
	})
	for _, row := range byName {
		if row.Judged = row.Sums.MostUrgent; row.Judged != nil {
			rows = append(rows, row)
		}
	}
	slices.SortFunc(rows, func(a, b BoardRow) int { return CompareUrgency(a.Judged, b.Judged) })
	return rows, total, err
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
