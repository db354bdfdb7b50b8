package notify

import (
	"context"
	"fmt"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// stamp says under what conditions something was counted. It is on record, so
// that a process which runs once from cron need not count again what cannot have changed.
type stamp struct{ Name, Stamp string }

func (stamp) TableName() string { return "stamps" }

// staleStamp returns the stamp of counting something now, or nil if that is on record
// already. It lasts for one period, one set of packs and one set of destinations.
func (n *Notifier) staleStamp(v *tracker.View, what string, state sla.State, period string) (*stamp, error) {
	s := &n.settings
	routing := digestOf(fmt.Sprint(n.router.all(), s.Routes, s.Mute, s.Staff))
	now := &stamp{Name: fmt.Sprint(what, " of ", state, " for ", routing), Stamp: period + " " + v.Rules.Digest()}
	var found int64
	if err := v.Tx.Model(now).Where(now).Count(&found).Error; err != nil || found > 0 {
		return nil, err
	}
	return now, nil
}

// saveStamp does nothing with nil.
func (n *Notifier) saveStamp(ctx context.Context, s *stamp) error {
	if s == nil {
		return nil
	}
	return n.tracker.DB().Write(ctx, func(tx *db.Tx) error {
		return tx.Exec("INSERT INTO stamps (name, stamp) VALUES (?, ?) ON CONFLICT (name) DO UPDATE SET stamp = excluded.stamp", s.Name, s.Stamp).Error
	})
}
