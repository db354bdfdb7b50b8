package tracker

import (
	"database/sql"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gorm.io/gorm"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

type ticketRow struct {
	ID             int64
	Name           string
	CircuitID      int64
	Kind           sla.Kind
	ReportedAt     db.Time
	DetectedAt     db.Time
	RestoredAt     db.Time
	Emergency      bool
	Void           bool
	Cause          sla.Cause
	Excuse         sla.Excuse
	Holds          string
	Description    string
	Action         string
	Disposition    Disposition
	Assignee       string
	CommittedAt    db.Time
	ToldAt         db.Time
	AcknowledgedAt db.Time
	Own            bool
	Historical     bool
	Imported       importedValues
	Version        int
	StartedAt      db.Time
	CountedAt      db.Time
	EndedAt        db.Time
}

func (ticketRow) TableName() string { return "tickets" }

// stillOpen is the ended_at of an open ticket.
const stillOpen db.Time = math.MaxInt64

// isOpen is worded as the partial index is, so that the engines use it.
const isOpen = "tickets.restored_at = 0 AND NOT tickets.void"

func rowOfTicket(t *Ticket) ticketRow {
	row := ticketRow{
		ID: t.key, Name: t.ID, CircuitID: t.circuitKey, Kind: t.Kind,
		ReportedAt: db.At(t.ReportedAt), DetectedAt: db.At(t.DetectedAt), RestoredAt: db.At(t.RestoredAt),
		Emergency: t.Emergency, Void: t.Void, Cause: t.Cause, Excuse: t.Excuse, Holds: holdsText(t.Holds),
		Description: t.Description, Action: t.Action, Disposition: t.Disposition,
		Assignee: t.Assignee, CommittedAt: db.At(t.CommittedAt), ToldAt: db.At(t.ToldAt), AcknowledgedAt: db.At(t.AcknowledgedAt),
		Own: t.own, Historical: t.historical, Imported: t.imported, Version: t.Version,
		StartedAt: db.At(t.Start()), CountedAt: db.At(t.CountedAt()), EndedAt: db.At(t.RestoredAt),
	}
	if t.Open() {
		row.EndedAt = stillOpen
	}
	return row
}

var ticketColumns = strings.Fields(`id name circuit_id kind reported_at detected_at restored_at emergency void cause excuse holds
	description action disposition assignee committed_at told_at acknowledged_at own historical imported version started_at counted_at ended_at`)

// addTo gives the row's values in the driver's own types, which spares each a
// conversion by reflection.
func (r *ticketRow) addTo(rows *db.Inserter) {
	rows.Row(r.ID, r.Name, r.CircuitID, string(r.Kind), int64(r.ReportedAt), int64(r.DetectedAt), int64(r.RestoredAt),
		r.Emergency, r.Void, string(r.Cause), string(r.Excuse), r.Holds, r.Description, r.Action, string(r.Disposition),
		r.Assignee, int64(r.CommittedAt), int64(r.ToldAt), int64(r.AcknowledgedAt), r.Own, r.Historical, r.Imported,
		int64(r.Version), int64(r.StartedAt), int64(r.CountedAt), int64(r.EndedAt))
}

// tickets starts a query of tickets, each joined to its circuit.
func (v *View) tickets() *gorm.DB {
	return v.Tx.Table("tickets").Joins("JOIN circuits ON circuits.id = tickets.circuit_id")
}

func scanTickets(query *gorm.DB) (tickets []*Ticket, err error) {
	query = query.Select(`tickets.id, tickets.name, tickets.circuit_id, circuits.name, kind,
		reported_at, detected_at, restored_at, emergency, void, cause, excuse, holds,
		description, tickets.action, disposition, assignee, committed_at, told_at, acknowledged_at,
		own, historical, tickets.imported, tickets.version`)
	err = scanEach(query, func(rows *sql.Rows) error {
		var t Ticket
		var reported, detected, restored, committed, told, acknowledged int64
		var holds string
		err := rows.Scan(&t.key, &t.ID, &t.circuitKey, &t.Circuit, (*string)(&t.Kind),
			&reported, &detected, &restored, &t.Emergency, &t.Void, (*string)(&t.Cause), (*string)(&t.Excuse), &holds,
			&t.Description, &t.Action, (*string)(&t.Disposition), &t.Assignee, &committed, &told, &acknowledged,
			&t.own, &t.historical, &t.imported, &t.Version)
		if err != nil {
			return err
		}
		t.ReportedAt, t.DetectedAt, t.RestoredAt = db.Time(reported).Time(), db.Time(detected).Time(), db.Time(restored).Time()
		t.CommittedAt, t.ToldAt, t.AcknowledgedAt = db.Time(committed).Time(), db.Time(told).Time(), db.Time(acknowledged).Time()
		if t.Holds, err = parseHoldsText(holds); err != nil {
			return fmt.Errorf("holds of ticket %s: %w", t.ID, err)
		}
		tickets = append(tickets, &t)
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
	return scanTickets(v.tickets().Where("tickets.circuit_id IN ? AND ended_at >= ? AND started_at <= ?", circuits, db.At(span.From), db.At(span.To)))
}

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
	added, touched := w.Tx.Insert("tickets", ticketColumns...), touches{}
	for _, r := range revisions {
		r.after.Version++
		touched.add(r.after.circuitKey, r.after.Start())
		if r.before == nil {
			r.after.key, key = key, key+1
			row := rowOfTicket(r.after)
			row.addTo(added)
		} else if err == nil {
			touched.add(r.before.circuitKey, r.before.Start())
			err = w.replaceTicket(r)
		}
	}
	if err := errors.Join(err, added.Close()); err != nil {
		return err
	}
	events := w.eventLog(ticketEvents)
	for _, r := range revisions {
		events.add(r.after.key, r.after.Version, r.event)
	}
	if err := events.close(); err != nil {
		return err
	}
	return w.mark(touched)
}

func (w *writer) replaceTicket(r revision) error {
	row := rowOfTicket(r.after)
	result := w.Tx.Select("*").Omit("id", "name").Where("version = ?", r.before.Version).Updates(&row)
	if result.Error == nil && result.RowsAffected == 0 {
		return Errorf(Conflict, "ticket %s was changed at the same moment; try again", r.after.ID)
	}
	return result.Error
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

// nextTicketID passes over any id that an import has taken.
func (w *writer) nextTicketID() (string, error) {
	for {
		n, err := w.next(ticketNumbers, 1)
		if err != nil {
			return "", err
		}
		id := fmt.Sprintf("%s%06d", ownPrefix, n)
		if taken, err := w.TicketsByID([]string{id}); err != nil || len(taken) == 0 {
			return id, err
		}
	}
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
	first, err := scanTickets((&Filter{State: state}).apply(v.tickets()).Where("NOT void").Order("counted_at").Limit(1))
	if err != nil || len(first) == 0 {
		return sla.Month{}, err
	}
	c, err := v.Circuit(first[0].Circuit)
	if err != nil {
		return sla.Month{}, err
	}
	return sla.MonthOf(first[0].CountedAt().In(c.Zone)), nil
}
