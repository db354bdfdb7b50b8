//go:build linux

package main

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/restoral/restoral/internal/invented"
	"github.com/restoral/restoral/internal/output/words"
)

// fileWork needs no database. It is measured for each form of time, and on a workbook.
var fileWork = []work{
	{"`assess`, the table", "assess $file"},
	{"`assess`, JSON out", "assess $file --format json"},
}

// These are measured for one form of time, which is no great part of them.
var (
	underThreePacks = work{"`assess`, JSON out, under three packs", "assess $file --format json --rules " + stackedFolder}
	importAgain     = work{"`import tickets`, the same file again", importTickets.args}
)

func (b *bench) measureFiles() error {
	if err := b.writeStackedPacks(); err != nil {
		return err
	}
	full := fullShape(b.tickets)
	t := &table{title: full.String()}
	for _, f := range forms {
		t.column(f.heading)
		if err := b.measureForm(t, full, f); err != nil {
			return err
		}
	}
	t.print()
	return b.measureWorkbook()
}

func (b *bench) measureForm(t *table, of shape, in form) error {
	s, err := b.load(of, in)
	if err != nil {
		return err
	}
	defer func() { t.set(baselineName, s.rangeOfBaselines()) }()
	if err := b.fill(t, s, "", fileWork...); err != nil {
		return err
	}
	if in == localISO {
		if err := b.fill(t, s, "", underThreePacks); err != nil {
			return err
		}
	}
	t.set(importTickets.name, s.load.String())
	if in == localISO {
		return b.fill(t, s, s.imported, importAgain)
	}
	return nil
}

// fill measures work against a sample's baseline, into a table's latest column.
func (b *bench) fill(t *table, s *sample, on database, all ...work) error {
	for _, w := range all {
		c, err := b.measure(w, s, on)
		if err != nil {
			return err
		}
		t.set(w.name, c.String())
	}
	return nil
}

func (b *bench) measureWorkbook() error {
	const mostRows = 100_000
	rows := fullShape(min(b.tickets, mostRows))
	rows.Layout = invented.LocalISO
	text, err := b.generate("rows.csv", rows.Write)
	if err != nil {
		return err
	}
	workbook, err := b.generate("rows.xlsx", rows.WriteWorkbook)
	if err != nil {
		return err
	}
	ofText, err := b.readingCosts(text)
	if err != nil {
		return err
	}
	ofWorkbook, err := b.readingCosts(workbook)
	if err != nil {
		return err
	}

	t, names := &table{title: words.Count(rows.Tickets, "row")}, append(namesOf(fileWork), importTickets.name)
	t.column("CSV")
	for i, name := range names {
		t.set(name, ofText[i].String())
	}
	t.column("XLSX, against its CSV")
	for i, name := range names {
		ofWorkbook[i].baseline = ofText[i].time
		t.set(name, ofWorkbook[i].String())
	}
	t.print()
	return nil
}

// readingCosts returns those of fileWork, and then that of the import.
func (b *bench) readingCosts(s *sample) (costs []cost, err error) {
	for _, w := range fileWork {
		c, err := b.measure(w, s, "")
		if err != nil {
			return nil, err
		}
		costs = append(costs, c)
	}
	if err := b.measureImport(s); err != nil {
		return nil, err
	}
	return append(costs, s.load), nil
}

func namesOf(all []work) (names []string) {
	for _, w := range all {
		names = append(names, w.name)
	}
	return names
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
