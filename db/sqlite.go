package db

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"time"

	"github.com/mattn/go-sqlite3"
	"gorm.io/driver/sqlite"
	"gorm.io/gorm"
)

// Every setting is in the DSN, so that each pooled connection has it. A writer
// takes the lock as it begins: one that read first could not wait for it. A pool
// lends a connection to one goroutine at a time, so a reader or loader does without SQLite's
// own mutex, which it would take several times for each column.
const (
	sqliteWriter = "_journal_mode=WAL&_synchronous=FULL&_foreign_keys=on&_txlock=immediate&_busy_timeout=2&_cache_size=-65536"
	sqliteReader = "_query_only=on&_busy_timeout=30000&_cache_size=-4096&_mutex=no"
	sqliteLoader = "_journal_mode=WAL&_synchronous=FULL&_foreign_keys=off&_txlock=immediate&_busy_timeout=2&_cache_size=-32768&_mutex=no&mode=rw"
	sqliteNew    = "_busy_timeout=2&mode=rw"
	sqliteProbe  = "_query_only=on&_busy_timeout=30000&mode=rw"

	sqliteBackup = "_busy_timeout=30000&mode=ro"

	// lockPatience is how long a writer waits for another process.
	lockPatience = time.Minute
)

type sqliteEngine struct{}

func sqliteExists(path string) bool {
	_, err := os.Stat(path)
	return !errors.Is(err, fs.ErrNotExist)
}

func openSQLite(ctx context.Context, path string) (*DB, error) {
	d := &DB{name: path, engine: sqliteEngine{}, turn: make(chan struct{}, 1)}
	if err := createPrivate(path); err != nil {
		return nil, fmt.Errorf("database %s: %w", path, err)
	}

	// Look before opening to write, which would switch the file to WAL mode.
	probe, err := openSQLitePool(ctx, path, sqliteProbe, 1)
	if err != nil {
		return nil, d.explain(err)
	}
	err = probe.Transaction(func(tx *gorm.DB) error {
		_, err := d.applied(tx)
		return err
	})
	if err = errors.Join(err, closePool(probe)); err != nil {
		return nil, d.explain(err)
	}

	enlargePages(ctx, path)

	// One connection writes, so goroutines queue for it instead of polling the lock.
	if d.writer, err = openSQLitePool(ctx, path, sqliteWriter, 1); err != nil {
		return nil, d.explain(err)
	}
	// An insert of many rows keeps a journal of its own, which is slow in a file.
	// Only speed depends on this, so a later connection may do without.
	if err = d.writer.Exec("PRAGMA temp_store = MEMORY").Error; err == nil {
		d.reader, err = openSQLitePool(ctx, path, sqliteReader, 16)
	}
	if err != nil {
		return nil, errors.Join(d.explain(err), closePool(d.writer))
	}
	return d, nil
}

// enlargePages gives an empty file pages of twice the usual size, which takes a tenth
// off a large import. Only speed depends on it, so a failure is left for the next step to meet.
func enlargePages(ctx context.Context, path string) {
	if info, err := os.Stat(path); err != nil || info.Size() > 0 {
		return
	}
	if pool, err := openSQLitePool(ctx, path, sqliteNew, 1); err == nil {
		pool.Exec("PRAGMA page_size = 8192; PRAGMA journal_mode = WAL")
		_ = closePool(pool)
	}
}

// openSQLiteLoader lets the log grow to 100 or 200 MB between checkpoints. Each of a
// load's transactions rewrites the same pages of the indexes, and a checkpoint
// copies only their latest. As with the writer, only speed depends on that.
func openSQLiteLoader(ctx context.Context, path string) (*gorm.DB, error) {
	pool, err := openSQLitePool(ctx, path, sqliteLoader, 1)
	if err != nil {
		return nil, err
	}
	if err := pool.Exec("PRAGMA temp_store = MEMORY; PRAGMA wal_autocheckpoint = 24576").Error; err != nil {
		return nil, errors.Join(err, closePool(pool))
	}
	return pool, nil
}

// emptyLog moves the log into the database and cuts it short, as far as others who
// are at work allow. The first step holds up no writer, and leaves the second little to do.
func emptyLog(pool *gorm.DB) error {
	return pool.Exec("PRAGMA wal_checkpoint(PASSIVE); PRAGMA wal_checkpoint(TRUNCATE)").Error
}

