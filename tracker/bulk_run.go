package tracker

import (
	"fmt"
	"maps"
	"slices"

	"github.com/restoral/restoral/internal/field"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// recordBulk puts a plan on record, with its incident, and changes no ticket.
func (w *writer) recordBulk(p *bulkPlan) (_ bulkRequest, err error) {
	switch {
	case p.incident.Number == 0:
		err = w.addIncident(p.incident)
	case p.facts != nil:
		err = w.editIncident(IncidentEdit{Number: p.incident.Number, Version: p.incident.Version, Reason: p.details.Reason, Do: p.facts}, p.zone)
	}
	if err != nil {
		return bulkRequest{}, err
	}
	p.Incident, p.Actor, p.source = p.incident.Number, w.actor.Name, w.actor.Source
	err = w.addBulkAction(&p.BulkAction, p.targets)
	return bulkRequest{p.Number}, err
}

// advanceBulk carries out an action's next part, if it has one, and returns it as
// it then stands. The lock on the action makes two who complete it take turns.
func (w *writer) advanceBulk(number int64) (*BulkAction, error) {
	a, err := w.lockBulkAction(number)
	if err != nil || !a.Unfinished() {
		return a, err
	}
	// The changes are those of whoever asked for them.
	author := &writer{w.View, Actor{Name: a.Actor, Source: a.source}}
	if err := author.carryOutPart(a); err != nil {
		return nil, err
	}
	if a.partsDone == a.parts {
		a.FinishedAt = w.Now
		if err := author.addBulkEvents(a, w.actor.Name); err != nil {
			return nil, err
		}
	}
	return a, w.saveBulkAction(a)
}

func (w *writer) carryOutPart(a *BulkAction) error {
	targets, err := w.bulkPart(a.Number, a.partsDone)
	if err != nil {
		return err
	}
	if err := w.lockTargets(targets); err != nil {
		return err
	}
	incident, err := w.bareIncident(a.Incident)
	if err != nil {
		return err
	}
	changes, err := w.changesOf(a, incident, targets)
	if err != nil {
		return err
	}
	// None was refused in the plan, so one that is now has been changed by a colleague.
	changes = slices.DeleteFunc(changes, func(c bulkChange) bool { return c.refusal != nil })
	if err := w.saveChanges(a, changes); err != nil {
		return err
	}
	if err := w.relist(a, incident, changes); err != nil {
		return err
	}
	done := make([]target, len(changes))
	for i, c := range changes {
		done[i] = target{Ticket: c.after.key, Version: c.after.Version}
	}
	if err := w.replaceBulkPart(a.Number, a.partsDone, done); err != nil {
		return err
	}
	a.partsDone++
	a.Changed += len(done)
	a.PassedOver += len(targets) - len(done)
	return nil
}

func (w *writer) lockTargets(targets []target) error {
	var circuits []string
	if targets[0].Circuit == "" {
		if err := w.tickets().Where("tickets.id IN ?", keysOfTargets(targets)).Pluck("circuits.name", &circuits).Error; err != nil {
			return err
		}
		return w.lock(circuits...)
	}
	for _, t := range targets {
		circuits = append(circuits, t.Circuit)
	}
	return w.lock(circuits...)
}

// saveChanges stores them with the reviews that they call for. A lift that the
// plan did not have, as when a deadline has passed since, is reviewed like any other.
func (w *writer) saveChanges(a *BulkAction, changes []bulkChange) error {
	ids, err := w.nextTicketIDs(countFunc(changes, func(c bulkChange) bool { return c.before == nil }))
	if err != nil {
		return err
	}
	revisions := make([]revision, len(changes))
	for i, c := range changes {
		if c.before == nil {
			c.after.ID, ids = ids[0], ids[1:]
		}
		revisions[i] = c.revision
	}
	lifts, undone, err := w.liftsOf(a, changes)
	if err != nil {
		return err
	}
	if err := w.saveTickets(revisions...); err != nil {
		return err
	}
	if err := w.closeReviews(undone, takenBack); err != nil {
		return err
	}
	return w.askForReviews(a.Number, lifts...)
}

// relist does what [writer.saveTickets] cannot, for tickets that count in another incident.
func (w *writer) relist(a *BulkAction, incident *Incident, changes []bulkChange) error {
	var elsewhere []int64
	for _, c := range changes {
		if c.before == nil || c.before.Incident == "" || c.before.Incident == incident.Name {
			continue
		}
		elsewhere = append(elsewhere, c.after.key)
		if a.Kind == BulkGather {
			a.details.MovedFrom[c.before.Incident]++
		}
	}
	switch a.Kind {
	case BulkOpen:
		return w.list(incident.Name, elsewhere)
	case BulkTakeOut:
		return w.unlist(incident.Name, elsewhere)
	default:
		return nil
	}
}

// addBulkEvents tells of a finished action in the history of its incident, and of any that it took tickets from.
func (w *writer) addBulkEvents(a *BulkAction, completer string) error {
	if err := w.addIncidentEvent(a.Incident, a.event(completer)); err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(a.details.MovedFrom)) {
		left, err := scanIncidents(w.Tx.Where("name = ?", name))
		if err != nil {
			return err
		}
		event := Event{Action: ActionTakenOut, Changes: []Change{{Field: FieldTickets, To: words.Number(a.details.MovedFrom[name])}},
			Reason: lines(fmt.Sprintf("Gathered into incident %d.", a.Incident), a.details.Reason)}
		if err := w.addIncidentEvent(left[0].Number, event); err != nil {
			return err
		}
	}
	return nil
}

func (a *BulkAction) event(completer string) Event {
	d := &a.details
	e := Event{Action: bulkKinds[a.Kind].action, Reason: d.Reason}
	e.Changes = slices.DeleteFunc([]Change{
		{Field: FieldTickets, To: words.Number(a.Changed)},
		{Field: sla.FieldDetectedAt, To: field.TimeString(d.DetectedAt)},
		{Field: sla.FieldRestoredAt, To: field.TimeString(d.RestoredAt)},
		{Field: FieldAction, To: d.Action},
		{Field: sla.FieldCause, To: string(d.Cause)},
		{Field: FieldCauseCode, To: d.CauseCode},
		{Field: sla.FieldExcuse, To: string(d.Excuse)},
	}, func(c Change) bool { return c.To == "" })
	if d.Undoes != 0 {
		e.Reason = lines(e.Reason, "Undoes a restoration.")
	}
	if a.PassedOver > 0 {
		e.Reason = lines(e.Reason, fmt.Sprintf("Passed over %s that had been changed meanwhile.", words.Count(a.PassedOver, "ticket")))
	}
	if completer != a.Actor {
		e.Reason = lines(e.Reason, "Completed by "+completer+".")
	}
	return e
}
