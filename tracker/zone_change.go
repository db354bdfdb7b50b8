package tracker

import (
	"fmt"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// ZoneWarning says what moving a circuit to another zone does to the times of its imported
// tickets, which a file gave by the clock on the wall. It is "" if they read the same.
func (v *View) ZoneWarning(c *Circuit, from, to *time.Location) (string, error) {
	if from.String() == to.String() {
		return "", nil
	}
	tickets, err := scanTickets(v.tickets().Where("tickets.circuit_id = ? AND NOT own AND NOT void", c.key).Order("started_at, tickets.id"))
	if err != nil {
		return "", err
	}
	var shifted []*Ticket
	for _, t := range tickets {
		_, was := t.Start().In(from).Zone()
		_, is := t.Start().In(to).Zone()
		if was != is {
			shifted = append(shifted, t)
		}
	}
	if len(shifted) == 0 {
		return "", nil
	}
	first := shifted[0]
	return fmt.Sprintf("In %s, the times of %s on circuit %s read differently: %s began at %s, which is %s. "+
		"Deadlines, months and filings follow. If the file gave the circuit's local times, import it again to put them right.",
		to, words.Count(len(shifted), "imported ticket"), c.ID, first.ID, words.Time(first.Start().In(from)), words.Time(first.Start().In(to))), nil
}

// FormerZones returns, by id, the other zones that some circuits have been in, latest first.
func (v *View) FormerZones(circuits []*Circuit) (map[string][]*time.Location, error) {
	var keys []int64
	for _, c := range circuits {
		if c.Version > 1 {
			keys = append(keys, c.key)
		}
	}
	histories, err := v.eventRowsOf(circuitEvents, keys)
	if err != nil {
		return nil, err
	}
	former := map[string][]*time.Location{}
	for _, c := range circuits {
		for _, row := range histories[c.key] {
			e, err := row.event()
			if err != nil {
				return nil, err
			}
			change, _ := changed(e.Changes, sla.FieldTimezone)
			if zone, unknown := sla.ParseZone(change.To); change.To != "" && unknown == nil && change.To != c.Zone.String() {
				former[c.ID] = append([]*time.Location{zone}, former[c.ID]...)
			}
		}
	}
	return former, nil
}
