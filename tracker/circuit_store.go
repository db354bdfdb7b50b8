package tracker

import (
	"database/sql"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

type circuitRow struct {
	ID          int64
	Name        string
	State       sla.State
	Timezone    string
	RetiredAt   db.Time
	InstalledAt db.Time
	Version     int
	Revision    int64
	Imported    importedValues
	Search      string
}

func (circuitRow) TableName() string { return "circuits" }

// Circuit returns the circuit with that id.
func (v *View) Circuit(id string) (*Circuit, error) {
	c, err := v.circuitEvenUndone(id)
	if err == nil && c.undone {
		return nil, Errorf(NotFound, "there is no circuit %q on record, as the import that added it was undone", id)
	}
	return c, err
}

func (v *View) circuitEvenUndone(id string) (*Circuit, error) {
	found, err := v.CircuitsByID([]string{id})
	if err == nil && found[id] == nil {
		return nil, Errorf(NotFound, "there is no circuit %q on record", id)
	}
	return found[id], err
}

// CircuitsByID returns those of the circuits that are on record, or are [Circuit.Undone].
func (v *View) CircuitsByID(ids []string) (map[string]*Circuit, error) {
	byID := map[string]*Circuit{}
	for some := range slices.Chunk(ids, db.BatchSize) {
		circuits, err := v.findCircuits(v.circuitsTable().Where("name IN ?", some))
		if err != nil {
			return nil, err
		}
		for _, c := range circuits {
			byID[c.ID] = c
		}
	}
	return byID, nil
}

func (v *View) circuitsTable() *gorm.DB { return v.Tx.Table("circuits") }

// standingCircuits leaves out those that were undone.
func (v *View) standingCircuits() *gorm.DB { return v.circuitsTable().Where("NOT circuits.undone") }

// findCircuits reads the circuits of a query, at most a batch of them, in its order.
func (v *View) findCircuits(query *gorm.DB) (circuits []*Circuit, err error) {
	byKey := map[int64]*Circuit{}
	var c Circuit
	var zone string
	var retired, installed db.Time
	targets := []any{db.Integer(&c.key), &c.ID, (*string)(&c.State), &zone, db.Integer(&retired), db.Integer(&installed), db.Integer(&c.Version), &c.imported,
		db.Boolean(&c.undone), db.Boolean(&c.disowned)}
	err = scanEach(query.Select("circuits.id, name, state, timezone, retired_at, installed_at, version, imported, circuits.undone, disowned"), func(rows *sql.Rows) (err error) {
		if err := rows.Scan(targets...); err != nil {
			return err
		}
		if c.Zone, err = sla.ParseZone(zone); err != nil {
			return fmt.Errorf("circuit %s: timezone %q %w", c.ID, zone, err)
		}
		c.RetiredAt, c.InstalledAt = retired.Time(), installed.Time()
		if byKey[c.key] == nil {
			byKey[c.key] = new(c)
			circuits = append(circuits, byKey[c.key])
		}
		return nil
	})
	if err != nil || len(circuits) == 0 {
		return nil, err
	}
	return circuits, v.readTerms(byKey)
}

var termsColumns = append([]string{"circuit_id", "effective_from"}, termsFields.Columns()...)

func (v *View) readTerms(circuits map[int64]*Circuit) error {
	query := v.Tx.Table("circuit_terms").Select(termsColumns).Where("circuit_id IN ?", db.Keys(slices.Collect(maps.Keys(circuits)))).Order("circuit_id, effective_from")
	var t sla.Terms
	var key, from int64
	targets := termsFields.AppendTargets([]any{db.Integer(&key), db.Integer(&from)}, &t)
	return scanEach(query, func(rows *sql.Rows) error {
		if err := rows.Scan(targets...); err != nil {
			return err
		}
		t.From = db.Time(from).Time()
		circuits[key].Terms = append(circuits[key].Terms, t)
		return nil
	})
}

// scanEach hands over each row of a query. Scanning by hand is several times
// faster than gorm's reflection, which would take most of a report's time.
func scanEach(query *gorm.DB, scan func(*sql.Rows) error) (err error) {
	rows, err := query.Rows()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, rows.Close()) }()
	for rows.Next() {
		if err := scan(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}

// circuitKeys lists those of a state's circuits in order, or with "" those of all.
func (v *View) circuitKeys(state sla.State) (keys []int64, err error) {
	query := v.circuitsTable()
	if state != "" {
		query = query.Where("state = ?", state)
	}
	err = query.Order("id").Pluck("id", &keys).Error
	return keys, err
}

// States lists the states that have a circuit.
func (v *View) States() (states []sla.State, err error) {
	err = v.Tx.Raw(statesWithCircuits + " ORDER BY state").Scan(&states).Error
	return states, err
}

// statesWithCircuits reads little but the index of states.
const statesWithCircuits = `SELECT state FROM (` + distinctStates + `) s
	WHERE EXISTS (SELECT 1 FROM circuits WHERE state = s.state AND NOT undone)`

// StatesFor lists the states that a purpose must look at: those that have a circuit,
// and those whose last circuit was undone since it looked.
func (v *View) StatesFor(purpose Purpose) (states []sla.State, err error) {
	err = v.Tx.Raw(statesWithCircuits+" OR EXISTS (SELECT 1 FROM marks WHERE purpose = ? AND state = s.state) ORDER BY state", purpose).Scan(&states).Error
	return states, err
}

// distinctStates steps from each state to the next in their index, where DISTINCT would read all of it.
const distinctStates = `WITH RECURSIVE steps (state) AS (SELECT MIN(state) FROM circuits
	UNION ALL SELECT (SELECT MIN(state) FROM circuits WHERE state > steps.state) FROM steps WHERE state IS NOT NULL)
	SELECT state FROM steps WHERE state IS NOT NULL`

// HomeZone returns the zone for times that belong to no circuit: the one given,
// or with nil that of the first state on record, or else UTC.
func (v *View) HomeZone(given *time.Location) (*time.Location, error) {
	if given != nil {
		return given, nil
	}
	states, err := v.States()
	for _, state := range states {
		if pack, unknown := v.Rules.Pack(state); unknown == nil {
			return pack.Zone, err
		}
	}
	return time.UTC, err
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
	key, err := w.next("circuit keys", countFunc(revisions, func(r circuitRevision) bool { return r.before == nil }))
	if err != nil {
		return err
	}
	added := w.Tx.Insert("circuits", "id", "name", "state", "timezone", "retired_at", "installed_at", "version", "revision", "imported", "search").Consecutive()
	index := w.Tx.Insert("circuit_keys", "word", "circuit_id")
	var replaced []circuitRevision
	for _, r := range revisions {
		c := r.after
		c.Version++
		if r.before != nil {
			replaced = append(replaced, r)
			continue
		}
		c.key, key = key, key+1
		keys := keysOf(c)
		row := circuitRow{c.key, c.ID, c.State, c.Zone.String(), db.At(c.RetiredAt), db.At(c.InstalledAt), c.Version, 0, c.imported, " " + strings.Join(keys, " ")}
		added.Row(row.ID, row.Name, string(row.State), row.Timezone, int64(row.RetiredAt), int64(row.InstalledAt), int64(row.Version), row.Revision, row.Imported.text(), row.Search)
		for _, word := range keys {
			index.Row(word, c.key)
		}
	}
	if err := errors.Join(added.Close(), index.Close()); err != nil {
		return err
	}
	if err := w.replaceCircuits(replaced); err != nil {
		return err
	}

	terms, events := w.Tx.Insert("circuit_terms", termsColumns...), w.eventLog(circuitEvents)
	for _, r := range revisions {
		c := r.after
		for _, t := range c.Terms {
			terms.Row(termsFields.AppendStored([]any{c.key, int64(db.At(t.From))}, &t)...)
		}
		events.add(c.key, c.Version, r.event)
	}
	if err := errors.Join(terms.Close(), events.close()); err != nil {
		return err
	}
	return w.markNewLines(revisions)
}

// markNewLines marks the new circuits that add to the lines of every month since they were installed.
func (w *writer) markNewLines(revisions []circuitRevision) error {
	touched := touches{}
	for _, r := range revisions {
		if r.before == nil && w.Rules.Of(r.after.State).CountsLines() {
			touched.add(r.after.key, r.after.InstalledAt)
		}
	}
	return w.mark(touched)
}

// ticketStarts returns when each of a circuit's tickets starts, by id.
func (v *View) ticketStarts(c *Circuit) (map[string]time.Time, error) {
	var rows []struct {
		Name      string
		StartedAt db.Time
	}
	err := v.Tx.Table("tickets").Select("name, started_at").Where("circuit_id = ?", c.key).Find(&rows).Error
	starts := make(map[string]time.Time, len(rows))
	for _, r := range rows {
		starts[r.Name] = r.StartedAt.Time()
	}
	return starts, err
}
