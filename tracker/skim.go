package tracker

import (
	"database/sql"
	"fmt"
	"slices"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/field"
	"github.com/restoral/restoral/sla"
)

// skim is what a view reads of each ticket. A [View] points to it, and so stays comparable.
type skim struct{ fields field.List[Ticket] }

// Skimming returns the same snapshot for a [Gather] that only adds tickets up. Its tickets have their
// ids, what the rules look at and the fields named, and nothing else. That saves a third of the reading.
func (v *View) Skimming(also ...sla.Field) *View {
	fields := slices.Concat(storedFields.With(field.Judged), storedFields.Only(sla.FieldIncident), storedFields.Only(also...))
	skimming := *v
	skimming.skim = &skim{fields}
	return &skimming
}

// skimTicketsIn is [View.ticketsIn] for a view that is skimming.
func (v *View) skimTicketsIn(circuits []int64, span sla.Span) (tickets []*Ticket, err error) {
	var t Ticket
	columns := append([]string{"name", "circuit_id", "undone"}, v.skim.fields.Columns()...)
	targets := v.skim.fields.AppendTargets([]any{&t.ID, db.Integer(&t.circuitKey), db.Boolean(&t.undone)}, &t)
	query := v.Tx.Table("tickets").Select(columns).Where(inSpan, db.Keys(circuits), db.At(span.From), db.At(span.To))
	err = scanEach(query, func(rows *sql.Rows) error {
		if err := rows.Scan(targets...); err != nil {
			return fmt.Errorf("ticket %s: %w", t.ID, err)
		}
		tickets = append(tickets, new(t))
		return nil
	})
	return tickets, err
}

// ReadInFull gives tickets that were skimmed the rest of their fields.
func (v *View) ReadInFull(skimmed []*Judged) error {
	for some := range slices.Chunk(skimmed, db.BatchSize) {
		ids := make([]string, len(some))
		for i, j := range some {
			ids[i] = j.ID
		}
		full, err := v.TicketsByID(ids)
		if err != nil {
			return err
		}
		for _, j := range some {
			j.Ticket = full[j.ID]
		}
	}
	return nil
}
