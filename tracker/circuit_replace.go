package tracker

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

var replacedColumns = []string{"state", "timezone", "retired_at", "installed_at", "version", "imported", "search", "undone", "disowned"}

// replaceCircuits updates some circuits' rows and keys, and clears the way for their new terms.
func (w *writer) replaceCircuits(revisions []circuitRevision) error {
	for some := range slices.Chunk(revisions, db.BatchSize) {
		touched, leaving := w.touchesOf(some)
		if err := w.mark(leaving); err != nil { // the state that they leave must look again too
			return err
		}
		if err := w.updateCircuits(some); err != nil {
			return err
		}
		if err := w.keepFormer(some); err != nil {
			return err
		}
		if err := w.mark(touched); err != nil {
			return err
		}
	}
	return nil
}

func (w *writer) touchesOf(revisions []circuitRevision) (all, leavingState touches) {
	all, leavingState = touches{}, touches{}
	for _, r := range revisions {
		key := r.after.key
		for _, c := range r.event.Changes {
			all.add(key, w.concerns(r, c))
		}
		if r.before.undone != r.after.undone {
			all.add(key, time.Time{})
		}
		if r.before.State != r.after.State {
			leavingState[key] = all[key]
		}
	}
	return all, leavingState
}

func (w *writer) updateCircuits(revisions []circuitRevision) (err error) {
	rows := w.Tx.Updater("circuits", "id")
	defer func() { err = errors.Join(err, rows.Close()) }()
	keys := make([]int64, len(revisions))
	for i, r := range revisions {
		c, words := r.after, keysOf(r.after)
		keys[i] = c.key
		c.disowned = c.disowned && r.event.Action == ActionUndone // anyone else's word makes it theirs
		_, err := rows.Row(replacedColumns, string(c.State), c.Zone.String(), int64(db.At(c.RetiredAt)), int64(db.At(c.InstalledAt)),
			int64(c.Version), c.imported.text(), " "+strings.Join(words, " "), c.undone, c.disowned, c.key)
		if err != nil {
			return err
		}
		if err := w.replaceKeys(c.key, keysOf(r.before), words); err != nil {
			return err
		}
	}
	return w.Tx.Exec("DELETE FROM circuit_terms WHERE circuit_id IN ?", keys).Error
}

func (w *writer) replaceKeys(circuit int64, before, after []string) error {
	if slices.Equal(before, after) {
		return nil
	}
	if err := w.Tx.Exec("DELETE FROM circuit_keys WHERE circuit_id = ? AND word IN ?", circuit, before).Error; err != nil {
		return err
	}
	index := w.Tx.Insert("circuit_keys", "word", "circuit_id")
	for _, word := range after {
		index.Row(word, circuit)
	}
	return index.Close()
}

// concerns returns the earliest instant that a change of a circuit bears on. No
// verdict turns on its dates of service, but a count of lines does.
func (w *writer) concerns(r circuitRevision, c Change) time.Time {
	isDate := c.Field == sla.FieldRetiredAt || c.Field == sla.FieldInstalledAt
	switch {
	case !isDate:
		return c.Effective
	case !w.Rules.Of(r.after.State).CountsLines():
		return w.Now
	case c.Field == sla.FieldRetiredAt:
		return earlier(r.before.RetiredAt, r.after.RetiredAt)
	}
	return time.Time{}
}
