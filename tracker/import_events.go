package tracker

import (
	"database/sql"
	"slices"

	"gorm.io/gorm"
	"gorm.io/gorm/clause"

	"github.com/restoral/restoral/db"
)

// signature tells an import's events from all others.
//
// Earlier releases did not number them. Theirs are those that an import made
// while this one ran, less those that name the file of another that ran then too.
type signature struct {
	ImportRun
	from, to     db.Time
	otherReasons []string // never empty, which SQL would not take
	// namesake is another import of that time, from a file of the same name, or 0.
	// The two cannot be told apart.
	namesake int64
}

func reasonFrom(file string) string { return "from " + file }

func (r *ImportRun) span() (from, to db.Time) {
	if r.Unfinished() {
		return db.At(r.StartedAt), stillOpen
	}
	return db.At(r.StartedAt), db.At(r.FinishedAt)
}

func signatureOf(run ImportRun, all []ImportRun) signature {
	s := signature{ImportRun: run, otherReasons: []string{reasonFrom("")}}
	s.from, s.to = run.span()
	for _, other := range all {
		from, to := other.span()
		if run.linked || other.linked || other.Number == run.Number || to < s.from || from > s.to {
			continue
		}
		s.otherReasons = append(s.otherReasons, reasonFrom(other.File))
		if other.File == run.File {
			s.namesake = other.Number
		}
	}
	return s
}

// wrote and [signature.selected] say the same.
func (s *signature) wrote(e *eventRow) bool {
	if s.linked || e.ImportID != 0 {
		return e.ImportID == s.Number
	}
	return e.Source == SourceImport && s.from <= e.RecordedAt && e.RecordedAt <= s.to && !slices.Contains(s.otherReasons, e.Reason)
}

func (s *signature) selected() clause.Expr {
	if s.linked {
		return gorm.Expr("import_id = ?", s.Number)
	}
	return gorm.Expr("(import_id = ? OR import_id = 0 AND source = ? AND recorded_at BETWEEN ? AND ? AND reason NOT IN ?)",
		s.Number, SourceImport, s.from, s.to, s.otherReasons)
}

// subjectsOf selects the keys of what an import wrote to, from one of the tables of events.
func (v *View) subjectsOf(s *signature, table string) *gorm.DB {
	return v.Tx.Table(table).Select("subject_id").Where(s.selected())
}

// importedCircuit is a circuit that an import wrote to, or that has tickets that it wrote to.
type importedCircuit struct {
	id      string
	tickets []int64
}

// circuitsImported lists them in the order in which they were added. It leaves out what is undone already.
func (v *View) circuitsImported(s *signature) (all []importedCircuit, err error) {
	query := v.Tx.Raw(`SELECT circuits.id, circuits.name, tickets.id FROM tickets JOIN circuits ON circuits.id = tickets.circuit_id
			WHERE tickets.id IN (?) AND NOT tickets.undone
		UNION ALL SELECT id, name, 0 FROM circuits WHERE id IN (?) AND NOT undone
		ORDER BY 1, 3`, v.subjectsOf(s, ticketEvents), v.subjectsOf(s, circuitEvents))
	err = scanEach(query, func(rows *sql.Rows) error {
		var circuit, ticket int64
		var id string
		if err := rows.Scan(&circuit, &id, &ticket); err != nil {
			return err
		}
		if len(all) == 0 || all[len(all)-1].id != id {
			all = append(all, importedCircuit{id: id})
		}
		if ticket != 0 {
			last := &all[len(all)-1]
			last.tickets = append(last.tickets, ticket)
		}
		return nil
	})
	return all, err
}

// eventRowsOf returns the whole histories of some subjects, by key.
func (v *View) eventRowsOf(table string, subjects []int64) (map[int64][]eventRow, error) {
	histories := map[int64][]eventRow{}
	for some := range slices.Chunk(subjects, db.BatchSize) {
		query := v.Tx.Table(table).Select("subject_id, seq, recorded_at, actor, source, action, reason, changes, import_id").
			Where("subject_id IN ?", some).Order("subject_id, seq")
		err := scanEach(query, func(rows *sql.Rows) error {
			var e eventRow
			err := rows.Scan(&e.SubjectID, &e.Seq, (*int64)(&e.RecordedAt), &e.Actor, (*string)(&e.Source), (*string)(&e.Action), &e.Reason, &e.Changes, &e.ImportID)
			histories[e.SubjectID] = append(histories[e.SubjectID], e)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return histories, nil
}
