package notify

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/restoral/restoral/db"
)

func lastWordsOn(tx *db.Tx, tickets []string) ([]lastWord, error) {
	var all []lastWord
	for some := range slices.Chunk(tickets, db.BatchSize) {
		var found []lastWord
		if err := tx.Table("last_words").Where("ticket IN ?", some).Find(&found).Error; err != nil {
			return nil, err
		}
		all = append(all, found...)
	}
	return all, nil
}

func saveLastWords(tx *db.Tx, all []lastWord) error {
	columns := strings.Fields("ticket destination messages in_full circuit customer service restored_at deadline status other_windows credited may_cancel flagged")
	var assignments []string
	for _, column := range columns[2:] {
		assignments = append(assignments, column+" = excluded."+column)
	}
	rows := tx.Insert("last_words", columns...).OnConflict("(ticket, destination) DO UPDATE SET " + strings.Join(assignments, ", "))
	for _, w := range all {
		s := w.Said
		otherWindows, err := json.Marshal(s.OtherWindows)
		if err != nil {
			return err
		}
		rows.Row(w.Ticket, string(w.Destination), w.Messages, w.InFull, s.Circuit, s.Customer,
			string(s.Service), int64(s.RestoredAt), int64(s.Deadline), string(s.Status), string(otherWindows), s.Credited, s.MayCancel, s.Flagged)
	}
	return rows.Close()
}
