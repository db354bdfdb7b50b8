package jobs

import (
	"context"
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/notify"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/tracker"
)

// Alerts queues what is due, and then calls deliver. Its first run takes up
// what an earlier process left.
func Alerts(schedule string, n *notify.Notifier, deliver func(context.Context) error) Job {
	resumed := false
	return Job{Name: "alerts", Schedule: schedule, Grace: 5 * time.Minute, Run: func(ctx context.Context) error {
		if !resumed {
			if err := n.Resume(ctx); err != nil {
				return err
			}
			resumed = true
		}
		return errors.Join(n.Sweep(ctx), deliver(ctx))
	}}
}

// Filings files and amends what is due, tells filed of each, and queues the
// alerts about them.
func Filings(schedule string, filer *reports.Filer, n *notify.Notifier, log *slog.Logger, filed func(reports.Filing)) Job {
	return Job{Name: "filings", Schedule: schedule, Grace: time.Hour, Run: func(ctx context.Context) error {
		made, err := filer.FileDue(ctx)
		for _, f := range made {
			filed(f)
		}
		if tracker.KindOf(err) == tracker.Conflict {
			log.WarnContext(ctx, "filings are waiting", "reason", err)
			err = nil
		}
		return errors.Join(err, n.SweepFilings(ctx))
	}}
}

// Presence tells other processes that this server runs, and with which rules.
func Presence(t *tracker.Tracker, server string) Job {
	return Job{Name: "presence", Schedule: "@every 15s", Grace: 5 * time.Minute, Run: func(ctx context.Context) error { return t.Attend(ctx, server) }}
}

var nightly = regexp.MustCompile(`^nightly-\d{4}-\d\d-\d\d\.db$`)

// Backups makes a backup at the first chance after 02:00 each day, by the
// machine's clock, and keeps the last few.
func Backups(schedule string, t *tracker.Tracker, folder string, keep int, log *slog.Logger) Job {
	return Job{Name: "backups", Schedule: schedule, Grace: 6 * time.Hour, Run: func(ctx context.Context) error {
		path := filepath.Join(folder, t.Clock().Add(-2*time.Hour).Format("nightly-2006-01-02.db"))
		if db.Exists(path) {
			return nil
		}
		if err := t.DB().Backup(ctx, path); err != nil {
			return err
		}
		log.InfoContext(ctx, "backed up", "file", path)
		entries, err := os.ReadDir(folder)
		entries = slices.DeleteFunc(entries, func(e os.DirEntry) bool { return !nightly.MatchString(e.Name()) })
		for _, old := range entries[:max(len(entries)-keep, 0)] {
			err = errors.Join(err, os.Remove(filepath.Join(folder, old.Name())))
		}
		return err
	}}
}
