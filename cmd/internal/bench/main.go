//go:build linux

// Bench measures the restoral binary on generated records, and prints the
// tables of docs/performance.md. Run it from the root of the repository, on an
// otherwise idle Linux machine that has the sqlite3 shell:
//
//	go run ./cmd/internal/bench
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
	"syscall"
	"time"

	"github.com/restoral/restoral/internal/invented"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

func main() {
	tickets := flag.Int("tickets", 1_000_000, "the size of the full record")
	runs := flag.Int("runs", 3, "how many times to run each command; the median is given")
	keep := flag.String("dir", "", "work in this folder and keep it")
	incident := flag.Int("incident", 50_000, "the circuits of the incident")
	onlyIncident := flag.Bool("only-incident", false, "measure the incident alone")
	flag.Parse()
	if *onlyIncident {
		*tickets = 0
	}
	if err := run(*tickets, *incident, *runs, *keep); err != nil {
		log.Fatal(err)
	}
}

type bench struct {
	ctx  context.Context
	dir  string
	runs int
	now  time.Time
}

// shape is a record to measure on.
type shape struct {
	name string
	invented.File
}

func shapeOf(name string, tickets, circuits, years int) shape {
	return shape{name, invented.File{Tickets: tickets, Circuits: circuits, Years: years, Open: 2000, Layout: time.DateTime}}
}

func (s shape) generate(path string, now time.Time) error {
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(s.Write(f, now), f.Close())
}

// result is all that is measured on one record.
type result struct {
	baseline, assess, stacked, load, report, sweep cost
	board                                          time.Duration
	clerks                                         []latencies
}

func run(tickets, incident, runs int, dir string) (err error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	if dir == "" {
		if dir, err = os.MkdirTemp("", "restoral-bench-"); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	}
	b := &bench{ctx, dir, runs, time.Now()}
	if out, err := exec.CommandContext(ctx, "go", "build", "-o", filepath.Join(dir, "restoral"), "./cmd/restoral").CombinedOutput(); err != nil {
		return fmt.Errorf("%w\n%s", err, out)
	}
	if tickets > 0 {
		if err := b.measureRecords(tickets); err != nil {
			return err
		}
	}
	stages, err := b.measureIncident(incident)
	if err != nil {
		return fmt.Errorf("the incident: %w", err)
	}
	printIncident(incident, stages)
	return nil
}

func (b *bench) measureRecords(tickets int) (err error) {
	if err := b.writeStackedPacks(); err != nil {
		return err
	}
	shapes := []shape{shapeOf("full", tickets, tickets/10, 2), shapeOf("tenth", tickets/10, tickets/100, 2), shapeOf("deep", tickets, tickets/100, 20)}
	results := make([]result, len(shapes))
	for i, s := range shapes {
		if results[i], err = b.measure(s); err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
	}
	printTables(shapes, results)
	return nil
}

const stackedFolder = "stacked"

