package reports

import (
	"slices"
	"sync"
	"time"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// filedStates lists the states that have a circuit, and those that have only
// filings left and still have a pack.
func filedStates(v *tracker.View) ([]sla.State, error) {
	states, err := v.States()
	if err != nil {
		return nil, err
	}
	filed, err := statesWithFilings(v.Tx)
	for _, state := range filed {
		if _, unknown := v.Rules.Pack(state); unknown == nil {
			states = append(states, state)
		}
	}
	slices.Sort(states)
	return slices.Compact(states), err
}

// backlog says which of a pack's filings may no longer hold.
type backlog struct {
	pack *sla.Pack
	// from is the first month that writes, or a changed pack, can have altered.
	from sla.Month
	// newMethod is true until the jobs have held the filings against today's method.
	newMethod bool
}

// backlogsOf returns that of each of a roster's packs, given the state's marks.
func backlogsOf(v *tracker.View, roster *tracker.Roster, marks *tracker.Marks) ([]backlog, error) {
	firstWritten := sync.OnceValues(func() (sla.Month, error) { return firstMonthWritten(v, marks) })
	all := make([]backlog, len(roster.Packs))
	for i, pack := range roster.Packs {
		checked, err := lastCheck(v.Tx, pack.ID)
		if err != nil {
			return nil, err
		}
		all[i] = backlog{pack: pack, newMethod: checked.Method < currentMethod}
		if checked.PackDigest != pack.Digest {
			continue // every month is to be looked at
		}
		if all[i].from, err = firstWritten(); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// firstMonthWritten is the earliest that some marks concern, or with none the next.
func firstMonthWritten(v *tracker.View, marks *tracker.Marks) (sla.Month, error) {
	if marks.Empty() {
		return sla.MonthOf(v.Now).Add(1), nil
	}
	earliest, err := marks.Earliest(v)
	return sla.MonthOf(earliest.AddDate(0, 0, -1)), err // a day covers any zone
}

func (b backlog) includes(m sla.Month) bool { return m.Compare(b.from) >= 0 }

// agenda is the work that a pack's filings need.
type agenda struct {
	backlog
	// subjects are to be filed or amended, or held against a new method. They are in order of month.
	subjects []Subject
	early    bool // a period has ended, and waits for its day
	catchUp  bool // a period before the last is still to be filed
}

func (f *Filer) agendasOf(v *tracker.View, state sla.State) (marks *tracker.Marks, agendas []agenda, err error) {
	roster, err := v.Roster(state)
	if err != nil {
		return nil, nil, err
	}
	if marks, err = v.Marks(tracker.ForFilings, state); err != nil {
		return nil, nil, err
	}
	backlogs, err := backlogsOf(v, roster, marks)
	if err != nil {
		return nil, nil, err
	}
	agendas = make([]agenda, len(backlogs))
	for i, b := range backlogs {
		if agendas[i], err = f.agendaOf(v, roster, b); err != nil {
			return nil, nil, err
		}
	}
	return marks, agendas, nil
}

func (f *Filer) agendaOf(v *tracker.View, roster *tracker.Roster, b backlog) (agenda, error) {
	a := agenda{backlog: b}
	filed, err := filedSubjects(v.Tx, a.pack.ID)
	if err != nil {
		return a, err
	}
	scheduled, err := f.scheduled(v, roster, a.pack)
	if err != nil {
		return a, err
	}
	isFiled := map[string]bool{}
	for _, s := range filed {
		isFiled[s.Name()] = true
		if a.includes(s.Month) || a.newMethod {
			a.subjects = append(a.subjects, s)
		}
	}
	for _, s := range scheduled {
		switch {
		case isFiled[s.Name()] || !a.pack.Ended(s.Month, v.Now):
		case v.Now.Before(f.filingDay(a.pack, s)):
			a.early = true
		default:
			a.subjects = append(a.subjects, s)
			a.catchUp = a.catchUp || a.pack.Ended(s.Month.Add(len(s.Months())), v.Now)
		}
	}
	slices.SortStableFunc(a.subjects, byMonth)
	return a, nil
}

// filingDay is the filer's day, unless the filing falls due before that.
func (f *Filer) filingDay(pack *sla.Pack, s Subject) time.Time {
	day := f.Day
	if due := s.filingRule(pack).DueDays; due > 0 {
		day = min(day, due)
	}
	return s.Month.Add(1).Start(pack.Zone).AddDate(0, 0, day-1)
}

// scheduled lists, in order, what a pack calls for unasked, up to the running period.
func (f *Filer) scheduled(v *tracker.View, roster *tracker.Roster, pack *sla.Pack) (subjects []Subject, err error) {
	first, err := f.firstMonth(v, pack)
	if err != nil {
		return nil, err
	}
	running := sla.MonthOf(v.Now.In(pack.Zone))
	listed := map[Subject]bool{}
	for m := first; m.Compare(running) <= 0; m = m.Add(1) {
		for _, company := range roster.Companies(pack, m) {
			s := SubjectFor(pack, company, m)
			if pack.Filing(company, m).Every != sla.OnRequest && !listed[s] {
				listed[s], subjects = true, append(subjects, s)
			}
		}
	}
	return subjects, nil
}

// firstMonth returns a month yet to end if the state has nothing to file.
func (f *Filer) firstMonth(v *tracker.View, pack *sla.Pack) (sla.Month, error) {
	never := sla.MonthOf(v.Now).Add(1)
	states, err := v.States()
	if err != nil || !slices.Contains(states, pack.State) {
		return never, err
	}
	if !f.FirstMonth.IsZero() {
		return f.FirstMonth, nil
	}
	first, err := v.FirstMonth(pack.State)
	if first.IsZero() {
		return never, err
	}
	return first, err
}
