//go:build linux

package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/invented"
	"github.com/restoral/restoral/internal/output/words"
)

// shape is a record to measure on.
type shape struct {
	name string
	invented.File
}

func shapeOf(name string, tickets, circuits, years int) shape {
	return shape{name, invented.File{Tickets: tickets, Circuits: circuits, Years: years, Open: min(2000, tickets/10)}}
}

func fullShape(tickets int) shape { return shapeOf("full", tickets, tickets/10, 2) }

func shapesOf(tickets int) []shape {
	return []shape{fullShape(tickets), shapeOf("tenth", tickets/10, tickets/100, 2), shapeOf("deep", tickets, tickets/100, 20)}
}

func (s shape) String() string {
	return fmt.Sprintf("%s tickets, %s circuits, %d years", words.Number(s.Tickets), words.Number(s.Circuits), s.Years)
}

// form is a way to write a file's times.
type form struct{ name, heading, layout string }

var (
	localISO = form{"iso", "Local ISO", invented.LocalISO}
	forms    = []form{localISO, {"rfc", "RFC 3339", invented.RFC3339}, {"us", "US dates", invented.US}}
)

// sample is a generated file, and what has been done with it.
type sample struct {
	file     string
	load     cost
	imported database
	// hasBaseline is false of one that is only compared with another. baselines are the times so far.
	hasBaseline bool
	baselines   []time.Duration
}

func (b *bench) generate(file string, write func(io.Writer, time.Time) error) (*sample, error) {
	f, err := os.Create(filepath.Join(b.dir, file))
	if err != nil {
		return nil, err
	}
	return &sample{file: file}, errors.Join(write(f, b.now), f.Sync(), f.Close())
}

// load returns a shape's file, with its import measured. That is done once.
func (b *bench) load(of shape, in form) (s *sample, err error) {
	file := of.name + "_" + in.name + ".csv"
	if s := b.loaded[file]; s != nil {
		return s, nil
	}
	of.Layout = in.layout
	if s, err = b.generate(file, of.Write); err != nil {
		return nil, err
	}
	s.hasBaseline = true
	b.loaded[file] = s
	return s, b.measureImport(s)
}

const baselineName = "Baseline"

// runBaseline returns 0 for a sample that has none.
func (b *bench) runBaseline(s *sample) (time.Duration, error) {
	const schema = `CREATE TABLE t (id TEXT UNIQUE, circuit, customer, state, monthly_rate, reported_at, restored_at, emergency, cause);
		CREATE INDEX by_circuit ON t (circuit); CREATE INDEX by_report ON t (reported_at);`
	if !s.hasBaseline {
		return 0, nil
	}
	into, err := sqliteFolder(b.dir).empty(b.ctx, "baseline")
	if err != nil {
		return 0, err
	}
	c, err := b.once("", "sqlite3", string(into), schema, ".import --csv --skip 1 "+s.file+" t")
	s.baselines = append(s.baselines, c.time)
	return c.time, err
}

func (s *sample) rangeOfBaselines() string {
	return fmt.Sprintf("%.1f to %.1f s", slices.Min(s.baselines).Seconds(), slices.Max(s.baselines).Seconds())
}

var importTickets = work{"`import tickets`", "import tickets $file"}

// measureImport starts each run from an empty database, and keeps the last.
func (b *bench) measureImport(s *sample) (err error) {
	s.load, err = b.median(importTickets.name, s, func() (_ cost, err error) {
		if s.imported, err = b.engine.empty(b.ctx, strings.ReplaceAll(s.file, ".", "_")); err != nil {
			return cost{}, err
		}
		return b.once(s.imported, b.commandLine(importTickets, s)...)
	})
	if err != nil {
		return err
	}
	return b.engine.settle(b.ctx, s.imported)
}