func (b *bench) writeStackedPacks() error {
	folder := filepath.Join(b.dir, stackedFolder)
	if err := os.MkdirAll(folder, 0o700); err != nil {
		return err
	}
	for i, text := range invented.Rules() {
		if err := os.WriteFile(filepath.Join(folder, fmt.Sprint(i, ".yaml")), []byte(text), 0o600); err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) measure(s shape) (r result, err error) {
	file, database := s.name+".csv", s.name+".db"
	if err := s.generate(filepath.Join(b.dir, file), b.now); err != nil {
		return r, err
	}
	const schema = `CREATE TABLE t (id TEXT UNIQUE, circuit, customer, state, monthly_rate, reported_at, restored_at, emergency, cause);
		CREATE INDEX by_circuit ON t (circuit); CREATE INDEX by_report ON t (reported_at);`
	state, month := string(sla.Builtin().Packs()[1].State), sla.MonthOf(b.now).Add(-1).String()
	for _, step := range []struct {
		cost   *cost
		remove string
		args   []string
	}{
		{&r.baseline, "baseline.db", []string{"sqlite3", "baseline.db", schema, ".import --csv --skip 1 " + file + " t"}},
		{&r.assess, "", []string{"./restoral", "assess", file, "--format", "json"}},
		{&r.stacked, "", []string{"./restoral", "assess", file, "--format", "json", "--rules", stackedFolder}},
		{&r.load, database, []string{"./restoral", "import", "tickets", file, "--db", database}},
		{&r.report, "", []string{"./restoral", "report", "--state", state, "--month", month, "--format", "json", "--db", database}},
		{new(cost), "", []string{"./restoral", "jobs", "run", "--db", database}}, // sends what the import left open
		{&r.sweep, "", []string{"./restoral", "jobs", "run", "--db", database}},
	} {
		if *step.cost, err = b.median(step.remove, step.args); err != nil {
			return r, err
		}
		log.Println(s.name, strings.Join(step.args[:2], " "), step.cost)
	}
	r.board, r.clerks, err = b.measureDesk(s, database)
	return r, err
}

// command runs with no filings and no backups, which would be other work.
func (b *bench) command(args ...string) *exec.Cmd {
	cmd := exec.CommandContext(b.ctx, args[0], args[1:]...)
	cmd.Dir, cmd.Env = b.dir, []string{"RESTORAL_FIRST_MONTH=2999-01", "RESTORAL_BACKUP_KEEP=0", "TMPDIR=" + b.dir}
	return cmd
}

// cost is a command's time by the clock, and its peak resident memory.
type cost struct {
	time  time.Duration
	bytes int64
}

func (c cost) String() string { return fmt.Sprintf("%.2f s, %d MB", c.time.Seconds(), c.bytes/1e6) }

// median runs a command with its output discarded, each time after removing a file.
func (b *bench) median(remove string, args []string) (cost, error) {
	costs := make([]cost, b.runs)
	for i := range costs {
		if remove != "" {
			if err := os.RemoveAll(filepath.Join(b.dir, remove)); err != nil {
				return cost{}, err
			}
		}
		var stderr strings.Builder
		cmd, began := b.command(args...), time.Now()
		cmd.Stderr = &stderr
		if err := cmd.Run(); err != nil {
			return cost{}, fmt.Errorf("%v: %w\n%.2000s", args, err, stderr.String())
		}
		costs[i] = cost{time.Since(began), cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss << 10}
	}
	slices.SortFunc(costs, func(a, b cost) int { return int(a.time - b.time) })
	return costs[len(costs)/2], nil
}

func printTables(shapes []shape, results []result) {
	fmt.Printf("%s, %s, %d cores\n\n| Work |", runtime.Version(), runtime.GOARCH, runtime.NumCPU())
	for _, s := range shapes {
		fmt.Printf(" %s: %s tickets, %s circuits, %d years |", s.name, words.Number(s.Tickets), words.Number(s.Circuits), s.Years)
	}
	fmt.Println("\n|---|---|---|---|")
	row := func(name string, cell func(result) string) {
		fmt.Printf("| %s | %s | %s | %s |\n", name, cell(results[0]), cell(results[1]), cell(results[2]))
	}
	row("Baseline", func(r result) string { return r.baseline.String() })
	row("`assess`, JSON out", func(r result) string { return r.assess.String() })
	row("`assess`, JSON out, under three packs", func(r result) string { return r.stacked.String() })
	row("`import tickets`", func(r result) string { return r.load.String() })
	row("Monthly report, JSON out", func(r result) string { return r.report.String() })
	row("Alert sweep", func(r result) string { return r.sweep.String() })
	row("Board", func(r result) string { return fmt.Sprintf("%.2f s", r.board.Seconds()) })
	for i, pause := range pauses {
		for j, task := range tasks {
			row(fmt.Sprintf("%s, p99, pausing %v", task, pause), func(r result) string { return fmt.Sprint(r.clerks[i].p99(j).Milliseconds(), " ms") })
		}
	}
}
