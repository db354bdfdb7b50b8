package tracker

import (
	"database/sql"
	"strings"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

type lineCountRow struct {
	ID                       int64
	State                    sla.State
	Company, Exchange, Month string
	Lines                    int
	Actor                    string
	RecordedAt               db.Time
}

func (lineCountRow) TableName() string { return "line_counts" }

const withdrawnLines = -1

func (v *View) standingLineCounts(state sla.State) (map[lineKey]LineCount, error) {
	var rows []lineCountRow
	if err := v.Tx.Where(&lineCountRow{State: state}).Order("id").Find(&rows).Error; err != nil {
		return nil, err
	}
	standing := map[lineKey]LineCount{}
	for _, r := range rows {
		month, err := sla.ParseMonth(r.Month)
		if err != nil {
			return nil, err
		}
		c := LineCount{Actor: r.Actor, At: r.RecordedAt.Time()}
		c.LineCount = sla.LineCount{State: r.State, Company: r.Company, Exchange: r.Exchange, Month: month, Lines: r.Lines}
		standing[c.key()] = c
		if r.Lines == withdrawnLines {
			delete(standing, c.key())
		}
	}
	return standing, nil
}

// addLineCounts marks one circuit of each state, so that its filings are looked at again.
func (w *writer) addLineCounts(counts []LineCount) error {
	rows := w.Tx.Insert("line_counts", "state", "company", "exchange", "month", "lines", "actor", "recorded_at")
	earliest := map[sla.State]sla.Month{}
	for _, c := range counts {
		if c.Withdrawn {
			c.Lines = withdrawnLines
		}
		rows.Row(string(c.State), c.Company, c.Exchange, c.Month.String(), c.Lines, w.actor.Name, int64(db.At(w.Now)))
		if first, seen := earliest[c.State]; !seen || c.Month.Compare(first) < 0 {
			earliest[c.State] = c.Month
		}
	}
	if err := rows.Close(); err != nil {
		return err
	}
	touched := touches{}
	for state, month := range earliest {
		var keys []int64
		if err := w.standingCircuits().Where("state = ?", state).Order("id").Limit(1).Pluck("id", &keys).Error; err != nil {
			return err
		}
		for _, key := range keys {
			touched.add(key, month.Start(time.UTC).AddDate(0, 0, 2))
		}
	}
	return w.mark(touched)
}

// CircuitsHeld counts the circuits that a pack held in a month, by company in lower
// case. It goes by their terms at the month's end, and leaves out stand-ins.
func (v *View) CircuitsHeld(pack *sla.Pack, month sla.Month) (map[string]int, error) {
	start, end := db.At(month.Start(pack.Zone)), db.At(month.Add(1).Start(pack.Zone))
	query := v.standingCircuits().Where("state = ? AND installed_at < ? AND (retired_at = 0 OR retired_at > ?) AND name NOT LIKE ?", pack.State, end, start, StandInPrefix+"%")
	names, err := v.companyNames()
	if err != nil {
		return nil, err
	}
	if len(names) == 0 && !pack.Scoped() {
		var count int64
		err = query.Count(&count).Error
		return map[string]int{"": int(count)}, err
	}
	query = query.Select("company, service, class, account").Joins(`JOIN circuit_terms t ON t.circuit_id = circuits.id
		AND t.effective_from = (SELECT MAX(effective_from) FROM circuit_terms WHERE circuit_id = circuits.id AND effective_from < ?)`, end)
	counts := map[string]int{}
	return counts, scanEach(query, func(rows *sql.Rows) error {
		var t sla.Terms
		err := rows.Scan(&t.Company, (*string)(&t.Service), (*string)(&t.Class), &t.Account)
		if pack.HoldsIn(&t, month) {
			counts[strings.ToLower(t.Company)]++
		}
		return err
	})
}
