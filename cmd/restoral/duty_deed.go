package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/tracker"
)

const howHelp = "how it was done, in `words`, such as NORS or by telephone"

func (a *app) dutyDoneCommand() *cobra.Command {
	values := typed.Values{}
	cmd := a.deedCommand("done", "Record that a duty was done; for a 911 or 988 notice, see notice", duties.Done, values)
	cmd.Example = "  restoral duty done RI-000003 nors-notification --how NORS --receipt 26-0000001"
	fieldFlag(cmd, values, duties.FieldHow, howHelp)
	fieldFlag(cmd, values, duties.FieldDoneAt, "the `time` at which it was done, in the outage's zone (default now)")
	fieldFlag(cmd, values, duties.FieldTold, "`whom` you told (default as the duty says)")
	fieldFlag(cmd, values, duties.FieldReceipt, "the receipt's `number`")
	require(cmd, "how")
	return cmd
}

func (a *app) reasonedDeedCommand(name, short string, action duties.Action) *cobra.Command {
	values := typed.Values{}
	cmd := a.deedCommand(name, short, action, values)
	fieldFlag(cmd, values, tracker.FieldReason, "why, in `words`")
	require(cmd, "reason")
	return cmd
}

func (a *app) deedCommand(name, short string, action duties.Action, values typed.Values) *cobra.Command {
	var out *output
	cmd := a.onRecord(name+" OUTAGE DUTY", short, takes(anOutage, aDuty), func(ctx context.Context, t *tracker.Tracker, args []string) error {
		values[duties.FieldDuty] = args[1]
		deed, err := tracker.Get(ctx, t, func(v *tracker.View) (duties.Deed, error) {
			d, err := duties.Lookup(v, args[0])
			if err != nil {
				return duties.Deed{}, err
			}
			return values.Deed(d, action, v.Now)
		})
		if err != nil {
			return err
		}
		if err := duties.Record(ctx, t, a.actor(), deed); err != nil {
			return asFlags(err)
		}
		return t.Read(ctx, func(v *tracker.View) error { return a.showDeed(v, &deed, out) })
	})
	out = resultFlags(cmd)
	return cmd
}

// showDeed says how the duty stands after a deed.
func (a *app) showDeed(v *tracker.View, deed *duties.Deed, out *output) error {
	d, err := duties.Get(v, deed.Disruption)
	if err != nil {
		return err
	}
	stands := "not required"
	if duty := d.Duty(deed.Duty); duty != nil {
		stands = string(duty.Status)
	}
	text := texttable.Paragraph(fmt.Sprintf("On record. %s of %s now stands as %s.", deed.Duty, d.Ref(), stands))
	return show(a, out, reports.NewDisruptionJSON(d), text+pressingText(d, v.Now))
}

func (a *app) donePastCommand() *cobra.Command {
	like := &duties.Deed{Action: duties.Done}
	cmd := a.backlogCommand("done-past", "Record as done all that past outages in some dates still owe", like)
	cmd.Long += " Each is recorded as done now, and so\nstands as late; restoral duty done --done-at gives one its true time."
	cmd.Flags().StringVar(&like.How, "how", "", howHelp)
	require(cmd, "how")
	return cmd
}

func (a *app) waivePastCommand() *cobra.Command {
	like := &duties.Deed{Action: duties.Waived}
	cmd := a.backlogCommand("waive-past", "Waive all that past outages in some dates still owe", like)
	cmd.Example = `  restoral duty waive-past --to 2025-12-31 --reason "Filed before Restoral was in use" --yes`
	cmd.Flags().StringVar(&like.Reason, "reason", "", "why, in `words`")
	require(cmd, "reason")
	return cmd
}

func (a *app) backlogCommand(name, short string, like *duties.Deed) *cobra.Command {
	var backlog duties.Backlog
	var asked confirmation
	span := typed.Values{}
	cmd := a.onRecord(name, short, takes(), func(ctx context.Context, t *tracker.Tracker, _ []string) error {
		var deeds []duties.Deed
		var outages int
		err := t.Read(ctx, func(v *tracker.View) (err error) {
			if backlog.From, backlog.To, err = a.span(v, span); err != nil {
				return err
			}
			deeds, outages, err = backlog.Deeds(v, *like)
			return err
		})
		if err != nil {
			return err
		}
		counted := fmt.Sprintf("%s of %s as %s", countDuties(len(deeds)), words.Count(outages, "past outage"), like.Action)
		if asked.dryRun {
			return a.printLine("Dry run: this would record %s.", counted)
		}
		if err := a.confirm(asked, "record "+counted); err != nil {
			return err
		}
		return a.done(asFlags(duties.Record(ctx, t, a.actor(), deeds...)), "Recorded %s.", counted)
	})
	cmd.Long = short + ".\nAn outage that is open, has a due time ahead or is being alerted is left alone."
	spanFlags(cmd, span)
	cmd.MarkFlagsOneRequired("from", "to")
	cmd.Flags().StringVar(&backlog.Duty, "duty", "", "only the duty with this `id`")
	asked.bind(cmd)
	return cmd
}

func countDuties(n int) string {
	if n == 1 {
		return "1 duty"
	}
	return words.Number(n) + " duties"
}
