package main

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/cmd/internal/jobs"
	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/notify"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/tracker"
)

func (a *app) filer(t *tracker.Tracker) *reports.Filer {
	c := a.config
	return &reports.Filer{Tracker: t, Folder: c.FilingsFolder(), FirstMonth: c.FirstMonth, Day: c.FilingDay, Letterhead: c.Letterhead}
}

func (a *app) baseURL() string {
	return cmp.Or(a.config.Notify.BaseURL, localURL(a.config.Addr, a.config.TLSCert != ""))
}

func (a *app) notifier(t *tracker.Tracker) (*notify.Notifier, error) {
	settings := a.config.Notify
	settings.BaseURL, settings.Carrier = a.baseURL(), a.config.Letterhead.Name
	return notify.New(t, settings, a.log)
}

// usualPatience is the longest pause that a delivery sits out before it leaves the rest for later.
const usualPatience = 5 * time.Second

// work lists the scheduled jobs, the most urgent first.
func (a *app) work(t *tracker.Tracker, n *notify.Notifier, deliver func(context.Context) error, filed func(reports.Filing)) []jobs.Job {
	c := a.config
	all := []jobs.Job{jobs.Alerts(c.AlertsSchedule, n, deliver), jobs.Filings(c.FilingsSchedule, a.filer(t), n, a.log, filed)}
	if c.NightlyBackups() && db.Exists(c.DB) {
		all = append(all, jobs.Backups(c.BackupsSchedule, t, c.BackupsFolder(), c.BackupKeep, a.log))
	}
	return all
}

func (a *app) jobsCommand() *cobra.Command {
	run := &cobra.Command{Use: "run", Short: "Do once whatever is due, wait for delivery, and exit", Args: takes()}
	patience := run.Flags().Duration("wait", usualPatience, "the longest pause to sit out before trying a delivery again")
	run.RunE = func(cmd *cobra.Command, _ []string) error {
		ctx := cmd.Context()
		a.warnIfNoDatabase()
		t, err := a.recordOrEmpty(ctx)
		if err != nil {
			return err
		}
		notifier, err := a.notifier(t)
		if err != nil {
			return err
		}
		var printErr error
		send := func(ctx context.Context) error {
			_, err := notifier.Deliver(ctx, *patience)
			return err
		}
		err = jobs.RunOnce(ctx, a.work(t, notifier, send, func(f reports.Filing) {
			printErr = errors.Join(printErr, a.printLine("Filed %s in %s", f.Name(), a.config.FilingsFolder()))
		})...)
		return errors.Join(err, printErr, deliver(ctx, t, notifier, *patience))
	}
	return group("jobs", "Run the scheduled work by hand, or from the system's cron", run)
}

// deliver sends what is queued, and fails if anything is not getting through.
func deliver(ctx context.Context, t *tracker.Tracker, n *notify.Notifier, patience time.Duration) error {
	if _, err := n.Deliver(ctx, patience); err != nil {
		return err
	}
	trouble, err := tracker.Get(ctx, t, n.Trouble)
	if trouble.Deliveries > 0 {
		return errors.New(trouble.String())
	}
	return err
}
