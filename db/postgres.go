package db

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"
	"gorm.io/driver/postgres"
	"gorm.io/gorm"
)

// Writers run at read committed and lock the rows that they depend on.
type postgresEngine struct{}

const postgresPoolSize = 8

func openPostgres(ctx context.Context, url string) (*DB, error) {
	config, err := pgx.ParseConfig(url)
	if err != nil { // its text may repeat the password
		return nil, errors.New("the database URL cannot be read; write it like postgres://USER:PASSWORD@HOST/NAME, with any special characters percent-encoded")
	}
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = 10 * time.Second
	}
	// Plans suit the values at hand, which range from one circuit to a whole state.
	config.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
	d := &DB{name: fmt.Sprintf("postgres://%s:%d/%s", config.Host, config.Port, config.Database), engine: postgresEngine{}}

	// With a pool each, a write never waits for a connection behind slow reads.
	if d.writer, err = openPostgresPool(ctx, config); err != nil {
		return nil, d.explain(err)
	}
	if d.reader, err = openPostgresPool(ctx, config); err != nil {
		return nil, errors.Join(d.explain(err), closePool(d.writer))
	}
	if err := d.Read(ctx, d.checkEncoding); err != nil {
		return nil, errors.Join(err, d.Close())
	}
	return d, nil
}

// checkEncoding refuses a database that is not in UTF-8, where search and case
// would go wrong. One that holds a record already must still open, to be copied.
func (d *DB) checkEncoding(tx *Tx) error {
	var encoding string
	if err := tx.Raw("SHOW server_encoding").Scan(&encoding).Error; err != nil || encoding == "UTF8" {
		return err
	}
	fault := fmt.Sprintf("database %s is encoded as %s, and Restoral needs UTF8; make one with createdb --encoding UTF8 --template template0", d.name, encoding)
	applied, err := d.applied(tx.DB)
	if err != nil {
		return err
	}
	if len(applied) == 0 {
		return errors.New(fault)
	}
	d.warning = fault + ", and move the record there with restoral copy"
	return nil
}

func openPostgresPool(ctx context.Context, config *pgx.ConnConfig) (*gorm.DB, error) {
	pool := stdlib.OpenDB(*config)
	pool.SetMaxOpenConns(postgresPoolSize)
	pool.SetMaxIdleConns(postgresPoolSize)
	pool.SetConnMaxIdleTime(time.Minute)
	if err := pool.PingContext(ctx); err != nil {
		return nil, errors.Join(err, pool.Close())
	}
	return gorm.Open(postgres.New(postgres.Config{Conn: pool}), gormConfig())
}

// writeLimits keep a process that has frozen, or lost its network, from holding
// its locks for good. Each applies unless the URL or the server sets another.
// Readers hold up no writer, so an export or a backup may take any time.
const writeLimits = `SELECT set_config(name, value, true) FROM (VALUES
	('idle_in_transaction_session_timeout', '10s'), ('tcp_user_timeout', '10s'), ('lock_timeout', '30s')
	) AS limits (name, value) WHERE current_setting(name) = '0'`

func (postgresEngine) beginWrite(ctx context.Context, pool *gorm.DB) *gorm.DB {
	tx := pool.WithContext(ctx).Begin(&sql.TxOptions{Isolation: sql.LevelReadCommitted})
	if tx.Error != nil {
		return tx
	}
	if err := tx.Exec(writeLimits).Error; err != nil {
		tx.Rollback()
		tx.Error = err
	}
	return tx
}

func (postgresEngine) beginRead(ctx context.Context, pool *gorm.DB) *gorm.DB {
	return pool.WithContext(ctx).Begin(&sql.TxOptions{Isolation: sql.LevelRepeatableRead, ReadOnly: true})
}

func (postgresEngine) lockAll(tx *gorm.DB) error {
	const restoral = 0x726573746f72616c // the name in ASCII
	return tx.Exec("SELECT pg_advisory_xact_lock(?)", restoral).Error
}

// lockAllForLong puts the limit on waiting back once it has the lock: a
// migration that waited for a table would make all others wait behind it.
func (e postgresEngine) lockAllForLong(tx *gorm.DB) error {
	var lockTimeout string
	if err := tx.Raw("SHOW lock_timeout").Scan(&lockTimeout).Error; err != nil {
		return err
	}
	if err := tx.Exec("SELECT set_config('idle_in_transaction_session_timeout', '0', true), set_config('lock_timeout', '0', true)").Error; err != nil {
		return err
	}
	if err := e.lockAll(tx); err != nil {
		return err
	}
	return tx.Exec("SELECT set_config('lock_timeout', ?, true)", lockTimeout).Error
}

// copied moves the table's sequence, if it has one, past the keys in use.
func (postgresEngine) copied(tx *gorm.DB, table string) error {
	var keys []string
	err := tx.Raw("SELECT attname FROM pg_attribute WHERE attrelid = to_regclass(?) AND attidentity <> ''", table).Scan(&keys).Error
	if err != nil {
		return err
	}
	for _, key := range keys {
		if err := tx.Exec(fmt.Sprintf("SELECT setval(pg_get_serial_sequence('%[1]s', '%[2]s'), MAX(%[2]s)) FROM %[1]s", table, key)).Error; err != nil {
			return err
		}
	}
	return tx.Exec("ANALYZE " + table).Error
}

func (postgresEngine) advise(err error) string {
	if _, ok := errors.AsType[*pgconn.ConnectError](err); ok {
		return "it cannot be reached; check its URL, and that the server is running"
	}
	if errors.Is(err, driver.ErrBadConn) || errors.Is(err, pgconn.ErrConnClosed) {
		return connectionLost
	}
	return postgresAdvice[postgresCode(err)]
}

const connectionLost = "the connection to it was lost; check that its server is running, and try again"

// postgresAdvice is by the code of an error.
var postgresAdvice = map[string]string{
	"25006": "it is read-only; point Restoral at the primary server",
	"25P03": "this process stalled for too long, so this change was not stored; try again",
	"53100": diskFull,
	"55P03": "another process has kept it locked, so this change was not stored; try again",
	"57P01": connectionLost,
	"57P02": connectionLost,
	"58030": diskFailed,
}

func isPostgresClash(err error) bool {
	const uniqueViolation, deadlock = "23505", "40P01"
	return postgresCode(err) == uniqueViolation || postgresCode(err) == deadlock
}

func postgresCode(err error) string {
	if failure, ok := errors.AsType[*pgconn.PgError](err); ok {
		return failure.Code
	}
	return ""
}

func (postgresEngine) Key() string     { return "BIGINT GENERATED BY DEFAULT AS IDENTITY PRIMARY KEY" }
func (postgresEngine) Name() string    { return `TEXT COLLATE "C"` }
func (postgresEngine) Bytes() string   { return "BYTEA" }
func (postgresEngine) Compact() string { return "" }

func (postgresEngine) Forbid(operation, table string) string {
	return fmt.Sprintf(`CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS
	$$ BEGIN RAISE EXCEPTION '%% is history: it allows no %%', TG_TABLE_NAME, lower(TG_OP); END $$;
CREATE TRIGGER %[2]s_no_%[1]s BEFORE %[1]s ON %[2]s FOR EACH ROW EXECUTE FUNCTION refuse_change();`, operation, table)
}
