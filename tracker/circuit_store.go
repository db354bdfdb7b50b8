package tracker

import (
	"fmt"
	"slices"
	"time"

	"github.com/shopspring/decimal"
	"gorm.io/gorm/clause"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

type circuitRow struct {
	ID        int64
	Name      string
	State     sla.State
	Timezone  string
	RetiredAt db.Time
	Version   int
	Revision  int64
	Imported  importedValues
}

func (circuitRow) TableName() string { return "circuits" }

type termsRow struct {
	CircuitID     int64
	EffectiveFrom db.Time
	Customer      string
	Account       string
	Phone         string
	Exchange      string
	Address       string
	Service       sla.Service
	MonthlyRate   decimal.Decimal
	OtherMonthly  decimal.Decimal
	Taxes         decimal.Decimal
	BillDay       int
	TSP           int
}

func (termsRow) TableName() string { return "circuit_terms" }

// Circuit returns the circuit with that id.
func (v *View) Circuit(id string) (*Circuit, error) {
	found, err := v.CircuitsByID([]string{id})
	if err == nil && found[id] == nil {
		return nil, Errorf(NotFound, "there is no circuit %q on record", id)
	}
	return found[id], err
}

// CircuitsByID returns those of the circuits that are on record.
func (v *View) CircuitsByID(ids []string) (map[string]*Circuit, error) {
	byID := map[string]*Circuit{}
	for some := range slices.Chunk(ids, db.BatchSize) {
		var rows []circuitRow
		if err := v.Tx.Where("name IN ?", some).Find(&rows).Error; err != nil {
			return nil, err
		}
		circuits, err := v.withTerms(rows)
		if err != nil {
			return nil, err
		}
		for _, c := range circuits {
			byID[c.ID] = c
		}
	}
	return byID, nil
}

// withTerms makes circuits of at most a batch of rows, in their order.
func (v *View) withTerms(rows []circuitRow) ([]*Circuit, error) {
	if len(rows) == 0 {
		return nil, nil
	}
	circuits, keys, byKey := make([]*Circuit, len(rows)), make([]int64, len(rows)), map[int64]*Circuit{}
	for i, r := range rows {
		zone, err := sla.ParseZone(r.Timezone)
		if err != nil {
			return nil, fmt.Errorf("circuit %s: timezone %q %w", r.Name, r.Timezone, err)
		}
		circuits[i] = &Circuit{
			Circuit:   sla.Circuit{ID: r.Name, State: r.State, Zone: zone},
			RetiredAt: r.RetiredAt.Time(), Version: r.Version, key: r.ID, imported: r.Imported,
		}
		keys[i], byKey[r.ID] = r.ID, circuits[i]
	}
	var terms []termsRow
	if err := v.Tx.Where("circuit_id IN ?", keys).Order("circuit_id, effective_from").Find(&terms).Error; err != nil {
		return nil, err
	}
	for _, r := range terms {
		c := byKey[r.CircuitID]
		c.Terms = append(c.Terms, sla.Terms{
			From: r.EffectiveFrom.Time(), Customer: r.Customer, Account: r.Account, Phone: r.Phone, Exchange: r.Exchange, Address: r.Address,
			Service: r.Service, MonthlyRate: r.MonthlyRate, OtherMonthly: r.OtherMonthly, Taxes: r.Taxes, BillDay: r.BillDay, TSP: r.TSP,
		})
	}
	return circuits, nil
}

// States lists the states that have a circuit.
func (v *View) States() (states []sla.State, err error) {
	err = v.Tx.Table("circuits").Distinct().Order("state").Pluck("state", &states).Error
	return states, err
}

// lock keeps other writers off some circuits and their tickets until the
// transaction ends. It goes in order of id, so that two writers cannot deadlock.
func (w *writer) lock(ids ...string) error {
	for some := range slices.Chunk(slices.Sorted(slices.Values(ids)), db.BatchSize) {
		var keys []int64
		err := w.Tx.Table("circuits").Clauses(clause.Locking{Strength: clause.LockingStrengthUpdate}).
			Where("name IN ?", some).Order("name").Pluck("id", &keys).Error
		if err != nil {
			return err
		}
	}
	return nil
}

// circuitRevision is a circuit as it is about to be stored, with the event that says why.
type circuitRevision struct {
	before, after *Circuit // before is nil for a new circuit
	event         Event
}

// saveCircuits stores revisions with their events. The caller has locked the
// circuits that exist.
func (w *writer) saveCircuits(revisions ...circuitRevision) error {
	var added []circuitRow
	for _, r := range revisions {
		c := r.after
		c.Version++
		row := circuitRow{ID: c.key, Name: c.ID, State: c.State, Timezone: c.Zone.String(), RetiredAt: db.At(c.RetiredAt), Version: c.Version, Imported: c.imported}
		if r.before == nil {
			added = append(added, row)
		} else if err := w.replaceCircuit(&row, r); err != nil {
			return err
		}
	}
	if err := insert(w.Tx.DB, added); err != nil {
		return err
	}

	var terms []termsRow
	events := make([]eventRow, len(revisions))
	for i, r := range revisions {
		c := r.after
		if r.before == nil {
			c.key, added = added[0].ID, added[1:]
		}
		for _, t := range c.Terms {
			terms = append(terms, termsRow{c.key, db.At(t.From), t.Customer, t.Account, t.Phone, t.Exchange, t.Address,
				t.Service, t.MonthlyRate, t.OtherMonthly, t.Taxes, t.BillDay, t.TSP})
		}
		var err error
		if events[i], err = w.eventRow(c.key, c.Version, r.event); err != nil {
			return err
		}
	}
	if err := insert(w.Tx.DB, terms); err != nil {
		return err
	}
	return insert(w.Tx.Table(circuitEvents), events)
}

// replaceCircuit updates a circuit's row and clears the way for its new terms.
// The terms it had live on in its events.
func (w *writer) replaceCircuit(row *circuitRow, r circuitRevision) error {
	touched := touches{}
	for _, c := range r.event.Changes {
		touched.add(row.ID, c.Effective)
	}
	if r.before.State != r.after.State { // the state that it leaves must look again too
		if err := w.mark(touched); err != nil {
			return err
		}
	}
	if err := w.Tx.Select("*").Omit("revision").Updates(row).Error; err != nil {
		return err
	}
	if err := w.Tx.Where("circuit_id = ?", row.ID).Delete(&termsRow{}).Error; err != nil {
		return err
	}
	return w.mark(touched)
}

// ticketStarts returns when each of a circuit's tickets starts, by id.
func (v *View) ticketStarts(c *Circuit) (map[string]time.Time, error) {
	var rows []ticketRow
	err := v.Tx.Select("name, started_at").Where("circuit_id = ?", c.key).Find(&rows).Error
	starts := make(map[string]time.Time, len(rows))
	for _, r := range rows {
		starts[r.Name] = r.StartedAt.Time()
	}
	return starts, err
}
