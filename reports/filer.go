package reports

import (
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
	// Amendment says which figures changed since the revision before. Causes
	// says why, ticket by ticket, and is not for the Commission.
	Amendment, Causes []string
	// Result is the record's [Record.Headline].
	Result string
	Short  bool
	Notice NoticeStage
	// CatchUp is true where it was filed in one go with months long past, as
	// after history is loaded.
	CatchUp bool

	key int64
}

// Name is how the filing's documents begin, as in "XA-2026-04-r1".
func (f *Filing) Name() string { return fmt.Sprintf("%s-%s-r%d", f.State, f.Month, f.Revision) }

// CommissionCopy names the filing's document that is fit for the Commission.
func (f *Filing) CommissionCopy() string { return f.Name() + commissionSuffix + PDF.Extension() }

const commissionSuffix = "-commission"

// Filer files monthly records.
type Filer struct {
	Tracker *tracker.Tracker
	// Folder receives a copy of each document.
	Folder string
	// FirstMonth is where filing starts. If it is zero, each state starts with
	// its first ticket.
	FirstMonth sla.Month
	// Day is the day of the next month from which a month is filed. With zero,
	// it is filed as soon as it is final.
	Day        int
	Letterhead Letterhead
}

// FileDue files each month that is no longer provisional, amends each filing
// whose figures have changed, and returns the filings that it made. It is safe
// to repeat, and to run in several processes at once. Unless the record is
// [tracker.View.FitToFreeze] it files nothing, and returns a [tracker.Conflict].
func (f *Filer) FileDue(ctx context.Context) ([]Filing, error) {
	states, err := tracker.Get(ctx, f.Tracker, func(v *tracker.View) ([]sla.State, error) {
		if err := v.FitToFreeze(); err != nil {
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
	pack    *sla.Pack
	months  []sla.Month
	early   bool // a month has ended, and waits for its day
	catchUp bool // a month before the last is still to be filed
	marks   *tracker.Marks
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
		fresh := !filed[m] && m.Compare(first) >= 0
		if fresh && v.Now.Before(m.Add(1).Start(a.pack.Zone).AddDate(0, 0, f.Day-1)) {
			fresh, a.early = false, true
		}
		if fresh || filed[m] && m.Compare(stale) >= 0 {
			a.months = append(a.months, m)
		}
		a.catchUp = a.catchUp || fresh && !tally.Month(state, m.Add(1)).Provisional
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
		d, err := f.fileMonth(ctx, state, month, a.catchUp)
		if err != nil {
			return made, err
		}
		if d.stored {
			made = append(made, d.Filing)
		}
		// A filed month that has turned provisional again must keep its marks,
		// and so must one that another process filed from its own snapshot.
		settled = settled && (!d.provisional || d.Revision == 1) && d.stored == (d.documents != nil)
	}
	if !settled || a.marks.Empty() && len(a.months) == 0 {
		return made, nil
	}
	return made, f.Tracker.DB().Write(ctx, func(tx *db.Tx) error {
		// Someone may be filing an early month by hand, from a snapshot older than the marks.
		if err := setCheckedDigest(tx, a.pack); err != nil || a.early {
			return err
		}
		return a.marks.Clear(tx)
	})
}

// File files or amends one final month without waiting for its day, and returns
// its latest filing.
func (f *Filer) File(ctx context.Context, actor tracker.Actor, state sla.State, month sla.Month) (*Filing, error) {
	if err := actor.Need(tracker.RoleCompliance, "file a month"); err != nil {
		return nil, err
	}
	d, err := f.fileMonth(ctx, state, month, false)
	if err != nil {
		return nil, err
	} else if d.provisional {
		return nil, tracker.Errorf(tracker.Conflict, "%s %s is provisional: it has not ended, or a ticket of it is pending", d.State, month)
	}
	filings, err := tracker.Get(ctx, f.Tracker, func(v *tracker.View) ([]Filing, error) { return Filings(v, d.State, month) })
	if err != nil {
		return nil, err
	}
	return &filings[0], f.copyToFolder(ctx)
}

// fileMonth drafts from a snapshot, so that the desk need not wait for it.
func (f *Filer) fileMonth(ctx context.Context, state sla.State, month sla.Month, catchUp bool) (*draft, error) {
	d, err := tracker.Get(ctx, f.Tracker, func(v *tracker.View) (*draft, error) { return f.draft(v, state, month) })
	if err != nil || d.documents == nil {
		return d, err
	}
	d.CatchUp = catchUp && d.Revision == 1
	return d, f.Tracker.DB().Exclusive(ctx, func(tx *db.Tx) (err error) {
		d.stored, err = d.store(tx)
		return err
	})
}
