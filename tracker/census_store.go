package tracker

import (
	"database/sql"
	"slices"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

// StateCensus counts a state's lines, from its circuits and the counts that were entered.
func (v *View) StateCensus(state sla.State) (*sla.StateCensus, error) {
	lead, err := v.Pack(state)
	if err != nil {
		return nil, err
	}
	census := v.Rules.StateCensus(lead)
	err = v.eachLikeTerms(lead.State, func(like *likeTerms) {
		if !like.standIns {
			census.Add(like.Terms, like.from, like.until)
		}
	})
	if err != nil {
		return nil, err
	}
	entered, err := v.countsInForce(lead.State)
	for _, c := range entered {
		census.Enter(c)
	}
	return census, err
}

// likeTerms stands for circuits that no pack tells apart, and that were in service
// on such terms for the same time. Its lines are those of them all.
type likeTerms struct {
	sla.Terms
	from, until time.Time
	circuits    int
	standIns    bool
}

// eachLikeTerms goes through a state's circuits without reading them one by one.
func (v *View) eachLikeTerms(state sla.State, visit func(*likeTerms)) error {
	account := "''" // each circuit has its own, which would leave nothing to group
	if slices.ContainsFunc(v.Rules.Of(state), func(p *sla.Pack) bool { return len(p.Accounts()) > 0 }) {
		account = "account"
	}
	const next = "SELECT MIN(effective_from) FROM circuit_terms later WHERE later.circuit_id = t.circuit_id AND later.effective_from > t.effective_from"
	const alike = "exchange, company, service, class, account, stand_in, installed_at, effective_from, superseded_at, retired_at"
	query := v.Tx.Raw(`SELECT `+alike+`, COUNT(*), CAST(SUM(CASE WHEN lines < 0 THEN 1 ELSE lines END) AS BIGINT) FROM (
		SELECT exchange, company, service, class, `+account+` AS account, name LIKE ? AS stand_in, lines,
			installed_at, effective_from, COALESCE((`+next+`), 0) AS superseded_at, retired_at
		FROM circuits JOIN circuit_terms t ON t.circuit_id = circuits.id WHERE state = ? AND NOT undone) versions GROUP BY `+alike, StandInPrefix+"%", state)
	return scanEach(query, func(rows *sql.Rows) error {
		var like likeTerms
		var installed, from, superseded, retired db.Time
		err := rows.Scan(&like.Exchange, &like.Company, &like.Service, &like.Class, &like.Account, &like.standIns,
			&installed, &from, &superseded, &retired, &like.circuits, &like.Lines.N)
		if err != nil {
			return err
		}
		like.Lines.Given = true
		like.from, like.until = max(installed, from).Time(), earlier(superseded.Time(), retired.Time())
		visit(&like)
		return nil
	})
}
