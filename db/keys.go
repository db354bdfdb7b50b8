package db

import (
	"context"
	"strconv"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"
)

// Keys is a list of row keys for "IN ?". SQLite is given it as one parameter,
// since it takes longer to parse and bind hundreds than to find their rows.
type Keys []int64

// GormValue implements [gorm.Valuer].
func (k Keys) GormValue(_ context.Context, tx *gorm.DB) clause.Expr {
	if tx.Name() != "sqlite" {
		return gorm.Expr("?", []int64(k))
	}
	list := []byte{'['}
	for i, key := range k {
		if i > 0 {
			list = append(list, ',')
		}
		list = strconv.AppendInt(list, key, 10)
	}
	return gorm.Expr("(SELECT value FROM json_each(?))", string(list)+"]")
}
