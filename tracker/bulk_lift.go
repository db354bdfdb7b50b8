package tracker

import (
	"cmp"
	"slices"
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

// mayLift is false for a change that no verdict turns on, and for an outage that
// starts or ends as that is put on record, unless its circuit has a review waiting.
func (a *BulkAction) mayLift(c bulkChange, waiting []*storedReview) bool {
	if c.before == nil {
		return c.after.Start().Before(a.StartedAt)
	}
	judged := judgedChanges(c.event.Changes)
	endsNow := a.Kind == BulkRestore && len(judged) == 1 && a.details.RestoredAt.Equal(a.StartedAt)
	return len(judged) > 0 && (!endsNow || len(waiting) > 0)
}

// liftsOf judges a batch of changes as [writer.saveGuarded] would one after
// another. It also returns the numbers of the reviews that they make needless.
func (v *View) liftsOf(a *BulkAction, changes []bulkChange) (lifts []lift, undone []int64, err error) {
	waiting, err := v.waitingByCircuit(changes)
	if err != nil {
		return nil, nil, err
	}
	judged := slices.DeleteFunc(slices.Clone(changes), func(c bulkChange) bool { return !a.mayLift(c, waiting[c.on.ID]) })
	if v, err = v.withInHand(judged, waiting); err != nil {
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
func (v *View) withInHand(changes []bulkChange, waiting map[string][]*storedReview) (*View, error) {
	var tickets []*Ticket
	circuits := map[string]*Circuit{}
	for _, c := range changes {
		tickets, circuits[c.on.ID] = append(tickets, cmp.Or(c.before, c.after), c.after), c.on
	}
	histories, err := v.historiesOn(circuits, tickets)
	ready := *v
	ready.inHand = &inHand{histories, waiting}
	return &ready, err
}

// waitingByCircuit returns the reviews that wait on the circuits of a batch of changes.
func (v *View) waitingByCircuit(changes []bulkChange) (map[string][]*storedReview, error) {
	circuits := make([]string, len(changes))
	for i, c := range changes {
		circuits[i] = c.on.ID
	}
	waiting, err := v.waitingReviewsOn(circuits...)
	byCircuit := map[string][]*storedReview{}
	for _, r := range waiting {
		byCircuit[r.circuit] = append(byCircuit[r.circuit], r)
	}
	return byCircuit, err
}

// put takes a ticket as stored, for the trials of its circuit's other tickets.
func (h *inHand) put(t *Ticket) {
	history := h.histories[t.circuitKey]
	history.tickets = slices.DeleteFunc(history.tickets, func(other *Ticket) bool { return other.key == t.key })
	history.tickets = append(history.tickets, t)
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
