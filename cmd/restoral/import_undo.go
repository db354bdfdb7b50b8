package main

import (
	"context"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/tracker"
)

func importNumber(text string) (int64, error) {
	number, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return 0, usagef("%q is not an import's number; see restoral import list", text)
	}
	return number, nil
}

func (a *app) importUndoCommand() *cobra.Command {
	var reason string
	var dryRun bool
	cmd := a.onRecord("undo NUMBER", "Take back what an import added or changed", takes("the import's number"),
		func(ctx context.Context, t *tracker.Tracker, args []string) error {
			number, err := importNumber(args[0])
			if err != nil {
				return err
			}
			if !dryRun && strings.TrimSpace(reason) == "" {
				return usagef("--reason is needed, for the history of each ticket; or see what would be undone with --dry-run")
			}
			return a.undoImport(ctx, t, number, reason, dryRun)
		})
	cmd.Long = `Take back what an import added or changed, by voiding and correcting. Nothing is deleted.
What people or later imports have worked on since is kept, and listed first.
Filed months are then amended, and billed credits adjusted, as after any correction.`
	cmd.Flags().StringVar(&reason, "reason", "", "the `reason`, which stays in the history")
	cmd.Flags().BoolVar(&dryRun, "dry-run", false, "show what would be taken back, and store nothing")
	return cmd
}

func (a *app) undoImport(ctx context.Context, t *tracker.Tracker, number int64, reason string, dryRun bool) error {
	var planned *tracker.UndoResult
	var text string
	err := t.Read(ctx, func(v *tracker.View) (err error) {
		planned, text, err = a.previewUndo(v, number)
		return err
	})
	if err != nil {
		return err
	}
	if err := a.print(text); err != nil || planned.Import.Undone() && !planned.Changes() {
		return err
	}
	if dryRun {
		return a.print("\nDry run: nothing was stored.\n" + undoCounts(planned))
	}
	result, err := t.UndoImport(ctx, a.actor(), number, reason, a.progress("undoing"))
	if err != nil {
		return err
	}
	listed := map[tracker.Kept]bool{}
	for _, k := range planned.Kept {
		listed[k] = true
	}
	for _, k := range result.Kept {
		if !listed[k] {
			a.say("note: meanwhile, %s", k)
		}
	}
	return a.print(fmt.Sprintf("\nImport %d is undone.\n", number) + undoCounts(result))
}

func (a *app) previewUndo(v *tracker.View, number int64) (planned *tracker.UndoResult, text string, err error) {
	planned, prospect, err := v.PreviewUndo(number)
	if err != nil {
		return nil, "", err
	}
	localTime, err := a.timeWriter(v)
	if err != nil {
		return nil, "", err
	}
	var b strings.Builder
	run := planned.Import
	fmt.Fprintf(&b, "Import %d: %s of %s, by %s on %s.\n", run.Number, words.Count(run.Rows, "row"), words.Line(run.File), run.Actor, localTime(run.StartedAt))
	if run.Undone() {
		fmt.Fprintf(&b, "It was undone already, by %s on %s: %s\n", run.UndoneBy, localTime(run.UndoneAt), words.Line(run.UndoReason))
	} else if run.HalfUndone() {
		b.WriteString("It is partly undone. What follows is the rest.\n")
	}
	if len(planned.Kept) > 0 {
		b.WriteString("\nKept, for what has been done since\n")
	}
	for _, k := range planned.Kept {
		b.WriteString(texttable.Item(k.String()))
	}
	if run.Undone() && !planned.Changes() {
		return planned, b.String() + "\nNothing more can be taken back, and nothing was changed.\n", nil
	}
	if len(planned.Corrections) > 0 {
		b.WriteString("\nPut back as it was\n" + listUpdates(planned.Corrections, planned.Tickets.Corrected+planned.Circuits.Corrected))
	}
	if planned.Reopened > 0 {
		b.WriteString(texttable.Item("That leaves " + words.Count(planned.Reopened, "ticket") + " open again, with clocks and alerts running."))
	}
	if warning := planned.RepeatWarning(); warning != "" {
		b.WriteString("\n" + warning + "\n")
	}
	impact, err := reports.ImpactOf(v, prospect)
	if err != nil {
		return nil, "", err
	}
	return planned, b.String() + impact.String(), nil
}

func undoCounts(r *tracker.UndoResult) string {
	text := fmt.Sprintf("Tickets: %s\nCircuits: %s\n", r.Tickets, r.Circuits)
	if r.Incidents != (tracker.UndoCounts{}) {
		text += fmt.Sprintf("Incidents: %s\n", r.Incidents)
	}
	return text
}

func (a *app) importRefusedCommand() *cobra.Command {
	var out *output
	cmd := a.onSnapshot("refused NUMBER", "Write the rows that an import went on without, to mend and import", takes("the import's number"),
		func(v *tracker.View, args []string) error {
			number, err := importNumber(args[0])
			if err != nil {
				return err
			}
			refused, err := sheet.RefusedOf(v, number)
			if err != nil {
				return err
			}
			return a.write(out, func(w io.Writer, _ reports.Format) error {
				_, err := w.Write(refused.CSV)
				return err
			})
		})
	out = outputFlags(cmd, reports.CSV)
	return cmd
}
