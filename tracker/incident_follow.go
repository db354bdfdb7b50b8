package tracker

import (
	"maps"
	"slices"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// followInIncidents keeps incidents true to what is done to their tickets from
// elsewhere: by an import or its undoing, or by the refusal of a review.
func (w *writer) followInIncidents(revisions []revision) error {
	type move struct {
		incident string
		action   Action
	}
	moved, refusedCauses := map[move]int{}, map[string][]Change{}
	var order []move
	count := func(m move) {
		if m.incident != "" && moved[m] == 0 {
			order = append(order, m)
		}
		moved[m]++
	}
	for _, r := range revisions {
		if c, moves := changed(r.event.Changes, sla.FieldIncident); moves && w.actor.importNumber != 0 {
			count(move{c.From, ActionTakenOut})
			count(move{c.To, ActionGathered})
		}
		if _, undone := changed(r.event.Changes, sla.FieldCause); undone && r.event.Action == ActionRefused && r.after.Incident != "" {
			refusedCauses[r.after.Incident] = r.event.Changes
		}
	}
	for _, m := range order {
		event := Event{Action: m.action, Changes: []Change{{Field: FieldTickets, To: words.Number(moved[m])}}}
		if err := w.tellIncident(m.incident, func(*Incident) (Event, bool) { return event, true }); err != nil {
			return err
		}
	}
	for _, name := range slices.Sorted(maps.Keys(refusedCauses)) {
		if err := w.tellIncident(name, takeBackCause(refusedCauses[name])); err != nil {
			return err
		}
	}
	return nil
}

// takeBackCause keeps later members from inheriting a cause that compliance has refused.
func takeBackCause(undoing []Change) func(*Incident) (Event, bool) {
	return func(i *Incident) (Event, bool) {
		before := *i
		cause, _ := changed(undoing, sla.FieldCause)
		i.Cause = sla.Cause(cause.To)
		if code, undone := changed(undoing, FieldCauseCode); undone && i.CauseCode == code.From {
			i.CauseCode = code.To
		}
		return Event{Action: ActionRefused, Changes: diff(incidentFields, &before, i)}, string(before.Cause) == cause.From
	}
}

// tellIncident stores an incident as change leaves it, if that returns an event to store.
func (w *writer) tellIncident(name string, change func(*Incident) (e Event, store bool)) error {
	named, err := scanIncidents(w.Tx.Where("name = ?", name))
	if err != nil {
		return err
	}
	i, err := w.lockIncident(named[0].Number)
	if err != nil {
		return err
	}
	if event, store := change(i); store {
		return w.saveIncident(i, event)
	}
	return nil
}
