package tracker

import (
	"slices"
	"time"

	"gorm.io/gorm"

	"github.com/restoral/restoral/db"
)

// flagStands joins a ticket to its flag, unless the ticket has changed so as to end that.
const flagStands = "alarm_flags.ticket = tickets.name AND alarm_flags.restored_at = tickets.restored_at AND NOT tickets.void"

// alarmFlags starts a query of the flags that stand, and that no one has dismissed.
func (v *View) alarmFlags() *gorm.DB {
	return v.Tx.Table("alarm_flags").Joins("JOIN tickets ON " + flagStands).Where("dismissed_by = ''")
}

func findFlags(query *gorm.DB) ([]AlarmFlag, error) {
	var rows []struct {
		Ticket, Circuit string
		Kind            AlarmFlagKind
		Since, RaisedAt db.Time
	}
	err := query.Joins("JOIN circuits ON circuits.id = tickets.circuit_id").
		Select("ticket, circuits.name AS circuit, alarm_flags.kind, since, raised_at").Order("ticket").Scan(&rows).Error
	flags := make([]AlarmFlag, len(rows))
	for i, r := range rows {
		flags[i] = AlarmFlag{Ticket: r.Ticket, Circuit: r.Circuit, Kind: r.Kind, Since: r.Since.Time(), RaisedAt: r.RaisedAt.Time()}
	}
	return flags, err
}

// AlarmFlagsAfter lists up to most flags, in order of ticket, from after a ticket's id.
func (v *View) AlarmFlagsAfter(ticket string, most int) ([]AlarmFlag, error) {
	return findFlags(v.alarmFlags().Where("ticket > ?", ticket).Limit(most))
}

// CountAlarmFlags returns how many tickets are flagged.
func (v *View) CountAlarmFlags() (int, error) {
	var count int64
	err := v.alarmFlags().Count(&count).Error
	return int(count), err
}

// AlarmFlagsOn returns the flags of those of some tickets that have one, by id.
func (v *View) AlarmFlagsOn(tickets []string) (map[string]*AlarmFlag, error) {
	byTicket := map[string]*AlarmFlag{}
	for some := range slices.Chunk(tickets, db.BatchSize) {
		flags, err := findFlags(v.alarmFlags().Where("ticket IN ?", some))
		if err != nil {
			return nil, err
		}
		for _, f := range flags {
			byTicket[f.Ticket] = &f
		}
	}
	return byTicket, nil
}

// silentTickets lists the open tickets with no flag whose firing alarms were all last heard before a time.
func (v *View) silentTickets(cutoff time.Time) ([]string, error) {
	var ids []string
	err := v.Tx.Table("tickets").Where(isOpen).
		Where("name IN (SELECT ticket FROM alarms WHERE resolved_at = 0 GROUP BY ticket HAVING MAX(heard_at) < ?)", db.At(cutoff)).
		Where("NOT EXISTS (SELECT 1 FROM alarm_flags WHERE "+flagStands+")").Pluck("name", &ids).Error
	return ids, err
}

// lastHeard returns when any of a ticket's firing alarms was last heard, or
// zero if none is firing. It gives now to those that have no such time.
func (w *writer) lastHeard(ticket string) (time.Time, error) {
	err := w.Tx.Exec("UPDATE alarms SET heard_at = ? WHERE ticket = ? AND resolved_at = 0 AND heard_at = 0", db.At(w.Now), ticket).Error
	if err != nil {
		return time.Time{}, err
	}
	var last db.Time
	err = w.Tx.Raw("SELECT COALESCE(MAX(heard_at), 0) FROM alarms WHERE ticket = ? AND resolved_at = 0", ticket).Scan(&last).Error
	return last.Time(), err
}

// addFlag replaces only a flag that no longer stands.
func (w *writer) addFlag(f AlarmFlag, restoredAt time.Time) (added bool, err error) {
	result := w.Tx.Exec(`INSERT INTO alarm_flags (ticket, restored_at, kind, since, raised_at, dismissed_by) VALUES (?, ?, ?, ?, ?, '')
		ON CONFLICT (ticket) DO UPDATE SET restored_at = excluded.restored_at, kind = excluded.kind, since = excluded.since,
			raised_at = excluded.raised_at, dismissed_by = ''
		WHERE alarm_flags.restored_at <> excluded.restored_at`, f.Ticket, db.At(restoredAt), f.Kind, db.At(f.Since), db.At(f.RaisedAt))
	return result.RowsAffected > 0, result.Error
}

func (w *writer) removeFlag(ticket string) error {
	return w.Tx.Exec("DELETE FROM alarm_flags WHERE ticket = ?", ticket).Error
}

func (w *writer) removeOpenTicketFlag(ticket string) (removed bool, err error) {
	result := w.Tx.Exec("DELETE FROM alarm_flags WHERE ticket = ? AND kind IN (?, ?)", ticket, FlagSilent, FlagCleared)
	return result.RowsAffected > 0, result.Error
}

func (w *writer) dismissFlag(ticket string) error {
	return w.Tx.Exec("UPDATE alarm_flags SET dismissed_by = ? WHERE ticket = ?", w.actor.Name, ticket).Error
}
