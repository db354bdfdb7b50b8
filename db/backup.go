package db

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/restoral/restoral/internal/output/atomicfile"
)

// Backup writes one snapshot of the database to a new SQLite file, while others
// go on writing. The file appears only once it is whole and checked.
func (d *DB) Backup(ctx context.Context, path string) error {
	return createWhole(ctx, path, func(temporary string) error {
		if _, isFile := d.engine.(sqliteEngine); isFile {
			return d.explain(vacuumInto(ctx, d.name, temporary))
		}
		return d.CopyTo(ctx, temporary)
	})
}

// Restore makes a database at location from a backup, which it leaves as it is.
// It never replaces a database that holds anything.
func Restore(ctx context.Context, backup, location string) (err error) {
	if !sqliteExists(backup) {
		return fmt.Errorf("there is no backup at %s", backup)
	}
	pool, err := openSQLitePool(ctx, backup, sqliteBackup, 1)
	from := &DB{name: backup, engine: sqliteEngine{}, reader: pool, writer: pool}
	if err != nil {
		return from.explain(err)
	}
	defer func() { err = errors.Join(err, from.Close()) }()
	if applied, err := from.applied(pool); err != nil {
		return from.explain(err)
	} else if len(applied) == 0 {
		return fmt.Errorf("%s is not a backup of a Restoral database", backup)
	}
	if IsFile(location) {
		return from.Backup(ctx, location)
	}
	return from.CopyTo(ctx, location)
}

// createWhole has fill make a SQLite file beside path, and moves it into place.
func createWhole(ctx context.Context, path string, fill func(temporary string) error) error {
	// A log left by an earlier database would be replayed into this one.
	for _, name := range []string{path, path + "-wal"} {
		if sqliteExists(name) {
			return fmt.Errorf("%s exists already, and is left as it is; move it away or choose another name", name)
		}
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
		return err
	}
	return atomicfile.Make(path, func(temporary string) error {
		if err := createPrivate(temporary); err != nil {
			return err
		}
		if err := fill(temporary); err != nil {
			return err
		}
		return seal(ctx, temporary)
	})
}

func vacuumInto(ctx context.Context, from, to string) error {
	pool, err := openSQLitePool(ctx, from, sqliteBackup, 1)
	if err != nil {
		return err
	}
	return errors.Join(pool.WithContext(ctx).Exec("VACUUM INTO ?", to).Error, closePool(pool))
}

// seal checks a new file, and leaves it with no log beside it.
func seal(ctx context.Context, path string) error {
	pool, err := openSQLitePool(ctx, path, "_journal_mode=DELETE", 1)
	if err != nil {
		return err
	}
	var verdict string
	err = pool.WithContext(ctx).Raw("PRAGMA quick_check(1)").Scan(&verdict).Error
	if err == nil && verdict != "ok" {
		err = fmt.Errorf("the copy is damaged: %s", verdict)
	}
	return errors.Join(err, closePool(pool))
}
