package tracker

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/words"
	"github.com/restoral/restoral/sla"
)

// stake is what a circuit's tickets hold against the carrier.
type stake struct {
	misses int
	credit decimal.Decimal
}

func stakeOf(judged []*Judged) stake {
	var s stake
	for _, j := range judged {
		if j.Verdict.Status == sla.StatusMissed {
			s.misses++
		}
		s.credit = s.credit.Add(j.Verdict.Credit())
	}
	return s
}

// liftedBy words what is gone from a stake, or returns "" if nothing is.
func (s stake) liftedBy(after stake) string {
	var gone []string
	if n := s.misses - after.misses; n > 0 {
		gone = append(gone, words.Count(n, "miss"))
	}
	if less := s.credit.Sub(after.credit); less.IsPositive() {
		gone = append(gone, words.Dollars(less)+" of credit")
	}
	return words.And(gone)
}

// lifted words what a change to a ticket would take away from all that its
// circuit has earned, since it can also change what overlapping tickets earn.
func (v *View) lifted(before, after *Ticket) (string, error) {
	histories, err := v.histories([]*Ticket{before, after})
	if err != nil {
		return "", err
	}
	var was, is []*Judged
	for key, h := range histories {
		was = append(was, h.judge(v)...)
		h.tickets = slices.DeleteFunc(slices.Clone(h.tickets), func(t *Ticket) bool { return t.key == before.key })
		if key == after.circuitKey {
			h.tickets = append(h.tickets, after)
		}
		is = append(is, h.judge(v)...)
	}
	return stakeOf(was).liftedBy(stakeOf(is)), nil
}

type reviewRow struct {
	ID         int64
	TicketID   int64
	Seq        int
	Lifted     string
	Reviewer   string
	ReviewedAt db.Time
}

func (reviewRow) TableName() string { return "reviews" }

// askForReview lists a ticket's last event for compliance to look at.
func (w *writer) askForReview(t *Ticket, lifted string) error {
	return w.Tx.Create(&reviewRow{TicketID: t.key, Seq: t.Version, Lifted: lifted}).Error
}
