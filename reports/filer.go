package reports

import (
	"context"
	"errors"
	"fmt"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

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
// whose figures have changed, and returns the filings that it made. An amendment
// waits for the reviews that bear on it. It is safe to repeat, and to run in
// several processes at once. Unless the record is [tracker.View.FitToFreeze] it
// files nothing, and returns a [tracker.Conflict].
func (f *Filer) FileDue(ctx context.Context) ([]Filing, error) {
	states, err := tracker.Get(ctx, f.Tracker, func(v *tracker.View) ([]sla.State, error) {
		if err := v.FitToFreeze(); err != nil {
			return nil, err
		}
		return filedStates(v)
	})
	var made []Filing
	errs := []error{err}
	for _, state := range states {
		filings, err := f.fileState(ctx, state)
		made = append(made, filings...)
		if err != nil {
			errs = append(errs, fmt.Errorf("filing for %s: %w", state, err))
		}
	}
	errs = append(errs, f.copyToFolder(ctx))
	return made, errors.Join(errs...)
}

func (f *Filer) fileState(ctx context.Context, state sla.State) (made []Filing, err error) {
	a, err := tracker.Get(ctx, f.Tracker, func(v *tracker.View) (agenda, error) { return f.agenda(v, state) })
	if err != nil {
		return nil, err
	}
	allDone := true
	for _, t := range a.tasks {
		filing, done, err := f.carryOut(ctx, a, t)
		if err != nil {
			return made, err
		}
		if filing != nil {
			made = append(made, *filing)
		}
		allDone = allDone && done
	}
	nothingToRecord := a.marks.Empty() && len(a.tasks) == 0
	if !allDone || nothingToRecord {
		return made, nil
	}
	return made, f.Tracker.DB().Write(ctx, func(tx *db.Tx) error {
		if err := recordCheck(tx, a.pack); err != nil {
			return err
		}
		if a.early { // someone may be filing it by hand, from a snapshot older than the marks
			return nil
		}
		return a.marks.Clear(tx)
	})
}

// carryOut returns the filing that it made, if any. done is false where the
// month must be looked at again, though nothing more is written.
func (f *Filer) carryOut(ctx context.Context, a agenda, t task) (made *Filing, done bool, err error) {
	var c *Closing
	var d *draft
	// Drafting from a snapshot spares the desk a wait.
	err = f.Tracker.Read(ctx, func(v *tracker.View) (err error) {
		if c, err = closeToFile(v, a.pack.State, t.month); err != nil {
			return err
		}
		switch {
		case t.lookOnly, c.Record.Provisional, c.Held():
		case len(c.Filings) == 0:
			d, err = f.draft(v, c, currentMethod)
		case c.Stale:
			d, err = f.draft(v, c, c.Filings[0].Method)
		}
		return err
	})
	switch {
	case err != nil:
		return nil, false, err
	case d != nil:
		d.CatchUp = a.catchUp && d.Revision == 1
		// Another process may have been quicker, from an older snapshot.
		stored, err := f.store(ctx, d)
		if err != nil || !stored {
			return nil, false, err
		}
		return &d.Filing, true, f.noteDifference(ctx, &d.Filing, d.Method != currentMethod && c.Record.methodMatters())
	case len(c.Filings) == 0: // still provisional
		return nil, true, nil
	}
	waits := !t.lookOnly && (c.Record.Provisional || c.Held())
	differs := len(c.Outdated) > 0 || t.lookOnly && c.Stale
	return nil, !waits, f.noteDifference(ctx, &c.Filings[0], differs)
}

// File files or amends one final month by today's method, without waiting for
// its day, and returns its latest filing.
func (f *Filer) File(ctx context.Context, actor tracker.Actor, state sla.State, month sla.Month) (*Filing, error) {
	if err := actor.Need(tracker.RoleCompliance, "file a month"); err != nil {
		return nil, err
	}
	for {
		var c *Closing
		var d *draft
		err := f.Tracker.Read(ctx, func(v *tracker.View) (err error) {
			if c, err = closeToFile(v, state, month); err != nil {
				return err
			}
			if err := f.CanFile(c); err != nil {
				return err
			}
			if len(c.Filings) == 0 || c.Stale || len(c.Outdated) > 0 {
				d, err = f.draft(v, c, currentMethod)
			}
			return err
		})
		if err != nil {
			return nil, err
		}
		if d == nil {
			return &c.Filings[0], f.copyToFolder(ctx)
		}
		stored, err := f.store(ctx, d)
		if err != nil {
			return nil, err
		}
		if stored {
			return &d.Filing, f.copyToFolder(ctx)
		}
	}
}

// CanFile returns a [tracker.Conflict] error that says why a month can be
// neither filed nor amended now, or nil.
func (f *Filer) CanFile(c *Closing) error {
	r := c.Record
	vouchedFor := !f.FirstMonth.IsZero() && r.Month.Compare(f.FirstMonth) >= 0
	switch {
	case r.Provisional:
		return tracker.Errorf(tracker.Conflict, "%s %s is provisional: it has not ended, or a ticket of it is pending", r.State, r.Month)
	case r.unrecorded && !vouchedFor:
		return tracker.Errorf(tracker.Conflict, "%s %s is from before the record of %s begins, so nothing is known of it; import its tickets, or set first_month if it had none", r.State, r.Month, r.Pack.Name)
	case c.Held():
		return tracker.Errorf(tracker.Conflict, "the amendment of %s %s is held until %s", r.State, r.Month, c.untilReviewed())
	}
	return nil
}

func closeToFile(v *tracker.View, state sla.State, month sla.Month) (*Closing, error) {
	if err := v.FitToFreeze(); err != nil {
		return nil, err
	}
	return Close(v, state, month)
}

// store reports false if another process has filed this revision meanwhile.
func (f *Filer) store(ctx context.Context, d *draft) (stored bool, err error) {
	err = f.Tracker.DB().Exclusive(ctx, func(tx *db.Tx) (err error) {
		stored, err = d.store(tx)
		return err
	})
	return stored, err
}

func (f *Filer) noteDifference(ctx context.Context, filing *Filing, differs bool) error {
	return f.Tracker.DB().Write(ctx, func(tx *db.Tx) error { return setDiffering(tx, filing, differs) })
}
