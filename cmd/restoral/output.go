package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/restoral/restoral/internal/output/atomicfile"
	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/tracker"
)

// output is where a command's document goes, and in which format.
type output struct {
	offered []reports.Format
	chosen  reports.Format
	file    string
	bom     bool
}

// outputFlags adds --format, whose default is the first offered, and --out.
func outputFlags(cmd *cobra.Command, offered ...reports.Format) *output {
	o := &output{offered: offered}
	flagOf(cmd, &o.chosen, "format", func(s string) (reports.Format, error) { return reports.ParseFormat(s, offered...) },
		fmt.Sprintf("the `format`: %s (default %s, or as --out ends)", words.Or(offered), offered[0]))
	o.bindFile(cmd)
	if slices.Contains(offered, reports.CSV) {
		cmd.Flags().BoolVar(&o.bom, "bom", false, "start a CSV with a byte-order mark, which Excel needs to read accents")
	}
	return o
}

// resultFlags are the [outputFlags] of a command that changes the record. A format
// that it cannot write is refused first, so that no work that was done looks like wrong usage.
func resultFlags(cmd *cobra.Command) *output {
	o := outputFlags(cmd, reports.Table, reports.JSON)
	cmd.PreRunE = func(*cobra.Command, []string) error {
		_, err := o.format()
		return err
	}
	return o
}

func (o *output) bindFile(cmd *cobra.Command) {
	cmd.Flags().StringVar(&o.file, "out", "", "write to this `file` instead of standard output")
}

func (o *output) toFile() bool { return o.file != "" && o.file != "-" }

func (o *output) format() (reports.Format, error) {
	ending := strings.TrimPrefix(filepath.Ext(o.file), ".")
	if o.chosen != "" {
		return o.chosen, nil
	} else if !slices.Contains([]reports.Format{reports.JSON, reports.CSV, reports.XLSX, reports.PDF, "xls"}, reports.Format(strings.ToLower(ending))) {
		return o.offered[0], nil
	}
	named, err := reports.ParseFormat(ending, o.offered...)
	if err != nil {
		return "", usagef("--out ends in %s, which %v", ending, err)
	}
	return named, nil
}

func (a *app) write(o *output, write func(io.Writer, reports.Format) error) error {
	if o.bom {
		write = reports.WithBOM(write)
	}
	format, err := o.format()
	switch {
	case err != nil:
		return err
	case o.toFile():
		return atomicfile.Write(o.file, func(w io.Writer) error { return write(w, format) })
	case isTerminal(a.stdout) && (format == reports.PDF || format == reports.XLSX):
		return usagef("a terminal cannot show %s; name a file with --out", strings.ToUpper(string(format)))
	}
	return write(a.stdout, format)
}

// show writes a result as JSON, or else its text.
func show[Result any](a *app, o *output, result Result, text string) error {
	return a.write(o, func(w io.Writer, format reports.Format) error {
		if format != reports.JSON {
			_, err := io.WriteString(w, text)
			return err
		}
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", " ")
		return encoder.Encode(result)
	})
}

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// progress returns a function that shows a bar on a terminal, for work that is long enough.
func (a *app) progress(what string) func(done, total int) {
	const long = 5000 // rows
	var bar *progressbar.ProgressBar
	return func(done, total int) {
		if bar == nil && total >= long && isTerminal(a.stderr) {
			bar = progressbar.NewOptions(total, progressbar.OptionSetWriter(a.stderr), progressbar.OptionSetDescription(what),
				progressbar.OptionShowCount(), progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
		}
		if bar != nil {
			_ = bar.Set(done) // the work matters more than its picture
		}
	}
}

// say writes a line of progress, warning or error. If that fails, there is
// nowhere left to say so.
func (a *app) say(format string, args ...any) {
	_, _ = fmt.Fprintln(a.stderr, words.Line(fmt.Sprintf(format, args...)))
}

// print writes a result.
func (a *app) print(text string) error {
	_, err := io.WriteString(a.stdout, text)
	return err
}

// printLine writes a result of one line, which may hold users' text.
func (a *app) printLine(format string, args ...any) error {
	return a.print(words.Line(fmt.Sprintf(format, args...)) + "\n")
}

// done says what was done, unless it failed.
func (a *app) done(err error, format string, args ...any) error {
	if err != nil {
		return err
	}
	return a.printLine(format, args...)
}

// printTable writes a table or says that it is empty, unless reading its rows failed.
func (a *app) printTable(t *texttable.Table, empty string, err error) error {
	if err != nil || t.Len() == 0 {
		return a.done(err, "%s", empty)
	}
	return a.print(t.String())
}

// timeWriter returns a function that words a time which belongs to no circuit,
// in the zone in which the desk shows it.
func (a *app) timeWriter(v *tracker.View) (func(time.Time) string, error) {
	zone, err := v.HomeZone(a.config.Zone)
	return func(t time.Time) string { return words.TimeOr(t, zone, "") }, err
}
