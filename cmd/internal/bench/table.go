//go:build linux

package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// table is filled a column at a time, and printed as Markdown.
type table struct {
	title          string
	headings, rows []string
	columns        []map[string]string // each by the name of the row
}

func (t *table) column(heading string) {
	t.headings = append(t.headings, heading)
	t.columns = append(t.columns, map[string]string{})
}

// set fills in a cell of the latest column.
func (t *table) set(row, cell string) {
	if !slices.Contains(t.rows, row) {
		t.rows = append(t.rows, row)
	}
	t.columns[len(t.columns)-1][row] = cell
}

func (t *table) print() {
	fmt.Printf("\n| %s | %s |\n|---%s|\n", t.title, strings.Join(t.headings, " | "), strings.Repeat("|---", len(t.headings)))
	for _, row := range t.rows {
		cells := []string{row}
		for _, column := range t.columns {
			cells = append(cells, cmp.Or(column[row], "–"))
		}
		fmt.Printf("| %s |\n", strings.Join(cells, " | "))
	}
}
