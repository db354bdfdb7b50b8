package main

import (
	"errors"
	"time"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/internal/jobs"
	"github.com/restoral/restoral/notify"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/tracker"
)

func (a *app) filer(t *tracker.Tracker) *reports.Filer {
	return &reports.Filer{Tracker: t, Folder: a.config.FilingsFolder(), FirstMonth: a.config.FirstMonth}
}

func (a *app) jobsCommand() *cobra.Command {
	run := &cobra.Command{Use: "run", Short: "Do once whatever is due, wait for delivery, and exit", Args: takes()}
	patience := run.Flags().Duration("wait", 5*time.Second, "the longest pause to sit out before trying a delivery again")
	run.RunE = func(cmd *cobra.Command, _ []string) error {
		ctx := cmd.Context()
		a.warnIfNoDatabase()
		t, err := a.recordOrEmpty(ctx)
		if err != nil {
			return err
		}
		notifier, err := notify.New(t, a.config.Notify, a.log)
		if err != nil {
			return err
		}
		var printErr error
		filed := func(f reports.Filing) {
			printErr = errors.Join(printErr, a.printLine("Filed %s in %s", f.Name(), a.config.FilingsFolder()))
		}
		err = jobs.RunOnce(ctx, jobs.Alerts("", notifier, *patience), jobs.Filings("", a.filer(t), a.log, filed))
		return errors.Join(err, printErr, notifier.Undelivered(ctx))
	}
	return group("jobs", "Run the scheduled work by hand, or from the system's cron", run)
}
