package main

import (
	"context"
	"fmt"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/reports/billing"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func (a *app) creditsCommand() *cobra.Command {
	return group("credits", "Get credits onto the bill", a.creditsListCommand(), a.creditsExportCommand(), a.creditsBatchCommand(),
		a.creditsBatchesCommand(), a.creditsSettleCommand(), a.creditsGoodwillCommand(), a.mayCancelCommand(), a.layoutCommand())
}

func (a *app) creditsListCommand() *cobra.Command {
	var out *output
	var company string
	cmd := a.onSnapshot("list", "List the credits that are payable, held for review, or still accruing", takes(), func(v *tracker.View, _ []string) error {
		if _, err := v.Company(company); err != nil {
			return err
		}
		statement, err := reports.Outstanding(v)
		if err != nil {
			return err
		}
		if err := a.warnOfUnbilled(v); err != nil {
			return err
		}
		return a.write(out, statement.Of(company).Write)
	})
	cmd.Flags().StringVar(&company, "company", "", "only the company with this short `name`")
	out = outputFlags(cmd, reports.Table, reports.JSON, reports.CSV, reports.XLSX)
	return cmd
}

func (a *app) creditsExportCommand() *cobra.Command {
	var out *output
	var company, layoutName string
	cmd := a.onRecord("export", "Put all that is payable in a new, numbered batch for billing", takes(), func(ctx context.Context, t *tracker.Tracker, _ []string) error {
		layout, err := tracker.Get(ctx, t, func(v *tracker.View) (*billing.Layout, error) { return billing.Choose(v, layoutName) })
		if err != nil {
			return err
		}
		batch, err := a.writeBatch(ctx, t, out, batchForm{ifNone: layout}, func() (*tracker.CreditBatch, error) { return billing.Export(ctx, t, a.actor(), company, layout, nil) })
		if err != nil && batch != nil {
			return fmt.Errorf("%w; the batch is on record, so get it with: restoral credits batch %d", err, batch.Number)
		} else if err != nil {
			return err
		}
		a.say("%s", describeBatch(batch))
		// The batch is out, so failing now would only make billing's script drop it.
		if err := t.Read(ctx, a.warnOfLeftOut); err != nil {
			a.say("warning: what is still to be billed could not be read: %v", err)
		}
		return nil
	})
	cmd.Flags().StringVar(&company, "company", "", "make the batch for the company with this short `name` alone (default all)")
	cmd.Flags().StringVar(&layoutName, "layout", "", "the `name` of a saved layout, or standard (default the default layout, if one is set)")
	out = outputFlags(cmd, reports.CSV, reports.XLSX, reports.JSON)
	return cmd
}

func (a *app) warnOfLeftOut(v *tracker.View) error {
	credits, err := v.Credits()
	if err != nil {
		return err
	}
	if held := credits.Held; len(held) > 0 {
		a.say("note: Held until compliance has reviewed a change: %s for %s. See restoral reviews list.", words.Count(len(held), "line"), words.Dollars(tracker.Total(held)))
	}
	return a.warnOfUnbilled(v)
}

func describeBatch(b *tracker.CreditBatch) string {
	if b == nil {
		return "Nothing is payable, so no batch was made."
	}
	return fmt.Sprintf("Batch %d holds %s for %s.", b.Number, words.Count(b.Lines, "line"), words.Dollars(b.Total))
}

func (a *app) creditsBatchCommand() *cobra.Command {
	var out *output
	var layoutName string
	cmd := a.onRecord("batch NUMBER", "Write a past batch again", takes("a batch's number"), func(ctx context.Context, t *tracker.Tracker, args []string) error {
		number, err := strconv.ParseInt(args[0], 10, 64)
		if err != nil {
			return usagef("%q is not a batch's number; see restoral credits batches", args[0])
		}
		batch, err := a.writeBatch(ctx, t, out, batchForm{instead: layoutName}, func() (*tracker.CreditBatch, error) {
			return tracker.Get(ctx, t, func(v *tracker.View) (*tracker.CreditBatch, error) { return v.CreditBatch(number) })
		})
		if err == nil && batch.Settled() {
			a.say("warning: Batch %d was marked as settled. Its credits are on bills already: do not give it to billing.", number)
		}
		return err
	})
	cmd.Flags().StringVar(&layoutName, "layout", "", "the `name` of a saved layout, or standard, if billing could not take the batch's own")
	out = outputFlags(cmd, reports.CSV, reports.XLSX, reports.JSON, reports.Table)
	return cmd
}

