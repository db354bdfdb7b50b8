// Package db opens Restoral's database, keeps its schema current, and runs
// transactions. It knows no rule of any tariff.
package db

import (
	"cmp"
	"context"
	"errors"
	"sync/atomic"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/logger"
)

// DB is an open database. It is safe for use by several goroutines, and beside
// other processes.
type DB struct {
	name           string // safe to show
	engine         engine
	writer, reader *gorm.DB
	// turn, if the engine has one writer at a time, queues writers in order of
	// arrival. The pool alone picks among them at random, and some wait long.
	turn chan struct{}

	warning       string
	lastDiskFault atomic.Pointer[diskFault]
}

// engine holds all that differs between kinds of database.
type engine interface {
	dialect
	beginWrite(ctx context.Context, pool *gorm.DB) *gorm.DB
	beginRead(ctx context.Context, pool *gorm.DB) *gorm.DB
	// lockAll takes the database-wide lock until the transaction ends.
	lockAll(tx *gorm.DB) error
	// lockAllForLong is lockAll for work that may take any time, or wait for such work.
	lockAllForLong(tx *gorm.DB) error
	// copied finishes a table into which rows were put with their keys.
	copied(tx *gorm.DB, table string) error
	// advise says what a user can do about an error of the driver, or returns "".
	advise(err error) string
}

// Tx is a transaction.
type Tx struct{ *gorm.DB }

// Options say how to open a database.
type Options struct {
	// Backups is the folder that receives a backup before a migration. By
	// default it is [Beside] the database, and named backups.
	Backups string
}

// Open opens a postgres:// URL, or a SQLite file, which it makes if there is
// none. It backs up a database with an older schema and brings it up to date.
// It refuses, and leaves as it is, one that a newer release or another program
// has written.
func Open(ctx context.Context, location string, o Options) (*DB, error) {
	d, err := connect(ctx, location)
	if err != nil {
		return nil, err
	}
	if err := d.upgrade(ctx, cmp.Or(o.Backups, Beside(location, "backups"))); err != nil {
		return nil, errors.Join(err, d.Close())
	}
	return d, nil
}

// ErrOutdated is the error of [OpenAsItIs] for a database that needs an upgrade.
var ErrOutdated = errors.New("the database needs an upgrade")

// OpenAsItIs is [Open] for a caller that would rather do without the database than upgrade it.
func OpenAsItIs(ctx context.Context, location string) (*DB, error) {
	d, err := connect(ctx, location)
	if err != nil {
		return nil, err
	}
	current, err := d.isCurrent(ctx)
	if err != nil || !current {
		return nil, errors.Join(cmp.Or(err, ErrOutdated), d.Close())
	}
	return d, nil
}

// String names the database, without any password.
func (d *DB) String() string { return d.name }

// Warning says what is amiss with a database that is opened only because it
// holds a record already, or returns "".
func (d *DB) Warning() string { return d.warning }

func gormConfig() *gorm.Config {
	// gorm's log would print values, some of them secret.
	return &gorm.Config{Logger: logger.Discard, SkipDefaultTransaction: true, CreateBatchSize: BatchSize}
}

// BatchSize is how many rows or keys one statement may hold, well within the
// engines' limits on variables.
const BatchSize = 500

// Close releases the database.
func (d *DB) Close() error { return errors.Join(closePool(d.reader), closePool(d.writer)) }

func closePool(g *gorm.DB) error {
	pool, err := g.DB()
	if err != nil {
		return err
	}
	return pool.Close()
}

// Read runs fn on one snapshot. It neither waits for writers nor holds them up.
func (d *DB) Read(ctx context.Context, fn func(*Tx) error) error {
	return d.run(d.engine.beginRead(ctx, d.reader), fn)
}

// Write runs fn in a transaction, which is durable once Write returns nil. Keep
// it short, and start no other write inside it. PostgreSQL ends one that is idle
// for ten seconds, taking its process for frozen.
func (d *DB) Write(ctx context.Context, fn func(*Tx) error) error {
	return d.writeOn(ctx, d.writer, fn)
}

func (d *DB) writeOn(ctx context.Context, pool *gorm.DB, fn func(*Tx) error) error {
	if d.turn != nil {
		select {
		case d.turn <- struct{}{}:
			defer func() { <-d.turn }()
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	err := d.run(d.engine.beginWrite(ctx, pool), fn)
	d.noteDiskFault(err)
	return err
}

// Exclusive is [DB.Write] under the database-wide lock, for work that only one
// process may do at a time.
func (d *DB) Exclusive(ctx context.Context, fn func(*Tx) error) error {
	return d.writeUnder(ctx, d.engine.lockAll, fn)
}

// maintain is [DB.Exclusive] for a migration or a copy, which may take any time.
func (d *DB) maintain(ctx context.Context, fn func(*Tx) error) error {
	return d.writeUnder(ctx, d.engine.lockAllForLong, fn)
}

func (d *DB) writeUnder(ctx context.Context, lock func(*gorm.DB) error, fn func(*Tx) error) error {
	return d.Write(ctx, func(tx *Tx) error {
		if err := lock(tx.DB); err != nil {
			return err
		}
		return fn(tx)
	})
}

func (d *DB) run(tx *gorm.DB, fn func(*Tx) error) error {
	if tx.Error != nil {
		return d.explain(tx.Error)
	}
	defer tx.Session(&gorm.Session{}).Rollback() // does nothing after a commit
	if err := fn(&Tx{tx}); err != nil {
		return d.explain(err)
	}
	return d.explain(tx.Commit().Error)
}

// Time is an instant as stored: whole seconds since 1970 in UTC, and 0 for none.
// Unlike a time stored as text, it compares correctly whatever the zone.
type Time int64

// At returns the stored form of t.
func At(t time.Time) Time {
	if t.IsZero() {
		return 0
	}
	return Time(t.Unix())
}

// Time returns the instant in UTC.
func (t Time) Time() time.Time {
	if t == 0 {
		return time.Time{}
	}
	return time.Unix(int64(t), 0).UTC()
}
