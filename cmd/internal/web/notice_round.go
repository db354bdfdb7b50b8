package web

import (
	"slices"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/sla"
)

// round is one notice on its way to all of a facility's centres, by telephone
// and in writing. It only guides the clerk: whether a duty is done is for package sla.
type round struct {
	Centres []duties.Centre
	// Unserved are the exchanges with no centre on record.
	Unserved []sla.Exchange
	// Further is true of an update that comes after one that every centre has had.
	Further bool
	notices []duties.Notice // oldest first, whatever became of them
}

// roundOf returns the one that a stage is in. There is one first notice, and
// there can be any number of updates.
func roundOf(d *duties.Disruption, facility sla.Mark, stage sla.Stage) *round {
	r := &round{}
	r.findCentres(d, facility)
	for _, n := range d.Notices {
		switch {
		case n.Facility != facility:
		case n.Stage == stage:
			r.add(n)
		case stage == sla.StageLast && n.Stage == sla.StageUpdate: // the outage went on after all
			r.notices = nil
		}
	}
	if stage == sla.StageUpdate && r.Complete() {
		r.notices, r.Further = nil, true
	}
	return r
}

// findCentres takes those that a duty names, or with no duty all that serve the disruption's exchanges.
func (r *round) findCentres(d *duties.Disruption, facility sla.Mark) {
	named := map[int64]bool{}
	for _, duty := range d.Duties {
		if duty.Centres != facility {
			continue
		}
		for _, told := range duty.Told {
			named[told.Centre] = true
		}
		for _, exchange := range duty.Unserved {
			if !slices.Contains(r.Unserved, exchange) {
				r.Unserved = append(r.Unserved, exchange)
			}
		}
	}
	for _, centre := range d.Centres {
		if centre.Facility == facility && (named[centre.Number] || len(named) == 0) {
			r.Centres = append(r.Centres, centre)
		}
	}
}

// add starts afresh with an update that a centre has had before in the same way, since that is another.
func (r *round) add(n duties.Notice) {
	isRepeat := n.Outcome == duties.Given && r.given(n.Centre, n.Way == duties.ByTelephone) != nil
	if n.Stage == sla.StageUpdate && (isRepeat || r.Complete()) {
		r.notices = nil
	}
	r.notices = append(r.notices, n)
}

// given returns the latest notice that reached a centre by telephone, or in writing, or else nil.
func (r *round) given(centre int64, byTelephone bool) *duties.Notice {
	return r.latest(centre, byTelephone, duties.Given)
}

func (r *round) latest(centre int64, byTelephone bool, outcomes ...duties.Outcome) *duties.Notice {
	for i, n := range slices.Backward(r.notices) {
		if n.Centre == centre && (n.Way == duties.ByTelephone) == byTelephone && slices.Contains(outcomes, n.Outcome) {
			return &r.notices[i]
		}
	}
	return nil
}

// Called returns the call that reached a centre, or nil.
func (r *round) Called(centre int64) *duties.Notice { return r.given(centre, true) }

// Written returns the written notice that reached a centre, or nil.
func (r *round) Written(centre int64) *duties.Notice { return r.given(centre, false) }

// Unanswered returns the latest call that a centre did not answer, or nil.
func (r *round) Unanswered(centre int64) *duties.Notice {
	return r.latest(centre, true, duties.Unanswered)
}

// Undelivered returns the latest mail to a centre that is not known to have left, or nil.
func (r *round) Undelivered(centre int64) *duties.Notice {
	return r.latest(centre, false, duties.Failed, duties.Unconfirmed)
}

// ToMail lists the centres that have an address, and have yet to be written to.
func (r *round) ToMail() []duties.Centre {
	return slices.DeleteFunc(slices.Clone(r.Centres), func(c duties.Centre) bool { return c.Email == "" || r.Written(c.Number) != nil })
}

// Uncalled names the centres that have yet to be told by telephone.
func (r *round) Uncalled() []string { return r.lacking(r.Called) }

// Unwritten names the centres that have yet to be told in writing.
func (r *round) Unwritten() []string { return r.lacking(r.Written) }

func (r *round) lacking(given func(centre int64) *duties.Notice) (names []string) {
	for _, c := range r.Centres {
		if given(c.Number) == nil {
			names = append(names, c.Name)
		}
	}
	return names
}

// Complete reports whether there are centres, and each has had both.
func (r *round) Complete() bool {
	return len(r.Centres) > 0 && len(r.Uncalled()) == 0 && len(r.Unwritten()) == 0
}
