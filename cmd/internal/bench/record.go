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

	d, err := b.openDesk(s.imported)
	if err != nil {
		return err
	}
	if err := d.measureBoard(t, s); err != nil {
		return err
	}
	return d.serve(func() error { return d.measureClerks(t, of) })
}
