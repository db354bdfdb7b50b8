package main

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func (a *app) assessCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "assess FILE",
		Short: "Judge a file of tickets: months, misses and credits, with no database",
		Long:  "Judge a CSV or XLSX file of tickets against the rule packs. FILE may be - for standard input.",
		Example: `  restoral assess tickets.csv
  restoral assess tickets.csv --explain T-1042
  restoral assess tickets.csv --adopt il-732 --adopt tariff.yaml
  restoral assess export.xlsx --circuits circuits.csv --format json`,
		Args: takes("a ticket file"),
	}
	r, out := readingFlags(cmd), outputFlags(cmd, reports.Table, reports.JSON, reports.CSV)
	circuits := cmd.Flags().String("circuits", "", "read the circuits from this `file`")
	asOf := cmd.Flags().String("as-of", "", "take this `time` as now, and ignore what happened after it")
	adopt := cmd.Flags().StringArray("adopt", nil, "also judge by a library pack or a pack file, as `ID|FILE`, for this run; repeatable")
	explain := cmd.Flags().String("explain", "", "show only the ticket with this `id`, with its reasons and arithmetic")
	cmd.MarkFlagsMutuallyExclusive("explain", "format")
	cmd.MarkFlagsMutuallyExclusive("explain", "out")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		rules, err := a.rulesToAssessBy(cmd.Context(), *adopt)
		if err != nil {
			return err
		}
		assessment, err := a.assess(cmd.Context(), rules, args[0], *circuits, *asOf, r)
		if err != nil {
			return err
		}
		if *explain == "" {
			return a.write(out, func(w io.Writer, format reports.Format) error { return assessment.Write(cmd.Context(), w, format) })
		}
		found, err := assessment.Tickets(cmd.Context(), func(j *tracker.Judged) bool { return j.ID == *explain })
		if err != nil {
			return err
		} else if len(found) == 0 {
			return fmt.Errorf("%s has no ticket %q", args[0], *explain)
		}
		return a.print(reports.Explain(found[0]))
	}
	return cmd
}

// rulesToAssessBy are the record's if there is one, with some more packs in force for all time.
func (a *app) rulesToAssessBy(ctx context.Context, adopt []string) (*sla.Rules, error) {
	rules, err := a.rulesAtHand(ctx)
	switch {
	case err != nil:
		rules = a.rules
		a.say("warning: The packs of the database are not used, as it cannot be opened: %v", err)
	case rules.Digest() != a.rules.Digest():
		a.say("note: Judged by the rule packs that the database has adopted; see restoral rules list.")
	}
	packs, err := findPacks(adopt...)
	if err != nil {
		return nil, err
	}
	return rules.With(packs...)
}

func (a *app) assess(ctx context.Context, rules *sla.Rules, path, circuitsPath, asOf string, r *reading) (*reports.Assessment, error) {
	o, err := a.sheetOptions(ctx, r, sheet.Tickets)
	if err != nil {
		return nil, err
	}
	o.Rules = rules
	if o.CauseCodes, err = a.causeCodesAtHand(ctx); err != nil {
		return nil, err
	}
	now := o.Now.Truncate(time.Second)
	if asOf != "" {
		if _, err := sheet.ParseDate(asOf, time.UTC); err != nil {
			return nil, usagef("--as-of %q %v", asOf, err)
		}
		o.Now = o.Now.AddDate(1000, 0, 0) // what is later is ignored, not refused
	}
	known, err := a.readCircuits(ctx, circuitsPath, r, o)
	if err != nil {
		return nil, err
	}
	o.Record = known
	f, err := a.readFile(ctx, path, r, o)
	if err != nil {
		return nil, err
	}

	// A time with no offset is read in the zone of the file's first circuit.
	zone := time.UTC
	if len(f.Batch.Circuits) > 0 {
		zone = f.Batch.Circuits[0].Zone
	}
	if asOf != "" {
		if now, err = sheet.ParseDate(asOf, zone); err != nil {
			return nil, usagef("--as-of %q %v", asOf, err)
		}
	}
	return &reports.Assessment{Rules: rules, Batch: f.Batch, Known: known, AsOf: now.In(zone), OnLater: func(count int) {
		a.say("note: Left out %s that started after %s.", words.Count(count, "ticket"), words.Time(now.In(zone)))
	}}, nil
}

// readCircuits reads the file of --circuits, to which the ticket file's
// mapping of columns does not apply.
func (a *app) readCircuits(ctx context.Context, path string, r *reading, o sheet.Options) (sheet.KnownCircuits, error) {
	if path == "" {
		return sheet.KnownCircuits{}, nil
	}
	o.TimesIn = ""
	o.Content, o.Columns, o.Sheet, o.HeaderRow = sheet.Circuits, nil, "", nil
	f, err := a.readFile(ctx, path, &reading{skipBad: r.skipBad}, o)
	if err != nil {
		return nil, err
	}
	return f.Batch.AsCircuits(o.Now), nil
}

func (a *app) readFile(ctx context.Context, path string, r *reading, o sheet.Options) (*sheet.File, error) {
	src, err := a.load(ctx, path)
	if err != nil {
		return nil, err
	}
	defer src.Close()
	defer collectLate(src.Size())()
	f, err := sheet.Read(src, o)
	if err != nil {
		return nil, err
	}
	return f, a.account(f, r, "assessed")
}
