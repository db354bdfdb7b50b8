package db_test

import (
	"bytes"
	"database/sql"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/testing/dbtest"
)

func open(t *testing.T, location string) *db.DB {
	t.Helper()
	d, err := db.Open(t.Context(), location, db.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { check(t, d.Close()) })
	return d
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Error(err)
	}
}

func exec(t *testing.T, d *db.DB, statement string) error {
	return d.Write(t.Context(), func(tx *db.Tx) error { return tx.Exec(statement).Error })
}

func counter(tx *db.Tx) (n int, err error) {
	err = tx.Raw("SELECT value FROM counters WHERE name = 'n'").Scan(&n).Error
	return n, err
}

func TestDatabaseThatIsNotOursIsRefusedUntouched(t *testing.T) {
	for name, c := range map[string]struct{ setUp, want string }{
		"newer release":   {"CREATE TABLE restoral_migrations (id TEXT); INSERT INTO restoral_migrations VALUES ('0001_record'), ('9999_future')", "newer release"},
		"newer, in WAL":   {"PRAGMA journal_mode=WAL; CREATE TABLE restoral_migrations (id TEXT); INSERT INTO restoral_migrations VALUES ('9999_future')", "newer release"},
		"another program": {"CREATE TABLE recipes (name TEXT)", "another program"},
		"not a database":  {"", "not a Restoral database"},
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "x.db")
			if c.setUp == "" {
				check(t, os.WriteFile(path, bytes.Repeat([]byte("id,circuit\n"), 100), 0o600))
			} else {
				raw, err := sql.Open("sqlite3", path)
				check(t, err)
				_, err = raw.ExecContext(t.Context(), c.setUp)
				check(t, errors.Join(err, raw.Close()))
			}
			before, err := os.ReadFile(path)
			check(t, err)
			if _, err := db.Open(t.Context(), path, db.Options{}); err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("got %v, want %q", err, c.want)
			}
			after, err := os.ReadFile(path)
			check(t, err)
			if files, _ := filepath.Glob(path + "*"); !bytes.Equal(before, after) || len(files) != 1 {
				t.Errorf("the file changed, or has company: %v", files)
			}
		})
	}
}

func TestWritersInSeveralProcessesLoseNothing(t *testing.T) {
	path := dbtest.New(t)
	if db.IsFile(path) {
		path += " odd name?#%"
	}
	var wg sync.WaitGroup
	handles := make([]*db.DB, 4)
	for i := range handles {
		wg.Go(func() { // they also race to migrate
			var err error
			handles[i], err = db.Open(t.Context(), path, db.Options{})
			check(t, err)
		})
	}
	if wg.Wait(); t.Failed() {
		return
	}
	check(t, exec(t, handles[0], "INSERT INTO counters VALUES ('n', 0)"))
	for i := range 200 {
		wg.Go(func() {
			check(t, handles[i%len(handles)].Exclusive(t.Context(), func(tx *db.Tx) error {
				n, err := counter(tx)
				return errors.Join(err, tx.Exec("UPDATE counters SET value = ?", n+1).Error)
			}))
		})
	}
	wg.Wait()
	for _, d := range handles {
		check(t, d.Close())
	}
	check(t, open(t, path).Read(t.Context(), func(tx *db.Tx) error {
		n, err := counter(tx)
		if n != 200 {
			t.Errorf("counted %d of 200 writes", n)
		}
		return err
	}))
}

func TestReadKeepsItsSnapshotWhileOthersWrite(t *testing.T) {
	d := open(t, dbtest.New(t))
	check(t, exec(t, d, "INSERT INTO counters VALUES ('n', 1)"))
	check(t, d.Read(t.Context(), func(tx *db.Tx) error {
		before, err := counter(tx)
		check(t, errors.Join(err, exec(t, d, "UPDATE counters SET value = 2")))
		after, err := counter(tx)
		if before != 1 || after != 1 {
			t.Errorf("read %d, then %d", before, after)
		}
		return err
	}))
}

func TestSchemaGuardsTheRecord(t *testing.T) {
	d := open(t, dbtest.New(t))
	check(t, exec(t, d, "INSERT INTO circuits (id, name, state, timezone, retired_at, version, revision, imported, search) VALUES (1, 'C', 'XA', 'UTC', 0, 1, 1, '', '')"))
	check(t, exec(t, d, "INSERT INTO circuit_events VALUES (1, 1, 1, 'a', 'cli', 'added', '', '', 0)"))
	for statement, want := range map[string]string{
		"UPDATE circuit_events SET actor = 'b'":                              "is history",
		"DELETE FROM circuit_events":                                         "is history",
		"DELETE FROM circuits":                                               "is history",
		"INSERT INTO circuit_events VALUES (2, 1, 1, '', '', '', '', '', 0)": "foreign key",
	} {
		if err := exec(t, d, statement); err == nil || !strings.Contains(strings.ToLower(err.Error()), want) {
			t.Errorf("%s: got %v, want %q", statement, err, want)
		}
	}
}

func TestBadURLIsRefusedWithoutItsPassword(t *testing.T) {
	for _, url := range []string{"postgres://u:hunter2@127.0.0.1:bad/x", "mysql://u:hunter2@127.0.0.1/x", "postgres://u:hunter2@/x?host=" + t.TempDir()} {
		if _, err := db.Open(t.Context(), url, db.Options{}); err == nil || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("got %v", err)
		}
	}
}

func TestFullDiskIsExplainedAndStoresNothing(t *testing.T) {
	d := open(t, dbtest.SQLite(t))
	check(t, exec(t, d, "PRAGMA max_page_count = 200")) // SQLite then fails as on a full disk
	err := exec(t, d, "INSERT INTO counters VALUES ('n', 1); INSERT INTO uploads VALUES ('u', 'f', zeroblob(5000000), 1)")
	if err == nil || !strings.Contains(err.Error(), "the disk is full, so this change was not stored") {
		t.Fatalf("got %v", err)
	}
	check(t, exec(t, d, "INSERT INTO counters VALUES ('n', 2)"))
}
