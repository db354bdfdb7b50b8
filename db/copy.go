package db

import (
	"context"
	"errors"
	"fmt"
)

// CopyTo puts one snapshot of the database, whole, into another of either kind
// that holds nothing yet. If it fails, the other is left as it was.
func (d *DB) CopyTo(ctx context.Context, location string) (err error) {
	to, err := connect(ctx, location)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, to.Close()) }()
	return d.Read(ctx, func(source *Tx) error {
		ids, err := d.applied(source.DB)
		if err != nil {
			return err
		}
		return to.maintain(ctx, func(target *Tx) error {
			tables, err := to.prepareCopy(target, ids)
			for i := 0; i < len(tables) && err == nil; i++ {
				if err = copyTable(source, target, tables[i]); err == nil {
					err = to.engine.copied(target.DB, tables[i])
				}
			}
			return err
		})
	})
}

// prepareCopy gives an empty database the schema of some migrations, and
// returns its tables.
func (d *DB) prepareCopy(tx *Tx, ids []string) ([]string, error) {
	inUse := fmt.Errorf("database %s is in use already, and is left as it is; give a new, empty one", d.name)
	if applied, err := d.applied(tx.DB); err != nil {
		return nil, err
	} else if len(applied) > len(ids) {
		return nil, inUse
	}
	if err := d.migrate(tx.DB, ids); err != nil {
		return nil, err
	}
	tables, err := d.tables(ids)
	for _, table := range tables {
		var found []int
		if err := tx.Raw("SELECT 1 FROM " + table + " LIMIT 1").Scan(&found).Error; err != nil {
			return nil, err
		} else if len(found) > 0 {
			return nil, inUse
		}
	}
	return tables, err
}

func copyTable(source, target *Tx, table string) (err error) {
	rows, err := source.Table(table).Rows()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, rows.Close()) }()
	columns, err := rows.Columns()
	if err != nil {
		return err
	}
	values, pointers := make([]any, len(columns)), make([]any, len(columns))
	for i := range values {
		pointers[i] = &values[i]
	}
	insert := target.Insert(table, columns...)
	for rows.Next() {
		if err := rows.Scan(pointers...); err != nil {
			return err
		}
		insert.Row(values...)
	}
	return errors.Join(insert.Close(), rows.Err())
}
