package tracker

import (
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

type stockRow struct {
	Company, Account string
	Service          sla.Service
	Class            sla.Class
	Dated, Renamed   bool
	Began, Ended     db.Time
	FirstCircuit     int64
}

// stocks lists what kinds of circuit a state has had. Spellings of a company are listed apart.
func (v *View) stocks(lead *sla.Pack, packs []*sla.Pack) ([]stock, error) {
	accounts := []string{""}
	for _, p := range packs {
		accounts = append(accounts, p.Accounts()...)
	}
	var rows []stockRow
	err := v.Tx.Raw(`SELECT company, service, class, account, dated, renamed, MIN(began) AS began, MAX(ended) AS ended, MIN(circuit_id) AS first_circuit FROM (
			SELECT circuit_id, company, service, class, CASE WHEN LOWER(account) IN ? THEN account ELSE '' END AS account,
				effective_from <> 0 AS dated, effective_from AS began,
				effective_from <> 0 AND company <> '' AND EXISTS (
					SELECT 1 FROM circuit_terms f WHERE f.circuit_id = t.circuit_id AND f.effective_from = 0 AND f.company = '') AS renamed,
				COALESCE((SELECT MIN(n.effective_from) FROM circuit_terms n WHERE n.circuit_id = t.circuit_id AND n.effective_from > t.effective_from), ?) AS ended
			FROM circuits JOIN circuit_terms t ON t.circuit_id = circuits.id WHERE state = ? AND NOT undone
		) versions GROUP BY company, service, class, account, dated, renamed`, accounts, db.At(v.farAhead()), lead.State).Scan(&rows).Error
	if err != nil {
		return nil, err
	}
	all := make([]stock, len(rows))
	for i, r := range rows {
		all[i] = stock{sla.Terms{From: r.Began.Time(), Company: r.Company, Service: r.Service, Class: r.Class, Account: r.Account}, r.Ended.Time(), r.Renamed}
		if r.Dated {
			continue
		}
		if all[i].From, err = v.undatedFrom(lead, r); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// undatedFrom returns since when circuits count whose first terms have no date. They do
// not reach into the months that were filed before they were added, unless a ticket does.
func (v *View) undatedFrom(lead *sla.Pack, r stockRow) (time.Time, error) {
	var last string
	err := v.Tx.Raw(`SELECT COALESCE(MAX(month), '') FROM filings WHERE ? IN (state, pack_state)
		AND as_of < (SELECT recorded_at FROM circuit_events WHERE subject_id = ? AND seq = 1)`, lead.State, r.FirstCircuit).Scan(&last).Error
	if err != nil || last == "" {
		return time.Time{}, err
	}
	month, err := sla.ParseMonth(last)
	if err != nil {
		return time.Time{}, err
	}
	from := db.At(month.Add(1).Start(lead.Zone))
	var firstTicket db.Time
	err = v.Tx.Raw(`SELECT COALESCE(MIN(counted_at), ?) FROM circuits JOIN circuit_terms t ON t.circuit_id = circuits.id AND effective_from = 0
		JOIN tickets ON tickets.circuit_id = circuits.id WHERE state = ? AND company = ? AND service = ? AND class = ? AND NOT void`,
		from, lead.State, r.Company, r.Service, r.Class).Scan(&firstTicket).Error
	if firstTicket < from {
		return sla.MonthOf(firstTicket.Time().In(lead.Zone)).Start(lead.Zone), err
	}
	return from.Time(), err
}
