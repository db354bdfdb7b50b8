package notify

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"gorm.io/gorm"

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

// shownStatus tells a delivery that only reached the log from one that was sent.
// The two are stored alike, since neither is to be made again.
func (d delivery) shownStatus() Status {
	if d.Status == Sent && d.Destination == toLog {
		return Logged
	}
	return d.Status
}

// firstDue returns the index of the first delivery that is due, or -1.
func firstDue(all []delivery, now time.Time) int {
	return slices.IndexFunc(all, func(d delivery) bool { return d.DueAt <= db.At(now) })
}

// newDelivery is a delivery before it is queued.
type newDelivery struct {
	alert alert
	to    destination
	pause string  // the name of one that it must wait for, if any
	due   db.Time // if it is not to go at once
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
		Select("deliveries.id, destination, status, attempts, due_at, done_at, last_error, thread, settings, kind, subject, step, deadline, state, queued_at")
}

// findDeliveries scans by hand, and shares the texts that neighbours have in
// common: a large incident has tens of thousands that are alike.
func findDeliveries(query *gorm.DB) (found []delivery, err error) {
	rows, err := query.Order("deliveries.id").Rows()
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, rows.Close()) }()
	var d delivery
	a := &d.Alert
	targets := []any{&d.ID, sharedText(&d.Destination), sharedText(&d.Status), &d.Attempts, (*int64)(&d.DueAt), (*int64)(&d.DoneAt),
		sharedText(&d.LastError), sharedText(&d.Thread), sharedText(&d.Settings),
		sharedText(&a.Kind), &a.Subject, &a.Step, (*int64)(&a.Deadline), sharedText(&a.State), (*int64)(&d.QueuedAt)}
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return nil, err
		}
		found = append(found, d)
	}
	return found, rows.Err()
}

// textScanner leaves its variable as it is where the next row has the same text.
type textScanner[T ~string] struct{ into *T }

func sharedText[T ~string](into *T) textScanner[T] { return textScanner[T]{into} }

