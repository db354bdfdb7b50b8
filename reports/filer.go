package reports

import (
	"context"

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

// File files or amends one final month by today's method, without waiting for
// its day, and returns its latest filing.
func (f *Filer) File(ctx context.Context, actor tracker.Actor, state sla.State, month sla.Month) (*Filing, error) {
	if err := actor.Need(tracker.RoleCompliance, "file a month"); err != nil {
		return nil, err
	}
	for {
		latest, err := tracker.Get(ctx, f.Tracker, func(v *tracker.View) (*Filing, error) { return f.tryToFile(ctx, v, state, month) })
		if err != nil {
			return nil, err
		}
		if latest != nil {
			return latest, f.copyToFolder(ctx)
		}
	}
}

// tryToFile returns nil if another process has filed the month since the view began.
func (f *Filer) tryToFile(ctx context.Context, v *tracker.View, state sla.State, month sla.Month) (*Filing, error) {
	if err := v.FitToFreeze(); err != nil {
		return nil, err
	}
	c, err := Close(v, state, month)
	if err != nil {
		return nil, err
	}
	if err := f.CanFile(c); err != nil {
		return nil, err
	}
	upToDate := len(c.Filings) > 0 && !c.Stale && len(c.Outdated) == 0
	if upToDate {
		return &c.Filings[0], nil
	}
	d, err := f.draft(v, c, currentMethod)
	if err != nil {
		return nil, err
	}
	return f.store(ctx, d)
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

// store takes the database-wide lock only now, so that the desk need not wait
// for drafting. It returns nil if another process has filed this revision meanwhile.
func (f *Filer) store(ctx context.Context, d *draft) (*Filing, error) {
	var stored bool
	err := f.Tracker.DB().Exclusive(ctx, func(tx *db.Tx) (err error) {
		stored, err = d.store(tx)
		return err
	})
	if err != nil || !stored {
		return nil, err
	}
	return &d.Filing, nil
}
