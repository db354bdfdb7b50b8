package tracker

import (
	"context"
	"time"

	"gorm.io/gorm"

	"github.com/restoral/restoral/db"
)

// ImportRun is the record of an import that stored something.
type ImportRun struct {
	Number      int64
	File, Actor string
	Rows        int
	StartedAt   time.Time
	FinishedAt  time.Time // or when it was abandoned
	AbandonedBy string
	// Refused counts the rows that it went on without.
	Refused int
	// Checksum is the one that [View.DescribeImport] was given, if any.
	Checksum string

	// UndoneAt is zero until the undoing that began at UndoStartedAt is complete.
	UndoStartedAt, UndoneAt time.Time
	UndoneBy, UndoReason    string

	linked bool // all of its events have its number
}

// Unfinished reports whether the import is running, or was interrupted.
// Filings wait for it.
func (r *ImportRun) Unfinished() bool { return r.FinishedAt.IsZero() }

// HalfUndone reports whether the import is being undone, or that was interrupted.
// Filings and other imports wait for it.
func (r *ImportRun) HalfUndone() bool { return !r.UndoStartedAt.IsZero() && !r.Undone() }

// Undone reports whether the import has been undone.
func (r *ImportRun) Undone() bool { return !r.UndoneAt.IsZero() }

// Status words how the import stands.
func (r *ImportRun) Status() string {
	switch {
	case r.Undone():
		return "undone by " + r.UndoneBy
	case r.HalfUndone():
		return "partly undone"
	case r.Unfinished():
		return "unfinished"
	case r.AbandonedBy != "":
		return "abandoned by " + r.AbandonedBy
	}
	return "finished"
}

type importRow struct {
	ID                      int64
	File                    string
	Digest, Checksum        string
	Actor                   string
	RowCount, RefusedCount  int
	StartedAt, FinishedAt   db.Time
	AbandonedBy             string
	Linked                  bool
	UndoStartedAt, UndoneAt db.Time
	UndoneBy, UndoReason    string
}

func (importRow) TableName() string { return "imports" }

func findImports(query *gorm.DB) ([]ImportRun, error) {
	var rows []importRow
	err := query.Order("id DESC").Find(&rows).Error
	runs := make([]ImportRun, len(rows))
	for i, r := range rows {
		runs[i] = ImportRun{
			Number: r.ID, File: r.File, Actor: r.Actor, Rows: r.RowCount, Refused: r.RefusedCount, Checksum: r.Checksum,
			StartedAt: r.StartedAt.Time(), FinishedAt: r.FinishedAt.Time(), AbandonedBy: r.AbandonedBy,
			UndoStartedAt: r.UndoStartedAt.Time(), UndoneAt: r.UndoneAt.Time(), UndoneBy: r.UndoneBy, UndoReason: r.UndoReason,
			linked: r.Linked,
		}
	}
	return runs, err
}

// Imports lists the imports, latest first.
func (v *View) Imports() ([]ImportRun, error) { return findImports(v.Tx.DB) }

// ImportNumbered returns the import with that number.
func (v *View) ImportNumbered(number int64) (*ImportRun, error) {
	runs, err := findImports(v.Tx.Where("id = ?", number))
	if err != nil {
		return nil, err
	}
	if len(runs) == 0 {
		return nil, Errorf(NotFound, "there is no import %d", number)
	}
	return &runs[0], nil
}

// Whole returns a [Conflict] error while an import or its undoing is unfinished,
// as the record may then hold only part of a file.
func (v *View) Whole() error {
	if err := v.checkNoneHalfUndone(); err != nil {
		return err
	}
	runs, err := findImports(v.Tx.Where("finished_at = 0"))
	if err != nil || len(runs) == 0 {
		return err
	}
	return Errorf(Conflict, "import %[1]d, of %[2]s, is unfinished; if it is not still running, run it again, or give it up with: restoral import abandon %[1]d", runs[0].Number, runs[0].File)
}

func (v *View) checkNoneHalfUndone() error {
	runs, err := findImports(v.Tx.Where("undo_started_at <> 0 AND undone_at = 0"))
	if err != nil || len(runs) == 0 {
		return err
	}
	return Errorf(Conflict, "import %[1]d, of %[2]s, is only partly undone; if that is not still running, complete it on the Import page, or with: restoral import undo %[1]d --reason REASON", runs[0].Number, runs[0].File)
}

