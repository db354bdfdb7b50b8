package main

import (
	"context"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports/billing"
	"github.com/restoral/restoral/tracker"
)

func (a *app) layoutCommand() *cobra.Command {
	show := a.onSnapshot("show NAME", "Write a layout as YAML, to change and save again", takes("a layout's name"), func(v *tracker.View, args []string) error {
		saved, err := billing.Named(v, args[0])
		if err != nil {
			return err
		}
		text, err := saved.YAML()
		if err != nil {
			return err
		}
		return a.print(string(text))
	})
	byDefault := a.onRecord("default NAME", "Choose the layout that exports take unasked, or standard for none", takes("a layout's name, or standard"),
		func(ctx context.Context, t *tracker.Tracker, args []string) error {
			return a.done(billing.SetDefault(ctx, t, a.actor(), args[0]), "Exports now take layout %s, unless they name another.", args[0])
		})
	remove := a.onRecord("remove NAME", "Take a layout off the list; its batches keep it", takes("a layout's name"), func(ctx context.Context, t *tracker.Tracker, args []string) error {
		return a.done(billing.Remove(ctx, t, a.actor(), args[0]), "Layout %s is removed. The batches that were made with it keep it.", args[0])
	})
	return group("layout", "Keep the forms in which billing takes a batch", a.layoutListCommand(), show, a.layoutSaveCommand(), byDefault, remove)
}

func (a *app) layoutListCommand() *cobra.Command {
	return a.onSnapshot("list", "List the saved layouts", takes(), func(v *tracker.View, _ []string) error {
		localTime, err := a.timeWriter(v)
		if err != nil {
			return err
		}
		all, err := billing.List(v)
		t := texttable.New("LAYOUT", ">COLUMNS", "SAVED", "BY", "")
		for _, s := range all {
			mark := ""
			if s.Default {
				mark = "default"
			}
			t.Add(s.Name, words.Number(len(s.Columns)), localTime(s.At), s.Actor, mark)
		}
		return a.printTable(t, "No layout is saved, so exports have the standard columns.", err)
	})
}

func (a *app) layoutSaveCommand() *cobra.Command {
	var dryRun bool
	cmd := a.onRecord("save FILE", "Save a layout from a YAML file, and show what it makes of a few real lines", takes("a YAML file"), func(ctx context.Context, t *tracker.Tracker, args []string) error {
		text, err := os.ReadFile(args[0])
		if err != nil {
			return err
		}
		if err := a.saveLayout(ctx, t, text, dryRun); err != nil {
			return fmt.Errorf("%s: %w", args[0], err)
		}
		return nil
	})
	cmd.Long = `Save a layout from a YAML file, in place of any of the same name.

  name: acme
  date_form: MM/DD/YYYY
  sign: negative
  columns:
    - {field: account, heading: ACCT_NO}
    - {field: charge_code, heading: CODE}
    - {field: amount, heading: AMOUNT}
    - {field: wording, heading: BILL_TEXT}
  charges:
    - {code: OOS}
    - {kind: goodwill, code: GW, wording: Courtesy credit}
    - {state: IL, code: SQC, wording: Service Quality Credit}`
	cmd.Flags().BoolVar(&dryRun, "dry-run", false, "show the sample, and store nothing")
	return cmd
}

func (a *app) saveLayout(ctx context.Context, t *tracker.Tracker, text []byte, dryRun bool) error {
	layout, err := billing.Parse(text)
	if err != nil {
		return err
	}
	sample, err := tracker.Get(ctx, t, func(v *tracker.View) (string, error) { return billing.Sample(v, *layout) })
	if err != nil {
		return err
	}
	if dryRun {
		a.say("Nothing was saved. This is a sample, and no batch.")
		return a.print(sample)
	}
	if _, err := billing.Save(ctx, t, a.actor(), *layout, billing.AnyVersion); err != nil {
		return err
	}
	a.say("Layout %s is saved, for batches made from now on. This is a sample, and no batch.", layout.Name)
	return a.print(sample)
}
