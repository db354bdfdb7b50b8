package tracker

import (
	"context"

	"gorm.io/gorm"

	"github.com/restoral/restoral/sla"
)

func (v *View) strayAlarms() *gorm.DB {
	return v.Tx.Model(&alarmRow{}).Where("ticket = '' AND dismissed_by = ''")
}

// StrayAlarms lists the alarms that have no ticket, as their circuit is unknown
// or retired, and that no one has dismissed.
func (v *View) StrayAlarms() ([]Alarm, error) { return findAlarms(v.strayAlarms()) }

// StrayAlarmsAfter lists up to most of the stray alarms that are above a number.
func (v *View) StrayAlarmsAfter(number int64, most int) ([]Alarm, error) {
	return findAlarms(v.strayAlarms().Where("id > ?", number).Limit(most))
}

// CountStrayAlarms returns how many there are, and the number of the last.
func (v *View) CountStrayAlarms() (count int, last int64, err error) {
	err = v.strayAlarms().Select("COUNT(*), COALESCE(MAX(id), 0)").Row().Scan(&count, &last)
	return count, last, err
}

// DismissStrayAlarms dismisses those up to a number, so that none goes unseen,
// and returns how many they were.
func (t *Tracker) DismissStrayAlarms(ctx context.Context, actor Actor, last int64) (dismissed int, err error) {
	err = t.write(ctx, actor, RoleDesk, "deal with an alarm", func(w *writer) error {
		result := w.strayAlarms().Where("id <= ?", last).Update("dismissed_by", actor.Name)
		dismissed = int(result.RowsAffected)
		return result.Error
	})
	return dismissed, err
}

// SettleAlarm deals with a stray alarm: it opens its ticket on the circuit
// given or, with none, dismisses it. One that has a ticket by now is returned as it is.
func (t *Tracker) SettleAlarm(ctx context.Context, actor Actor, number int64, circuit string) (a Alarm, err error) {
	err = t.write(ctx, actor, RoleDesk, "deal with an alarm", func(w *writer) error {
		if circuit != "" {
			if _, err := w.lockCircuit(circuit); err != nil {
				return err
			}
		}
		if a, err = w.alarm(number); err != nil || a.Ticket != "" {
			return err
		}
		if circuit == "" {
			return w.strayAlarms().Where("id = ?", number).Update("dismissed_by", actor.Name).Error
		}
		a.Circuit = circuit
		if a.Ticket, err = w.ticketForAlarm(a); err != nil {
			return err
		}
		if a.Ticket == "" {
			return Refuse(fault(sla.FieldCircuit, "is retired; put it back in service first"))
		}
		return w.updateAlarm(a)
	})
	return a, err
}
