package tracker

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/words"
	"github.com/restoral/restoral/sla"
)

// stake is what a circuit's tickets hold against the carrier.
type stake struct {
	misses, excused int
	credit          decimal.Decimal
}

func stakeOf(judged []*Judged) stake {
	var s stake
	for _, j := range judged {
		switch j.Verdict.Status {
		case sla.StatusMissed:
			s.misses++
		case sla.StatusExcused:
			s.excused++
		default:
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

// tryOut judges the tickets around a revision, without it and with it, since it
// can also change what overlapping tickets earn.
func (v *View) tryOut(r revision) (was, is []*Judged, err error) {
	histories, err := v.histories([]*Ticket{cmp.Or(r.before, r.after), r.after})
	if err != nil {
		return nil, nil, err
	}
	for key, h := range histories {
		was = append(was, h.judge(v)...)
		h.tickets = slices.DeleteFunc(slices.Clone(h.tickets), func(t *Ticket) bool { return t.key == r.after.key })
		if key == r.after.circuitKey {
			h.tickets = append(h.tickets, r.after)
		}
		is = append(is, h.judge(v)...)
	}
	return was, is, nil
}

// Review is an excuse, or a change that lifted a miss or a credit, which
// compliance has yet to look at.
type Review struct {
	Number int64
	Ticket *Judged
	Event  Event
	Lifted string // in words; empty where the ticket was never a miss
}

// Reviews lists those of a ticket that are waiting, or with "" all, oldest first.
func (v *View) Reviews(ticket string) ([]Review, error) {
	rows, err := v.waitingReviews(ticket)
	if err != nil {
		return nil, err
	}
	ids := make([]string, len(rows))
	for i, r := range rows {
		ids[i] = r.Name
	}
	judged, err := v.Judge(ids)
	reviews := make([]Review, len(rows))
	for i := 0; i < len(rows) && err == nil; i++ {
		reviews[i] = Review{Number: rows[i].ID, Ticket: judged[rows[i].Name], Lifted: rows[i].Lifted}
		reviews[i].Event, err = rows[i].Event.event()
	}
	return reviews, err
}

// MarkReviewed records, in each ticket's history, that compliance has looked at
// a change. It passes over any that someone has marked meanwhile.
func (t *Tracker) MarkReviewed(ctx context.Context, actor Actor, numbers ...int64) error {
	return t.write(ctx, actor, RoleCompliance, "review a change", func(w *writer) error {
		for _, number := range numbers {
			ticket, seq, err := w.closeReview(number)
			if err == nil && ticket != "" {
				err = w.remark(ticket, ActionReviewed, fmt.Sprintf("entry %d", seq))
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// saveGuarded stores a person's revision if they have the role, and have given
// the reason, that it calls for. grave marks an excuse, a correction or a void.
func (w *writer) saveGuarded(r revision, reason string, grave bool) error {
	if grave {
		if err := w.actor.Need(RoleCompliance, "excuse, correct or void a ticket"); err != nil {
			return err
		}
	}
	was, is, err := w.tryOut(r)
	lifted := stakeOf(was).liftedBy(stakeOf(is))
	switch faults := checkText(FieldReason, reason, longestText); {
	case err != nil:
		return err
	case len(faults) > 0:
		return Refuse(faults...)
	case reason == "" && grave:
		return Refuse(fault(FieldReason, "is needed for an excuse, a correction or a void"))
	case reason == "" && lifted != "":
		return Refuse(fault(FieldReason, "is needed, as this lifts %s", lifted))
	}
	excused := actionOf(r.event.Changes) == ActionExcused || stakeOf(is).excused > stakeOf(was).excused
	if err := w.saveTickets(r); err != nil || lifted == "" && !excused {
		return err
	}
	return w.askForReview(r.after, lifted)
}
