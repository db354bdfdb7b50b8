package tracker

import (
	"database/sql"
	"fmt"
	"slices"
	"strings"

	"gorm.io/gorm"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

// longTicket is three days in seconds, as the index tickets_long has it.
const longTicket = 259200

// endingFrom narrows a query of tickets to those that had not ended before an instant.
// Each is long, or else began at most [longTicket] before that.
func endingFrom(query *gorm.DB, from db.Time) *gorm.DB {
	keys := fmt.Sprintf("SELECT id FROM tickets WHERE counted_at >= ? UNION ALL SELECT id FROM tickets WHERE ended_at > started_at + %d AND ended_at >= ?", longTicket)
	// Added to, the column is not worth an index to the planner.
	return query.Where("id IN ("+keys+") AND ended_at + 0 >= ?", from-longTicket, from, from)
}

var talliedFields = judgedFields.Without(sla.FieldCircuit, sla.FieldVoid)

// factsByCircuit returns, by circuit key, the facts of those of some tickets that count.
func factsByCircuit(tickets *gorm.DB) (map[int64][]sla.Ticket, error) {
	query := tickets.Where("NOT void").Select(append([]string{"circuit_id", "name"}, talliedFields.Columns()...))
	var t Ticket
	targets := talliedFields.AppendTargets([]any{db.Integer(&t.circuitKey), &t.ID}, &t)
	facts := map[int64][]sla.Ticket{}
	return facts, scanEach(query, func(rows *sql.Rows) error {
		if err := rows.Scan(targets...); err != nil {
			return fmt.Errorf("ticket %s: %w", t.ID, err)
		}
		facts[t.circuitKey] = append(facts[t.circuitKey], t.Ticket)
		return nil
	})
}

// talliedTerms leave out what only says whose a circuit is, and what only duties look at.
var talliedTerms = termsFields.Without(sla.FieldCustomer, sla.FieldAccount, sla.FieldPhone, sla.FieldAddress, sla.FieldTSP, sla.FieldFacility)

// likenesses returns, by key, a text for each of some circuits that is in a state, or with
// "" in any. Two have the same text only if a tally would count their tickets alike.
func (v *View) likenesses(keys []int64, state sla.State) (map[int64]string, error) {
	// The lengths keep a bar in a name from being taken for the end of it.
	columns := append([]string{"state", "timezone", "effective_from", "LENGTH(exchange)", "LENGTH(company)"}, talliedTerms.Columns()...)
	if slices.ContainsFunc(v.packsOf(state), func(p *sla.Pack) bool { return len(p.Accounts()) > 0 }) {
		columns = append(columns, "LENGTH(account)", "account")
	}
	query := v.circuitsTable().Select("id, CONCAT_WS('|', "+strings.Join(columns, ", ")+", '')").
		Joins("JOIN circuit_terms ON circuit_id = id").Where("id IN ?", db.Keys(keys))
	if state != "" {
		query = query.Where("state || '' = ?", state) // so that the planner goes by key
	}
	var key int64
	var version string
	targets := []any{db.Integer(&key), &version}
	likenesses := make(map[int64]string, len(keys))
	return likenesses, scanEach(query, func(rows *sql.Rows) error {
		err := rows.Scan(targets...)
		likenesses[key] += version
		return err
	})
}

// sumOfRevisions goes up with every write to any circuit or ticket, and with every new circuit.
func (v *View) sumOfRevisions() (sum int64, err error) {
	err = v.circuitsTable().Select("CAST(COALESCE(SUM(revision + 1), 0) AS BIGINT)").Scan(&sum).Error
	return sum, err
}

// eachRevision visits every circuit.
func (v *View) eachRevision(visit func(key, revision int64)) error {
	var key, revision int64
	targets := []any{db.Integer(&key), db.Integer(&revision)}
	return scanEach(v.circuitsTable().Select("id, revision"), func(rows *sql.Rows) error {
		if err := rows.Scan(targets...); err != nil {
			return err
		}
		visit(key, revision)
		return nil
	})
}
