package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/cmd/internal/wording"
	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func (a *app) linesCommand() *cobra.Command {
	return group("lines", "Enter line counts, for rates of reports per 100 lines", a.linesListCommand(), a.linesSetCommand(),
		a.onRecord("import FILE", "Enter the counts of a CSV or XLSX file, all or none", takes("a file"), a.importLines))
}

func (a *app) linesListCommand() *cobra.Command {
	var stateName string
	var month sla.Month
	cmd := a.onSnapshot("list", "List the counts that were entered", takes(), func(v *tracker.View, _ []string) error {
		state, err := stateFlag(v.Rules, stateName)
		if err != nil {
			return err
		}
		counts, err := v.LineCounts(state)
		t := texttable.New("MONTH", "STATE", "COMPANY", "EXCHANGE", ">LINES", "BY")
		for _, c := range counts {
			if month.IsZero() || c.Month == month {
				t.Add(c.Month.String(), string(c.State), c.Company, cmp.Or(c.Exchange, "(whole state)"), words.Number(c.Lines), c.Actor)
			}
		}
		return a.printTable(t, "No count is entered, so the circuits on record are counted.", err)
	})
	cmd.Flags().StringVar(&stateName, "state", "", "only this `state`")
	flagOf(cmd, &month, "month", typed.Month, "only this `month`, like 2026-04")
	return cmd
}

func (a *app) linesSetCommand() *cobra.Command {
	values := typed.Values{}
	var withdraw bool
	cmd := a.onRecord("set", "Enter one count, or withdraw it", takes(), func(ctx context.Context, t *tracker.Tracker, _ []string) error {
		count, err := values.LineCount(withdraw)
		if err != nil {
			return err
		}
		changed, err := t.EnterLines(ctx, a.actor(), count)
		if err != nil {
			return err
		}
		return a.printLine("%s", wording.LineCountEntered(count, changed > 0))
	})
	cmd.Example = "  restoral lines set --state IL --month 2026-04 --exchange Alder --lines 1250"
	fieldFlag(cmd, values, sla.FieldState, "the `state`")
	fieldFlag(cmd, values, tracker.FieldMonth, "the `month`, like 2026-04")
	fieldFlag(cmd, values, sla.FieldCompany, "the company's short `name`, if circuits name one")
	fieldFlag(cmd, values, sla.FieldExchange, "the exchange's `name` (default the whole state)")
	fieldFlag(cmd, values, sla.FieldLines, "the `number` of lines at the month's end")
	cmd.Flags().BoolVar(&withdraw, "withdraw", false, "take the count back, so that the circuits on record are counted")
	require(cmd, "state", "month")
	cmd.MarkFlagsOneRequired("lines", "withdraw")
	cmd.MarkFlagsMutuallyExclusive("lines", "withdraw")
	return cmd
}

func (a *app) importLines(ctx context.Context, t *tracker.Tracker, args []string) error {
	src, err := a.load(ctx, args[0])
	if err != nil {
		return err
	}
	defer src.Close()
	file, err := tracker.Get(ctx, t, func(v *tracker.View) (*sheet.LineCounts, error) { return sheet.ReadLineCounts(src, v) })
	if err != nil {
		return err
	}
	if len(file.Problems) > 0 {
		var errs []error
		for _, p := range file.Problems {
			errs = append(errs, errors.New(p.String()))
		}
		return errors.Join(append(errs, fmt.Errorf("nothing was stored; mend %s, and import it again", src.Name))...)
	}
	changed, err := t.EnterLines(ctx, a.actor(), file.Counts...)
	return a.done(err, "%s", wording.LineCountsImported(file, changed))
}
