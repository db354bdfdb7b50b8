package tracker

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gorm.io/gorm"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

type ticketRow struct {
	ID          int64
	Name        string
	CircuitID   int64
	Kind        sla.Kind
	ReportedAt  db.Time
	DetectedAt  db.Time
	RestoredAt  db.Time
	Emergency   bool
	Void        bool
	Cause       sla.Cause
	Excuse      sla.Excuse
	Holds       string
	Description string
	Action      string
	Disposition Disposition
	Own         bool
	Historical  bool
	Imported    importedValues
	Version     int
	StartedAt   db.Time
	CountedAt   db.Time
	EndedAt     db.Time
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
		Own: t.own, Historical: t.historical, Imported: t.imported, Version: t.Version,
		StartedAt: db.At(t.Start()), CountedAt: db.At(t.CountedAt()), EndedAt: db.At(t.RestoredAt),
	}
	if t.Open() {
		row.EndedAt = stillOpen
	}
	return row
}

// tickets starts a query of tickets, each joined to its circuit.
func (v *View) tickets() *gorm.DB {
	return v.Tx.Table("tickets").Joins("JOIN circuits ON circuits.id = tickets.circuit_id")
}

// scanTickets reads rows itself, as gorm's reflection would take most of a report's time.
func scanTickets(query *gorm.DB) (tickets []*Ticket, err error) {
	rows, err := query.Select(`tickets.id, tickets.name, tickets.circuit_id, circuits.name, kind,
		reported_at, detected_at, restored_at, emergency, void, cause, excuse, holds,
		description, tickets.action, disposition, own, historical, tickets.imported, tickets.version`).Rows()
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, rows.Close()) }()
	for rows.Next() {
		var t Ticket
		var reported, detected, restored int64
		var holds string
		err := rows.Scan(&t.key, &t.ID, &t.circuitKey, &t.Circuit, (*string)(&t.Kind),
			&reported, &detected, &restored, &t.Emergency, &t.Void, (*string)(&t.Cause), (*string)(&t.Excuse), &holds,
			&t.Description, &t.Action, (*string)(&t.Disposition), &t.own, &t.historical, &t.imported, &t.Version)
		if err != nil {
			return nil, err
		}
		t.ReportedAt, t.DetectedAt, t.RestoredAt = db.Time(reported).Time(), db.Time(detected).Time(), db.Time(restored).Time()
		if t.Holds, err = parseHoldsText(holds); err != nil {
			return nil, fmt.Errorf("holds of ticket %s: %w", t.ID, err)
		}
		tickets = append(tickets, &t)
	}
	return tickets, rows.Err()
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

// revision is a ticket as it is about to be stored, with the event that says why.
type revision struct {
	before, after *Ticket // before is nil for a new ticket
	event         Event
}

// saveTickets stores revisions with their events, and marks their circuits,
// which the caller has locked.
func (w *writer) saveTickets(revisions ...revision) error {
	var added []ticketRow
	touched := touches{}
	for _, r := range revisions {
		r.after.Version++
		touched.add(r.after.circuitKey, r.after.Start())
		row := rowOfTicket(r.after)
		if r.before == nil {
			added = append(added, row)
			continue
		}
		touched.add(r.before.circuitKey, r.before.Start())
		result := w.Tx.Select("*").Where("version = ?", r.before.Version).Updates(&row)
		if result.Error != nil {
			return result.Error
		} else if result.RowsAffected == 0 {
			return Errorf(Conflict, "ticket %s was changed at the same moment; try again", r.after.ID)
		}
	}
	if err := insert(w.Tx.DB, added); err != nil {
		return err
	}

	events := make([]eventRow, len(revisions))
	for i, r := range revisions {
		if r.before == nil {
			r.after.key, added = added[0].ID, added[1:]
		}
		var err error
		if events[i], err = w.eventRow(r.after.key, r.after.Version, r.event); err != nil {
			return err
		}
	}
	if err := insert(w.Tx.Table(ticketEvents), events); err != nil {
		return err
	}
	return w.mark(touched)
}

// insert adds rows, of which there may be none, and fills in their keys.
func insert[Row any](tx *gorm.DB, rows []Row) error {
	if len(rows) == 0 {
		return nil
	}
	return tx.Create(&rows).Error
}

// ownPrefix starts the id of each ticket that is opened here.
const ownPrefix = "RT-"

// nextTicketID passes over any id that an import has taken.
func (w *writer) nextTicketID() (string, error) {
	for {
		n, err := w.next("tickets")
		if err != nil {
			return "", err
		}
		id := fmt.Sprintf("%s%06d", ownPrefix, n)
		if taken, err := w.TicketsByID([]string{id}); err != nil || len(taken) == 0 {
			return id, err
		}
	}
}

// next counts up from 1, leaving no gaps.
func (w *writer) next(counter string) (n int, err error) {
	err = w.Tx.Raw(`INSERT INTO counters (name, value) VALUES (?, 1)
		ON CONFLICT (name) DO UPDATE SET value = counters.value + 1 RETURNING value`, counter).Scan(&n).Error
	return n, err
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
