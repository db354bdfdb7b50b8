package tracker

import (
	"database/sql"
	"errors"
	"iter"
	"maps"
	"slices"
	"time"

	"gorm.io/gorm/clause"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

// Purpose names work that must look again at each circuit that is written to.
type Purpose string

// The purposes.
const (
	ForAlerts  Purpose = "alerts"
	ForFilings Purpose = "filings"
	ForCredits Purpose = "credits"
)

// touches holds, by circuit key, the earliest instant that a write concerns.
type touches map[int64]db.Time

func (t touches) add(circuit int64, at time.Time) {
	if since, ok := t[circuit]; !ok || db.At(at) < since {
		t[circuit] = db.At(at)
	}
}

type markRow struct {
	CircuitID int64
	Revision  int64
	Since     db.Time
}

const keepEarliestMark = `(purpose, state, circuit_id) DO UPDATE SET revision = excluded.revision,
	since = CASE WHEN excluded.since < marks.since THEN excluded.since ELSE marks.since END`

func (w *writer) mark(touched touches) error {
	var circuits []circuitRow
	for keys := range slices.Chunk(slices.Sorted(maps.Keys(touched)), db.BatchSize) {
		revised := w.Tx.Raw("UPDATE circuits SET revision = revision + 1 WHERE id IN ? RETURNING id, state, revision", keys)
		err := scanEach(revised, func(rows *sql.Rows) error {
			var c circuitRow
			err := rows.Scan(&c.ID, (*string)(&c.State), &c.Revision)
			circuits = append(circuits, c)
			return err
		})
		if err != nil {
			return err
		}
	}
	rows := w.Tx.Insert("marks", "circuit_id", "purpose", "state", "revision", "since").OnConflict(keepEarliestMark)
	for _, purpose := range []Purpose{ForAlerts, ForFilings, ForCredits} {
		for _, c := range circuits {
			rows.Row(c.ID, string(purpose), string(c.State), c.Revision, int64(touched[c.ID]))
		}
	}
	return rows.Close()
}

// Marks are a state's circuits that were written to since a purpose last looked.
type Marks struct {
	purpose Purpose
	state   sla.State
	rows    []markRow
}

// Marks returns the marks that stand in this view.
func (v *View) Marks(purpose Purpose, state sla.State) (*Marks, error) {
	m := &Marks{purpose: purpose, state: state}
	return m, v.Tx.Table("marks").Where("purpose = ? AND state = ?", purpose, state).Find(&m.rows).Error
}

// Empty reports whether nothing was written.
func (m *Marks) Empty() bool { return len(m.rows) == 0 }

// Earliest returns the earliest start of an outage whose verdict the writes
// can have changed. The marks must be from this view, and not empty.
func (m *Marks) Earliest(v *View) (time.Time, error) {
	since := stillOpen
	for _, r := range m.rows {
		since = min(since, r.Since)
	}
	earliest := since.Time()
	if v.Rules.Of(m.state).LooksAhead() {
		first, err := m.firstOfTheirPeriods(v)
		if err != nil {
			return earliest, err
		}
		earliest = min(since, first).Time()
	}
	underWay, err := m.ticketsUnderWay(v)
	if err != nil {
		return earliest, err
	}
	for keys := range slices.Chunk(underWay, db.BatchSize) {
		judged, err := v.judgeByKey(keys)
		if err != nil {
			return earliest, err
		}
		for _, j := range judged {
			if start := j.Outage[0].Start(); start.Before(earliest) {
				earliest = start
			}
		}
	}
	return earliest, nil
}

// ticketsUnderWay returns the keys of those that were in progress at their mark's
// instant. They are in order of time, so that a batch of them has a short history.
func (m *Marks) ticketsUnderWay(v *View) (keys []int64, err error) {
	err = v.Tx.Raw(`SELECT t.id FROM marks m JOIN tickets t ON t.circuit_id = m.circuit_id AND t.ended_at >= m.since
		WHERE m.purpose = ? AND m.state = ? AND t.started_at <= m.since ORDER BY m.since`, m.purpose, m.state).Scan(&keys).Error
	return keys, err
}

// firstOfTheirPeriods returns the earliest start of a ticket that can share a billing period with a write.
func (m *Marks) firstOfTheirPeriods(v *View) (first db.Time, err error) {
	const longestPeriod = 32 * 24 * 60 * 60
	err = v.Tx.Raw(`SELECT COALESCE(MIN(t.started_at), ?) FROM marks m JOIN tickets t ON t.circuit_id = m.circuit_id AND t.ended_at >= m.since - ?
		WHERE m.purpose = ? AND m.state = ?`, stillOpen, longestPeriod, m.purpose, m.state).Scan(&first).Error
	return first, err
}

// Parts cuts the marks into sets of at most a size, for clearing them in short transactions.
func (m *Marks) Parts(size int) (parts []*Marks) {
	for rows := range slices.Chunk(m.rows, size) {
		parts = append(parts, &Marks{m.purpose, m.state, rows})
	}
	return parts
}

// Clear removes the marks, except those of circuits written to again since
// they were read.
func (m *Marks) Clear(tx *db.Tx) error {
	byRevision := map[int64][]int64{}
	for _, r := range m.rows {
		byRevision[r.Revision] = append(byRevision[r.Revision], r.CircuitID)
	}
	for revision, circuits := range byRevision {
		for some := range slices.Chunk(circuits, db.BatchSize) {
			// A mark that is locked is being renewed, and waiting for it could deadlock.
			unchanged := tx.Table("marks").Select("circuit_id").Clauses(clause.Locking{Strength: clause.LockingStrengthUpdate, Options: clause.LockingOptionsSkipLocked}).
				Where("purpose = ? AND state = ? AND circuit_id IN ? AND revision = ?", m.purpose, m.state, some, revision)
			err := tx.Exec("DELETE FROM marks WHERE purpose = ? AND state = ? AND circuit_id IN (?)", m.purpose, m.state, unchanged).Error
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// OpenOrMarked yields, a batch at a time, a state's open tickets and then the rest of those that
// [Filter.Marked] and [Filter.Live] select. Each of the two is latest first.
func (v *View) OpenOrMarked(state sla.State, purpose Purpose) iter.Seq2[[]*Judged, error] {
	return func(yield func([]*Judged, error) bool) {
		const latestFirst = "counted_at DESC, tickets.id DESC"
		var open, marked []int64
		openErr := (&Filter{State: state, Open: true}).apply(v.tickets()).Order(latestFirst).Pluck("tickets.id", &open).Error
		markedErr := (&Filter{State: state, Marked: purpose, Live: true}).apply(v.tickets()).
			Where("NOT ("+isOpen+")").Order(latestFirst).Pluck("tickets.id", &marked).Error
		if err := errors.Join(openErr, markedErr); err != nil {
			yield(nil, err)
			return
		}
		for some := range slices.Chunk(append(open, marked...), db.BatchSize) {
			judged, err := v.judgeByKey(some)
			if !yield(judged, err) || err != nil {
				return
			}
		}
	}
}
