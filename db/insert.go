package db

import (
	"context"
	"database/sql"
	"errors"
	"strconv"
	"strings"
)

// Inserter adds many rows to a table through one prepared statement, which is
// several times faster than building each with gorm.
type Inserter struct {
	tx         *Tx
	head, tail string
	width      int
	values     []any
	full       *sql.Stmt // for rowsPerInsert rows
	err        error
}

const rowsPerInsert = 32

// Insert starts adding rows to a table. Only [Inserter.Close] says whether they
// were all added.
func (tx *Tx) Insert(table string, columns ...string) *Inserter {
	return &Inserter{tx: tx, head: "INSERT INTO " + table + " (" + strings.Join(columns, ", ") + ") VALUES ", width: len(columns)}
}

// OnConflict says, in the SQL that follows those words, what to do with a row
// whose key is taken. Call it before the first row.
func (in *Inserter) OnConflict(clause string) *Inserter {
	in.tail = " ON CONFLICT " + clause
	return in
}

// Row adds a row, with a value for each column.
func (in *Inserter) Row(values ...any) {
	if in.err != nil {
		return
	}
	if in.values = append(in.values, values...); len(in.values) < rowsPerInsert*in.width {
		return
	}
	ctx := in.tx.Statement.Context
	if in.tx.Name() == "sqlite" {
		ctx = context.WithoutCancel(ctx) // it never waits, and its driver would start a goroutine to watch
	}
	if in.full == nil {
		in.full, in.err = in.tx.Statement.ConnPool.PrepareContext(ctx, in.sql())
	}
	if in.err == nil {
		_, in.err = in.full.ExecContext(ctx, in.values...)
	}
	in.values = in.values[:0]
}

// Close adds the last rows, and returns the first error.
func (in *Inserter) Close() error {
	if statement := in.tx.Statement; in.err == nil && len(in.values) > 0 {
		_, in.err = statement.ConnPool.ExecContext(statement.Context, in.sql(), in.values...)
	}
	if in.full != nil {
		return errors.Join(in.err, in.full.Close())
	}
	return in.err
}

// sql returns the statement for the values in hand.
func (in *Inserter) sql() string {
	numbered := in.tx.Name() == "postgres"
	var b strings.Builder
	b.WriteString(in.head)
	for i := range in.values {
		switch {
		case i == 0:
			b.WriteString("(")
		case i%in.width == 0:
			b.WriteString("), (")
		default:
			b.WriteString(", ")
		}
		if numbered {
			b.WriteString("$" + strconv.Itoa(i+1))
		} else {
			b.WriteString("?")
		}
	}
	return b.String() + ")" + in.tail
}
