package tracker

import (
	"slices"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/field"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// A lift is a change that takes away a miss, a credit or a duty, or excuses an outage.

// stake is what some tickets hold against the carrier.
type stake struct {
	misses, excused int
	duties          int
	credit          decimal.Decimal
}

func (v *View) stakeOf(judged []*Judged) stake {
	var s stake
	for _, j := range judged {
		s.duties += v.dutiesAtStake(j)
		for own := range j.Verdict.ByPack() {
			switch own.Status {
			case sla.StatusMissed:
				s.misses++
			case sla.StatusExcused:
				s.excused++
			default:
			}
		}
		s.credit = s.credit.Add(j.Verdict.Credit())
	}
	return s
}

// dutiesAtStake passes over an incident's ordinary members, of which there may be
// thousands, and none of which makes a duty by itself.
func (v *View) dutiesAtStake(j *Judged) int {
	isOrdinary := j.Verdict.Marks() == "" && j.Verdict.Terms.TSP == 0
	packs := v.Rules.Of(j.On.State)
	if j.Incident != "" && isOrdinary || !packs.HasDuties() {
		return 0
	}
	return packs.RequiredAlone(&j.On.Circuit, j.Verdict, v.Now)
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
	if n := s.duties - after.duties; n == 1 {
		gone = append(gone, "1 duty to tell of the outage")
	} else if n > 1 {
		gone = append(gone, words.Number(n)+" duties to tell of the outage")
	}
	return words.And(gone)
}

// trial is the tickets around a revision, judged without it and with it.
type trial struct {
	lost    stake
	lifted  string // that, in words
	excuses bool
	was, is []*Judged
}

func (t *trial) lifts() bool { return t.lifted != "" || t.excuses }

// try judges the tickets around a revision as they are on record.
func (v *View) try(r revision) (*trial, error) { return v.tryWithout(r, nil) }

// tryWithout judges them as if some reviews had been refused.
func (v *View) tryWithout(r revision, reviews []*storedReview) (*trial, error) {
	was, is, err := v.tryOut(r, reviews...)
	if err != nil {
		return nil, err
	}
	before, after := v.stakeOf(was), v.stakeOf(is)
	// An excuse counts as soon as it is claimed, though the deadline may lie ahead.
	newExcuse := r.after.Excuse != "" && !r.after.Void && (r.before == nil || r.before.Excuse != r.after.Excuse)
	lost := stake{misses: max(before.misses-after.misses, 0), duties: max(before.duties-after.duties, 0), credit: decimal.Max(before.credit.Sub(after.credit), decimal.Zero)}
	return &trial{lost: lost, lifted: before.liftedBy(after), excuses: newExcuse || after.excused > before.excused, was: was, is: is}, nil
}

// tryFully also finds a lift that hides behind another which awaits review: it
// changes nothing today, but would stand if that one were refused.
func (v *View) tryFully(r revision) (*trial, error) {
	t, err := v.try(r)
	if err != nil || t.lifts() || len(judgedChanges(r.event.Changes)) == 0 {
		return t, err
	}
	waiting, err := v.reviewsAround(r)
	if err != nil || len(waiting) == 0 {
		return t, err
	}
	return v.tryWithout(r, waiting)
}

// asIfRefused returns a ticket without those changes under review that still
// stand in it. It stays on its circuit, and as it is if the result is impossible.
func (v *View) asIfRefused(t *Ticket, reviews []*storedReview) *Ticket {
	for _, r := range slices.Backward(reviews) {
		if r.ticket != t.ID || !r.standsIn(t) {
			continue
		}
		without, err := undone(t, r.lifting)
		if err == nil && without.Circuit == t.Circuit && len(without.Ticket.Check(v.Now)) == 0 {
			t = without
		}
	}
	return t
}

// tryOut judges the tickets around a revision, without it and with it, since it
// can also change what overlapping tickets earn. Neither side need be on record.
func (v *View) tryOut(r revision, refused ...*storedReview) (was, is []*Judged, err error) {
	histories, err := v.historiesAround(r)
	if err != nil {
		return nil, nil, err
	}
	for _, h := range histories {
		others := slices.DeleteFunc(h.tickets, func(t *Ticket) bool { return t.key == r.after.key })
		for i, t := range others {
			others[i] = v.asIfRefused(t, refused)
		}
		judgeWith := func(t *Ticket) []*Judged {
			h.tickets = others
			if t != nil && t.Circuit == h.circuit.ID {
				h.tickets = append(slices.Clip(others), v.asIfRefused(t, refused))
			}
			return h.judge(v)
		}
		was = append(was, judgeWith(r.before)...)
		is = append(is, judgeWith(r.after)...)
	}
	return was, is, nil
}

// placing is a ticket, and a month that it counts or counted in.
type placing struct {
	Ticket string    `json:"ticket"`
	State  sla.State `json:"state"`
	Month  sla.Month `json:"month"`
}

func placingOf(j *Judged) placing { return placing{j.ID, j.Verdict.State, j.Verdict.Month} }

// affected lists the tickets whose verdicts differ, where they were and are.
func (t *trial) affected() (all []placing) {
	before := map[string]*Judged{}
	for _, j := range t.was {
		before[j.ID] = j
	}
	for _, is := range t.is {
		was := before[is.ID]
		switch {
		case was == nil:
			all = append(all, placingOf(is))
		case resultOf(was) != resultOf(is):
			all = append(all, placingOf(was), placingOf(is))
		}
	}
	return slices.Compact(all)
}

// liftingChanges picks the changes of a lift that a refusal must undo. Closing
// a ticket with a cause that lifts its miss, for one, is not undone by reopening it.
func (v *View) liftingChanges(r revision) ([]Change, error) {
	changes := judgedChanges(r.event.Changes)
	if r.before == nil {
		return v.liftingOfNew(r, changes)
	}
	if len(changes) == 1 {
		return changes, nil
	}
	var lifting []Change
	for i, c := range changes {
		alone, err := undone(r.after, slices.Delete(slices.Clone(changes), i, i+1))
		if err != nil {
			return nil, err
		}
		without, err := undone(r.after, changes[i:i+1])
		if err != nil {
			return nil, err
		}
		first, err := v.tryIfPossible(r.before, alone)
		if err != nil {
			return nil, err
		}
		last, err := v.tryIfPossible(without, r.after)
		if err != nil {
			return nil, err
		}
		if first.lifts() || last.lifts() {
			lifting = append(lifting, c)
		}
	}
	if len(lifting) == 0 {
		return changes, nil
	}
	return lifting, nil
}

// tryIfPossible finds no lift where half of a change makes impossible facts.
func (v *View) tryIfPossible(before, after *Ticket) (*trial, error) {
	if len(before.Ticket.Check(v.Now))+len(after.Ticket.Check(v.Now)) > 0 {
		return &trial{}, nil
	}
	return v.try(revision{before: before, after: after})
}

// liftingOfNew picks a new ticket's cause and excuse. If it lifts something
// without them, by swallowing a later outage, it is undone by a void.
func (v *View) liftingOfNew(r revision, changes []Change) ([]Change, error) {
	grounds := slices.DeleteFunc(changes, func(c Change) bool { return c.Field != sla.FieldCause && c.Field != sla.FieldExcuse })
	bare, err := undone(r.after, grounds)
	if err != nil {
		return nil, err
	}
	t, err := v.try(revision{after: bare})
	if err != nil {
		return nil, err
	}
	if t.lifts() {
		return []Change{{Field: sla.FieldVoid, From: field.FlagString(true)}}, nil
	}
	return grounds, nil
}

// saveGuarded stores a person's revision if they have the role, and have given
// the reason, that it calls for. grave marks an excuse, a correction or a void.
func (w *writer) saveGuarded(r revision, reason string, grave bool) error {
	if grave {
		if err := w.actor.Need(RoleCompliance, "excuse, correct or void a ticket"); err != nil {
			return err
		}
	}
	t, err := w.tryFully(r)
	if err != nil {
		return err
	}
	switch faults := checkText(FieldReason, reason, longestText); {
	case len(faults) > 0:
		return Refuse(faults...)
	case reason == "" && grave:
		return Refuse(fault(FieldReason, "is needed for an excuse, a correction or a void"))
	case reason == "" && t.lifted != "":
		return Refuse(fault(FieldReason, "is needed, as this lifts %s", t.lifted))
	}

	var lifting []Change
	if t.lifts() {
		if lifting, err = w.liftingChanges(r); err != nil {
			return err
		}
	}
	if err := w.saveTickets(r); err != nil {
		return err
	}
	if err := w.closeUndoneReviews(r); err != nil {
		return err
	}
	if !t.lifts() {
		return nil
	}
	return w.askForReviews(0, lift{r.after, t.lost, t.lifted, lifting, t.affected()})
}
