package tracker

import "github.com/restoral/restoral/sla"

// Score is how one company's running month stands under one pack.
type Score struct {
	Pack    *sla.Pack
	Company string
	Figures sla.Figures
	Results []sla.Result
}

// MonthSoFar returns the running month of each pack and company that has circuits
// in a state, or with "" in any state. They are in order of state, pack and company.
func (v *View) MonthSoFar(state sla.State) ([]Score, error) {
	return v.monthSoFar(state, v.tallyRecent)
}

func (v *View) monthSoFar(state sla.State, tallyOf func(Scope) (*sla.Tally, error)) (scores []Score, err error) {
	states := []sla.State{state}
	if state == "" {
		if states, err = v.States(); err != nil || len(states) == 0 {
			return nil, err
		}
	}
	// States differ in their month for a few hours.
	tally, err := tallyOf(Scope{State: state, From: sla.MonthOf(v.Now.Add(-zoneSlack)), To: sla.MonthOf(v.Now.Add(zoneSlack))})
	if err != nil {
		return nil, err
	}
	for _, state := range states {
		some, err := v.scoresIn(state, tally, func(p *sla.Pack) sla.Month { return sla.MonthOf(v.Now.In(p.Zone)) })
		if err != nil {
			return nil, err
		}
		scores = append(scores, some...)
	}
	return scores, nil
}

func (v *View) scoresIn(state sla.State, tally *sla.Tally, monthOf func(*sla.Pack) sla.Month) (scores []Score, err error) {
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
		month := monthOf(pack)
		for _, company := range roster.Companies(pack, month) {
			scores = append(scores, Score{pack, company, tally.OfCompany(pack, company, month), tally.Results(pack, company, month)})
		}
	}
	return scores, nil
}

// scoresOf returns a state's in one month.
func (v *View) scoresOf(state sla.State, month sla.Month) ([]Score, error) {
	tally, err := v.tallyRecent(Scope{State: state, From: month, To: month})
	if err != nil {
		return nil, err
	}
	return v.scoresIn(state, tally, func(*sla.Pack) sla.Month { return month })
}
