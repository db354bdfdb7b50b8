package notify

import (
	"fmt"
	"slices"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/restoral/restoral/db"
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
	Destination destination
	Status      Status
	Attempts    int
	DueAt       db.Time
	DoneAt      db.Time
	LastError   string
	Thread      string
	Settings    string

	Alert    alert `gorm:"embedded"`
	QueuedAt db.Time
}

// firstDue returns the index of the first delivery that is due, or -1.
func firstDue(all []delivery, now time.Time) int {
	return slices.IndexFunc(all, func(d delivery) bool { return d.DueAt <= db.At(now) })
}

// newDelivery is a delivery before it is queued.
type newDelivery struct {
	alert    alert
	to       destination
	incident int64   // if the alert is about a ticket of one
	due      db.Time // if it is not to go at once
}

func newDeliveries(a alert, to []destination) []newDelivery {
	all := make([]newDelivery, len(to))
	for i := range to {
		all[i] = newDelivery{alert: a, to: to[i]}
	}
	return all
}

func deliveries(tx *db.Tx) *gorm.DB {
	return tx.Table("deliveries").Joins("JOIN alerts ON alerts.id = deliveries.alert_id").
		Select("deliveries.*, kind, subject, step, deadline, state, queued_at")
}

func findDeliveries(query *gorm.DB) (found []delivery, err error) {
	err = query.Order("deliveries.id").Find(&found).Error
	return found, err
}

func deliveriesAbout(tx *db.Tx, subjects []string) (all []delivery, err error) {
	for some := range slices.Chunk(subjects, db.BatchSize) {
		found, err := findDeliveries(deliveries(tx).Where("subject IN ?", some))
		if err != nil {
			return nil, err
		}
		all = append(all, found...)
	}
	return all, nil
}

// queuedAs reports whether a delivery stands for the newDelivery. One that was
// dropped does not, as its alert may hold again.
func (p newDelivery) queuedAs(d delivery) bool {
	return d.Alert == p.alert && d.Destination == p.to && d.Status != Dropped
}

// unqueued returns the parcels that are yet to be queued.
func unqueued(tx *db.Tx, all []newDelivery) ([]newDelivery, error) {
	var subjects []string
	earliest := db.Time(1 << 62)
	for _, p := range all {
		subjects, earliest = append(subjects, p.alert.Subject), min(earliest, p.alert.Deadline)
	}
	for some := range slices.Chunk(subjects, db.BatchSize) {
		past, err := findDeliveries(deliveries(tx).Where("subject IN ? AND deadline >= ?", some, earliest))
		if err != nil {
			return nil, err
		}
		all = slices.DeleteFunc(all, func(p newDelivery) bool { return slices.ContainsFunc(past, p.queuedAs) })
	}
	return all, nil
}

func incidentAt(number int64, to destination) string {
	return fmt.Sprintf("incident %d at %s", number, to)
}

