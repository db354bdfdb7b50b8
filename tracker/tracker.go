// Package tracker keeps the record: circuits, tickets and the history of both.
//
// Every write checks the actor's role, validates, locks the circuit, and adds
// an event that says who changed what, when and why. Every read derives its
// verdicts afresh through package sla; none is stored.
package tracker

import (
	"context"
	"time"

	"gorm.io/gorm"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

// Tracker is the record in one database.
type Tracker struct {
	db    *db.DB
	packs *packSource
	clock func() time.Time
}

// New returns a tracker that judges by the rules given, whatever packs the
// record keeps. It takes the time from clock.
func New(database *db.DB, rules *sla.Rules, clock func() time.Time) *Tracker {
	t := &Tracker{database, &packSource{fixed: true}, clock}
	t.packs.latest.Store(&packState{rules: rules, fixed: true})
	return t
}

// Open returns a tracker that judges by the packs that the record keeps, as they
// stand in each transaction. Those of a folder win over them, and are put on
// record by the first write.
func Open(ctx context.Context, database *db.DB, folder []*sla.Pack, clock func() time.Time) (*Tracker, error) {
	t := &Tracker{database, &packSource{folder: folder}, clock}
	return t, t.refreshPacks(ctx)
}

// refreshPacks brings [Tracker.Rules] up to date.
func (t *Tracker) refreshPacks(ctx context.Context) error {
	return t.db.Read(ctx, func(tx *db.Tx) error {
		_, err := t.packs.in(tx)
		return err
	})
}

// On returns the same record and packs on another clock.
func (t *Tracker) On(clock func() time.Time) *Tracker { return &Tracker{t.db, t.packs, clock} }

// DB returns the database, for the packages that keep tables beside the record.
func (t *Tracker) DB() *db.DB { return t.db }

// Rules returns the rules that the tracker's latest transaction judged by.
func (t *Tracker) Rules() *sla.Rules { return t.packs.latest.Load().rules }

// Clock returns the tracker's time, exactly.
func (t *Tracker) Clock() time.Time { return t.clock() }

// Now returns the tracker's time, to the second.
func (t *Tracker) Now() time.Time { return t.clock().Truncate(time.Second).UTC() }

// View is the record as one transaction sees it, at one instant.
type View struct {
	Tx    *db.Tx
	Rules *sla.Rules
	Now   time.Time

	packs *packState
	// inHand is set only for the trials of a bulk action.
	inHand *inHand
	// skim is set by [View.Skimming].
	skim *skim
}

// In returns the view from a transaction on the tracker's database. If the
// record's packs cannot be read, every query through the view fails.
func (t *Tracker) In(tx *db.Tx) *View {
	v, err := t.viewFrom(tx)
	if err != nil {
		broken := &db.Tx{DB: tx.Session(&gorm.Session{})}
		broken.Error = err
		return &View{Tx: broken, Rules: t.Rules(), Now: t.Now(), packs: t.packs.latest.Load()}
	}
	return v
}

func (t *Tracker) viewFrom(tx *db.Tx) (*View, error) {
	state, err := t.packs.in(tx)
	if err != nil {
		return nil, err
	}
	return &View{Tx: tx, Rules: state.rules, Now: t.Now(), packs: state}, nil
}

// Under returns the same snapshot as other rules would judge it.
func (v *View) Under(rules *sla.Rules) *View {
	return &View{Tx: v.Tx, Rules: rules, Now: v.Now, packs: v.packs}
}

// Read runs fn on one snapshot of the record.
func (t *Tracker) Read(ctx context.Context, fn func(*View) error) error {
	return t.db.Read(ctx, func(tx *db.Tx) error {
		v, err := t.viewFrom(tx)
		if err != nil {
			return err
		}
		return fn(v)
	})
}

// Get is [Tracker.Read] for a function with a result.
func Get[T any](ctx context.Context, t *Tracker, fn func(*View) (T, error)) (result T, err error) {
	err = t.Read(ctx, func(v *View) (err error) {
		result, err = fn(v)
		return err
	})
	return result, err
}

// Put is for the packages that keep tables beside the record. It checks the
// actor's role, and runs fn under the database-wide lock unless the actor's
// request has been carried out before. what completes "is needed to".
func Put[T any](ctx context.Context, t *Tracker, actor Actor, role Role, what string, fn func(*View) (T, error)) (result T, err error) {
	if err := actor.Need(role, what); err != nil {
		return result, err
	}
	err = t.db.Exclusive(ctx, func(tx *db.Tx) (err error) {
		result, err = once(&writer{t.In(tx), actor}, func(w *writer) (T, error) { return fn(w.View) })
		return err
	})
	return result, err
}

// writer is a view that an actor may write through.
type writer struct {
	*View
	actor Actor
}

func (t *Tracker) write(ctx context.Context, actor Actor, role Role, what string, fn func(*writer) error) error {
	if err := actor.Need(role, what); err != nil {
		return err
	}
	if err := t.KeepFolder(ctx, actor); err != nil {
		return err
	}
	return t.db.Write(ctx, func(tx *db.Tx) error { return fn(&writer{t.In(tx), actor}) })
}
