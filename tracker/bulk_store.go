package tracker

import (
	"encoding/json"
	"slices"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/restoral/restoral/db"
)

type bulkRow struct {
	ID, IncidentID             int64
	Kind                       BulkKind
	Details, Actor             string
	Source                     Source
	StartedAt, FinishedAt      db.Time
	Parts, PartsDone           int
	Total, Changed, PassedOver int
}

func (bulkRow) TableName() string { return "bulk_actions" }

func (a *BulkAction) row() (*bulkRow, error) {
	details, err := json.Marshal(a.details)
	return &bulkRow{a.Number, a.Incident, a.Kind, string(details), a.Actor, a.source, db.At(a.StartedAt), db.At(a.FinishedAt),
		a.parts, a.partsDone, a.Total, a.Changed, a.PassedOver}, err
}

func findBulkActions(query *gorm.DB) ([]*BulkAction, error) {
	var rows []bulkRow
	if err := query.Order("id").Find(&rows).Error; err != nil {
		return nil, err
	}
	actions := make([]*BulkAction, len(rows))
	for i, r := range rows {
		actions[i] = &BulkAction{Number: r.ID, Incident: r.IncidentID, Kind: r.Kind, Actor: r.Actor, StartedAt: r.StartedAt.Time(), FinishedAt: r.FinishedAt.Time(),
			Total: r.Total, Changed: r.Changed, PassedOver: r.PassedOver, source: r.Source, parts: r.Parts, partsDone: r.PartsDone}
		actions[i].details.MovedFrom = map[string]int{}
		if err := json.Unmarshal([]byte(r.Details), &actions[i].details); err != nil {
			return nil, err
		}
	}
	return actions, nil
}

// BulkActions lists an incident's, oldest first.
func (v *View) BulkActions(incident int64) ([]*BulkAction, error) {
	return findBulkActions(v.Tx.Where("incident_id = ?", incident))
}

// UnfinishedBulkActions lists those of every incident that are under way or were interrupted, oldest first.
func (v *View) UnfinishedBulkActions() ([]*BulkAction, error) {
	return findBulkActions(v.Tx.Where("finished_at = 0"))
}

// BulkAction returns the one with that number.
func (v *View) BulkAction(number int64) (*BulkAction, error) { return findBulkAction(v.Tx.DB, number) }

func (w *writer) lockBulkAction(number int64) (*BulkAction, error) {
	return findBulkAction(w.Tx.Clauses(clause.Locking{Strength: clause.LockingStrengthUpdate}), number)
}

func findBulkAction(query *gorm.DB, number int64) (*BulkAction, error) {
	found, err := findBulkActions(query.Where("id = ?", number))
	if err != nil {
		return nil, err
	} else if len(found) == 0 {
		return nil, Errorf(NotFound, "there is no bulk action %d", number)
	}
	return found[0], nil
}

// addBulkAction numbers an action, and stores its targets in parts of one transaction each.
func (w *writer) addBulkAction(a *BulkAction, targets []target) (err error) {
	if a.Number, err = w.next("bulk actions", 1); err != nil {
		return err
	}
	parts := slices.Collect(slices.Chunk(targets, db.BatchSize))
	a.parts = len(parts)
	row, err := a.row()
	if err != nil {
		return err
	}
	if err := w.Tx.Create(row).Error; err != nil {
		return err
	}
	for i, part := range parts {
		text, err := json.Marshal(part)
		if err != nil {
			return err
		}
		if err := w.Tx.Exec("INSERT INTO bulk_parts (action_id, part, targets) VALUES (?, ?, ?)", a.Number, i, string(text)).Error; err != nil {
			return err
		}
	}
	return nil
}

func (w *writer) saveBulkAction(a *BulkAction) error {
	row, err := a.row()
	if err != nil {
		return err
	}
	return w.Tx.Select("details", "finished_at", "parts_done", "changed", "passed_over").Updates(row).Error
}

func (v *View) bulkPart(action int64, part int) (targets []target, err error) {
	var text string
	if err := v.Tx.Raw("SELECT targets FROM bulk_parts WHERE action_id = ? AND part = ?", action, part).Scan(&text).Error; err != nil {
		return nil, err
	}
	err = json.Unmarshal([]byte(text), &targets)
	return targets, err
}

func (w *writer) replaceBulkPart(action int64, part int, targets []target) error {
	text, err := json.Marshal(targets)
	if err != nil {
		return err
	}
	return w.Tx.Exec("UPDATE bulk_parts SET targets = ? WHERE action_id = ? AND part = ?", string(text), action, part).Error
}
