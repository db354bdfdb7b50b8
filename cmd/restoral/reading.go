package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/output/atomicfile"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/tracker"
)

// reading holds the flags of a command that reads a user's file.
type reading struct {
	mapping         sheet.Mapping
	columns, values []string
	skipBad         bool
	rejects         string
	saved, saveAs   string
}

func readingFlags(cmd *cobra.Command) *reading {
	r, flags := &reading{}, cmd.Flags()
	flags.StringVar(&r.mapping.State, "state", "", "the `state` of circuits whose rows give none")
	flags.StringVar(&r.mapping.Timezone, "tz", "", "the time `zone` of circuits whose rows give none (default the state's)")
	flags.StringVar(&r.mapping.TimesIn, "times-in", "", "the time `zone` of the file's times that have no offset (default each circuit's)")
	flags.StringVar(&r.mapping.Service, "service", "", "the `service` of circuits whose rows give none (default pri)")
	flags.StringVar(&r.mapping.Rate, "rate", "", "the monthly `rate` of circuits whose rows give none (default the tariff's listed rate)")
	flags.StringArrayVar(&r.columns, "map", nil, "read a field from a column, as `FIELD=COLUMN`, by heading, letter or number; join two with +, or leave it empty to ignore the field")
	flags.StringArrayVar(&r.values, "map-value", nil, "translate one of your own codes or statuses, as `FIELD:THEIRS=OURS`")
	flagOf(cmd, &r.mapping.HeaderRow, "header-row", sheet.ParseHeaderRow, "the `number` of the row with the headings, or 0 if there is none (default the row that looks like it)")
	flags.StringVar((*string)(&r.mapping.DateOrder), "date-order", "", "the `order` of dates, mdy or dmy, where the file cannot tell")
	flags.StringVar(&r.mapping.Sheet, "sheet", "", "the `name` of the sheet to read in a workbook")
	flags.BoolVar(&r.skipBad, "skip-bad", false, "go on with the good rows, and list the others")
	flags.StringVar(&r.rejects, "rejects", "", "write the refused rows, with reasons, to this CSV `file`")
	flags.StringVar(&r.saved, "mapping", "", "start from the mapping saved in this `file`, or under this name on the desk")
	flags.StringVar(&r.saveAs, "save-mapping", "", "save these flags, and the order of dates, in this YAML `file`")
	return r
}

func (a *app) savedMapping(ctx context.Context, name string) (sheet.Mapping, error) {
	if name == "" {
		return sheet.Mapping{}, nil
	}
	text, err := os.ReadFile(name)
	if err == nil {
		return sheet.ParseMapping(name, text)
	} else if !errors.Is(err, fs.ErrNotExist) || !db.Exists(a.config.DB) {
		return sheet.Mapping{}, fmt.Errorf("--mapping: %w", err)
	}
	t, err := a.record(ctx)
	if err != nil {
		return sheet.Mapping{}, err
	}
	return tracker.Get(ctx, t, func(v *tracker.View) (sheet.Mapping, error) { return sheet.SavedMapping(v, name) })
}

func (a *app) sheetOptions(ctx context.Context, r *reading, content sheet.Content) (sheet.Options, error) {
	saved, err := a.savedMapping(ctx, r.saved)
	errs := []error{err}
	for _, setting := range r.columns {
		errs = append(errs, r.mapping.MapColumn(setting))
	}
	for _, setting := range r.values {
		errs = append(errs, r.mapping.MapValue(setting))
	}
	return sheet.Options{Mapping: saved.Under(r.mapping), Content: content, Rules: a.rules, Now: a.clock()}, errors.Join(errs...)
}

// load opens a file, or standard input for "-".
// It gives up at Ctrl-C, also while it waits for standard input.
func (a *app) load(ctx context.Context, path string) (*sheet.Source, error) {
	var src *sheet.Source
	loaded := make(chan error, 1)
	go func() {
		var err error
		src, err = a.openSource(path)
		loaded <- err
	}()
	select {
	case err := <-loaded:
		return src, err
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

func (a *app) openSource(path string) (*sheet.Source, error) {
	if path == "-" {
		return sheet.Spool("standard input", a.stdin)
	}
	return sheet.Open(path)
}

// account says how a file was read and lists its bad rows. It fails if there
// are any, unless they are to be skipped.
func (a *app) account(f *sheet.File, r *reading, outcome string) error {
	var taken []string
	for _, c := range f.Columns() {
		if c.Heading == string(c.Field) {
			taken = append(taken, c.Heading)
		} else {
			taken = append(taken, fmt.Sprintf("%s from %q", c.Field, c.Heading))
		}
	}
	a.say("%s: read %s", f.Name, strings.Join(taken, ", "))
	if ignored := f.Ignored(); len(ignored) > 0 {
		a.say("%s: ignored %s", f.Name, strings.Join(ignored, ", "))
	}
	for _, note := range f.Notes {
		a.say("note: %s", note)
	}
	for _, p := range f.Problems() {
		a.say("%s", p)
	}

	if r.saveAs != "" {
		if err := atomicfile.Write(r.saveAs, f.Mapping.Write); err != nil {
			return err
		}
	}
	if r.rejects != "" {
		if err := atomicfile.Write(r.rejects, f.WriteRejects); err != nil {
			return err
		}
	}
	switch bad := words.Count(f.BadRows(), "bad row"); {
	case f.BadRows() == 0:
	case !r.skipBad:
		return fmt.Errorf("%s has %s, so nothing was %s; mend the file, or go on with the rest by --skip-bad", f.Name, bad, outcome)
	case f.Batch.Len() == 0:
		return fmt.Errorf("%s has %s and no good one", f.Name, bad)
	default:
		a.say("warning: skipped %s of %s", bad, f.Name)
	}
	return nil
}

// spareMemory collects garbage sooner, until its result is called. A file and
// its rows are mostly plain bytes, which cost a collection little.
func spareMemory(growthPercent int) (restore func()) {
	usual := debug.SetGCPercent(growthPercent)
	return func() { debug.SetGCPercent(usual) }
}
