package tracker

import (
	"sync"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

// Survey tallies the tickets of a [Scope], and hands each to visit if that is
// not nil: one at a time, and in no useful order.
func (v *View) Survey(state sla.State, from, to sla.Month, visit func(*Judged)) (*sla.Tally, error) {
	var visiting sync.Mutex
	s, err := Gather(v, Scope{state, from, to}, func() *surveyor { return &surveyor{v.Rules.Tally(v.Now), visit, &visiting} })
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

// Score is how one company's running month stands under one pack.
type Score struct {
	Pack    *sla.Pack
	Company string
	Figures sla.Figures
	Results []sla.Result
}

// MonthSoFar returns the running month of each pack and company that has circuits
// in a state, or with "" in any state. They are in order of state, pack and company.
func (v *View) MonthSoFar(state sla.State) (scores []Score, err error) {
	states := []sla.State{state}
	if state == "" {
		if states, err = v.States(); err != nil || len(states) == 0 {
			return nil, err
		}
	}
	// States differ in their month for a few hours.
	tally, err := v.Survey(state, sla.MonthOf(v.Now.Add(-zoneSlack)), sla.MonthOf(v.Now.Add(zoneSlack)), nil)
	if err != nil {
		return nil, err
	}
	for _, state := range states {
		some, err := v.scoresIn(state, tally)
		if err != nil {
			return nil, err
		}
		scores = append(scores, some...)
	}
	return scores, nil
}

func (v *View) scoresIn(state sla.State, tally *sla.Tally) (scores []Score, err error) {
	roster, err := v.Roster(state)
	if err != nil {
		return nil, err
	}
	census, err := v.Census(state)
	if err != nil {
		return nil, err
	}
	tally.CountLines(census)
	for _, pack := range roster.Packs {
		month := sla.MonthOf(v.Now.In(pack.Zone))
		for _, company := range roster.Companies(pack, month) {
			scores = append(scores, Score{pack, company, tally.OfCompany(pack, company, month), tally.Results(pack, company, month)})
		}
	}
	return scores, nil
}

// FirstMonthOnRecord returns the month in which a state's record begins: that
// of its first ticket, or that in which its first circuit was added if that is
// earlier. It is zero for a state with no circuit.
func (v *View) FirstMonthOnRecord(pack *sla.Pack) (sla.Month, error) {
	var added db.Time
	err := v.Tx.Raw(`SELECT COALESCE(MIN(recorded_at), 0) FROM circuit_events
		WHERE seq = 1 AND subject_id = (SELECT MIN(id) FROM circuits WHERE state = ? AND NOT undone)`, pack.State).Scan(&added).Error
	if err != nil || added == 0 {
		return sla.Month{}, err
	}
	first, err := v.FirstMonth(pack.State)
	if month := sla.MonthOf(added.Time().In(pack.Zone)); first.IsZero() || month.Compare(first) < 0 {
		return month, err
	}
	return first, err
}
