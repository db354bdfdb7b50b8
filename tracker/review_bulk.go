package tracker

import (
	"context"
	"slices"
	"time"

	"github.com/restoral/restoral/db"
)

// BulkReview stands for the many waiting reviews of one bulk action.
type BulkReview struct {
	Action  *BulkAction
	Waiting int
	First   Review
}

// mostSeparateReviews is how many of a bulk action's are still listed one by one.
const mostSeparateReviews = 10

// GroupedReviews lists those that are waiting, oldest first, with the many of a bulk action as one.
func (v *View) GroupedReviews() (separate []Review, grouped []BulkReview, err error) {
	var groups []struct {
		BulkAction, FirstID int64
		Waiting             int
	}
	err = v.Tx.Raw(`SELECT bulk_action, MIN(id) AS first_id, COUNT(*) AS waiting FROM reviews WHERE reviewed_at = 0 AND bulk_action <> 0
		GROUP BY bulk_action HAVING COUNT(*) > ? ORDER BY bulk_action`, mostSeparateReviews).Scan(&groups).Error
	if err != nil {
		return nil, nil, err
	}
	actions := []int64{-1} // NOT IN needs one
	for _, g := range groups {
		action, err := v.BulkAction(g.BulkAction)
		if err != nil {
			return nil, nil, err
		}
		first, err := v.judgedReviews(findReviews(v.Tx.Where("r.id = ?", g.FirstID)))
		if err != nil {
			return nil, nil, err
		}
		grouped, actions = append(grouped, BulkReview{action, g.Waiting, first[0]}), append(actions, g.BulkAction)
	}
	separate, err = v.judgedReviews(findReviews(v.Tx.Where("r.reviewed_at = 0 AND r.bulk_action NOT IN ?", actions)))
	return separate, grouped, err
}

// AcceptBulkReviews accepts those of a bulk action that are waiting, in short
// transactions. If it is interrupted, the rest go on waiting.
func (t *Tracker) AcceptBulkReviews(ctx context.Context, actor Actor, reason string, action int64) (decided int, err error) {
	if err := Refuse(checkText(FieldReason, reason, longestText)...); err != nil {
		return 0, err
	}
	return t.decideBulk(ctx, actor, action, accepted, reason)
}

// RefuseBulkReviews is the same for refusing. A change that cannot simply be undone goes on waiting.
func (t *Tracker) RefuseBulkReviews(ctx context.Context, actor Actor, reason string, action int64) (decided int, err error) {
	if err := Refuse(CheckRemark(FieldReason, reason)...); err != nil {
		return 0, err
	}
	return t.decideBulk(ctx, actor, action, refused, reason)
}

func (t *Tracker) decideBulk(ctx context.Context, actor Actor, action int64, as outcome, reason string) (decided int, err error) {
	const what = "review a change"
	if err := actor.Need(RoleCompliance, what); err != nil {
		return 0, err
	}
	numbers, err := Get(ctx, t, func(v *View) (numbers []int64, err error) {
		if _, err := v.BulkAction(action); err != nil {
			return nil, err
		}
		err = v.Tx.Table("reviews").Where("reviewed_at = 0 AND bulk_action = ?", action).Order("id").Pluck("id", &numbers).Error
		return numbers, err
	})
	if err != nil {
		return 0, err
	}
	for some := range slices.Chunk(numbers, db.BatchSize) {
		var count int
		err := t.write(ctx, actor, RoleCompliance, what, func(w *writer) (err error) {
			count, err = w.decideBatch(some, as, reason)
			return err
		})
		if err != nil {
			return decided, err
		}
		decided += count
		time.Sleep(importPause)
	}
	return decided, nil
}

// decideBatch takes reviews of different tickets.
func (w *writer) decideBatch(numbers []int64, as outcome, reason string) (decided int, err error) {
	var circuitIDs []string
	err = w.tickets().Where("tickets.id IN (SELECT ticket_id FROM reviews WHERE id IN ?)", numbers).Pluck("circuits.name", &circuitIDs).Error
	if err != nil {
		return 0, err
	}
	if err := w.lock(circuitIDs...); err != nil {
		return 0, err
	}
	waiting, err := w.waitingReviewsOn(circuitIDs...)
	if err != nil {
		return 0, err
	}
	var ids []string
	reviewsOf := map[string]int{}
	for _, r := range waiting {
		ids = append(ids, r.ticket)
		reviewsOf[r.ticket]++
	}
	tickets, err := w.TicketsByID(ids)
	if err != nil {
		return 0, err
	}
	circuits, err := w.CircuitsByID(circuitIDs)
	if err != nil {
		return 0, err
	}
	var revisions []revision
	var closed []int64
	for _, r := range waiting {
		if !slices.Contains(numbers, r.number) {
			continue
		}
		rev, err := w.decision(r, tickets[r.ticket], circuits[r.circuit].Zone, as, reason)
		if KindOf(err) == Conflict {
			continue
		} else if err != nil {
			return 0, err
		}
		revisions, closed = append(revisions, rev), append(closed, r.number)
	}
	if err := w.saveTickets(revisions...); err != nil {
		return 0, err
	}
	if err := w.closeReviews(closed, as); err != nil {
		return 0, err
	}
	for _, rev := range revisions {
		if reviewsOf[rev.after.ID] == 1 {
			continue
		}
		if err := w.closeUndoneReviews(rev); err != nil {
			return 0, err
		}
	}
	return len(closed), nil
}

func (w *writer) decision(r *storedReview, t *Ticket, zone *time.Location, as outcome, reason string) (revision, error) {
	if as == refused {
		return w.undoing(r, t, zone, reason)
	}
	return revision{t, new(*t), Event{Action: ActionReviewed, Reason: r.reference(reason)}}, nil
}
