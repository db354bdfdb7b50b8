package jobs

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/restoral/restoral/notify"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/tracker"
)

// Alerts queues what is due, and delivers for as long as the next delivery is
// due within patience. Its first run tries again all that failed before.
func Alerts(schedule string, n *notify.Notifier, patience time.Duration) Job {
	retried := false
	return Job{"alerts", schedule, func(ctx context.Context) error {
		if !retried {
			if err := n.RetryAll(ctx); err != nil {
				return err
			}
			retried = true
		}
		return errors.Join(n.Sweep(ctx), n.Drain(ctx, patience))
	}}
}

// Filings files and amends what is due, and tells filed of each.
func Filings(schedule string, filer *reports.Filer, log *slog.Logger, filed func(reports.Filing)) Job {
	return Job{"filings", schedule, func(ctx context.Context) error {
		made, err := filer.FileDue(ctx)
		for _, f := range made {
			filed(f)
		}
		if tracker.KindOf(err) == tracker.Conflict {
			log.WarnContext(ctx, "filings are waiting", "reason", err)
			return nil
		}
		return err
	}}
}
