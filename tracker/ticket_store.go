package tracker

import (
	"database/sql"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"gorm.io/gorm"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

// stillOpen is the ended_at of an open ticket.
const stillOpen db.Time = math.MaxInt64

// isOpen is worded as the partial index is, so that the engines use it.
const isOpen = "tickets.restored_at = 0 AND NOT tickets.void"

// storedFields have a column each. A ticket's circuit is stored by its key.
var storedFields = ticketFields.Without(sla.FieldCircuit)

// ticketColumns are those of [Ticket.appendRow]. The last three are kept for the indexes.
var ticketColumns = slices.Concat([]string{"id", "name", "circuit_id"}, storedFields.Columns(),
	[]string{"own", "historical", "undone", "imported", "version", "started_at", "counted_at", "ended_at"})

// appendRow adds the ticket's values in the driver's own types, which spares each a
// conversion by reflection.
func (t *Ticket) appendRow(row []any) []any {
	ended := db.At(t.RestoredAt)
	if t.Open() {
		ended = stillOpen
	}
	row = append(row, t.key, t.ID, t.circuitKey)
	row = storedFields.AppendStored(row, t)
	return append(row, t.own, t.historical, t.undone, t.imported.text(), int64(t.Version), int64(db.At(t.Start())), int64(db.At(t.CountedAt())), int64(ended))
}

// tickets starts a query of tickets, each joined to its circuit.
func (v *View) tickets() *gorm.DB {
	return v.Tx.Table("tickets").Joins("JOIN circuits ON circuits.id = tickets.circuit_id")
}

var selectTickets = "tickets.id, tickets.name, tickets.circuit_id, circuits.name, own, historical, tickets.undone, tickets.imported, tickets.version, tickets." +
	strings.Join(storedFields.Columns(), ", tickets.")

func scanTickets(query *gorm.DB) (tickets []*Ticket, err error) {
	var t Ticket
	targets := []any{db.Integer(&t.key), &t.ID, db.Integer(&t.circuitKey), &t.Circuit, db.Boolean(&t.own), db.Boolean(&t.historical), db.Boolean(&t.undone), &t.imported, db.Integer(&t.Version)}
	targets = storedFields.AppendTargets(targets, &t)
	err = scanEach(query.Select(selectTickets), func(rows *sql.Rows) error {
		if err := rows.Scan(targets...); err != nil {
			return fmt.Errorf("ticket %s: %w", t.ID, err)
		}
		tickets = append(tickets, new(t))
		return nil
	})
	return tickets, err
}

// TicketsByID returns those of the tickets that are on record, without verdicts.
func (v *View) TicketsByID(ids []string) (map[string]*Ticket, error) {
	byID := map[string]*Ticket{}
	for some := range slices.Chunk(ids, db.BatchSize) {
		tickets, err := scanTickets(v.tickets().Where("tickets.name IN ?", some))
		if err != nil {
			return nil, err
		}
		for _, t := range tickets {
			byID[t.ID] = t
		}
	}
	return byID, nil
}

// ticketsIn returns the tickets of some circuits that a span includes.
func (v *View) ticketsIn(circuits []int64, span sla.Span) ([]*Ticket, error) {
	if v.skim != nil {
		return v.skimTicketsIn(circuits, span)
	}
	return scanTickets(v.tickets().Where(inSpan, db.Keys(circuits), db.At(span.From), db.At(span.To)))
}

const inSpan = "tickets.circuit_id IN ? AND ended_at >= ? AND started_at <= ?"

// openTickets returns a circuit's open tickets, in order of start.
func (v *View) openTickets(c *Circuit) ([]*Ticket, error) {
	return scanTickets(v.tickets().Where("tickets.circuit_id = ? AND ended_at = ? AND NOT void", c.key, stillOpen).Order("started_at, tickets.id"))
}

// revision is a ticket as it is about to be stored, with the event that says why.
type revision struct {
	before, after *Ticket // before is nil for a new ticket
	event         Event
}

// saveTickets stores revisions with their events, and marks their circuits,
// which the caller has locked.
func (w *writer) saveTickets(revisions ...revision) error {
	key, err := w.next(ticketKeys, countFunc(revisions, func(r revision) bool { return r.before == nil }))
	if err != nil {
		return err
	}
	added, touched := w.Tx.Insert("tickets", ticketColumns...).Consecutive(), touches{}
	replaced := w.Tx.Updater("tickets", "id", "version")
	row := make([]any, 0, len(ticketColumns))
	for _, r := range revisions {
		r.after.Version++
		touched.add(r.after.circuitKey, r.after.Start())
		if r.before == nil {
			r.after.key, key = key, key+1
			added.Row(r.after.appendRow(row)...)
		} else if err == nil {
			touched.add(r.before.circuitKey, r.before.Start())
			err = replaceTicket(replaced, r)
		}
	}
	if err := errors.Join(err, added.Close(), replaced.Close()); err != nil {
		return err
	}
	events := w.eventLog(ticketEvents)
	for _, r := range revisions {
		events.add(r.after.key, r.after.Version, r.event)
	}
	if err := events.close(); err != nil {
		return err
	}
	if err := w.listMembers(revisions); err != nil {
		return err
	}
	if err := w.followInIncidents(revisions); err != nil {
		return err
	}
	return w.mark(touched)
}

// replaceTicket sets only the columns that differ, which spares the indexes of the others.
func replaceTicket(tickets *db.Updater, r revision) error {
	was, is := r.before.appendRow(nil), r.after.appendRow(nil)
	var columns []string
	values := is[:0]
	for i, value := range is {
		if value != was[i] {
			columns, values = append(columns, ticketColumns[i]), append(values, value)
		}
	}
	found, err := tickets.Row(columns, append(values, r.after.key, int64(r.before.Version))...)
	if err == nil && !found {
		return Errorf(Conflict, "ticket %s was changed at the same moment; try again", r.after.ID)
	}
	return err
}

func countFunc[T any](items []T, counts func(T) bool) (n int) {
	for _, item := range items {
		if counts(item) {
			n++
		}
	}
	return n
}

// ownPrefix starts the id of each ticket that is opened here.
const ownPrefix = "RT-"

// nextTicketIDs passes over any id that an import has taken.
func (w *writer) nextTicketIDs(count int) (ids []string, err error) {
	for len(ids) < count {
		drawn := make([]string, count-len(ids))
		first, err := w.next(ticketNumbers, len(drawn))
		if err != nil {
			return nil, err
		}
		for i := range drawn {
			drawn[i] = fmt.Sprintf("%s%06d", ownPrefix, first+int64(i))
		}
		taken, err := w.TicketsByID(drawn)
		if err != nil {
			return nil, err
		}
		ids = append(ids, slices.DeleteFunc(drawn, func(id string) bool { return taken[id] != nil })...)
	}
	return ids, nil
}

func (w *writer) nextTicketID() (string, error) {
	ids, err := w.nextTicketIDs(1)
	if err != nil {
		return "", err
	}
	return ids[0], nil
}

// The counters that a new ticket draws on, in this order.
const (
	ticketNumbers = "tickets"
	ticketKeys    = "ticket keys"
)

// next takes count numbers from a counter, and returns the first. They go up
// from 1 and leave no gaps.
func (w *writer) next(counter string, count int) (first int64, err error) {
	if count == 0 {
		return 0, nil
	}
	var last int64
	err = w.Tx.Raw(`INSERT INTO counters (name, value) VALUES (?, ?)
		ON CONFLICT (name) DO UPDATE SET value = counters.value + excluded.value RETURNING value`, counter, count).Scan(&last).Error
	return last - int64(count) + 1, err
}

// FirstMonth returns the month of a state's first ticket, or zero if it has none.
func (v *View) FirstMonth(state sla.State) (sla.Month, error) {
	day, err := v.firstDay(state)
	if err != nil || day.IsZero() {
		return sla.Month{}, err
	}
	return sla.MonthOf(day), nil
}

// firstDay is the date of a state's first ticket, or zero.
func (v *View) firstDay(state sla.State) (time.Time, error) {
	first, err := scanTickets((&Filter{State: state}).apply(v.tickets()).Where("NOT void").Order("counted_at").Limit(1))
	if err != nil || len(first) == 0 {
		return time.Time{}, err
	}
	c, err := v.Circuit(first[0].Circuit)
	if err != nil {
		return time.Time{}, err
	}
	return DateOf(first[0].CountedAt().In(c.Zone)), nil
}
