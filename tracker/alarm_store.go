package tracker

import (
	"slices"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/restoral/restoral/db"
)

type alarmRow struct {
	ID          int64
	Fingerprint string
	StartedAt   db.Time
	ResolvedAt  db.Time
	Circuit     string
	Summary     string
	Ticket      string
	DismissedBy string
}

func (alarmRow) TableName() string { return "alarms" }

func (r alarmRow) alarm() Alarm {
	return Alarm{
		Fingerprint: r.Fingerprint, StartedAt: r.StartedAt.Time(), ResolvedAt: r.ResolvedAt.Time(),
		Circuit: r.Circuit, Summary: r.Summary, Number: r.ID, Ticket: r.Ticket,
	}
}

func findAlarms(query *gorm.DB) ([]Alarm, error) {
	var rows []alarmRow
	err := query.Order("id").Find(&rows).Error
	alarms := make([]Alarm, len(rows))
	for i, r := range rows {
		alarms[i] = r.alarm()
	}
	return alarms, err
}

func (v *View) alarm(number int64) (Alarm, error) {
	found, err := findAlarms(v.Tx.Where("id = ?", number))
	if err != nil {
		return Alarm{}, err
	}
	if len(found) == 0 {
		return Alarm{}, Errorf(NotFound, "there is no alarm %d", number)
	}
	return found[0], nil
}

type alarmKey struct {
	fingerprint string
	startedAt   db.Time
}

func keyOfAlarm(a Alarm) alarmKey { return alarmKey{a.Fingerprint, db.At(a.StartedAt)} }

// knownAlarm is an alarm on record, with how its circuit and its ticket stand.
type knownAlarm struct {
	Row                                   alarmRow `gorm:"embedded"`
	CircuitInService                      bool
	TicketOpen, TicketVoid, TicketFlagged bool
}

// knownAlarms returns those of up to [db.BatchSize] alarms that are on record with the same start.
func (v *View) knownAlarms(alarms []Alarm) (map[alarmKey]knownAlarm, error) {
	fingerprints := make([]string, len(alarms))
	earliest := stillOpen
	for i, a := range alarms {
		fingerprints[i] = a.Fingerprint
		earliest = min(earliest, db.At(a.StartedAt))
	}
	var rows []knownAlarm
	err := v.Tx.Raw(`SELECT alarms.*, COALESCE(circuits.retired_at = 0 OR circuits.retired_at > ?, FALSE) AS circuit_in_service,
			COALESCE(tickets.restored_at = 0, FALSE) AS ticket_open, COALESCE(tickets.void, FALSE) AS ticket_void,
			alarm_flags.ticket IS NOT NULL AS ticket_flagged
		FROM alarms LEFT JOIN circuits ON circuits.name = alarms.circuit AND NOT circuits.undone LEFT JOIN tickets ON tickets.name = alarms.ticket
			LEFT JOIN alarm_flags ON `+flagStands+`
		WHERE fingerprint IN ? AND alarms.started_at >= ?`, db.At(v.Now), fingerprints, earliest).Scan(&rows).Error
	known := make(map[alarmKey]knownAlarm, len(rows))
	for _, r := range rows {
		known[keyOfAlarm(r.Row.alarm())] = r
	}
	return known, err
}

// keepAlarm returns the alarm on record that some news is of. If there is none,
// it puts one there, as firing.
func (w *writer) keepAlarm(news Alarm) (Alarm, error) {
	key := keyOfAlarm(news)
	candidates, err := findAlarms(w.Tx.Where("fingerprint = ? AND started_at IN (?, (SELECT MAX(started_at) FROM alarms WHERE fingerprint = ?))",
		key.fingerprint, key.startedAt, key.fingerprint))
	if err != nil {
		return news, err
	}
	if i := slices.IndexFunc(candidates, func(a Alarm) bool { return keyOfAlarm(a) == key }); i >= 0 {
		return candidates[i], nil
	}
	if len(candidates) > 0 && candidates[0].absorbs(news) {
		return candidates[0], nil
	}
	row := alarmRow{Fingerprint: key.fingerprint, StartedAt: key.startedAt, Circuit: news.Circuit, Summary: news.Summary}
	err = w.Tx.Clauses(clause.OnConflict{ // with no circuit to lock, another server may have been quicker
		Columns:   []clause.Column{{Name: "fingerprint"}, {Name: "started_at"}},
		DoUpdates: clause.AssignmentColumns([]string{"summary"}),
	}).Create(&row).Error
	if err != nil {
		return news, err
	}
	return w.alarm(row.ID)
}

func (w *writer) updateAlarm(a Alarm) error {
	return w.Tx.Exec("UPDATE alarms SET started_at = ?, resolved_at = ?, circuit = ?, summary = ?, ticket = ? WHERE id = ?",
		db.At(a.StartedAt), db.At(a.ResolvedAt), a.Circuit, a.Summary, a.Ticket, a.Number).Error
}

// hearAlarms records that monitoring has just sent some alarms as firing.
func (w *writer) hearAlarms(numbers ...int64) error {
	return w.Tx.Exec("UPDATE alarms SET heard_at = ? WHERE id IN ?", db.At(w.Now), numbers).Error
}

// resolveEarlierAlarms ends each firing alarm that has the fingerprint of a
// resolved one, and began before that ended. It returns their tickets.
func (w *writer) resolveEarlierAlarms(a Alarm) ([]string, error) {
	var tickets []string
	end := db.At(a.ResolvedAt)
	err := w.Tx.Raw("UPDATE alarms SET resolved_at = ? WHERE fingerprint = ? AND resolved_at = 0 AND started_at < ? RETURNING ticket",
		end, a.Fingerprint, end).Scan(&tickets).Error
	slices.Sort(tickets)
	return slices.DeleteFunc(slices.Compact(tickets), func(id string) bool { return id == "" }), err
}

// lastResolution returns when the last of a ticket's alarms resolved, or zero
// while any is firing.
func (v *View) lastResolution(ticket string) (time.Time, error) {
	var last db.Time
	err := v.Tx.Raw(`SELECT CASE WHEN EXISTS (SELECT 1 FROM alarms WHERE ticket = ? AND resolved_at = 0) THEN 0
		ELSE (SELECT MAX(resolved_at) FROM alarms WHERE ticket = ?) END`, ticket, ticket).Scan(&last).Error
	return last.Time(), err
}
