package db

import (
	"context"
	"errors"

	"gorm.io/gorm"
)

// Loader writes a great many rows, in a series of transactions.
//
// On SQLite it has a connection of its own, which does not check foreign keys:
// that would nearly double its work. Its rows must refer only to rows that are
// never deleted, by keys that were read from the database or made in the same transaction.
type Loader struct {
	db   *DB
	pool *gorm.DB
}

// Loader starts such a series. Close it at the end.
func (d *DB) Loader(ctx context.Context) (*Loader, error) {
	if _, ok := d.engine.(sqliteEngine); !ok {
		return &Loader{d, d.writer}, nil
	}
	pool, err := openSQLiteLoader(ctx, d.name)
	if err != nil {
		return nil, d.explain(err)
	}
	return &Loader{d, pool}, nil
}

// Write is [DB.Write], and takes its turn with that.
func (l *Loader) Write(ctx context.Context, fn func(*Tx) error) error {
	return l.db.writeOn(ctx, l.pool, fn)
}

// Close releases the loader's memory, and the disk that its log took.
func (l *Loader) Close() error {
	if l.pool == l.db.writer {
		return nil
	}
	return l.db.explain(errors.Join(emptyLog(l.pool), closePool(l.pool)))
}
