package db

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/restoral/restoral/internal/testing/dbtest"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func opened(t *testing.T, location string, o Options) *DB {
	t.Helper()
	d, err := Open(t.Context(), location, o)
	must(t, err)
	t.Cleanup(func() { must(t, d.Close()) })
	return d
}

func addCircuit(name string) func(*Tx) error {
	return func(tx *Tx) error {
		return tx.Exec("INSERT INTO circuits (name, state, timezone, retired_at, version, revision, imported, search) VALUES (?, 'XA', 'UTC', 0, 1, 1, '', '')", name).Error
	}
}

func wantCircuits(t *testing.T, d *DB, want string) {
	t.Helper()
	var names []string
	must(t, d.Read(t.Context(), func(tx *Tx) error { return tx.Table("circuits").Order("id").Pluck("name", &names).Error }))
	if got := strings.Join(names, " "); got != want {
		t.Errorf("%s has circuits %q, want %q", d, got, want)
	}
}

func TestBackupOfALiveDatabaseRestores(t *testing.T) {
	d, backup, location := opened(t, dbtest.New(t), Options{}), dbtest.SQLite(t), dbtest.New(t)
	must(t, d.Write(t.Context(), addCircuit("A")))
	must(t, d.Write(t.Context(), func(tx *Tx) error {
		must(t, addCircuit("uncommitted")(tx))
		return d.Backup(t.Context(), backup)
	}))
	if err := d.Backup(t.Context(), backup); err == nil {
		t.Error("a backup replaced a file")
	}

	must(t, Restore(t.Context(), backup, location))
	restored := opened(t, location, Options{})
	must(t, restored.Write(t.Context(), addCircuit("B")))
	if err := Restore(t.Context(), backup, location); err == nil || !strings.Contains(err.Error(), "left as it is") {
		t.Errorf("restoring over a database: %v", err)
	}
	wantCircuits(t, restored, "A B")
}

func TestMigrationIsPrecededByABackup(t *testing.T) {
	location, backups := dbtest.New(t), t.TempDir()
	old, err := connect(t.Context(), location)
	must(t, err)
	must(t, old.Write(t.Context(), func(tx *Tx) error { return old.migrate(tx.DB, []string{"0001_record"}) }))
	must(t, old.Write(t.Context(), addCircuit("A")))
	must(t, old.Close())

	wantCircuits(t, opened(t, location, Options{Backups: backups}), "A")
	opened(t, location, Options{Backups: backups})
	files, err := filepath.Glob(filepath.Join(backups, "*"))
	if must(t, err); len(files) != 1 || !strings.Contains(files[0], "before-0002_filings") {
		t.Fatalf("backups: %v", files)
	}
	wantCircuits(t, opened(t, files[0], Options{Backups: t.TempDir()}), "A")
}
