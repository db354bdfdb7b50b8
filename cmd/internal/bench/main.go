//go:build linux

// Bench measures the restoral binary on generated records, and prints the
// tables of docs/performance.md. Run it from the root of the repository, on an
// otherwise idle Linux machine that has the sqlite3 shell:
//
//	go run ./cmd/internal/bench -runs 1
//	go run ./cmd/internal/bench -only record -shapes full,tenth,deep
//	FSYNC=on .ci/postgres sh -c 'go run ./cmd/internal/bench -only record -postgres "$RESTORAL_TEST_POSTGRES"'
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"
)

// options are what the flags say.
type options struct {
	tickets, incident, runs int
	parts                   []part
	shapes                  []shape
	dir, postgres           string
}

// part is some tables that can be measured alone.
type part struct {
	name    string
	measure func(*bench) error
}

var parts = []part{{"files", (*bench).measureFiles}, {"record", (*bench).measureRecords}, {"incident", (*bench).measureIncident}}

func main() {
	o, err := readFlags()
	if err != nil {
		log.Fatal(err)
	}
	if err := run(o); err != nil {
		log.Fatal(err)
	}
}

func readFlags() (o options, err error) {
	flag.IntVar(&o.tickets, "tickets", 1_000_000, "the size of the full record")
	flag.IntVar(&o.incident, "incident", 50_000, "the circuits of the incident")
	flag.IntVar(&o.runs, "runs", 3, "how many times to run each command; the median is given")
	flag.StringVar(&o.dir, "dir", "", "work in this folder and keep it")
	flag.StringVar(&o.postgres, "postgres", "", "keep the records at this `URL`, in schemas that are dropped at the end")
	only := flag.String("only", "files,record,incident", "the parts to measure")
	shapes := flag.String("shapes", "full", "the records to measure on, of full,tenth,deep")
	flag.Parse()
	const fewestTickets = 100 // for each shape to have a circuit
	if o.tickets < fewestTickets || o.runs < 1 || o.incident < 1 {
		return o, fmt.Errorf("-tickets must be at least %d, and -runs and -incident at least 1", fewestTickets)
	}
	if o.parts, err = pick(parts, *only, func(p part) string { return p.name }); err != nil {
		return o, fmt.Errorf("-only: %w", err)
	}
	if o.shapes, err = pick(shapesOf(o.tickets), *shapes, func(s shape) string { return s.name }); err != nil {
		return o, fmt.Errorf("-shapes: %w", err)
	}
	return o, nil
}

// pick returns the choices that a list with commas names, in their own order.
func pick[T any](choices []T, list string, nameOf func(T) string) (picked []T, err error) {
	wanted := strings.Split(list, ",")
	var known []string
	for _, choice := range choices {
		known = append(known, nameOf(choice))
		if slices.Contains(wanted, nameOf(choice)) {
			picked = append(picked, choice)
		}
	}
	for _, name := range wanted {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("%q is not one of %s", name, strings.Join(known, ","))
		}
	}
	return picked, nil
}

type bench struct {
	options
	ctx    context.Context
	now    time.Time
	engine engine
	// loaded holds, by name, the files that are imported already.
	loaded map[string]*sample
}

func run(o options) (err error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	b := &bench{options: o, ctx: ctx, now: time.Now(), loaded: map[string]*sample{}}
	if b.dir == "" {
		if b.dir, err = os.MkdirTemp("", "restoral-bench-"); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, os.RemoveAll(b.dir)) }()
	}
	if b.dir, err = filepath.Abs(b.dir); err != nil {
		return err
	}
	if b.engine, err = openEngine(ctx, b.dir, b.postgres); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, b.engine.close(context.WithoutCancel(ctx))) }()
	if out, err := exec.CommandContext(ctx, "go", "build", "-o", filepath.Join(b.dir, "restoral"), "./cmd/restoral").CombinedOutput(); err != nil {
		return fmt.Errorf("%w\n%s", err, out)
	}

	fmt.Printf("%s, %s, %d cores, %s\n", runtime.Version(), runtime.GOARCH, runtime.NumCPU(), b.engine)
	for _, p := range b.parts {
		if err := p.measure(b); err != nil {
			return fmt.Errorf("%s: %w", p.name, err)
		}
	}
	return nil
}
