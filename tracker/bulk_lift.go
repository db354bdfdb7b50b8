package tracker

import (
	"cmp"
	"slices"

	"github.com/restoral/restoral/db"
)

// inHand is what the trials of a batch of revisions need, read once for all.
type inHand struct {
	histories map[int64]*history
	waiting   map[string][]*storedReview // by circuit
}

// lift is a revision that compliance must review.
type lift struct {
	ticket   *Ticket
	lost     stake
	lifted   string
	lifting  []Change
	affected []placing
}

// mayLift is false for a change that no verdict turns on, and for an outage that starts as it is recorded.
func (a *BulkAction) mayLift(c bulkChange) bool {
	if c.before == nil {
		return c.after.Start().Before(a.StartedAt)
	}
	return len(judgedChanges(c.event.Changes)) > 0
}

// liftsOf judges a batch of changes as [writer.saveGuarded] would one after
// another. It also returns the numbers of the reviews that they make needless.
func (v *View) liftsOf(a *BulkAction, changes []bulkChange) (lifts []lift, undone []int64, err error) {
	judged := slices.DeleteFunc(slices.Clone(changes), func(c bulkChange) bool { return !a.mayLift(c) })
	if v, err = v.withInHand(judged); err != nil {
		return nil, nil, err
	}
	for _, c := range judged {
		t, err := v.tryFully(c.revision)
		if err != nil {
			return nil, nil, err
		}
		if t.lifts() {
			lifting, err := v.liftingChanges(c.revision)
			if err != nil {
				return nil, nil, err
			}
			lifts = append(lifts, lift{c.after, t.lost, t.lifted, lifting, t.affected()})
		}
		v.inHand.put(c.after)
		needless, err := v.undoneReviews(c.after, v.inHand.waiting[c.after.Circuit])
		if err != nil {
			return nil, nil, err
		}
		undone = append(undone, needless...)
	}
	return lifts, undone, nil
}

// withInHand returns a view whose trials of some changes make no query. None may move its ticket to another circuit.
func (v *View) withInHand(changes []bulkChange) (*View, error) {
	var tickets []*Ticket
	for _, c := range changes {
		tickets = append(tickets, cmp.Or(c.before, c.after), c.after)
	}
	histories, err := v.histories(tickets)
	if err != nil {
		return nil, err
	}
	ready := *v
	ready.inHand = &inHand{histories, map[string][]*storedReview{}}
	for circuits := range slices.Chunk(slices.Compact(circuitsOf(tickets)), db.BatchSize) {
		waiting, err := v.waitingReviewsOn(circuits...)
		if err != nil {
			return nil, err
		}
		for _, r := range waiting {
			ready.inHand.waiting[r.circuit] = append(ready.inHand.waiting[r.circuit], r)
		}
	}
	return &ready, nil
}

// put takes a ticket as stored, for the trials of its circuit's other tickets.
func (h *inHand) put(t *Ticket) {
	history := h.histories[t.circuitKey]
	others := slices.DeleteFunc(history.tickets, func(other *Ticket) bool { return other.key == t.key })
	history.tickets = append(others, t)
}

// historiesAround returns those of a revision's circuits, which the caller may change.
func (v *View) historiesAround(r revision) (map[int64]*history, error) {
	if v.inHand == nil {
		return v.histories([]*Ticket{cmp.Or(r.before, r.after), r.after})
	}
	h := *v.inHand.histories[r.after.circuitKey]
	h.tickets = slices.Clone(h.tickets)
	return map[int64]*history{r.after.circuitKey: &h}, nil
}

// reviewsAround returns those that wait on a revision's circuit.
func (v *View) reviewsAround(r revision) ([]*storedReview, error) {
	if v.inHand == nil {
		return v.waitingReviewsOn(r.after.Circuit)
	}
	return v.inHand.waiting[r.after.Circuit], nil
}
