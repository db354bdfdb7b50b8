package main

import (
	"context"
	"fmt"
	"io"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/internal/texttable"
	"github.com/restoral/restoral/internal/typed"
	"github.com/restoral/restoral/internal/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func (a *app) creditsCommand() *cobra.Command {
	return group("credits", "Get credits onto the bill", a.creditsListCommand(), a.creditsExportCommand(), a.creditsBatchCommand(),
		a.creditsBatchesCommand(), a.creditsSettleCommand(), a.creditsGoodwillCommand(), a.mayCancelCommand())
}

func (a *app) creditsListCommand() *cobra.Command {
	var out *output
	cmd := a.onSnapshot("list", "List the credits that are payable, and those still accruing", takes(), func(v *tracker.View, _ []string) error {
		statement, err := reports.Outstanding(v)
		if err != nil {
			return err
		}
		return a.write(out, statement.Write)
	})
	out = outputFlags(cmd, reports.Table, reports.JSON, reports.CSV, reports.XLSX)
	return cmd
}

func (a *app) creditsExportCommand() *cobra.Command {
	var out *output
	cmd := a.onRecord("export", "Put all that is payable in a new, numbered batch for billing", takes(), func(ctx context.Context, t *tracker.Tracker, _ []string) error {
		var batch *tracker.CreditBatch
		// The batch is made only once there is somewhere to write it.
		err := a.write(out, func(w io.Writer, format reports.Format) (err error) {
			statement := &reports.Statement{}
			if batch, err = t.ExportCredits(ctx, a.actor(), nil); batch != nil {
				statement, err = tracker.Get(ctx, t, func(v *tracker.View) (*reports.Statement, error) { return reports.Batch(v, batch.Number) })
			}
			if err != nil {
				return err
			}
			return statement.Write(w, format)
		})
		switch {
		case err != nil && batch != nil:
			return fmt.Errorf("%w; the batch is on record, so get it with: restoral credits batch %d", err, batch.Number)
		case err == nil:
			a.say("%s", describeBatch(batch))
		}
		return err
	})
	out = outputFlags(cmd, reports.CSV, reports.XLSX, reports.JSON)
	return cmd
}

func describeBatch(b *tracker.CreditBatch) string {
	if b == nil {
		return "Nothing is payable, so no batch was made."
	}
	return fmt.Sprintf("Batch %d holds %s for %s.", b.Number, words.Count(b.Lines, "line"), words.Dollars(b.Total))
}

func (a *app) creditsBatchCommand() *cobra.Command {
	var out *output
	cmd := a.onSnapshot("batch NUMBER", "Write a past batch again", takes("a batch's number"), func(v *tracker.View, args []string) error {
		number, err := strconv.ParseInt(args[0], 10, 64)
		if err != nil {
			return usagef("%q is not a batch's number; see restoral credits batches", args[0])
		}
		statement, err := reports.Batch(v, number)
		if err != nil {
			return err
		}
		return a.write(out, statement.Write)
	})
	out = outputFlags(cmd, reports.CSV, reports.XLSX, reports.JSON, reports.Table)
	return cmd
}

func (a *app) creditsBatchesCommand() *cobra.Command {
	return a.onSnapshot("batches", "List the batches that were exported or settled", takes(), func(v *tracker.View, _ []string) error {
		batches, err := v.CreditBatches()
		t := texttable.New(">BATCH", "MADE", "BY", ">LINES", ">TOTAL", "KIND")
		for _, b := range batches {
			kind := "exported"
			if !b.SettledTo.IsZero() {
				kind = "settled up to " + b.SettledTo.Format(time.DateOnly)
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
		return a.printLine("%s", describeBatch(batch))
	})
	flagOf(cmd, &through, "through", typed.Date, "the last `date` on which a settled credit became payable")
	require(cmd, "through")
	return cmd
}

func (a *app) creditsGoodwillCommand() *cobra.Command {
	values := typed.Values{}
	cmd := a.onRecord("goodwill CIRCUIT", "Grant a credit beyond the tariff's", takes("a circuit"), func(ctx context.Context, t *tracker.Tracker, args []string) error {
		values[sla.FieldCircuit] = args[0]
		g, err := values.Goodwill()
		if err == nil {
			err = t.GrantGoodwill(ctx, a.actor(), g)
		}
		if err != nil {
			return err
		}
		return a.printLine("%s is payable to circuit %s with the next batch.", words.Dollars(g.Amount), g.Circuit)
	})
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
