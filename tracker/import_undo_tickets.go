package tracker

import (
	"errors"
	"fmt"
	"slices"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

// planTickets takes at most a batch of keys.
func (p *undoPlanner) planTickets(keys []int64) error {
	tickets, err := scanTickets(p.tickets().Where("tickets.id IN ? AND NOT tickets.undone", keys).Order("tickets.id"))
	if err != nil {
		return err
	}
	var changedSince []int64
	for _, t := range tickets {
		if t.Version > 1 {
			changedSince = append(changedSince, t.key)
		}
	}
	histories, err := p.eventRowsOf(ticketEvents, changedSince)
	if err != nil {
		return err
	}
	listings, err := p.listings(keys)
	if err != nil {
		return err
	}
	listedIn := map[int64][]string{}
	for _, l := range listings {
		listedIn[l.TicketID] = append(listedIn[l.TicketID], l.Name)
	}
	for _, t := range tickets {
		history := past{{eventRow{Action: ActionAdded}, fateGoes}} // which is all that most have
		if t.Version > 1 {
			history = p.pastOf(histories[t.key])
		}
		if !history.has(fateGoes) { // it was undone, and another import has added it again
			continue
		}
		if err := p.planTicket(t, history, listedIn[t.key]); err != nil {
			return fmt.Errorf("ticket %s: %w", t.ID, err)
		}
	}
	return nil
}

func (p *undoPlanner) planTicket(t *Ticket, history past, listedIn []string) error {
	c, err := p.circuit(t.Circuit)
	if err != nil {
		return err
	}
	var whys []string
	if history.addedInError() {
		work := p.workOnTicket(t, c, history, listedIn)
		if work == "" {
			p.void(t)
			return nil
		}
		whys = append(whys, "stays on record, as it "+work)
	}
	left, err := p.correctTicket(t, c, history)
	p.keepTicket(t, append(whys, left...)...)
	return err
}

// workOnTicket says what has been done about a ticket since it was added, or returns "".
func (p *undoPlanner) workOnTicket(t *Ticket, c *Circuit, history past, listedIn []string) string {
	if e := history.lastStanding(); e != nil {
		return "was " + e.deed(c.Zone)
	}
	if slices.ContainsFunc(p.goodwill, func(g Goodwill) bool { return g.Ticket == t.ID }) {
		return "has a goodwill credit"
	}
	for _, incident := range listedIn {
		if incident != t.Incident {
			return "is listed in incident " + incident
		}
	}
	return ""
}

func (p *undoPlanner) void(t *Ticket) {
	after := *t
	after.Void, after.undone, after.Incident = true, true, ""
	p.result.Tickets.Voided++
	p.revisions = append(p.revisions, revision{t, &after, p.event(diff(ticketFields, t, &after))})
}

// correctTicket puts back what the import changed, and says what it has to leave.
func (p *undoPlanner) correctTicket(t *Ticket, c *Circuit, history past) (left []string, err error) {
	stages, err := ticketStages(t, history.sinceFirstTakenBack())
	if err != nil {
		return nil, err
	}
	after := *t
	for _, o := range rollBack(ticketFields, &after, stages) {
		left = append(left, o.words(c.Zone))
	}
	changes := diff(ticketFields, t, &after)
	if len(changes) == 0 {
		return left, nil
	}
	home, err := p.circuit(after.Circuit)
	if err != nil {
		return nil, err
	}
	if home.undone {
		return []string{"stays as it is, as its former circuit " + home.ID + " is no longer on record"}, nil
	}
	after.circuitKey = home.key
	after.settle(home.Zone)
	if faults := without(after.Check(p.Now), sla.FieldID); len(faults) > 0 {
		return []string{"stays as it is, as its former values do not fit what was changed since: " + Refuse(faults...).Error()}, nil
	}
	if t.Open() && !after.Open() && !t.own {
		if after.historical, err = p.historicalAgain(t, history); err != nil {
			return nil, err
		}
	}

	if after.Circuit != t.Circuit {
		p.destinations = append(p.destinations, after.Circuit)
	}
	if after.Open() && !t.Open() {
		p.result.Reopened++
	}
	p.result.Tickets.Corrected++
	p.result.Corrections = append(p.result.Corrections, Update{"ticket " + t.ID, home.Zone, changes})
	p.revisions = append(p.revisions, revision{t, &after, p.event(changes)})
	return left, nil
}

// historicalAgain reports whether a ticket that the import reopened was first recorded as restored,
// and the alerts have yet to see it open. They then have nothing to say of its restoration.
func (v *View) historicalAgain(t *Ticket, history past) (bool, error) {
	added, err := history[0].event()
	if restored, _ := changed(added.Changes, sla.FieldRestoredAt); err != nil || restored.To == "" {
		return false, err
	}
	var marks int64
	err = v.Tx.Table("marks").Where("purpose = ? AND state = (SELECT state FROM circuits WHERE id = ?) AND circuit_id = ? AND since <= ?",
		ForAlerts, t.circuitKey, t.circuitKey, db.At(t.Start())).Count(&marks).Error
	return marks > 0, err
}

// ticketStages works back from a ticket through its last events, and returns them latest first.
func ticketStages(t *Ticket, events past) (stages []stage[Ticket], err error) {
	after := t
	for i := range slices.Backward(events) {
		e, err := events[i].event()
		if err != nil {
			return nil, err
		}
		before := *after
		for _, c := range e.Changes {
			if f, known := ticketFields.Find(c.Field); known {
				err = errors.Join(err, f.Set(&before, c.From))
			} else {
				err = errors.Join(err, undo(&before, c))
			}
		}
		if err != nil {
			return nil, err
		}
		stages = append(stages, stage[Ticket]{&events[i], &before, after})
		after = &before
	}
	return stages, nil
}
