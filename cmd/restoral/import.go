package main

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/tracker"
)

func (a *app) importCommand() *cobra.Command {
	return group("import", "Put files of circuits and tickets on record",
		a.importFileCommand(sheet.Circuits), a.importFileCommand(sheet.Tickets), a.importListCommand(),
		a.importUndoCommand(), a.importRefusedCommand(), a.importAbandonCommand())
}

func (a *app) importFileCommand(content sheet.Content) *cobra.Command {
	cmd := &cobra.Command{
		Use:   string(content) + " FILE",
		Short: "Add and update " + string(content) + " from a CSV or XLSX file",
		Long: "Add and update " + string(content) + ` from a CSV or XLSX file, or from standard input with -.
A file with a bad row stores nothing, and importing a file again changes nothing.`,
		Args: takes("a file"),
	}
	r := readingFlags(cmd)
	var how tracker.ImportOptions
	var effectiveFrom string
	cmd.Flags().BoolVar(&how.DryRun, "dry-run", false, "show what would be stored, and store nothing")
	cmd.Flags().BoolVar(&how.Again, "again", false, "apply a file that was imported before, even if that takes back what later files said")
	if content == sheet.Circuits {
		cmd.Flags().StringVar(&effectiveFrom, "effective-from", "", "the `date` from which undated changes run, or \"always\" to correct the past (default now)")
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		o, err := a.sheetOptions(cmd.Context(), r, content)
		if err != nil {
			return err
		}
		o.EffectiveFrom, how.SkipBad, how.Progress = effectiveFrom, r.skipBad, a.progress("importing")
		defer spareMemory(25)() // it waits on the database, and has a core to spare
		src, err := a.load(cmd.Context(), args[0])
		if err != nil {
			return err
		}
		defer src.Close()
		if how.DryRun {
			return a.previewImport(cmd.Context(), src, o, how, r)
		}
		f, result, err := a.importFile(cmd.Context(), src, o, how)
		if err != nil {
			return err
		}
		if err := a.account(f, r, "stored"); err != nil {
			return err
		}
		return a.printImport(f, result, content)
	}
	return cmd
}

func (a *app) importFile(ctx context.Context, src *sheet.Source, o sheet.Options, how tracker.ImportOptions) (*sheet.File, *tracker.ImportResult, error) {
	if !db.Exists(a.config.DB) {
		// Only a file that can be stored makes the database.
		o.Record = sheet.KnownCircuits{}
		f, err := sheet.Read(src, o)
		if err != nil || f.BadRows() > 0 && (!how.SkipBad || f.Batch.Len() == 0) {
			return f, nil, err
		}
		t, err := a.record(ctx)
		if err != nil {
			return nil, nil, err
		}
		result, err := f.Import(ctx, t, a.actor(), how)
		return f, result, err
	}
	t, err := a.record(ctx)
	if err != nil {
		return nil, nil, err
	}
	f, err := sheet.ReadAgainst(ctx, t, src, o)
	if err != nil {
		return nil, nil, err
	}
	result, err := f.Import(ctx, t, a.actor(), how)
	return f, result, err
}

