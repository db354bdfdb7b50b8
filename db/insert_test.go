package db_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/testing/dbtest"
)

type sampleRow struct {
	ID   int64
	Name string
	Size int64
	Flag bool
}

func withSamples(t *testing.T, location string) *db.DB {
	d := open(t, location)
	check(t, exec(t, d, "CREATE TABLE samples (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, size BIGINT NOT NULL, flag BOOLEAN NOT NULL)"))
	return d
}

// sampleRows agree in size and flag but for a few, which come late.
func sampleRows(first, count int64) (rows []sampleRow) {
	for i := range count {
		rows = append(rows, sampleRow{first + i, fmt.Sprint("row ", first+i), i / 350, i == 199})
	}
	return rows
}

func inserting(rows []sampleRow) func(*db.Tx) error {
	return func(tx *db.Tx) error {
		in := tx.Insert("samples", "id", "name", "size", "flag").Consecutive()
		for _, r := range rows {
			in.Row(r.ID, r.Name, r.Size, r.Flag)
		}
		return in.Close()
	}
}

func wantSamples(t *testing.T, d *db.DB, want []sampleRow) {
	t.Helper()
	var got []sampleRow
	check(t, d.Read(t.Context(), func(tx *db.Tx) error { return tx.Table("samples").Order("id").Find(&got).Error }))
	if !slices.Equal(got, want) {
		t.Errorf("the %d rows stored differ from the %d given", len(got), len(want))
	}
}

func TestInsertStoresEachRowAsGivenWhateverTheKeysBefore(t *testing.T) {
	d := withSamples(t, dbtest.New(t))
	first, following, afterAGap, inTheGap := sampleRows(1, 730), sampleRows(731, 400), sampleRows(5000, 250), sampleRows(2000, 250)
	for _, rows := range [][]sampleRow{first, following, afterAGap, inTheGap} {
		check(t, d.Write(t.Context(), inserting(rows)))
	}
	wantSamples(t, d, slices.Concat(first, following, inTheGap, afterAGap))
}

func TestLoadThatFindsAKeyTakenStoresNothingOfItsTransaction(t *testing.T) {
	d := withSamples(t, dbtest.New(t))
	loader, err := d.Loader(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	stored, clashing := sampleRows(1, 300), sampleRows(301, 300)
	clashing[150].Name = stored[0].Name
	check(t, loader.Write(t.Context(), inserting(stored)))
	if err := loader.Write(t.Context(), inserting(clashing)); !errors.Is(err, db.ErrClash) {
		t.Errorf("got %v, want a clash", err)
	}
	check(t, loader.Close())
	wantSamples(t, d, stored)
}

func TestLoadLeavesNoLogAndOtherWritersChecked(t *testing.T) {
	path := filepath.Join(t.TempDir(), "x.db")
	d := withSamples(t, path)
	loader, err := d.Loader(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	check(t, loader.Write(t.Context(), inserting(sampleRows(1, 1000))))
	if exec(t, d, "INSERT INTO calls (ticket_id, called_at, caller, callback) VALUES (7, 0, '', '')") == nil {
		t.Error("a call was stored for a ticket that is not on record")
	}
	check(t, loader.Close())
	if log, err := os.Stat(path + "-wal"); err != nil || log.Size() > 0 {
		t.Errorf("the log is left as %+v, %v", log, err)
	}
}
