package tracker

import (
	"fmt"
	"slices"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// stillDownWithin is how long after an incident's restoration a caller may be taken to have been left out of it.
const stillDownWithin = 7 * 24 * time.Hour

// RestoredWithIncident returns a circuit's last outage if that is in an incident and was restored lately, or
// else nil. An incident is restored without a word from each customer, so one who now calls may never have
// had service back: see [Report.Reopens].
func (v *View) RestoredWithIncident(c *Circuit) (*Ticket, error) {
	last, err := scanTickets(v.tickets().Where("tickets.circuit_id = ? AND kind = ? AND NOT void", c.key, sla.KindOutage).Order("ended_at DESC").Limit(1))
	if err != nil || len(last) == 0 {
		return nil, err
	}
	t := last[0]
	if t.Open() || t.Incident == "" || v.Now.Sub(t.RestoredAt) > stillDownWithin {
		return nil, nil
	}
	return t, nil
}

// StillDownAdvice is for a caller that cannot be asked, and is about to open a ticket on a
// circuit. It says what to do if service never came back, or is "" where that is not in question.
func (v *View) StillDownAdvice(c *Circuit) (string, error) {
	t, err := v.RestoredWithIncident(c)
	if t == nil {
		return "", err
	}
	return fmt.Sprintf("Ticket %s on this circuit was restored at %s, in incident %s. If service never came back, reopen that ticket, so that the outage runs from its start.",
		t.ID, words.Time(t.RestoredAt.In(c.Zone)), t.Incident), err
}

// ticketToReopen returns the one that a report reopens, as it is on record and as it is once open.
func (v *View) ticketToReopen(c *Circuit, id string) (recorded, open *Ticket, err error) {
	if recorded, err = v.recorded(id); err != nil {
		return nil, nil, err
	}
	if recorded.Circuit != c.ID || recorded.Void {
		return nil, nil, Errorf(Conflict, "ticket %s is void, or not on circuit %s, so this report cannot reopen it", id, c.ID)
	}
	open = new(*recorded)
	if recorded.Open() { // a colleague was first
		return recorded, open, nil
	}
	open.Holds, open.historical = slices.Clone(open.Holds), false
	return recorded, open, Reopen(open, v.Now)
}
