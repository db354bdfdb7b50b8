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
	tx          *Tx
	onSQLite    bool
	table, tail string
	columns     []string
	consecutive bool
	values      []any     // of the rows in hand
	full        *sql.Stmt // for rowsPerInsert rows
	sharing     *sharing  // on SQLite, how that takes their values
	err         error
}

const rowsPerInsert = 100

// Insert starts adding rows to a table. Only [Inserter.Close] says whether they
// were all added. If they were not, the transaction must not be committed.
func (tx *Tx) Insert(table string, columns ...string) *Inserter {
	return &Inserter{tx: tx, onSQLite: tx.Name() == "sqlite", table: table, columns: columns}
}

// Consecutive promises that the first column is the table's integer key, and that
// it goes up by one from row to row. That is faster. Call it before the first row.
func (in *Inserter) Consecutive() *Inserter {
	in.consecutive = true
	return in
}

// OnConflict says, in the SQL that follows those words, what to do with a row
// whose key is taken. Call it before the first row.
func (in *Inserter) OnConflict(clause string) *Inserter {
	in.tail = " ON CONFLICT " + clause
	return in
}

// Row adds a row, with a value for each column. Values of type string, int64
// and bool are the fastest.
func (in *Inserter) Row(values ...any) {
	if in.err != nil {
		return
	}
	in.values = append(in.values, values...)
	if len(in.values) == rowsPerInsert*len(in.columns) {
		in.err = in.insertFull()
		in.values = in.values[:0]
	}
}

// Close adds the last rows, and returns the first error.
func (in *Inserter) Close() error {
	if statement := in.tx.Statement; in.err == nil && len(in.values) > 0 {
		_, in.err = statement.ConnPool.ExecContext(statement.Context, in.plainSQL(), in.values...)
	}
	return errors.Join(in.err, in.closeFull())
}

func (in *Inserter) closeFull() error {
	if in.full == nil {
		return nil
	}
	return in.full.Close()
}

func (in *Inserter) insertFull() (err error) {
	// PostgreSQL could not tell the types of shared values, and takes all in one message anyway.
	if !in.onSQLite {
		return in.execFull(in.tx.Statement.Context, in.plainSQL, in.values)
	}
	if in.sharing == nil {
		if in.sharing, err = in.newSharing(); err != nil {
			return err
		}
	}
	if in.sharing.widen(in.values) {
		if err := in.closeFull(); err != nil {
			return err
		}
		in.full = nil
	}
	ctx := context.WithoutCancel(in.tx.Statement.Context) // it never waits, and its driver would start a goroutine to watch
	return in.execFull(ctx, in.sharingSQL, in.sharing.bind(in.values))
}

func (in *Inserter) execFull(ctx context.Context, text func() string, values []any) (err error) {
	if in.full == nil {
		if in.full, err = in.tx.Statement.ConnPool.PrepareContext(ctx, text()); err != nil {
			return err
		}
	}
	_, err = in.full.ExecContext(ctx, values...)
	return err
}

// plainSQL returns a statement that takes all of the values in hand.
func (in *Inserter) plainSQL() string {
	width := len(in.columns)
	return in.head(in.columns) + in.placeholders(len(in.values)/width, width) + in.tail
}

func (in *Inserter) head(columns []string) string {
	verb := "INSERT"
	if in.onSQLite {
		verb = "INSERT OR FAIL" // so that it need not be able to take back this statement alone
	}
	return verb + " INTO " + in.table + " (" + strings.Join(columns, ", ") + ") "
}

func (in *Inserter) placeholders(rows, width int) string {
	var b strings.Builder
	for i := range rows * width {
		switch {
		case i == 0:
			b.WriteString("VALUES (")
		case i%width == 0:
			b.WriteString("), (")
		default:
			b.WriteString(", ")
		}
		if in.onSQLite {
			b.WriteString("?")
		} else {
			b.WriteString("$" + strconv.Itoa(i+1))
		}
	}
	return b.String() + ")"
}
