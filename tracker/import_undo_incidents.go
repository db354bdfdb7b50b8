package tracker

import (
	"slices"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/output/words"
)

// emptiedIncidents returns those that an undone import opened, and that nothing is left of
// once some tickets have left them. It adds them to a result, with those that are kept.
func (v *View) emptiedIncidents(u *undoing, leaving map[string]int, result *UndoResult) (emptied []int64, err error) {
	incidents, err := v.findIncidents(v.Tx.Where("id IN (?)", v.subjectsOf(&u.run, incidentEvents)))
	if err != nil {
		return nil, err
	}
	numbers := make([]int64, len(incidents))
	for i, incident := range incidents {
		numbers[i] = incident.Number
	}
	histories, err := v.eventRowsOf(incidentEvents, numbers)
	if err != nil {
		return nil, err
	}
	zone, err := v.HomeZone(nil)
	if err != nil {
		return nil, err
	}
	for _, i := range slices.Backward(incidents) {
		history := u.pastOf(histories[i.Number])
		if !history[0].takenBack() || history[len(history)-1].fate == fateIsUndoing {
			continue
		}
		var why string
		byPeople := slices.DeleteFunc(history, func(e pastEvent) bool { return e.ImportID != 0 || e.Source == SourceImport })
		if e := byPeople.lastStanding(); e != nil {
			why = "was " + e.deed(zone)
		} else if remaining := i.Tickets - leaving[i.Name]; remaining > 0 {
			why = "still has " + words.Count(remaining, "ticket")
		} else {
			emptied = append(emptied, i.Number)
			result.Incidents.Voided++
			continue
		}
		result.Incidents.Kept++
		result.Kept = append(result.Kept, Kept{"incident", i.Name, "stays on record, as it " + why})
	}
	return emptied, nil
}

func (w *writer) undoIncidents(u *undoing, result *UndoResult) error {
	emptied, err := w.emptiedIncidents(u, nil, result)
	if err != nil {
		return err
	}
	events := w.eventLog(incidentEvents)
	for some := range slices.Chunk(emptied, db.BatchSize) {
		var rows []struct {
			ID      int64
			Version int
		}
		err = w.Tx.Raw("UPDATE incidents SET undone = TRUE, version = version + 1 WHERE id IN ? RETURNING id, version", some).Scan(&rows).Error
		if err != nil {
			return err
		}
		for _, r := range rows {
			events.add(r.ID, r.Version, u.event(nil))
		}
	}
	return events.close()
}

// listedIncident leaves out one that was undone, until a ticket joins it again.
const listedIncident = "NOT undone OR EXISTS (SELECT 1 FROM incident_tickets WHERE incident_id = incidents.id)"
