package reports

import (
	"slices"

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

// backlog says which of a state's filings may no longer hold.
type backlog struct {
	pack  *sla.Pack
	marks *tracker.Marks
	// from is the first month that writes, or a changed pack, can have altered.
	from sla.Month
	// newMethod is true until the jobs have held the filings against today's method.
	newMethod bool
}

func backlogOf(v *tracker.View, state sla.State) (b backlog, err error) {
	if b.pack, err = v.Pack(state); err != nil {
		return b, err
	}
	if b.marks, err = v.Marks(tracker.ForFilings, state); err != nil {
		return b, err
	}
	checked, err := lastCheck(v.Tx, state)
	if err != nil {
		return b, err
	}
	b.newMethod = checked.Method < currentMethod
	switch {
	case checked.PackDigest != b.pack.Digest: // all of them
	case b.marks.Empty():
		b.from = sla.MonthOf(v.Now).Add(1)
	default:
		earliest, err := b.marks.Earliest(v)
		if err != nil {
			return b, err
		}
		b.from = sla.MonthOf(earliest.AddDate(0, 0, -1)) // a day covers any zone
	}
	return b, nil
}

func (b backlog) includes(m sla.Month) bool { return m.Compare(b.from) >= 0 }

// agenda is the work that a state's filings need.
type agenda struct {
	backlog
	// months are to be filed or amended, or held against a new method.
	months  []sla.Month
	early   bool // a month has ended, and waits for its day
	catchUp bool // a month before the last is still to be filed
}

func (f *Filer) agendaOf(v *tracker.View, state sla.State) (a agenda, err error) {
	if a.backlog, err = backlogOf(v, state); err != nil {
		return a, err
	}
	filed, err := filedMonths(v.Tx, state)
	if err != nil {
		return a, err
	}
	first, err := f.firstMonth(v, a.pack)
	if err != nil {
		return a, err
	}
	from := first
	for m := range filed {
		if m.Compare(from) < 0 {
			from = m
		}
	}

	for m := from; a.pack.Ended(m, v.Now); m = m.Add(1) {
		filingDay := m.Add(1).Start(a.pack.Zone).AddDate(0, 0, f.Day-1)
		switch {
		case filed[m]:
			if a.includes(m) || a.newMethod {
				a.months = append(a.months, m)
			}
		case m.Compare(first) < 0:
		case v.Now.Before(filingDay):
			a.early = true
		default:
			a.months = append(a.months, m)
			a.catchUp = a.catchUp || a.pack.Ended(m.Add(1), v.Now)
		}
	}
	return a, nil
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