// enqueue does nothing for a newDelivery that another process has queued meanwhile.
func enqueue(tx *db.Tx, all []newDelivery, now time.Time) error {
	for _, p := range all {
		row := alertRow{Alert: p.alert, QueuedAt: db.At(now)}
		err := tx.Clauses(clause.OnConflict{
			Columns:   []clause.Column{{Name: "subject"}, {Name: "kind"}, {Name: "step"}, {Name: "deadline"}},
			DoUpdates: clause.AssignmentColumns([]string{"state"}),
		}).Create(&row).Error
		var pause db.Time
		if err == nil && p.incident != 0 {
			err = tx.Raw("SELECT not_before / 1000 FROM pauses WHERE name = ?", incidentAt(p.incident, p.to)).Scan(&pause).Error
		}
		if err == nil {
			err = tx.Exec(`INSERT INTO deliveries (alert_id, destination, status, attempts, due_at, done_at, last_error, thread, message, settings)
				VALUES (?, ?, ?, 0, ?, 0, '', '', 0, '')
				ON CONFLICT (alert_id, destination) DO UPDATE SET status = excluded.status, due_at = excluded.due_at, done_at = 0, last_error = ''
				WHERE deliveries.status = ?`, row.ID, p.to, Queued, max(db.At(now), p.due, pause), Dropped).Error
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func queuedDestinations(tx *db.Tx) (all []destination, err error) {
	err = tx.Table("deliveries").Where("status = ?", Queued).Distinct().Pluck("destination", &all).Error
	return all, err
}

// sentElsewhere reports whether anything was due lately at another destination than the log.
func sentElsewhere(tx *db.Tx, since time.Time) (bool, error) {
	var found []int64
	err := tx.Table("deliveries").Where("destination <> ? AND due_at > ?", toLog, db.At(since)).Limit(1).Pluck("id", &found).Error
	return len(found) > 0, err
}

// waitingFor returns a destination's deliveries that are due, or have failed before.
func waitingFor(tx *db.Tx, to destination, now time.Time) ([]delivery, error) {
	return findDeliveries(deliveries(tx).Where("status = ? AND destination = ? AND (due_at <= ? OR last_error <> '')", Queued, to, db.At(now)))
}

// untilDue returns how long it is until a destination can be sent its next
// delivery, or nil if none is queued.
func untilDue(tx *db.Tx, to destination, now time.Time) (*time.Duration, error) {
	var next struct{ Due, NotBefore *int64 }
	err := tx.Raw(`SELECT (SELECT MIN(due_at) FROM deliveries WHERE status = ? AND destination = ?) AS due,
		(SELECT not_before FROM pauses WHERE name = ?) AS not_before`, Queued, to, to).Scan(&next).Error
	if err != nil || next.Due == nil {
		return nil, err
	}
	wait := time.Unix(*next.Due, 0).Sub(now)
	if next.NotBefore != nil {
		wait = max(wait, time.UnixMilli(*next.NotBefore).Sub(now))
	}
	return &wait, nil
}

const setPause = "INSERT INTO pauses (name, not_before) VALUES (?, ?) ON CONFLICT (name) DO UPDATE SET not_before = excluded.not_before"

// claim leases a destination, so that one process at a time sends to it. It
// reports false if another was quicker.
func claim(tx *db.Tx, to destination, now time.Time) (bool, error) {
	turn := tx.Exec(setPause+" WHERE pauses.not_before <= ?", to, now.Add(lease).UnixMilli(), now.UnixMilli())
	return turn.RowsAffected > 0, turn.Error
}

func pauseUntil(tx *db.Tx, name string, until time.Time) error {
	return tx.Exec(setPause, name, until.UnixMilli()).Error
}

func update(tx *db.Tx, all []delivery, assignments string, values ...any) error {
	for some := range slices.Chunk(all, db.BatchSize) {
		ids := make([]int64, len(some))
		for i, d := range some {
			ids[i] = d.ID
		}
		if err := tx.Exec("UPDATE deliveries SET "+assignments+" WHERE id IN ?", append(values[:len(values):len(values)], ids)...).Error; err != nil {
			return err
		}
	}
	return nil
}

func finish(tx *db.Tx, all []delivery, status Status, now time.Time) error {
	return update(tx, all, "status = ?, done_at = ?", status, db.At(now))
}

func requeue(tx *db.Tx, all []delivery, now time.Time) error {
	return update(tx, all, "status = ?, due_at = ?, done_at = 0", Queued, db.At(now))
}

func (o outcome) recordAttempt(tx *db.Tx, tried []delivery, next time.Time) error {
	return update(tx, tried, "attempts = attempts + 1, last_error = ?, due_at = ?, settings = ?", o.err.Error(), db.At(next), o.settings)
}

func (o outcome) recordMessage(tx *db.Tx, said []delivery) error {
	return update(tx, said, "attempts = attempts + 1, last_error = '', thread = ?, message = ?", o.thread, said[0].ID)
}

// ofMessage returns the deliveries that went out as one message.
func ofMessage(tx *db.Tx, id int64) ([]delivery, error) {
	return findDeliveries(deliveries(tx).Where("message = ? OR deliveries.id = ?", id, id))
}

// undelivered returns what has failed, and what is due and still queued.
func undelivered(tx *db.Tx, now time.Time) ([]delivery, error) {
	return findDeliveries(deliveries(tx).Where("status = ? OR status = ? AND (due_at <= ? OR last_error <> '')", Failed, Queued, db.At(now)))
}

func latestDeliveries(tx *db.Tx, status Status, before int64, most int) (found []delivery, err error) {
	query := deliveries(tx)
	if status != "" {
		query = query.Where("status = ?", status)
	}
	if before != 0 {
		query = query.Where("deliveries.id < ?", before)
	}
	err = query.Order("deliveries.id DESC").Limit(most).Find(&found).Error
	return found, err
}
