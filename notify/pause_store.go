package notify

import (
	"slices"
	"time"

	"github.com/restoral/restoral/db"
)

// claim leases a destination, so that one process at a time sends to it. It
// reports false if another was quicker.
func claim(tx *db.Tx, to destination, now time.Time) (bool, error) {
	turn := tx.Exec(`INSERT INTO pauses (name, not_before) VALUES (?, ?)
		ON CONFLICT (name) DO UPDATE SET not_before = excluded.not_before WHERE pauses.not_before <= ?`, to, now.Add(lease).UnixMilli(), now.UnixMilli())
	return turn.RowsAffected > 0, turn.Error
}

// startPauses sets each named pause to last until its time.
func startPauses(tx *db.Tx, pauses map[string]time.Time) error {
	rows := tx.Insert("pauses", "name", "not_before").OnConflict("(name) DO UPDATE SET not_before = excluded.not_before")
	for name, until := range pauses {
		rows.Row(name, until.UnixMilli())
	}
	return rows.Close()
}

// runningPauses returns until when each of some pauses lasts, if it has not ended.
func runningPauses(tx *db.Tx, names []string, now time.Time) (map[string]time.Time, error) {
	running := map[string]time.Time{}
	for some := range slices.Chunk(names, db.BatchSize) {
		var rows []struct {
			Name      string
			NotBefore int64
		}
		err := tx.Table("pauses").Where("name IN ? AND not_before > ?", some, now.UnixMilli()).Scan(&rows).Error
		if err != nil {
			return nil, err
		}
		for _, r := range rows {
			running[r.Name] = time.UnixMilli(r.NotBefore)
		}
	}
	return running, nil
}
