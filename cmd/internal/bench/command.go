//go:build linux

package main

import (
	"cmp"
	"fmt"
	"log"
	"os"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/restoral/restoral/sla"
)

// work is a row of a table: a command of restoral. In its arguments, $file is
// the sample's file, $state is one of its states, $month is last month, and
// $first is the first of the 24 months that end with it.
type work struct{ name, args string }

// measure runs some work on a sample.
func (b *bench) measure(w work, s *sample, on database) (cost, error) {
	return b.median(w.name, s, func() (cost, error) { return b.once(on, b.commandLine(w, s)...) })
}

func (b *bench) commandLine(w work, s *sample) []string {
	last := sla.MonthOf(b.now).Add(-1)
	values := map[string]string{"file": s.file, "state": string(sla.Builtin().Packs()[1].State), "month": last.String(), "first": last.Add(-23).String()}
	return strings.Fields(os.Expand("./restoral "+w.args, func(name string) string { return values[name] }))
}

// median returns the middle of some runs. A shared machine's speed can halve from one minute to
// the next, so each run follows one of the sample's baseline, and they are ordered by their multiples.
func (b *bench) median(name string, s *sample, run func() (cost, error)) (median cost, err error) {
	costs := make([]cost, b.runs)
	for i := range costs {
		baseline, err := b.runBaseline(s)
		if err != nil {
			return median, err
		}
		if costs[i], err = run(); err != nil {
			return median, err
		}
		costs[i].baseline = baseline
		log.Printf("%s: %s: %s, %.2f s of CPU", s.file, name, costs[i], costs[i].cpu.Seconds())
	}
	slices.SortFunc(costs, func(a, b cost) int {
		return cmp.Or(cmp.Compare(a.multiple(), b.multiple()), cmp.Compare(a.time, b.time))
	})
	return costs[len(costs)/2], nil
}

// once runs a command with its output discarded.
func (b *bench) once(on database, args ...string) (cost, error) {
	var stderr strings.Builder
	cmd := b.command(on, args...)
	cmd.Stderr = &stderr
	began := time.Now()
	if err := cmd.Run(); err != nil {
		return cost{}, fmt.Errorf("%v: %w\n%.2000s", args, err, stderr.String())
	}
	state := cmd.ProcessState
	return cost{time: time.Since(began), cpu: state.UserTime() + state.SystemTime(), bytes: state.SysUsage().(*syscall.Rusage).Maxrss << 10}, nil
}

// command runs with no filings and no backups, which would be other work.
func (b *bench) command(on database, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(b.ctx, args[0], args[1:]...)
	cmd.Dir, cmd.Env = b.dir, []string{"RESTORAL_FIRST_MONTH=2999-01", "RESTORAL_BACKUP_KEEP=0", "TMPDIR=" + b.dir}
	if on != "" {
		cmd.Env = append(cmd.Env, "RESTORAL_DB="+string(on))
	}
	return cmd
}

// cost is a command's time by the clock and on the CPU, and its peak resident memory.
type cost struct {
	time, cpu time.Duration
	bytes     int64
	// baseline is the time that it is held against, or 0.
	baseline time.Duration
}

func (c cost) multiple() float64 {
	if c.baseline == 0 {
		return 0
	}
	return c.time.Seconds() / c.baseline.Seconds()
}

func (c cost) String() string {
	text := fmt.Sprintf("%.2f s", c.time.Seconds())
	switch multiple := c.multiple(); {
	case multiple >= 0.1:
		text += fmt.Sprintf(" (%.2f ×)", multiple)
	case multiple > 0:
		text += fmt.Sprintf(" (%.3f ×)", multiple)
	}
	if c.bytes > 0 {
		text += fmt.Sprintf(", %d MB", c.bytes/1e6)
	}
	return text
}
