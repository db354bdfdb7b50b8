package tracker

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/shopspring/decimal"
	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

// circuitsToCredit returns the keys of the circuits whose credits may differ
// from the ledger, and notes in c the marks that it went by.
func (v *View) circuitsToCredit(c *Credits) (keys []int64, err error) {
	states, err := v.StatesFor(ForCredits)
	if err != nil {
		return nil, err
	}
	if err := v.Tx.Table("tickets").Where(isOpen).Pluck("circuit_id", &keys).Error; err != nil {
		return nil, err
	}
	for _, state := range states {
		marks, err := v.Marks(ForCredits, state)
		if err != nil {
			return nil, err
		}
		c.marks = append(c.marks, marks)
		for _, r := range marks.rows {
			keys = append(keys, r.CircuitID)
		}
	}
	// A batch under other rules, since the last export, may hold what these do not grant.
	batches, err := v.CreditBatches()
	for _, b := range batches {
		if b.rulesDigest != v.Rules.Digest() {
			keys, err = v.circuitKeys("")
		}
		if b.rulesDigest != v.Rules.Digest() || b.SettledTo.IsZero() {
			break
		}
	}
	slices.Sort(keys)
	return slices.Compact(keys), err
}

// eachAccount reads the whole past of some circuits.
func (v *View) eachAccount(circuits []int64, visit func(*account)) error {
	for keys := range slices.Chunk(circuits, db.BatchSize) {
		found, err := v.findCircuits(v.circuitsTable().Where("id IN ?", keys))
		if err != nil {
			return err
		}
		accounts := map[string]*account{}
		for _, c := range found {
			accounts[c.ID] = &account{circuit: c}
		}
		ids := slices.Collect(maps.Keys(accounts))
		histories, historyErr := v.readSpan(keys, sla.Span{From: time.Unix(1, 0), To: v.Now.AddDate(1, 0, 0)})
		goodwill, goodwillErr := findGoodwill(v.Tx.Where("circuit IN ?", ids))
		ledger, ledgerErr := findLines(v.Tx.Where("circuit IN ?", ids))
		if err := errors.Join(historyErr, goodwillErr, ledgerErr); err != nil {
			return err
		}
		for _, h := range histories {
			accounts[h.circuit.ID].tickets = h.judge(v)
		}
		for _, g := range goodwill {
			accounts[g.Circuit].goodwill = append(accounts[g.Circuit].goodwill, g)
		}
		for _, l := range ledger {
			accounts[l.Circuit].ledger = append(accounts[l.Circuit].ledger, l)
		}
		for _, a := range accounts {
			visit(a)
		}
	}
	return nil
}

type batchRow struct {
	ID          int64
	Actor       string
	MadeAt      db.Time
	SettledTo   db.Time
	RulesDigest string
	LineCount   int
	Company     string
	Total       decimal.Decimal
	Layout      string

	Written   bool    `gorm:"->"`
	WrittenBy string  `gorm:"->"`
	WrittenAt db.Time `gorm:"->"`
}

func (batchRow) TableName() string { return "credit_batches" }

type entryRow struct {
	BatchID           int64
	Line              int
	Circuit, Ticket   string
	Period, PeriodEnd db.Time
	Kind              sla.CreditKind
	Goodwill          int64
	Amount            decimal.Decimal
	Adjustment        bool
	State             sla.State
	Account, Customer string
	Wording, Section  string
	Pack              sla.PackID
	Company           string

	RulesDigest string `gorm:"->"`
}

func (entryRow) TableName() string { return "credit_entries" }

// CreditBatches lists the ledger's batches, latest first.
func (v *View) CreditBatches() ([]CreditBatch, error) { return findBatches(v.Tx.DB) }

func findBatches(query *gorm.DB) ([]CreditBatch, error) {
	var rows []batchRow
	err := query.Select("credit_batches.*, batch_id IS NOT NULL AS written, COALESCE(c.actor, '') AS written_by, COALESCE(written_at, 0) AS written_at").
		Joins("LEFT JOIN credit_copies c ON batch_id = id").Order("id DESC").Find(&rows).Error
	batches := make([]CreditBatch, len(rows))
	for i, r := range rows {
		batches[i] = CreditBatch{Number: r.ID, Actor: r.Actor, At: r.MadeAt.Time(), SettledTo: r.SettledTo.Time(), Company: r.Company, Lines: r.LineCount, Total: r.Total, Layout: r.Layout,
			Unwritten: !r.Written && r.SettledTo == 0, WrittenBy: r.WrittenBy, WrittenAt: r.WrittenAt.Time(), rulesDigest: r.RulesDigest}
	}
	return batches, err
}

// BatchLines returns the lines of a batch, as they were when it was made.
func (v *View) BatchLines(number int64) ([]CreditLine, error) {
	lines, err := findLines(v.Tx.Where("batch_id = ?", number))
	if err == nil && len(lines) == 0 {
		return nil, Errorf(NotFound, "there is no batch %d", number)
	}
	return lines, err
}

