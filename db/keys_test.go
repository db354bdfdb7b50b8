package db_test

import (
	"slices"
	"testing"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/testing/dbtest"
)

func TestKeysSelectTheirRows(t *testing.T) {
	d := withSamples(t, dbtest.New(t))
	check(t, d.Write(t.Context(), inserting(sampleRows(1, 10))))
	for _, c := range []struct {
		keys db.Keys
		want []int64
	}{{nil, nil}, {db.Keys{4}, []int64{4}}, {db.Keys{9, 2, 9, 1 << 30}, []int64{2, 9}}} {
		var got []int64
		check(t, d.Read(t.Context(), func(tx *db.Tx) error {
			return tx.Table("samples").Where("id IN ? AND size = ?", c.keys, 0).Order("id").Pluck("id", &got).Error
		}))
		if !slices.Equal(got, c.want) {
			t.Errorf("keys %v select %v, want %v", c.keys, got, c.want)
		}
	}
}
