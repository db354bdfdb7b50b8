package main

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/internal/atomicfile"
	"github.com/restoral/restoral/internal/sheet"
	"github.com/restoral/restoral/internal/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
)

// typedFlag is a flag whose value is parsed as it is set.
type typedFlag[T any] struct {
	to    *T
	parse func(string) (T, error)
	text  string
}

func (f *typedFlag[T]) String() string { return f.text }
func (f *typedFlag[T]) Type() string   { return "value" }

func (f *typedFlag[T]) Set(s string) (err error) {
	if *f.to, err = f.parse(s); err != nil {
		return fmt.Errorf("it %w", err)
	}
	f.text = s
	return nil
}

func flagOf[T any](cmd *cobra.Command, to *T, name string, parse func(string) (T, error), usage string) {
	cmd.Flags().Var(&typedFlag[T]{to: to, parse: parse}, name, usage)
}

func require(cmd *cobra.Command, names ...string) {
	for _, name := range names {
		if err := cmd.MarkFlagRequired(name); err != nil {
			panic(err) // no such flag: a mistake in this program
		}
	}
}

// parseTime reads a flag's time, which is zero if the flag is not set.
func parseTime(name, text string, zone *time.Location) (time.Time, error) {
	if text == "" {
		return time.Time{}, nil
	}
	t, err := sheet.ParseTime(text, zone)
	if err != nil {
		return t, usagef("--%s %q %v", name, text, err)
	}
	return t, nil
}

// pack finds the pack that a --state flag names.
func (a *app) pack(state string) (*sla.Pack, error) {
	pack, err := a.rules.Pack(sla.State(state))
	if err != nil {
		return nil, usagef("--state %q %v", state, err)
	}
	return pack, nil
}

// optionalState is [app.pack] for a flag that may be left out.
func (a *app) optionalState(state string) (sla.State, error) {
	if state == "" {
		return "", nil
	}
	pack, err := a.pack(state)
	if err != nil {
		return "", err
	}
	return pack.State, nil
}

// output is where a command's document goes, and in which format.
type output struct {
	offered []reports.Format
	chosen  reports.Format
	file    string
}

// outputFlags adds --format, whose default is the first offered, and --out.
func outputFlags(cmd *cobra.Command, offered ...reports.Format) *output {
	o := &output{offered: offered}
	flagOf(cmd, &o.chosen, "format", func(s string) (reports.Format, error) { return reports.ParseFormat(s, offered...) },
		fmt.Sprintf("the `format`: %s (default %s, or as --out ends)", words.Or(offered), offered[0]))
	cmd.Flags().StringVar(&o.file, "out", "", "write to this `file` instead of standard output")
	return o
}

func (o *output) format() reports.Format {
	if o.chosen != "" {
		return o.chosen
	}
	if f, err := reports.ParseFormat(strings.TrimPrefix(filepath.Ext(o.file), "."), o.offered...); err == nil {
		return f
	}
	return o.offered[0]
}

func (a *app) write(o *output, write func(io.Writer, reports.Format) error) error {
	if o.file == "" || o.file == "-" {
		return write(a.stdout, o.format())
	}
	return atomicfile.Write(o.file, func(w io.Writer) error { return write(w, o.format()) })
}
