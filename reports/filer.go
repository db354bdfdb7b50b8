package reports

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Filing is a monthly record as it was frozen. It never changes.
type Filing struct {
	State      sla.State
	Month      sla.Month
	Revision   int // from 1
	AsOf       time.Time
	PackDigest string
	// Amendment says what changed since the revision before.
	Amendment []string

	key int64
}

// Name is how the filing's documents begin, as in "XA-2026-04-r1".
func (f *Filing) Name() string { return fmt.Sprintf("%s-%s-r%d", f.State, f.Month, f.Revision) }

// Filer files monthly records.
type Filer struct {
	Tracker *tracker.Tracker
	// Folder receives a copy of each document.
	Folder string
	// FirstMonth is where filing starts. If it is zero, each state starts with
	// its first ticket.
	FirstMonth sla.Month
}

// FileDue files each month that is no longer provisional, amends each filing
// whose figures have changed, and returns the filings that it made. It is safe
// to repeat, and to run in several processes at once. While an import is
// unfinished it files nothing, and returns a [tracker.Conflict].
func (f *Filer) FileDue(ctx context.Context) ([]Filing, error) {
	states, err := tracker.Get(ctx, f.Tracker, func(v *tracker.View) ([]sla.State, error) {
		if err := v.Whole(); err != nil {
			return nil, err
		}
		return v.States()
	})
	var made []Filing
	errs := []error{err}
	for _, state := range states {
		filings, err := f.fileState(ctx, state)
		if made = append(made, filings...); err != nil {
			errs = append(errs, fmt.Errorf("filing for %s: %w", state, err))
		}
	}
	return made, errors.Join(append(errs, f.copyToFolder(ctx))...)
}

// agenda is the work that a state's filings need.
type agenda struct {
	pack   *sla.Pack
	months []sla.Month
	marks  *tracker.Marks
}

func (f *Filer) agenda(v *tracker.View, state sla.State) (a agenda, err error) {
	if a.pack, err = v.Pack(state); err != nil {
		return a, err
	}
	if a.marks, err = v.Marks(tracker.ForFilings, state); err != nil {
		return a, err
	}
	filed, err := filedMonths(v.Tx, state)
	if err != nil {
		return a, err
	}
	stale, err := staleFrom(v, a)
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
	tally := v.Rules.Tally(v.Now) // with no tickets, it tells whether a month has ended
	for m := from; !tally.Month(state, m).Provisional; m = m.Add(1) {
		if filed[m] && m.Compare(stale) >= 0 || !filed[m] && m.Compare(first) >= 0 {
			a.months = append(a.months, m)
		}
	}
	return a, nil
}

// staleFrom returns the first month whose filing may no longer hold.
func staleFrom(v *tracker.View, a agenda) (sla.Month, error) {
	checked, err := checkedDigest(v.Tx, a.pack.State)
	switch {
	case err != nil || checked != a.pack.Digest:
		return sla.Month{}, err
	case a.marks.Empty():
		return sla.MonthOf(v.Now).Add(1), nil
	}
	earliest, err := a.marks.Earliest(v)
	return sla.MonthOf(earliest.AddDate(0, 0, -1)), err // a day covers any zone
}

// firstMonth returns a month yet to end if the state has nothing to file.
func (f *Filer) firstMonth(v *tracker.View, pack *sla.Pack) (sla.Month, error) {
	if !f.FirstMonth.IsZero() {
		return f.FirstMonth, nil
	}
	first, err := v.FirstMonth(pack.State)
	if first.IsZero() {
		first = sla.MonthOf(v.Now).Add(1)
	}
	return first, err
}

func (f *Filer) fileState(ctx context.Context, state sla.State) (made []Filing, err error) {
	a, err := tracker.Get(ctx, f.Tracker, func(v *tracker.View) (agenda, error) { return f.agenda(v, state) })
	if err != nil {
		return nil, err
	}
	settled := true
	for _, month := range a.months {
		d, err := tracker.Get(ctx, f.Tracker, func(v *tracker.View) (*draft, error) { return f.draft(v, state, month) })
		if err != nil {
			return made, err
		}
		if d.documents == nil {
			// A filed month that has turned provisional again must keep its marks.
			settled = settled && (!d.provisional || d.Revision == 1)
			continue
		}
		var stored bool
		if err := f.Tracker.DB().Exclusive(ctx, func(tx *db.Tx) (err error) {
			stored, err = d.store(tx)
			return err
		}); err != nil {
			return made, err
		}
		if settled = settled && stored; stored {
			made = append(made, d.Filing)
		}
	}
	if !settled || a.marks.Empty() && len(a.months) == 0 {
		return made, nil
	}
	return made, f.Tracker.DB().Write(ctx, func(tx *db.Tx) error {
		return errors.Join(a.marks.Clear(tx), setCheckedDigest(tx, a.pack))
	})
}

// draft is a filing about to be stored. It has no documents if none is called for.
type draft struct {
	Filing
	provisional bool
	documents   []Document
}

// draft works from a snapshot, so that the desk need not wait for it.
func (f *Filer) draft(v *tracker.View, state sla.State, month sla.Month) (*draft, error) {
	if err := v.Whole(); err != nil {
		return nil, err
	}
	r, err := Monthly(v, state, month)
	if err != nil {
		return nil, err
	}
	earlier, err := Filings(v, state, month)
	if err != nil {
		return nil, err
	}
	d := &draft{Filing: Filing{State: state, Month: month, Revision: len(earlier) + 1, AsOf: v.Now, PackDigest: r.Pack.Digest}, provisional: r.Provisional}
	if r.Provisional {
		return d, nil
	}
	if len(earlier) > 0 {
		if d.Amendment, err = amendment(v, &earlier[0], r); err != nil || len(d.Amendment) == 0 {
			return d, err
		}
	}
	r.Revision, r.Amendment = d.Revision, d.Amendment
	for _, format := range []Format{Table, JSON, CSV} {
		var content bytes.Buffer
		if err := r.Write(&content, format); err != nil {
			return nil, err
		}
		d.documents = append(d.documents, newDocument(d.Name()+format.Extension(), content.Bytes()))
	}
	return d, nil
}
