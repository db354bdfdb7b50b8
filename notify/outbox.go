package notify

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/tracker"
)

// Status is where a delivery stands.
type Status string

// The statuses of a delivery.
const (
	Queued    Status = "queued"
	Sent      Status = "sent"
	Logged    Status = "logged"    // it had no destination, and reached only the log
	Failed    Status = "failed"    // for good, until a person acts
	Folded    Status = "folded"    // a graver alert about the ticket was sent in its place
	Dropped   Status = "dropped"   // it no longer held when its turn came
	Dismissed Status = "dismissed" // a person gave it up
)

// Statuses lists the statuses of a delivery.
func Statuses() []Status { return []Status{Queued, Sent, Logged, Failed, Folded, Dropped, Dismissed} }

// Delivery is one alert on its way to one destination. It holds no secret.
type Delivery struct {
	Number      int64
	Kind        Kind
	Subject     string
	Destination string
	Status      Status
	Attempts    int
	// At is when it was sent or given up, or else when it is due.
	At    time.Time
	Error string
}

// Outbox lists up to most deliveries, latest first: those of a status and below
// a number, where those are not zero.
func Outbox(v *tracker.View, status Status, before int64, most int) ([]Delivery, error) {
	found, err := latestDeliveries(v.Tx, status, before, most)
	all := make([]Delivery, len(found))
	for i, d := range found {
		all[i] = Delivery{
			Number: d.ID, Kind: d.Alert.Kind, Subject: d.Alert.Subject, Destination: string(d.Destination),
			Status: d.shownStatus(), Attempts: d.Attempts, At: cmp.Or(d.DoneAt, d.DueAt).Time(), Error: d.LastError,
		}
	}
	return all, err
}

// Trouble says how delivery is failing. The zero value is no trouble.
type Trouble struct {
	Deliveries int
	// Destination and Error are those of the first.
	Destination, Error string
}

func (t Trouble) String() string {
	return fmt.Sprintf("alerts to %s are not getting through, and stay in the outbox (%s in all): %s", t.Destination, words.Number(t.Deliveries), t.Error)
}

// Trouble looks for deliveries that have met an error, or are bound for a
// destination that is not set up.
func (n *Notifier) Trouble(v *tracker.View) (t Trouble, err error) {
	groups, err := undeliveredGroups(v.Tx, v.Now)
	for _, g := range groups {
		if !n.isStuck(g.First) {
			continue
		}
		if t.Deliveries == 0 {
			t = Trouble{0, string(g.First.Destination), cmp.Or(g.First.LastError, "that destination is not set up here")}
		}
		t.Deliveries += g.Deliveries
	}
	return t, err
}

// isStuck tells an undelivered one that is in trouble from one that only awaits its turn.
func (n *Notifier) isStuck(d delivery) bool {
	return d.LastError != "" || n.router.sender(d.Destination) == nil && d.Alert.Kind != KindDigest
}

func (n *Notifier) stuck(v *tracker.View) ([]delivery, error) {
	all, err := undelivered(v.Tx, v.Now)
	return slices.DeleteFunc(all, func(d delivery) bool { return !n.isStuck(d) }), err
}

// Resume is for the start of a process. It makes due now each delivery that is
// waiting to be tried again, and each that failed under other settings. A wait
// that Slack asked for still holds.
func (n *Notifier) Resume(ctx context.Context) error {
	if states := n.statesWithoutPack(n.tracker.Rules()); len(states) > 0 {
		n.log.WarnContext(ctx, "settings name states that have no rule pack, and do nothing until one is adopted", "states", words.And(states))
	}
	return n.withStuck(ctx, 0, func(v *tracker.View, stuck []delivery) error {
		return requeue(v.Tx, slices.DeleteFunc(stuck, func(d delivery) bool {
			s := n.router.sender(d.Destination)
			return s == nil || d.Status == Failed && d.Settings == s.digest()
		}), v.Now)
	})
}

// Retry makes the stuck delivery with that number due now, or all with zero.
// One whose destination is no longer set up goes where its alert now would.
func (n *Notifier) Retry(ctx context.Context, actor tracker.Actor, number int64) error {
	if err := actor.Need(tracker.RoleDesk, "retry an alert"); err != nil {
		return err
	}
	return n.withStuck(ctx, number, func(v *tracker.View, stuck []delivery) error {
		var moved []delivery
		var fresh []newDelivery
		for _, d := range stuck {
			to := n.router.destinations(d.Alert)
			gone := n.router.sender(d.Destination) == nil
			if gone && !d.toCommission() && !slices.Contains(to, toLog) {
				moved = append(moved, d)
				fresh = append(fresh, newDeliveries(d.Alert, to)...)
			}
		}
		if err := requeue(v.Tx, stuck, v.Now); err != nil {
			return err
		}
		if err := finish(v.Tx, moved, Dismissed, v.Now); err != nil {
			return err
		}
		return enqueue(v.Tx, fresh, v.Now)
	})
}

// Dismiss gives up the stuck delivery with that number, or all with zero.
func (n *Notifier) Dismiss(ctx context.Context, actor tracker.Actor, number int64) error {
	if err := actor.Need(tracker.RoleCompliance, "give up an alert"); err != nil {
		return err
	}
	return n.withStuck(ctx, number, func(v *tracker.View, stuck []delivery) error { return finish(v.Tx, stuck, Dismissed, v.Now) })
}

func (n *Notifier) withStuck(ctx context.Context, number int64, fn func(*tracker.View, []delivery) error) error {
	return n.tracker.DB().Exclusive(ctx, func(tx *db.Tx) error {
		v := n.tracker.In(tx)
		stuck, err := n.stuck(v)
		if err != nil {
			return err
		}
		stuck = slices.DeleteFunc(stuck, func(d delivery) bool { return number != 0 && d.ID != number })
		if err := fn(v, slices.Clone(stuck)); err != nil {
			return err
		}
		return reportCommissionMail(tx, stuck)
	})
}
