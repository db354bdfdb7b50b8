package tracker

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/sla"
)

// Review is an excuse, or a change that lifted a miss or a credit, which
// compliance has yet to look at. Until it has, the change reaches no bill and
// no Commission.
type Review struct {
	Number int64
	Ticket *Judged
	Event  Event
	Lifted string // in words; empty where the ticket was never a miss

	affected []placing
}

// BearsOn reports whether the change altered any of a state's months from one to another.
func (r Review) BearsOn(state sla.State, from, to sla.Month) bool {
	return slices.ContainsFunc(append(slices.Clip(r.affected), placingOf(r.Ticket)), func(p placing) bool {
		return p.State == state && p.Month.Compare(from) >= 0 && p.Month.Compare(to) <= 0
	})
}

// HoldsCredits is false for a review from before reviews held credits. What it
// lifted stays payable, since an upgrade changes no bill.
func (r Review) HoldsCredits() bool { return r.affected != nil }

// Reviews lists those of a ticket that are waiting, or with "" all, oldest first.
func (v *View) Reviews(ticket string) ([]Review, error) {
	return v.judgedReviews(v.waitingReviews(ticket))
}

func (v *View) judgedReviews(waiting []*storedReview, err error) ([]Review, error) {
	if err != nil {
		return nil, err
	}
	ids := make([]string, len(waiting))
	for i, r := range waiting {
		ids[i] = r.ticket
	}
	judged, err := v.Judge(ids)
	reviews := make([]Review, len(waiting))
	for i, r := range waiting {
		reviews[i] = Review{Number: r.number, Ticket: judged[r.ticket], Event: r.event, Lifted: r.lifted, affected: r.affected}
	}
	return reviews, err
}

// ActionRefused is that of the event that undoes a change which compliance has refused.
const ActionRefused Action = "refused"

// outcome is how a review ended.
type outcome string

const (
	accepted  outcome = "accepted"
	refused   outcome = "refused"
	takenBack outcome = "undone" // by a later change, before anyone had decided
)

// MarkReviewed accepts changes. It passes over any that is not waiting.
func (t *Tracker) MarkReviewed(ctx context.Context, actor Actor, numbers ...int64) error {
	return t.decide(ctx, actor, numbers, func(w *writer, r *storedReview) error {
		if r == nil || r.outcome != "" {
			return nil
		}
		return w.accept(r, "")
	})
}

// AcceptReviews lets changes stand, all of them or none. The reason is optional.
func (t *Tracker) AcceptReviews(ctx context.Context, actor Actor, reason string, numbers ...int64) error {
	if err := Refuse(checkText(FieldReason, reason, longestText)...); err != nil {
		return err
	}
	return t.decideWaiting(ctx, actor, numbers, accepted, func(w *writer, r *storedReview) error { return w.accept(r, reason) })
}

// RefuseReviews undoes changes, all of them or none.
func (t *Tracker) RefuseReviews(ctx context.Context, actor Actor, reason string, numbers ...int64) error {
	if err := Refuse(CheckRemark(FieldReason, reason)...); err != nil {
		return err
	}
	return t.decideWaiting(ctx, actor, numbers, refused, func(w *writer, r *storedReview) error { return w.refuse(r, reason) })
}

// decideWaiting passes over a review that has ended the same way, and refuses
// to overrule one that has ended otherwise.
func (t *Tracker) decideWaiting(ctx context.Context, actor Actor, numbers []int64, as outcome, do func(*writer, *storedReview) error) error {
	return t.decide(ctx, actor, numbers, func(w *writer, r *storedReview) error {
		switch {
		case r == nil:
			return Errorf(NotFound, "there is no such review")
		case r.outcome == "":
			return do(w, r)
		case r.outcome == as, r.outcome == takenBack && as == refused:
			return nil
		}
		return Errorf(Conflict, "the change of ticket %s in review %d was %s already, by %s", r.ticket, r.number, r.outcome, r.reviewer)
	})
}

// decide hands over each review, or nil for an unknown one, with its ticket
// locked. The latest goes first, so that changes are undone in order.
func (t *Tracker) decide(ctx context.Context, actor Actor, numbers []int64, do func(*writer, *storedReview) error) error {
	return t.write(ctx, actor, RoleCompliance, "review a change", func(w *writer) error {
		for _, number := range slices.Backward(slices.Sorted(slices.Values(numbers))) {
			r, err := w.lockReview(number)
			if err != nil {
				return err
			}
			if err := do(w, r); err != nil {
				return err
			}
		}
		return nil
	})
}

