package tracker

import (
	"database/sql"
	"slices"
	"strings"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

// extentOf returns the circuits of an incident's tickets, and the span that those cover.
func (v *View) extentOf(i *Incident) (circuits []int64, span sla.Span, err error) {
	first, last := stillOpen, db.Time(0)
	members := v.Tx.Table("incident_tickets").Select("circuit_id, started_at, ended_at").
		Joins("JOIN tickets ON tickets.id = ticket_id").Where("incident_id = ?", i.Number)
	err = scanEach(members, func(rows *sql.Rows) error {
		var circuit, started, ended int64
		err := rows.Scan(&circuit, &started, &ended)
		circuits = append(circuits, circuit)
		first, last = min(first, db.Time(started)), max(last, db.Time(ended))
		return err
	})
	slices.Sort(circuits)
	if last == stillOpen {
		last = max(first, db.At(v.Now.Add(zoneSlack))) // another server's clock may be ahead
	}
	return slices.Compact(circuits), sla.Span{From: first.Time(), To: last.Time()}, err
}

// underWay returns the circuits that have a ticket of no incident in a span, and
// the names of the incidents that have one or were discovered in it.
func (v *View) underWay(span sla.Span) (circuits []int64, incidents map[string]bool, err error) {
	from, to := db.At(span.From), db.At(span.To)
	incidents = map[string]bool{}
	query := endingFrom(v.Tx.Table("tickets"), from).Select("circuit_id, incident").Where("started_at <= ? AND NOT void", to)
	err = scanEach(query, func(rows *sql.Rows) error {
		var circuit int64
		var incident string
		err := rows.Scan(&circuit, &incident)
		if incident == "" {
			circuits = append(circuits, circuit)
		} else {
			incidents[incident] = true
		}
		return err
	})
	if err != nil {
		return nil, nil, err
	}
	var discovered []string
	err = v.Tx.Table("incidents").Where("discovered_at > 0 AND discovered_at BETWEEN ? AND ?", from, to).Pluck("name", &discovered).Error
	for _, name := range discovered {
		incidents[name] = true
	}
	slices.Sort(circuits)
	return slices.Compact(circuits), incidents, err
}

// FillRoll enters a state's circuits in a roll, unless none of its packs counts them.
func (v *View) FillRoll(roll *sla.Roll, state sla.State) error {
	if !v.Rules.Of(state).CountsExchanges() {
		return nil
	}
	return v.eachLikeTerms(state, func(like *likeTerms) { roll.Enter(state, &like.Terms, like.from, like.until, like.circuits) })
}

// PriorityCircuits lists those in service that have ever had a TSP priority or served a centre, in order of id.
func (v *View) PriorityCircuits() (all []*Circuit, err error) {
	var keys []int64
	if err := v.Tx.Table("circuit_terms").Where("tsp > 0 OR facility <> ''").Distinct().Pluck("circuit_id", &keys).Error; err != nil {
		return nil, err
	}
	for some := range slices.Chunk(keys, db.BatchSize) {
		circuits, err := v.findCircuits(v.standingCircuits().Where("id IN ?", some))
		if err != nil {
			return nil, err
		}
		all = append(all, slices.DeleteFunc(circuits, func(c *Circuit) bool { return c.Retired(v.Now) })...)
	}
	slices.SortFunc(all, func(a, b *Circuit) int { return strings.Compare(a.ID, b.ID) })
	return all, nil
}

// TicketsListedIn returns the ids of an incident's tickets, whether or not they count in it.
func (v *View) TicketsListedIn(i *Incident) (ids []string, err error) {
	err = v.Tx.Table("incident_tickets").Joins("JOIN tickets ON tickets.id = ticket_id").Where("incident_id = ?", i.Number).Pluck("name", &ids).Error
	return ids, err
}
