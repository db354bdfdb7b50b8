package db

import (
	"slices"
	"strconv"
	"strings"
)

// sharing lets a statement take one value for all rows in each column where they
// agree, as most do. SQLite's driver makes a call into C for each value.
type sharing struct {
	width int
	// first is the first column that the statement gives. It counts as varying,
	// so that rows that are all alike are still as many.
	first   int
	shared  []int
	varying []int
	bound   []any
}

func (in *Inserter) newSharing() (*sharing, error) {
	s := &sharing{width: len(in.columns)}
	if in.consecutive {
		// Keys that SQLite would choose anyway are left to it. Given any, it
		// copies each page that the statement touches, in case one is no integer.
		var next int64
		if err := in.tx.Raw("SELECT COALESCE(MAX(rowid), 0) + 1 FROM " + in.table).Scan(&next).Error; err != nil {
			return nil, err
		}
		if in.values[0] == next {
			s.first = 1
		}
	}
	s.varying = []int{s.first}
	for column := s.first + 1; column < s.width; column++ {
		s.shared = append(s.shared, column)
	}
	return s, nil
}

// widen stops sharing the columns in which some rows differ, and reports whether
// there were any. None is shared again, so that few statements are prepared.
func (s *sharing) widen(rows []any) bool {
	stillShared, before := s.shared[:0], len(s.varying)
	for _, column := range s.shared {
		if allAlike(rows[column:], s.width) {
			stillShared = append(stillShared, column)
		} else {
			s.varying = append(s.varying, column)
		}
	}
	s.shared = stillShared
	return len(s.varying) > before
}

// allAlike compares the first of some values with each that is a stride further.
func allAlike(values []any, stride int) bool {
	switch first := values[0].(type) {
	case string:
		return allAre(first, values, stride)
	case int64:
		return allAre(first, values, stride)
	case bool:
		return allAre(first, values, stride)
	}
	return false
}

func allAre[T comparable](want T, values []any, stride int) bool {
	for i := 0; i < len(values); i += stride {
		if value, ok := values[i].(T); !ok || value != want {
			return false
		}
	}
	return true
}

// bind returns what the statement takes for some rows.
func (s *sharing) bind(rows []any) []any {
	s.bound = s.bound[:0]
	for _, column := range s.shared {
		s.bound = append(s.bound, rows[column])
	}
	for row := range slices.Chunk(rows, s.width) {
		for _, column := range s.varying {
			s.bound = append(s.bound, row[column])
		}
	}
	return s.bound
}

func (in *Inserter) sharingSQL() string {
	var columns, sources []string
	for _, column := range in.sharing.shared {
		columns = append(columns, in.columns[column])
		sources = append(sources, "?")
	}
	for i, column := range in.sharing.varying {
		columns = append(columns, in.columns[column])
		sources = append(sources, "column"+strconv.Itoa(i+1))
	}
	rows := in.placeholders(rowsPerInsert, len(in.sharing.varying))
	// Without the WHERE, an ON CONFLICT would be read as part of a join.
	return in.head(columns) + "SELECT " + strings.Join(sources, ", ") + " FROM (" + rows + ") WHERE true" + in.tail
}
