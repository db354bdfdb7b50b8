package tracker

import (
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

func findAlarms(query *gorm.DB) ([]Alarm, error) {
	var rows []alarmRow
	err := query.Order("id").Find(&rows).Error
	alarms := make([]Alarm, len(rows))
	for i, r := range rows {
		alarms[i] = Alarm{r.Fingerprint, r.StartedAt.Time(), r.ResolvedAt.Time(), r.Circuit, r.Summary, r.ID, r.Ticket}
	}
	return alarms, err
}

// StrayAlarms lists the alarms that have no ticket, as their circuit is unknown
// or retired, and that no one has dismissed.
func (v *View) StrayAlarms() ([]Alarm, error) {
	return findAlarms(v.Tx.Where("ticket = '' AND dismissed_by = ''"))
}

func (v *View) alarm(number int64) (Alarm, error) {
	found, err := findAlarms(v.Tx.Where("id = ?", number))
	if err != nil {
		return Alarm{}, err
	} else if len(found) == 0 {
		return Alarm{}, Errorf(NotFound, "there is no alarm %d", number)
	}
	return found[0], nil
}

// keepAlarm returns an alarm as it is on record, where it puts it, as firing, if it is new.
func (w *writer) keepAlarm(a Alarm) (Alarm, error) {
	row := alarmRow{Fingerprint: a.Fingerprint, StartedAt: db.At(a.StartedAt), Circuit: a.Circuit, Summary: a.Summary}
	err := w.Tx.Clauses(clause.OnConflict{
		Columns:   []clause.Column{{Name: "fingerprint"}, {Name: "started_at"}},
		DoUpdates: clause.AssignmentColumns([]string{"summary"}),
	}).Create(&row).Error
	if err != nil {
		return a, err
	}
	return w.alarm(row.ID)
}

func (w *writer) updateAlarm(a Alarm) error {
	return w.Tx.Exec("UPDATE alarms SET resolved_at = ?, circuit = ?, ticket = ? WHERE id = ?", db.At(a.ResolvedAt), a.Circuit, a.Ticket, a.Number).Error
}

func (w *writer) dismissAlarm(number int64) error {
	return w.Tx.Exec("UPDATE alarms SET dismissed_by = ? WHERE id = ?", w.actor.Name, number).Error
}

// lastResolution returns when the last of a ticket's alarms resolved, or zero
// while any is firing. An alarm that monitoring began anew, as after its own
// restart, stands for its earlier selves.
func (v *View) lastResolution(ticket string) (time.Time, error) {
	var last db.Time
	err := v.Tx.Raw(`SELECT CASE WHEN MIN(resolved_at) > 0 THEN MAX(resolved_at) ELSE 0 END FROM alarms a WHERE ticket = ?
		AND started_at = (SELECT MAX(started_at) FROM alarms WHERE fingerprint = a.fingerprint AND ticket = a.ticket)`, ticket).Scan(&last).Error
	return last.Time(), err
}
