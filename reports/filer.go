package reports

import (
	"context"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Filer files records.
type Filer struct {
	Tracker *tracker.Tracker
	// Folder receives a copy of each document.
	Folder string
	// FirstMonth is where filing starts. If it is zero, each state starts with
	// its first ticket.
	FirstMonth sla.Month
	// Day is the day of the next month from which a month is filed. With zero,
	// it is filed as soon as it is final.
	Day int
	// Letterhead is the carrier's. See [Letterhead.For].
	Letterhead Letterhead
}

// File is [Filer.FileSubject] for a state's month under its lead pack.
func (f *Filer) File(ctx context.Context, actor tracker.Actor, state sla.State, month sla.Month) (*Filing, error) {
	subject, err := tracker.Get(ctx, f.Tracker, Choice{State: state, Month: month}.Subject)
	if err != nil {
		return nil, err
	}
	return f.FileSubject(ctx, actor, subject)
}

// FileSubject files or amends one final period by today's method, without waiting
// for its day, and returns its latest filing.
func (f *Filer) FileSubject(ctx context.Context, actor tracker.Actor, subject Subject) (*Filing, error) {
	if err := actor.Need(tracker.RoleCompliance, "file a month"); err != nil {
		return nil, err
	}
	if err := f.Tracker.ReadyToFreeze(ctx, actor); err != nil {
		return nil, err
	}
	for {
		latest, err := tracker.Get(ctx, f.Tracker, func(v *tracker.View) (*Filing, error) { return f.tryToFile(ctx, v, subject) })
		if err != nil {
			return nil, err
		}
		if latest != nil {
			return latest, f.copyToFolder(ctx)
		}
	}
}

// tryToFile returns nil if another process has filed the month since the view began.
func (f *Filer) tryToFile(ctx context.Context, v *tracker.View, subject Subject) (*Filing, error) {
	if err := v.FitToFreeze(); err != nil {
		return nil, err
	}
	c, err := subject.Close(v)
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
	subject := r.Subject()
	vouchedFor := !f.FirstMonth.IsZero() && r.Month.Compare(f.FirstMonth) >= 0
	byQuarter := subject.filingRule(r.Pack).Every == sla.EveryQuarter
	switch {
	case subject.coverage(r.Pack) == sla.CoversNone:
		return tracker.Errorf(tracker.Conflict, "%s is not in force for %s%s, so there is nothing to file", r.Pack.ID, subject.PeriodName(), subject.forCompany())
	case len(c.Filings) == 0 && r.holdsNothing:
		return tracker.Errorf(tracker.Conflict, "%s holds no circuit, ticket or count of lines in %s%s, so there is nothing to file", r.Pack.ID, subject.PeriodName(), subject.forCompany())
	case len(c.Filings) == 0 && byQuarter && !r.Quarter:
		return tracker.Errorf(tracker.Conflict, "%s is filed by quarter; %s is part of %s", r.Pack.ID, r.Month, r.Month.Quarter())
	case len(c.Filings) == 0 && !byQuarter && r.Quarter:
		return tracker.Errorf(tracker.Conflict, "%s is filed by month, and not by quarter", r.Pack.ID)
	case r.Provisional:
		return tracker.Errorf(tracker.Conflict, "%s is provisional: it has not ended, or a ticket of it is pending", subject)
	case r.unrecorded && !vouchedFor:
		return tracker.Errorf(tracker.Conflict, "%s is from before the record of %s begins, so nothing is known of it; import its tickets, or set first_month if it had none", subject, r.Pack.Name)
	case c.Held():
		return tracker.Errorf(tracker.Conflict, "the amendment of %s is held until %s", subject, c.untilReviewed())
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
