package notify

import (
	"slices"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/restoral/restoral/db"
)

// Status is where a delivery stands.
type Status string

// The statuses of a delivery.
const (
	Queued  Status = "queued"
	Sent    Status = "sent"
	Failed  Status = "failed"  // for good, until a person acts
	Dropped Status = "dropped" // it no longer held when its turn came
)

type alertRow struct {
	ID       int64
	Alert    alert `gorm:"embedded"`
	QueuedAt db.Time
}

func (alertRow) TableName() string { return "alerts" }

// delivery is one alert on its way to one destination.
type delivery struct {
	ID          int64
	AlertID     int64
	Destination destination
	Status      Status
	Attempts    int
	DueAt       db.Time
	LeasedUntil db.Time
	DoneAt      db.Time
	LastError   string
	Thread      string

	Alert alert `gorm:"embedded;->"`
}

func deliveries(tx *db.Tx) *gorm.DB {
	return tx.Table("deliveries").Joins("JOIN alerts ON alerts.id = deliveries.alert_id").
		Select("deliveries.*, kind, subject, step, deadline, state")
}

// unqueued returns, once each, the alerts that a destination has yet to get.
func unqueued(tx *db.Tx, alerts []alert, to destination) ([]alert, error) {
	var fresh []alert
	known := map[alert]bool{}
	for some := range slices.Chunk(alerts, db.BatchSize) {
		subjects := make([]string, len(some))
		for i, a := range some {
			subjects[i] = a.Subject
		}
		var queued []delivery
		if err := deliveries(tx).Where("subject IN ? AND destination = ? AND status <> ?", subjects, to, Dropped).Find(&queued).Error; err != nil {
			return nil, err
		}
		for _, d := range queued {
			known[d.Alert] = true
		}
		for _, a := range some {
			if !known[a] {
				known[a], fresh = true, append(fresh, a)
			}
		}
	}
	return fresh, nil
}

// enqueue does nothing for an alert that is queued or delivered. One that was
// dropped, and holds again, goes back in the queue.
func enqueue(tx *db.Tx, a alert, to destination, now time.Time) error {
	row := alertRow{Alert: a, QueuedAt: db.At(now)}
	err := tx.Clauses(clause.OnConflict{
		Columns:   []clause.Column{{Name: "subject"}, {Name: "kind"}, {Name: "step"}, {Name: "deadline"}},
		DoUpdates: clause.AssignmentColumns([]string{"state"}),
	}).Create(&row).Error
	if err != nil {
		return err
	}
	return tx.Exec(`INSERT INTO deliveries (alert_id, destination, status, attempts, due_at, leased_until, done_at, last_error, thread, message)
		VALUES (?, ?, ?, 0, ?, 0, 0, '', '', 0)
		ON CONFLICT (alert_id, destination) DO UPDATE SET status = excluded.status, due_at = excluded.due_at, done_at = 0
		WHERE deliveries.status = ?`, row.ID, to, Queued, db.At(now), Dropped).Error
}

// untilDue returns how long it is until a destination can be sent its next
// delivery, or nil if none is queued.
func untilDue(tx *db.Tx, to destination, now time.Time) (*time.Duration, error) {
	var next struct{ Due, NotBefore *int64 }
	err := tx.Raw(`SELECT (SELECT MIN(CASE WHEN leased_until > due_at THEN leased_until ELSE due_at END) FROM deliveries WHERE status = ? AND destination = ?) AS due,
		(SELECT not_before FROM destinations WHERE name = ?) AS not_before`, Queued, to, to).Scan(&next).Error
	if err != nil || next.Due == nil {
		return nil, err
	}
	wait := time.Unix(*next.Due, 0).Sub(now)
	if next.NotBefore != nil {
		wait = max(wait, time.UnixMilli(*next.NotBefore).Sub(now))
	}
	return &wait, nil
}

// claim leases a destination and its oldest due delivery, so that one process
// at a time sends to it. It returns nil if another was quicker.
func claim(tx *db.Tx, to destination, now time.Time) (*delivery, error) {
	until := now.Add(lease)
	turn := tx.Exec(`INSERT INTO destinations (name, not_before) VALUES (?, ?)
		ON CONFLICT (name) DO UPDATE SET not_before = excluded.not_before WHERE destinations.not_before <= ?`, to, until.UnixMilli(), now.UnixMilli())
	if turn.Error != nil || turn.RowsAffected == 0 {
		return nil, turn.Error
	}
	var due []delivery
	err := deliveries(tx).Where("status = ? AND destination = ? AND due_at <= ? AND leased_until <= ?", Queued, to, db.At(now), db.At(now)).
		Order("deliveries.id").Limit(1).Find(&due).Error
	if err != nil {
		return nil, err
	} else if len(due) == 0 {
		return nil, holdOff(tx, to, now)
	}
	return &due[0], tx.Exec("UPDATE deliveries SET leased_until = ? WHERE id = ?", db.At(until), due[0].ID).Error
}

// release records an attempt, and frees the destination after a pause.
func release(tx *db.Tx, d *delivery, now time.Time, pause time.Duration) error {
	if d.Status != Queued {
		d.DoneAt = db.At(now)
	}
	err := tx.Exec("UPDATE deliveries SET status = ?, attempts = ?, due_at = ?, leased_until = 0, done_at = ?, last_error = ?, thread = ? WHERE id = ?",
		d.Status, d.Attempts, d.DueAt, d.DoneAt, d.LastError, d.Thread, d.ID).Error
	if err != nil {
		return err
	}
	return holdOff(tx, d.Destination, now.Add(pause))
}

func holdOff(tx *db.Tx, to destination, until time.Time) error {
	return tx.Exec("UPDATE destinations SET not_before = ? WHERE name = ?", until.UnixMilli(), to).Error
}

func requeueAll(tx *db.Tx) error {
	return tx.Exec("UPDATE deliveries SET status = ?, due_at = 0, done_at = 0 WHERE status IN ?", Queued, []Status{Queued, Failed}).Error
}

// failing returns the undelivered deliveries that have met an error, or are
// bound for none of the destinations that are set up.
func failing(tx *db.Tx, setUp []destination) (stuck []delivery, err error) {
	err = deliveries(tx).Where("status IN ? AND (last_error <> '' OR destination NOT IN ?)", []Status{Queued, Failed}, setUp).
		Order("deliveries.id").Limit(1).Find(&stuck).Error
	return stuck, err
}
