package db

import (
	"context"
	"crypto/rand"
	"net/url"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/restoral/restoral/internal/testing/dbtest"
)

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

// stall leaves a write open, under the database-wide lock, until resume is called.
func stall(t *testing.T, d *DB) (resume func() error) {
	locked, thawed, result := make(chan struct{}), make(chan struct{}), make(chan error, 1)
	go func() {
		result <- d.Exclusive(t.Context(), func(tx *Tx) error {
			close(locked)
			<-thawed
			return addCircuit("stalled")(tx)
		})
	}()
	select {
	case <-locked:
	case err := <-result:
		t.Fatal(err)
	}
	return func() error {
		close(thawed)
		return <-result
	}
}

func TestFrozenWriterLosesItsLocks(t *testing.T) {
	location := dbtest.Postgres(t)
	other := opened(t, location, Options{})
	resume := stall(t, opened(t, location+"&idle_in_transaction_session_timeout=1000", Options{}))
	must(t, other.Exclusive(t.Context(), addCircuit("A")))
	if err := resume(); Advice(err) == "" {
		t.Errorf("the frozen writer got %v", err)
	}
	wantCircuits(t, other, "A")
}

func TestWriterGivesUpOnALockThatIsKept(t *testing.T) {
	location := dbtest.Postgres(t)
	holder, other := opened(t, location, Options{}), opened(t, location+"&lock_timeout=50", Options{})
	resume := stall(t, holder)
	wantError(t, other.Exclusive(t.Context(), addCircuit("A")), "kept it locked")
	must(t, resume())
}

func TestOnlyOrdinaryWritesMustKeepBusy(t *testing.T) {
	d := opened(t, dbtest.Postgres(t), Options{})
	for want, run := range map[string]func(context.Context, func(*Tx) error) error{"10s 30s": d.Write, "0 30s": d.maintain, "0 0": d.Read} {
		var got string
		must(t, run(t.Context(), func(tx *Tx) error {
			return tx.Raw("SELECT current_setting('idle_in_transaction_session_timeout') || ' ' || current_setting('lock_timeout')").Scan(&got).Error
		}))
		if got != want {
			t.Errorf("the limits are %s, want %s", got, want)
		}
	}
}

func TestLatin1IsRefusedUnlessItHoldsARecord(t *testing.T) {
	server := opened(t, dbtest.Postgres(t), Options{})
	name := "latin1_" + strings.ToLower(rand.Text())
	must(t, server.writer.Exec("CREATE DATABASE "+name+" ENCODING LATIN1 LOCALE 'C' TEMPLATE template0").Error)
	t.Cleanup(func() { must(t, server.writer.Exec("DROP DATABASE "+name+" WITH (FORCE)").Error) })
	u, err := url.Parse(dbtest.Postgres(t))
	must(t, err)
	query := u.Query()
	query.Del("search_path")
	u.Path, u.RawQuery = "/"+name, query.Encode()

	_, err = Open(t.Context(), u.String(), Options{})
	wantError(t, err, "is encoded as LATIN1")
	wantError(t, server.CopyTo(t.Context(), u.String()), "is encoded as LATIN1")

	config, err := pgx.ParseConfig(u.String())
	must(t, err)
	pool, err := openPostgresPool(t.Context(), config)
	must(t, err)
	earlier := &DB{engine: postgresEngine{}, reader: pool, writer: pool}
	must(t, earlier.upgrade(t.Context(), t.TempDir()))
	must(t, earlier.Write(t.Context(), addCircuit("Café")))
	must(t, earlier.Close())

	d, moved := opened(t, u.String(), Options{}), dbtest.Postgres(t)
	if !strings.Contains(d.Warning(), "restoral copy") {
		t.Errorf("the warning is %q", d.Warning())
	}
	must(t, d.CopyTo(t.Context(), moved))
	wantCircuits(t, opened(t, moved, Options{}), "Café")
}