func (w *writer) lockReview(number int64) (*storedReview, error) {
	r, err := w.review(number)
	if err != nil || r == nil {
		return nil, err
	}
	if _, _, err := w.lockTicket(r.ticket); err != nil {
		return nil, err
	}
	return w.review(number) // someone may have decided while we waited
}

func (r *storedReview) reference(reason string) string {
	text := fmt.Sprintf("entry %d", r.event.Seq)
	if reason = strings.TrimSpace(reason); reason != "" {
		text += ": " + reason
	}
	return text
}

func (w *writer) accept(r *storedReview, reason string) error {
	if err := w.closeReviews([]int64{r.number}, accepted); err != nil {
		return err
	}
	return w.remark(r.ticket, ActionReviewed, r.reference(reason))
}

func (w *writer) refuse(r *storedReview, reason string) error {
	before, c, err := w.lockTicket(r.ticket)
	if err != nil {
		return err
	}
	undoing, err := w.undoing(r, before, c.Zone, reason)
	if err != nil {
		return err
	}
	if err := w.saveTickets(undoing); err != nil {
		return err
	}
	if err := w.closeReviews([]int64{r.number}, refused); err != nil {
		return err
	}
	return w.closeUndoneReviews(undoing)
}

// undoing returns the revision that takes back a refused change, or a [Conflict] if none can.
func (w *writer) undoing(r *storedReview, before *Ticket, zone *time.Location, reason string) (revision, error) {
	if !r.standsIn(before) {
		return revision{}, Errorf(Conflict, "ticket %s has been changed again since entry %d, so that cannot simply be undone; refuse the later change too, or correct the ticket itself", r.ticket, r.event.Seq)
	}
	after, err := undone(before, r.lifting)
	if err != nil {
		return revision{}, err
	}
	takeBackCode(after, r.event, r.lifting)
	if after.Open() {
		after.Disposition = ""
	}
	after.settle(zone)
	if err := Refuse(after.Check(w.Now)...); err != nil {
		return revision{}, Errorf(Conflict, "entry %d of ticket %s cannot be undone by itself (%v); correct the ticket instead", r.event.Seq, r.ticket, err)
	}
	if err := w.moveToCircuit(before, after); err != nil {
		return revision{}, err
	}
	event := Event{Action: ActionRefused, Reason: r.reference(reason), Changes: diff(ticketFields, before, after)}
	after.imported = before.imported.after(event.Changes)
	return revision{before, after, event}, nil
}

func (r *storedReview) standsIn(t *Ticket) bool {
	return !slices.ContainsFunc(r.lifting, func(c Change) bool { return !stands(t, c) })
}

// closeUndoneReviews ends each review of a ticket whose change a stored
// revision has replaced with something that lifts nothing.
func (w *writer) closeUndoneReviews(saved revision) error {
	if saved.before == nil || len(judgedChanges(saved.event.Changes)) == 0 {
		return nil
	}
	waiting, err := w.waitingReviews(saved.after.ID)
	if err != nil {
		return err
	}
	needless, err := w.undoneReviews(saved.after, waiting)
	if err != nil {
		return err
	}
	return w.closeReviews(needless, takenBack)
}

// undoneReviews picks the numbers of those of a ticket's reviews that it no longer calls for.
func (v *View) undoneReviews(now *Ticket, waiting []*storedReview) (numbers []int64, err error) {
	for _, r := range waiting {
		if r.ticket != now.ID || r.standsIn(now) {
			continue
		}
		without, err := undone(now, r.lifting)
		if err != nil {
			return nil, err
		}
		t, err := v.tryIfPossible(without, now)
		if err != nil {
			return nil, err
		}
		impossible := t.is == nil // so only a person can tell
		if !t.lifts() && !impossible {
			numbers = append(numbers, r.number)
		}
	}
	return numbers, nil
}

// heldTickets returns, for each ticket whose credits wait for a review, the first such review.
func (v *View) heldTickets() (map[string]int64, error) {
	waiting, err := v.waitingReviews("")
	held := map[string]int64{}
	for _, r := range waiting {
		for _, p := range r.affected {
			held[p.Ticket] = cmp.Or(held[p.Ticket], r.number)
		}
	}
	return held, err
}
