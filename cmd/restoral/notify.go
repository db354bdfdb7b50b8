package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/notify"
	"github.com/restoral/restoral/tracker"
)

func (a *app) notifyCommand() *cobra.Command {
	test := &cobra.Command{Use: "test", Short: "Send a test message to each destination, and say what is wrong", Args: takes(),
		RunE: func(cmd *cobra.Command, _ []string) error { return a.testNotify(cmd.Context()) }}

	var status notify.Status
	list := a.onSnapshot("list", "List the last 100 alerts in the outbox", takes(), func(v *tracker.View, _ []string) error {
		localTime, err := a.timeWriter(v)
		if err != nil {
			return err
		}
		deliveries, err := notify.Outbox(v, status, 0, 100)
		t := texttable.New("STATUS", "KIND", "ABOUT", "TO", "DUE OR DONE", "ERROR")
		for _, d := range deliveries {
			t.Add(string(d.Status), string(d.Kind), d.Subject, d.Destination, localTime(d.At), d.Error)
		}
		return a.printTable(t, "No alerts.", err)
	})
	flagOf(list, &status, "status", func(s string) (notify.Status, error) {
		if !slices.Contains(notify.Statuses(), notify.Status(s)) {
			return "", errors.New("is not " + words.Or(notify.Statuses()))
		}
		return notify.Status(s), nil
	}, "only this `status`: "+words.Or(notify.Statuses()))

	stuck := func(use, short string, do func(*notify.Notifier, context.Context, tracker.Actor, int64) error) *cobra.Command {
		return a.onRecord(use, short, takes(), func(ctx context.Context, t *tracker.Tracker, _ []string) error {
			n, err := a.notifier(t)
			if err == nil {
				err = do(n, ctx, a.actor(), 0)
			}
			if err != nil {
				return err
			}
			return deliver(ctx, t, n, usualPatience)
		})
	}
	return group("notify", "Test the set-up of alerts, and look after the outbox", test, list,
		stuck("retry", "Try again all that is not getting through", (*notify.Notifier).Retry),
		stuck("dismiss", "Give up all that is not getting through", (*notify.Notifier).Dismiss))
}

func (a *app) testNotify(ctx context.Context) error {
	t, err := a.emptyRecord(ctx)
	if err != nil {
		return err
	}
	n, err := a.notifier(t)
	if err != nil {
		return err
	}
	trials, failed := n.Test(ctx), 0
	if len(trials) == 0 {
		return errors.New("no destination is set up, so alerts go to the log; set RESTORAL_SLACK_WEBHOOK_URL, or RESTORAL_SLACK_TOKEN with RESTORAL_SLACK_CHANNEL")
	}
	table := texttable.New("", "", "")
	for _, trial := range trials {
		if trial.Err == nil {
			table.Add("ok", trial.Name, "")
		} else {
			table.Add("FAILED", trial.Name, trial.Err.Error())
			failed++
		}
	}
	if err := a.print(table.String()); err != nil || failed == 0 {
		return err
	}
	return fmt.Errorf("%d of %s failed", failed, words.Count(len(trials), "test"))
}
