//go:build linux

package main

import "fmt"

// recordWork is measured on each shape, once that is imported and its alerts are sent.
var recordWork = []work{
	{"Monthly report, JSON out", "report --state $state --month $month --format json"},
	{"Two years of trends, JSON out", "trends --by exchange --from $first --to $month --format json"},
	{"Alert sweep", "jobs run"},
}

func (b *bench) measureRecords() error {
	t := &table{title: "The record"}
	for _, s := range b.shapes {
		t.column(s.name + ": " + s.String())
		if err := b.measureRecord(t, s); err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
	}
	t.print()
	return nil
}

func (b *bench) measureRecord(t *table, of shape) error {
	s, err := b.load(of, localISO)
	if err != nil {
		return err
	}
	defer func() { t.set(baselineName, s.rangeOfBaselines()) }()
	t.set(importTickets.name, s.load.String())
	if _, err := b.once(s.imported, "./restoral", "jobs", "run"); err != nil {
		return err
	}
	if err := b.fill(t, s, s.imported, recordWork...); err != nil {
		return err
	}

	board, clerks, err := b.measureDesk(of, s)
	if err != nil {
		return err
	}
	t.set("Board, first load", board.String())
	for i, pause := range pauses {
		pausing := "with no pause"
		if pause > 0 {
			pausing = fmt.Sprint("pausing ", pause.Milliseconds(), " ms")
		}
		for j, task := range tasks {
			t.set(task+", p99, "+pausing, fmt.Sprint(clerks[i].p99(j).Milliseconds(), " ms"))
		}
	}
	return nil
}
