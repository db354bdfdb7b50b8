package tracker

import (
	"sync"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

// Survey tallies the tickets of a [Scope], and hands each to visit if that is
// not nil: one at a time, and in no useful order.
func (v *View) Survey(state sla.State, from, to sla.Month, visit func(*Judged)) (*sla.Tally, error) {
	var visiting sync.Mutex
	s, err := Gather(v, Scope{State: state, From: from, To: to}, func() *surveyor { return &surveyor{v.Rules.Tally(v.Now), visit, &visiting} })
	return s.tally, err
}

type surveyor struct {
	tally    *sla.Tally
	visit    func(*Judged)
	visiting *sync.Mutex
}

func (s *surveyor) Add(j *Judged) {
	s.tally.Add(j.Verdict)
	if s.visit != nil {
		s.visiting.Lock()
		defer s.visiting.Unlock()
		s.visit(j)
	}
}

func (s *surveyor) Merge(other *surveyor) { s.tally.Merge(other.tally) }

// Figures returns one month's figures under the state's lead pack, less what [View.Survey] must look back for.
func (v *View) Figures(state sla.State, month sla.Month) (sla.Figures, error) {
	pack, err := v.Pack(state)
	if err != nil {
		return sla.Figures{}, err
	}
	tally, err := v.Survey(pack.State, month, month, nil)
	if err != nil {
		return sla.Figures{}, err
	}
	return tally.Month(pack.State, month), nil
}

// FirstMonthOnRecord returns the month of [View.FirstDayOnRecord], or zero.
func (v *View) FirstMonthOnRecord(pack *sla.Pack) (sla.Month, error) {
	day, err := v.FirstDayOnRecord(pack)
	if err != nil || day.IsZero() {
		return sla.Month{}, err
	}
	return sla.MonthOf(day), nil
}

// FirstDayOnRecord returns the date on which a state's record begins: that
// of its first ticket, or that on which its first circuit was added if that is
// earlier. It is zero for a state with no circuit.
func (v *View) FirstDayOnRecord(pack *sla.Pack) (time.Time, error) {
	var added db.Time
	err := v.Tx.Raw(`SELECT COALESCE(MIN(recorded_at), 0) FROM circuit_events
		WHERE seq = 1 AND subject_id = (SELECT MIN(id) FROM circuits WHERE state = ? AND NOT undone)`, pack.State).Scan(&added).Error
	if err != nil || added == 0 {
		return time.Time{}, err
	}
	first, err := v.firstDay(pack.State)
	if day := DateOf(added.Time().In(pack.Zone)); first.IsZero() || day.Before(first) {
		return day, err
	}
	return first, err
}