func findLines(query *gorm.DB) ([]CreditLine, error) {
	var rows []entryRow
	err := query.Select("credit_entries.*, (SELECT rules_digest FROM credit_batches WHERE id = batch_id) AS rules_digest").Order("batch_id, line").Find(&rows).Error
	lines := make([]CreditLine, len(rows))
	for i, r := range rows {
		lines[i] = CreditLine{Circuit: r.Circuit, Ticket: r.Ticket, Kind: r.Kind, Period: sla.Period{Start: r.Period.Time(), End: r.PeriodEnd.Time()},
			Amount: r.Amount, Adjustment: r.Adjustment, State: r.State, Account: r.Account, Customer: r.Customer,
			Wording: r.Wording, Section: r.Section, Company: r.Company, goodwill: r.Goodwill, batch: r.BatchID, rules: r.RulesDigest}
		if r.Kind != CreditGoodwill {
			lines[i].Pack = cmp.Or(r.Pack, sla.PackID(r.State))
		}
	}
	return lines, err
}

// storeBatch returns [db.ErrClash] if another batch has taken the number.
func storeBatch(tx *db.Tx, b *CreditBatch, c *Credits) error {
	row := batchRow{ID: b.Number, Actor: b.Actor, MadeAt: db.At(b.At), SettledTo: db.At(b.SettledTo), RulesDigest: b.rulesDigest, Company: b.Company, LineCount: b.Lines, Total: b.Total, Layout: b.Layout}
	result := tx.Clauses(clause.OnConflict{DoNothing: true}).Create(&row)
	if result.Error != nil || result.RowsAffected == 0 {
		return cmp.Or(result.Error, db.ErrClash)
	}
	rows := tx.Insert("credit_entries", "batch_id", "line", "circuit", "ticket", "period", "period_end", "kind", "goodwill",
		"amount", "adjustment", "state", "account", "customer", "wording", "section", "pack", "company")
	for i, l := range c.Payable {
		rows.Row(b.Number, i+1, l.Circuit, l.Ticket, db.At(l.Period.Start), db.At(l.Period.End), l.Kind, l.goodwill,
			l.Amount.StringFixed(2), l.Adjustment, l.State, l.Account, l.Customer, l.Wording, l.Section, l.keyedPack(), l.Company)
	}
	if err := rows.Close(); err != nil {
		return err
	}
	for _, m := range c.marks {
		if err := m.Clear(tx); err != nil {
			return err
		}
	}
	return markHeld(tx, append(c.Held, c.leftOut...))
}

// markHeld leaves a mark on the circuits of lines that wait for a review, or for
// their own company's batch, so that a later export finds them.
func markHeld(tx *db.Tx, held []CreditLine) error {
	for some := range slices.Chunk(held, db.BatchSize) {
		ids := make([]string, len(some))
		for i, l := range some {
			ids[i] = l.Circuit
		}
		err := tx.Exec(`INSERT INTO marks (purpose, state, circuit_id, revision, since)
			SELECT CAST(? AS TEXT), state, id, revision, 0 FROM circuits WHERE name IN ? ON CONFLICT DO NOTHING`, ForCredits, ids).Error
		if err != nil {
			return err
		}
	}
	return nil
}

type goodwillRow struct {
	ID              int64
	Circuit, Ticket string
	Amount          decimal.Decimal
	Reason, Actor   string
	GrantedAt       db.Time
}

func (goodwillRow) TableName() string { return "goodwill_credits" }

// Goodwill lists a circuit's goodwill credits, oldest first.
func (v *View) Goodwill(circuit string) ([]Goodwill, error) {
	return findGoodwill(v.Tx.Where("circuit = ?", circuit))
}

// AllGoodwill lists every goodwill credit, oldest first.
func (v *View) AllGoodwill() ([]Goodwill, error) { return findGoodwill(v.Tx.DB) }

func findGoodwill(query *gorm.DB) ([]Goodwill, error) {
	var rows []goodwillRow
	err := query.Order("id").Find(&rows).Error
	all := make([]Goodwill, len(rows))
	for i, r := range rows {
		all[i] = Goodwill{Circuit: r.Circuit, Ticket: r.Ticket, Amount: r.Amount, Reason: r.Reason, Number: r.ID, Actor: r.Actor, At: r.GrantedAt.Time()}
	}
	return all, err
}

func (w *writer) addGoodwill(c *Circuit, g Goodwill) error {
	if err := w.Tx.Create(&goodwillRow{0, c.ID, g.Ticket, g.Amount, g.Reason, w.actor.Name, db.At(w.Now)}).Error; err != nil {
		return err
	}
	return w.mark(touches{c.key: db.At(w.Now)})
}
