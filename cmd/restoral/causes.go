package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func (a *app) causesCommand() *cobra.Command {
	return group("causes", "Keep your own cause codes, each for a cause that the rules know",
		a.causesListCommand(), a.causesAddCommand(), a.causesChangeCommand(), a.causesRetireCommand())
}

func (a *app) causesListCommand() *cobra.Command {
	var out *output
	var history bool
	cmd := a.onSnapshot("list", "List the codes, with who changed each last", takes(), func(v *tracker.View, _ []string) error {
		codes, err := causeCodesToList(v, history)
		if err != nil {
			return err
		}
		zone, err := v.HomeZone(a.config.Zone)
		if err != nil {
			return err
		}
		t := texttable.New("CODE", "CAUSE", "STATUS", "BY", "AT")
		for _, c := range codes {
			status := "in use"
			if c.Retired {
				status = "retired"
			}
			t.Add(c.Code, string(c.Cause), status, c.Actor, words.Time(c.At.In(zone)))
		}
		text := t.String()
		if len(codes) == 0 {
			text = "There is no cause code yet. Add one with restoral causes add.\n"
		}
		return show(a, out, causeCodesJSON{codes}, text)
	})
	out = outputFlags(cmd, reports.Table, reports.JSON)
	cmd.Flags().BoolVar(&history, "history", false, "list every change, latest first")
	return cmd
}

type causeCodesJSON struct {
	Codes []tracker.CauseCode `json:"codes"`
}

func causeCodesToList(v *tracker.View, history bool) ([]tracker.CauseCode, error) {
	if history {
		return v.CauseCodeChanges()
	}
	list, err := v.CauseCodes()
	return list.All(), err
}

func causeFlag(cmd *cobra.Command, values typed.Values) {
	fieldFlag(cmd, values, sla.FieldCause, "the `cause` that it stands for: "+words.Or(sla.Causes()))
	require(cmd, "cause")
}

func (a *app) causesAddCommand() *cobra.Command {
	values := typed.Values{}
	cmd := &cobra.Command{Use: "add CODE", Short: "Add a code, or bring back one that is retired", Args: takes("a code")}
	cmd.Example = `  restoral causes add "wet cable" --cause company`
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		values[tracker.FieldCode] = args[0]
		code, cause, err := values.NewCauseCode()
		if err != nil {
			return err
		}
		t, err := a.record(cmd.Context())
		if err != nil {
			return err
		}
		added, err := t.AddCauseCode(cmd.Context(), a.actor(), code, cause)
		return a.done(err, "%q is on the list, for %s.", added.Code, added.Cause)
	}
	causeFlag(cmd, values)
	return cmd
}

func (a *app) causesChangeCommand() *cobra.Command {
	values := typed.Values{}
	cmd := a.causeCodeEditCommand("change", "Change the cause that a code gives from now on", values,
		"The code gives that cause from now on. Tickets that have it keep their causes and verdicts.")
	causeFlag(cmd, values)
	return cmd
}

func (a *app) causesRetireCommand() *cobra.Command {
	return a.causeCodeEditCommand("retire", "Stop offering a code", typed.Values{typed.FieldRetired: "yes"},
		"The code is retired. Tickets that have it keep it.")
}

func (a *app) causeCodeEditCommand(verb, short string, values typed.Values, done string) *cobra.Command {
	return a.onRecord(verb+" CODE", short, takes("a code"), func(ctx context.Context, t *tracker.Tracker, args []string) error {
		changed, err := t.EditCauseCode(ctx, a.actor(), args[0], values.ChangeCauseCode)
		if !changed {
			return a.done(err, "Nothing was changed.")
		}
		return a.done(err, "%s", done)
	})
}