// Scan implements [database/sql.Scanner].
func (s textScanner[T]) Scan(src any) error {
	text, isText := src.(string)
	if !isText {
		return fmt.Errorf("a delivery has %T in place of a text", src)
	}
	if T(text) != *s.into {
		*s.into = T(text)
	}
	return nil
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

// sentOfMonth returns the deliveries that were sent about a state's standards in a month.
func sentOfMonth(tx *db.Tx, m stateMonth) ([]delivery, error) {
	return findDeliveries(deliveries(tx).Where("kind IN ? AND state = ? AND subject LIKE ? AND status = ?", standardKinds, m.state, m.String()+"%", Sent))
}

// unqueued returns the deliveries that the outbox has not had. One that was
// dropped does not count, as its alert may be true again.
func unqueued(tx *db.Tx, all []newDelivery) ([]newDelivery, error) {
	type key struct {
		alert alert
		to    destination
	}
	queued := map[key]bool{}
	for some := range slices.Chunk(all, db.BatchSize) {
		subjects := make([]string, len(some))
		earliest := some[0].alert.Deadline
		for i, d := range some {
			subjects[i] = d.alert.Subject
			earliest = min(earliest, d.alert.Deadline)
		}
		past, err := findDeliveries(deliveries(tx).Where("subject IN ? AND deadline >= ? AND status <> ?", subjects, earliest, Dropped))
		if err != nil {
			return nil, err
		}
		for _, d := range past {
			for _, to := range d.Destination.members() {
				queued[key{d.Alert, to}] = true
			}
		}
	}
	return slices.DeleteFunc(all, func(d newDelivery) bool { return queued[key{d.alert, d.to}] }), nil
}

// enqueue does nothing for a delivery that another process has queued meanwhile.
func enqueue(tx *db.Tx, all []newDelivery, now time.Time) error {
	names := make([]string, len(all))
	for i, d := range all {
		names[i] = d.pause
	}
	pauses, err := runningPauses(tx, names, now)
	if err != nil {
		return err
	}
	ids, err := addAlerts(tx, all, now)
	if err != nil {
		return err
	}
	type key struct {
		alert int64
		to    destination
	}
	added := map[key]bool{} // one statement may not change a row twice
	rows := tx.Insert("deliveries", "alert_id", "destination", "status", "attempts", "due_at", "done_at", "last_error", "thread", "message", "settings").
		OnConflict(`(alert_id, destination) DO UPDATE SET status = excluded.status, due_at = excluded.due_at, done_at = 0, last_error = ''
			WHERE deliveries.status = '` + string(Dropped) + `'`)
	for _, d := range all {
		k := key{ids[d.alert.identity()], d.to}
		if added[k] {
			continue
		}
		added[k] = true
		due := max(db.At(now), d.due, db.At(pauses[d.pause]))
		rows.Row(k.alert, string(d.to), string(Queued), int64(0), int64(due), int64(0), "", "", int64(0), "")
	}
	return rows.Close()
}

// identity is all of an alert that makes it unique.
func (a alert) identity() alert {
	a.State = ""
	return a
}

// addAlerts stores those of at most a batch of deliveries, and returns their keys by identity.
func addAlerts(tx *db.Tx, all []newDelivery, now time.Time) (map[alert]int64, error) {
	ids := map[alert]int64{}
	var subjects []string
	rows := tx.Insert("alerts", "kind", "subject", "step", "deadline", "state", "queued_at").
		OnConflict("(subject, kind, step, deadline) DO UPDATE SET state = excluded.state")
	for _, d := range all {
		a := d.alert
		if _, added := ids[a.identity()]; added {
			continue
		}
		ids[a.identity()], subjects = 0, append(subjects, a.Subject)
		rows.Row(string(a.Kind), a.Subject, a.Step, int64(a.Deadline), string(a.State), int64(db.At(now)))
	}
	if err := rows.Close(); err != nil {
		return nil, err
	}
	var stored []alertRow
	err := tx.Where("subject IN ?", subjects).Find(&stored).Error
	for _, row := range stored {
		ids[row.Alert.identity()] = row.ID
	}
	return ids, err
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

// fold ends deliveries that another's message made needless, and so ends any trouble that they had.
func fold(tx *db.Tx, all []delivery, now time.Time) error {
	return update(tx, all, "status = ?, done_at = ?, last_error = ''", Folded, db.At(now))
}

func requeue(tx *db.Tx, all []delivery, now time.Time) error {
	return update(tx, all, "status = ?, due_at = ?, done_at = 0", Queued, db.At(now))
}

func (o outcome) recordAttempt(tx *db.Tx, tried []delivery, next time.Time) error {
	return update(tx, tried, "attempts = attempts + 1, last_error = ?, due_at = ?, settings = ?", o.err.Error(), db.At(next), o.settings)
}

func (o outcome) recordMessage(tx *db.Tx, said []delivery) error {
	return update(tx, said, "attempts = attempts + 1, last_error = '', thread = ?, message = ?, settings = ?", o.thread, o.message, o.settings)
}

// askForRecheck has the next sweep look again at the tickets and months that some deliveries are about.
func askForRecheck(tx *db.Tx, all []delivery) error {
	followed := slices.DeleteFunc(slices.Clone(all), func(d delivery) bool { return !d.Alert.Kind.OfTicket() && !d.Alert.Kind.ofStandard() })
	return update(tx, followed, "recheck = TRUE")
}

func awaitingRecheck(tx *db.Tx, after int64, most int) ([]delivery, error) {
	return findDeliveries(deliveries(tx).Where("recheck AND deliveries.id > ?", after).Limit(most))
}

// endRecheck leaves those that may have been finished again since they were read.
func endRecheck(tx *db.Tx, all []delivery, read time.Time) error {
	return update(tx, all, "recheck = (done_at >= ?)", db.At(read))
}

// deliveriesOf returns an alert's deliveries to all its destinations.
func deliveriesOf(tx *db.Tx, a alert) ([]delivery, error) {
	return findDeliveries(deliveries(tx).Where("subject = ? AND kind = ? AND step = ? AND deadline = ?", a.Subject, a.Kind, a.Step, a.Deadline))
}

// ofMessage returns the deliveries that went out as one message.
func ofMessage(tx *db.Tx, id int64) ([]delivery, error) {
	return findDeliveries(deliveries(tx).Where("message = ? OR deliveries.id = ?", id, id))
}

// undelivered returns what has failed, and what is due and still queued.
func undelivered(tx *db.Tx, now time.Time) ([]delivery, error) {
	return findDeliveries(undeliveredQuery(tx, now))
}

func undeliveredQuery(tx *db.Tx, now time.Time) *gorm.DB {
	return deliveries(tx).Where("status = ? OR status = ? AND (due_at <= ? OR last_error <> '')", Failed, Queued, db.At(now))
}

// deliveryGroup counts deliveries that are alike. First has only what they share.
type deliveryGroup struct {
	First      delivery `gorm:"embedded"`
	Deliveries int
}

// undeliveredGroups counts the undelivered by destination, kind and error, oldest first.
func undeliveredGroups(tx *db.Tx, now time.Time) (groups []deliveryGroup, err error) {
	const alike = "destination, kind, last_error"
	err = undeliveredQuery(tx, now).Select(alike + ", COUNT(*) AS deliveries").Group(alike).Order("MIN(deliveries.id)").Scan(&groups).Error
	return groups, err
}

func latestDeliveries(tx *db.Tx, status Status, before int64, most int) (found []delivery, err error) {
	query := deliveries(tx)
	switch status {
	case "":
	case Logged:
		query = query.Where("status = ? AND destination = ?", Sent, toLog)
	case Sent:
		query = query.Where("status = ? AND destination <> ?", Sent, toLog)
	default:
		query = query.Where("status = ?", status)
	}
	if before != 0 {
		query = query.Where("deliveries.id < ?", before)
	}
	err = query.Order("deliveries.id DESC").Limit(most).Find(&found).Error
	return found, err
}
