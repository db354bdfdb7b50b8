// Package dbtest gives each test a new, real database.
package dbtest

import (
	"context"
	"crypto/rand"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
)

// New returns the location of an empty database: in PostgreSQL if
// RESTORAL_TEST_ENGINE is postgres, and otherwise in SQLite.
func New(tb testing.TB) string {
	tb.Helper()
	if os.Getenv("RESTORAL_TEST_ENGINE") == "postgres" {
		return Postgres(tb)
	}
	return SQLite(tb)
}

// SQLite returns the path of a file that does not exist yet.
func SQLite(tb testing.TB) string { return filepath.Join(tb.TempDir(), "test.db") }

// Postgres returns the URL of an empty schema on the server that
// RESTORAL_TEST_POSTGRES names, and skips the test if there is none.
func Postgres(tb testing.TB) string {
	tb.Helper()
	server := os.Getenv("RESTORAL_TEST_POSTGRES")
	if server == "" {
		Lacking(tb, "PostgreSQL: set RESTORAL_TEST_POSTGRES to the URL of a throwaway database")
	}
	u, err := url.Parse(server)
	if err != nil {
		tb.Fatal(err)
	}
	schema := "test_" + strings.ToLower(rand.Text())
	run := func(statement string) {
		ctx := context.Background() // the test's own has ended by clean-up
		conn, err := pgx.Connect(ctx, server)
		if err != nil {
			tb.Fatal(err)
		}
		if _, err := conn.Exec(ctx, statement); err != nil {
			tb.Error(err)
		}
		if err := conn.Close(ctx); err != nil {
			tb.Error(err)
		}
	}
	run("CREATE SCHEMA " + schema)
	tb.Cleanup(func() { run("DROP SCHEMA " + schema + " CASCADE") })
	query := u.Query()
	query.Set("search_path", schema)
	u.RawQuery = query.Encode()
	return u.String()
}

// Lacking skips a test that needs what this machine lacks. Where
// RESTORAL_TEST_ALL is set, it fails the test instead.
func Lacking(tb testing.TB, what string) {
	tb.Helper()
	if os.Getenv("RESTORAL_TEST_ALL") != "" {
		tb.Fatal("this test needs " + what)
	}
	tb.Skip("this test needs " + what)
}