// createPrivate makes an empty file that only its owner can read, as it will
// hold customers' details. It must not open a file that exists: closing it
// would drop the locks that this process holds on it.
func createPrivate(path string) error {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return errors.New("is a folder; give the path of a file")
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o750); err != nil {
		return err
	}
	f, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, fs.ErrExist) {
		return nil
	} else if err != nil {
		return err
	}
	return f.Close()
}

func openSQLitePool(ctx context.Context, path, settings string, size int) (g *gorm.DB, err error) {
	path, err = filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	dsn := "file:" + (&url.URL{Path: filepath.ToSlash(path)}).EscapedPath() + "?" + settings
	whileBusy(ctx, func() error {
		g, err = gorm.Open(sqlite.Open(dsn), gormConfig())
		return err
	})
	if err != nil {
		return nil, err
	}
	pool, err := g.DB()
	if err != nil {
		return nil, err
	}
	pool.SetMaxOpenConns(size)
	pool.SetMaxIdleConns(size)
	return g, nil
}

// whileBusy repeats try for as long as another process holds the lock.
// SQLite's own waiting slows to one look in 100 ms, which is too seldom to find
// the gap between two transactions of a long import.
func whileBusy(ctx context.Context, try func() error) {
	for deadline := time.Now().Add(lockPatience); ; time.Sleep(time.Millisecond) {
		failure, ok := errors.AsType[sqlite3.Error](try())
		if !ok || failure.Code != sqlite3.ErrBusy || ctx.Err() != nil || time.Now().After(deadline) {
			return
		}
	}
}

func (sqliteEngine) beginWrite(ctx context.Context, pool *gorm.DB) (tx *gorm.DB) {
	whileBusy(ctx, func() error {
		tx = pool.WithContext(ctx).Begin()
		return tx.Error
	})
	return tx
}

func (sqliteEngine) beginRead(ctx context.Context, pool *gorm.DB) *gorm.DB {
	return pool.WithContext(ctx).Begin()
}

// lockAll has nothing to do: SQLite has one writer at a time.
func (sqliteEngine) lockAll(*gorm.DB) error { return nil }

func (sqliteEngine) lockAllForLong(*gorm.DB) error { return nil }

// copied has nothing to do: SQLite goes on from the highest key.
func (sqliteEngine) copied(*gorm.DB, string) error { return nil }

func (sqliteEngine) advise(err error) string {
	failure, ok := errors.AsType[sqlite3.Error](err)
	if !ok {
		return ""
	}
	return map[sqlite3.ErrNo]string{
		sqlite3.ErrFull:     diskFull,
		sqlite3.ErrIoErr:    diskFailed,
		sqlite3.ErrBusy:     "another program has kept it locked; end that program and try again",
		sqlite3.ErrNotADB:   "this is not a Restoral database; check --db",
		sqlite3.ErrCorrupt:  "the file is damaged; restore it from a backup",
		sqlite3.ErrReadonly: "it cannot be written; check the permissions of the file and its folder",
		sqlite3.ErrCantOpen: "it cannot be opened; check the permissions of the file and its folder",
	}[failure.Code]
}

// isSQLiteClash reports whether a write found its key taken. Writers take turns,
// so that befalls only one that was worked out on a snapshot.
func isSQLiteClash(err error) bool {
	failure, ok := errors.AsType[sqlite3.Error](err)
	return ok && failure.ExtendedCode == sqlite3.ErrConstraintUnique
}

func (sqliteEngine) Key() string   { return "INTEGER PRIMARY KEY" }
func (sqliteEngine) Name() string  { return "TEXT" }
func (sqliteEngine) Bytes() string { return "BLOB" }

// Compact stores a table in order of its primary key, sparing a second index.
func (sqliteEngine) Compact() string { return " WITHOUT ROWID" }

func (sqliteEngine) Forbid(operation, table string) string {
	return fmt.Sprintf("CREATE TRIGGER %[2]s_no_%[1]s BEFORE %[1]s ON %[2]s BEGIN SELECT RAISE(ABORT, '%[2]s is history: it allows no %[1]s'); END;", operation, table)
}