func (a *app) creditsBatchesCommand() *cobra.Command {
	return a.onSnapshot("batches", "List the batches that were exported or settled", takes(), func(v *tracker.View, _ []string) error {
		localTime, err := a.timeWriter(v)
		if err != nil {
			return err
		}
		batches, err := v.CreditBatches()
		t := texttable.New(">BATCH", "MADE", "BY", ">LINES", ">TOTAL", "KIND")
		for _, b := range batches {
			kind := "exported"
			if b.Settled() {
				kind = "settled up to " + b.SettledTo.Format(time.DateOnly)
			} else if b.Unwritten {
				kind = "exported, but NEVER WRITTEN OUT"
			}
			if b.Company != "" {
				kind += ", for " + b.Company
			}
			if name := billing.NameOf(b); name != "" {
				kind += ", in layout " + name
			}
			t.Add(strconv.FormatInt(b.Number, 10), localTime(b.At), b.Actor, words.Number(b.Lines), words.Dollars(b.Total), kind)
		}
		return a.printTable(t, "No batches.", err)
	})
}

func (a *app) creditsSettleCommand() *cobra.Command {
	var through time.Time
	cmd := a.onRecord("settle", "Mark credits up to a date as on the bills already, so that no export has them", takes(), func(ctx context.Context, t *tracker.Tracker, _ []string) error {
		batch, err := t.SettleCredits(ctx, a.actor(), through, nil)
		if err != nil {
			return err
		}
		if batch == nil {
			return a.printLine("%s", describeBatch(batch))
		}
		return a.printLine("%s They are marked as settled, and go to no bill.", describeBatch(batch))
	})
	flagOf(cmd, &through, "through", typed.Date, "the last `date` on which a settled credit became payable")
	require(cmd, "through")
	return cmd
}

func (a *app) creditsGoodwillCommand() *cobra.Command {
	values := typed.Values{}
	var confirmed bool
	cmd := a.onRecord("goodwill CIRCUIT", "Grant a credit beyond the tariff's", takes("a circuit"), func(ctx context.Context, t *tracker.Tracker, args []string) error {
		values[sla.FieldCircuit] = args[0]
		g, err := values.Goodwill()
		if err != nil {
			return err
		}
		g.Confirmed = confirmed
		return a.done(asFlags(t.GrantGoodwill(ctx, a.actor(), g)), "%s", g.Sentence())
	})
	cmd.Flags().BoolVar(&confirmed, "confirm", false, "grant it even if it is more than a year of the circuit's charges, or its ticket was another account's")
	fieldFlag(cmd, values, tracker.FieldAmount, "the `amount` in dollars; a negative one takes goodwill back")
	fieldFlag(cmd, values, tracker.FieldReason, "why, in `words`")
	fieldFlag(cmd, values, "ticket", "the `id` of the ticket that it is for, if any")
	require(cmd, "amount", "reason")
	return cmd
}

func (a *app) mayCancelCommand() *cobra.Command {
	var out *output
	cmd := a.onSnapshot("may-cancel", "List the tickets of the last twelve months that gave a right to cancel", takes(), func(v *tracker.View, _ []string) error {
		return a.writeTickets(out, v, tracker.Filter{MayCancel: true, From: sla.MonthOf(v.Now).Add(-12)})
	})
	out = outputFlags(cmd, reports.Table, reports.JSON, reports.CSV, reports.XLSX)
	return cmd
}
