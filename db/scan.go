package db

import (
	"database/sql"
	"fmt"
)

// Left to itself, [sql.Rows.Scan] stores a number or a flag by reflection, or by
// way of its text. Over a million rows that takes longer than the query.

// Integer returns what scans a column of whole numbers into n.
func Integer[N ~int | ~int64](n *N) sql.Scanner { return integer[N]{n} }

type integer[N ~int | ~int64] struct{ into *N }

func (i integer[N]) Scan(src any) error {
	n, ok := src.(int64)
	if !ok {
		return fmt.Errorf("a number is stored as %T", src)
	}
	*i.into = N(n)
	return nil
}

// Boolean returns what scans a BOOLEAN column into b.
func Boolean(b *bool) sql.Scanner { return (*boolean)(b) }

type boolean bool

func (b *boolean) Scan(src any) error {
	set, ok := src.(bool)
	if !ok {
		return fmt.Errorf("a flag is stored as %T", src)
	}
	*b = boolean(set)
	return nil
}
