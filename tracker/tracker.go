// Package tracker keeps the record: circuits, tickets and the history of both.
//
// Every write checks the actor's role, validates, locks the circuit, and adds
// an event that says who changed what, when and why. Every read derives its
// verdicts afresh through package sla; none is stored.
package tracker

import (
	"context"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

// Tracker is the record in one database, judged by one set of rules.
type Tracker struct {
	db    *db.DB
	rules *sla.Rules
	clock func() time.Time
}

// New returns a tracker that takes the time from clock.
func New(database *db.DB, rules *sla.Rules, clock func() time.Time) *Tracker {
	return &Tracker{database, rules, clock}
}

// DB returns the database, for the packages that keep tables beside the record.
func (t *Tracker) DB() *db.DB { return t.db }

// Rules returns the rules that the tracker judges by.
func (t *Tracker) Rules() *sla.Rules { return t.rules }

// Clock returns the tracker's time, exactly.
func (t *Tracker) Clock() time.Time { return t.clock() }

// Now returns the tracker's time, to the second.
func (t *Tracker) Now() time.Time { return t.clock().Truncate(time.Second).UTC() }

// View is the record as one transaction sees it, at one instant.
type View struct {
	Tx    *db.Tx
	Rules *sla.Rules
	Now   time.Time
}

// In returns the view from a transaction on the tracker's database.
func (t *Tracker) In(tx *db.Tx) *View { return &View{tx, t.rules, t.Now()} }

// Read runs fn on one snapshot of the record.
func (t *Tracker) Read(ctx context.Context, fn func(*View) error) error {
	return t.db.Read(ctx, func(tx *db.Tx) error { return fn(t.In(tx)) })
}

// Get is [Tracker.Read] for a function with a result.
func Get[T any](ctx context.Context, t *Tracker, fn func(*View) (T, error)) (result T, err error) {
	err = t.Read(ctx, func(v *View) (err error) {
		result, err = fn(v)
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
	return t.db.Write(ctx, func(tx *db.Tx) error { return fn(&writer{t.In(tx), actor}) })
}
