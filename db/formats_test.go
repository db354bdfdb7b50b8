package db

import (
	"crypto/sha256"
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gorm.io/gorm"

	"github.com/restoral/restoral/internal/testing/dbtest"
)

const formats = "../testdata/formats/"

func TestMigrationsAreAsReleased(t *testing.T) {
	ids, err := migrationIDs()
	must(t, err)
	var got string
	for _, id := range ids {
		text, err := migrationFiles.ReadFile("migrations/" + id + ".sql")
		must(t, err)
		got += fmt.Sprintf("%x  %s.sql\n", sha256.Sum256(text), id)
	}
	want, err := os.ReadFile(formats + "migrations.sha256")
	must(t, err)
	if diff := cmp.Diff(string(want), got); diff != "" {
		t.Errorf("never edit a released migration; for a new one, see %sREADME.md:\n%s", formats, diff)
	}
}

func TestSavedDatabasesOpenWhole(t *testing.T) {
	paths, err := filepath.Glob(formats + "*.db")
	if must(t, err); len(paths) == 0 {
		t.Fatal("no saved database")
	}
	for _, path := range paths {
		saved, err := openSQLitePool(t.Context(), path, "mode=ro&immutable=1", 2)
		must(t, err)
		location := dbtest.New(t)
		must(t, Restore(t.Context(), path, location))
		now := opened(t, location, Options{Backups: t.TempDir()})

		tables, err := saved.Migrator().GetTables()
		must(t, err)
		for _, table := range slices.DeleteFunc(tables, func(name string) bool { return name == migrationsTable }) {
			columns, want := contents(t, saved.Table(table))
			if _, got := contents(t, now.reader.Table(table).Select(columns)); !slices.Equal(got, want) {
				t.Errorf("%s: %s has other rows than were saved: %d, against %d", path, table, len(got), len(want))
			}
		}
		must(t, closePool(saved))
	}
}

// contents returns a query's columns, and its rows as sorted text.
func contents(t *testing.T, query *gorm.DB) (columns, texts []string) {
	t.Helper()
	rows, err := query.Rows()
	must(t, err)
	defer func() { must(t, rows.Close()) }()
	columns, err = rows.Columns()
	must(t, err)
	values, into := make([]sql.NullString, len(columns)), make([]any, len(columns))
	for i := range values {
		into[i] = &values[i]
	}
	for rows.Next() {
		must(t, rows.Scan(into...))
		texts = append(texts, fmt.Sprint(values))
	}
	must(t, rows.Err())
	slices.Sort(texts)
	return columns, texts
}
