package db

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Updater changes many rows of a table, each found by the values of some key
// columns. It prepares one statement for each set of columns that it is given.
type Updater struct {
	tx       *Tx
	table    string
	keys     []string
	prepared map[string]*sql.Stmt
}

// Updater starts changing rows of a table. Close it before the transaction ends.
func (tx *Tx) Updater(table string, keys ...string) *Updater {
	return &Updater{tx, table, keys, map[string]*sql.Stmt{}}
}

// Row sets some columns, and reports whether the row was found. It takes a value
// for each column, and then one for each key.
func (u *Updater) Row(columns []string, values ...any) (found bool, err error) {
	ctx := u.tx.Statement.Context
	if u.tx.Name() == "sqlite" {
		ctx = context.WithoutCancel(ctx) // as for an Inserter
	}
	name := strings.Join(columns, " ")
	if u.prepared[name] == nil {
		statement, err := u.tx.Statement.ConnPool.PrepareContext(ctx, u.sql(columns))
		if err != nil {
			return false, err
		}
		u.prepared[name] = statement
	}
	result, err := u.prepared[name].ExecContext(ctx, values...)
	if err != nil {
		return false, err
	}
	changed, err := result.RowsAffected()
	return changed > 0, err
}

// Close releases the statements.
func (u *Updater) Close() (err error) {
	for _, statement := range u.prepared {
		err = errors.Join(err, statement.Close())
	}
	return err
}

func (u *Updater) sql(columns []string) string {
	var terms []string
	for i, column := range slices.Concat(columns, u.keys) {
		placeholder := "?"
		if u.tx.Name() == "postgres" {
			placeholder = fmt.Sprint("$", i+1)
		}
		terms = append(terms, column+" = "+placeholder)
	}
	return "UPDATE " + u.table + " SET " + strings.Join(terms[:len(columns)], ", ") + " WHERE " + strings.Join(terms[len(columns):], " AND ")
}