// lastImportOf passes over those that were undone. It refuses while one is being undone,
// which would go on to take back rows that the new import had found on record.
func (v *View) lastImportOf(digest string) (*ImportRun, error) {
	if err := v.checkNoneHalfUndone(); err != nil {
		return nil, err
	}
	runs, err := findImports(v.Tx.Where("digest = ? AND undo_started_at = 0", digest).Limit(1))
	if len(runs) == 0 {
		return nil, err
	}
	return &runs[0], err
}

// startImport returns the import's number. One that completes an unfinished import has that one's.
func (w *writer) startImport(file, digest string, rows int) (number int64, err error) {
	last, err := w.lastImportOf(digest)
	if err != nil {
		return 0, err
	}
	if last != nil && last.Unfinished() {
		return last.Number, nil
	}
	row := importRow{File: file, Digest: digest, Actor: w.actor.Name, RowCount: rows, StartedAt: db.At(w.Now), Linked: true}
	err = w.Tx.Create(&row).Error
	return row.ID, err
}

// holdImport keeps the writer's import from being undone until the transaction ends.
func (w *writer) holdImport() error {
	held := w.Tx.Exec("UPDATE imports SET linked = linked WHERE id = ? AND undo_started_at = 0", w.actor.importNumber)
	if held.Error == nil && held.RowsAffected == 0 {
		return Errorf(Conflict, "someone has undone import %d while it ran", w.actor.importNumber)
	}
	return held.Error
}

func (w *writer) finishImport(digest string) error {
	return w.Tx.Where("digest = ? AND finished_at = 0", digest).Updates(&importRow{FinishedAt: db.At(w.Now)}).Error
}

// AbandonImport gives up an unfinished import. What it stored stays on record.
func (t *Tracker) AbandonImport(ctx context.Context, actor Actor, number int64) error {
	return t.write(ctx, actor, RoleCompliance, "abandon an import", func(w *writer) error {
		abandoned, err := w.abandonImport(number)
		if err == nil && !abandoned {
			return Errorf(NotFound, "there is no unfinished import %d", number)
		}
		return err
	})
}

func (w *writer) abandonImport(number int64) (wasUnfinished bool, err error) {
	result := w.Tx.Where("id = ? AND finished_at = 0", number).Updates(&importRow{FinishedAt: db.At(w.Now), AbandonedBy: w.actor.Name})
	return result.RowsAffected > 0, result.Error
}

// startUndoing also stops the import, if it is still running. Who first undid it stays on record.
func (w *writer) startUndoing(number int64, reason string) error {
	if _, err := w.abandonImport(number); err != nil {
		return err
	}
	err := w.Tx.Where("id = ? AND undo_started_at = 0", number).Updates(&importRow{UndoneBy: w.actor.Name, UndoReason: reason}).Error
	if err != nil {
		return err
	}
	return w.Tx.Exec("UPDATE imports SET undo_started_at = ?, undone_at = 0 WHERE id = ?", db.At(w.Now), number).Error
}

func (w *writer) finishUndoing(number int64) error {
	return w.Tx.Where("id = ?", number).Updates(&importRow{UndoneAt: db.At(w.Now)}).Error
}

// DescribeImport notes what only the reader of an import's file knows: a checksum of
// its bytes, and how many of its rows were refused. The view must be a write's.
func (v *View) DescribeImport(number int64, checksum string, refused int) error {
	return v.Tx.Exec("UPDATE imports SET checksum = ?, refused_count = ? WHERE id = ?", checksum, refused, number).Error
}

// ImportThatAdded returns the number of the import that put a circuit on record, or 0 if none is known to have.
func (v *View) ImportThatAdded(c *Circuit) (int64, error) {
	histories, err := v.eventRowsOf(circuitEvents, []int64{c.key})
	if err != nil {
		return 0, err
	}
	var added eventRow
	for _, e := range histories[c.key] {
		if e.Action == ActionAdded {
			added = e
		}
	}
	all, err := v.Imports()
	for _, run := range all {
		if s := signatureOf(run, all); s.wrote(&added) && run.UndoStartedAt.IsZero() {
			return run.Number, err
		}
	}
	return 0, err
}