func (a *app) printImport(f *sheet.File, result *tracker.ImportResult, content sheet.Content) error {
	for _, d := range result.Disagreements {
		a.say("conflict: %s %s", f.Name, d)
	}
	for _, warning := range result.ZoneWarnings() {
		a.say("warning: %s", warning)
	}
	if f.Rereading != nil {
		a.say("warning: %s %s", strings.Join(f.Rereading.Limits, " "), wayOut(f.Rereading))
	}
	if !result.Superseded.IsZero() {
		return a.printLine("%s was imported already, on %s, and later changes have overtaken it. Nothing was changed; --again goes back to what it says.",
			f.Name, words.Time(result.Superseded))
	}
	var b strings.Builder
	if !result.Stored {
		if headings, rows := f.Sample(5); len(rows) > 0 {
			sample := texttable.New(headings...)
			for _, row := range rows {
				sample.Add(row...)
			}
			b.WriteString("The first rows, as read:\n" + sample.String() + "\n")
		}
		b.WriteString("Dry run: nothing was stored.\n")
	}
	b.WriteString(listUpdates(result.Updates, result.Circuits.Changed+result.Tickets.Changed))
	if content == sheet.Tickets {
		fmt.Fprintf(&b, "Tickets: %s\n", result.Tickets)
	}
	fmt.Fprintf(&b, "Circuits: %s\n", result.Circuits)
	if f.BadRows() > 0 {
		fmt.Fprintf(&b, "Refused: %s\n", words.Count(f.BadRows(), "row"))
	}
	if result.Number != 0 {
		fmt.Fprintf(&b, "Stored as import %d.\n", result.Number)
	} else if result.Stored {
		b.WriteString("Nothing was changed.\n")
	}
	return a.print(b.String())
}

// listUpdates lists the first of a number of changes.
func listUpdates(updates []tracker.Update, total int) (text string) {
	for _, u := range updates {
		text += texttable.Item(u.String())
	}
	if more := total - len(updates); more > 0 {
		text += texttable.Item("and " + words.Number(more) + " more")
	}
	return text
}

func wayOut(r *sheet.Rereading) string {
	const byCircuits = "correct the circuits: restoral import circuits FILE --effective-from always"
	if r.Import == 0 {
		return "If the record is wrong, " + byCircuits
	}
	return fmt.Sprintf("If import %[1]d was wrong, take it back, and then import this file again: restoral import undo %[1]d --reason REASON", r.Import)
}

// previewImport also works out what the file would do to months and credits, for which an import does not wait.
func (a *app) previewImport(ctx context.Context, src *sheet.Source, o sheet.Options, how tracker.ImportOptions, r *reading) error {
	t, err := a.recordOrEmpty(ctx)
	if err != nil {
		return err
	}
	f, err := sheet.ReadAgainst(ctx, t, src, o)
	if err != nil {
		return err
	}
	result, err := f.Import(ctx, t, a.actor(), how)
	if err != nil {
		return err
	}
	refusal := a.account(f, r, "stored")
	if err := a.printImport(f, result, o.Content); err != nil || !result.Superseded.IsZero() {
		return errors.Join(err, refusal)
	}
	impact, err := tracker.Get(ctx, t, func(v *tracker.View) (*reports.Impact, error) { return reports.ImpactOfImport(v, f.Batch) })
	if err != nil {
		return err
	}
	return errors.Join(a.print(impact.String()), refusal)
}

func (a *app) importListCommand() *cobra.Command {
	return a.onSnapshot("list", "List the imports, with their numbers and how each stands", takes(), func(v *tracker.View, _ []string) error {
		localTime, err := a.timeWriter(v)
		if err != nil {
			return err
		}
		runs, err := v.Imports()
		t := texttable.New(">IMPORT", "STARTED", "BY", ">ROWS", ">REFUSED", "STATUS", "FILE")
		for _, r := range runs {
			refused := "?" // it was interrupted, or made by a release that kept no count
			if r.Checksum != "" {
				refused = words.Number(r.Refused)
			}
			t.Add(strconv.FormatInt(r.Number, 10), localTime(r.StartedAt), r.Actor, words.Number(r.Rows), refused, r.Status(), r.File)
		}
		return a.printTable(t, "No imports.", err)
	})
}

func (a *app) importAbandonCommand() *cobra.Command {
	return a.onRecord("abandon NUMBER", "Give up an unfinished import, so that filings stop waiting for it", takes("the import's number"),
		func(ctx context.Context, t *tracker.Tracker, args []string) error {
			number, err := importNumber(args[0])
			if err != nil {
				return err
			}
			return a.done(t.AbandonImport(ctx, a.actor(), number), "Import %d is abandoned. What it stored stays on record.", number)
		})
}
