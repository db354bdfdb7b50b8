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
}

// Unfinished reports whether the import is running, or was interrupted.
// Filings wait for it.
func (r *ImportRun) Unfinished() bool { return r.FinishedAt.IsZero() }

// Status words how the import stands.
func (r *ImportRun) Status() string {
	switch {
	case r.Unfinished():
		return "unfinished"
	case r.AbandonedBy != "":
		return "abandoned by " + r.AbandonedBy
	}
	return "finished"
}

type importRow struct {
	ID          int64
	File        string
	Digest      string
	Actor       string
	RowCount    int
	StartedAt   db.Time
	FinishedAt  db.Time
	AbandonedBy string
	Linked      bool
}

func (importRow) TableName() string { return "imports" }

func findImports(query *gorm.DB) ([]ImportRun, error) {
	var rows []importRow
	err := query.Order("id DESC").Find(&rows).Error
	runs := make([]ImportRun, len(rows))
	for i, r := range rows {
		runs[i] = ImportRun{r.ID, r.File, r.Actor, r.RowCount, r.StartedAt.Time(), r.FinishedAt.Time(), r.AbandonedBy}
	}
	return runs, err
}

// Imports lists the imports, latest first.
func (v *View) Imports() ([]ImportRun, error) { return findImports(v.Tx.DB) }

// Whole returns a [Conflict] error while an import is unfinished, as the record
// may then hold only part of a file.
func (v *View) Whole() error {
	runs, err := findImports(v.Tx.Where("finished_at = 0"))
	if err != nil || len(runs) == 0 {
		return err
	}
	return Errorf(Conflict, "import %[1]d, of %[2]s, is unfinished; if it is not still running, run it again, or give it up with: restoral import abandon %[1]d", runs[0].Number, runs[0].File)
}

func (v *View) lastImportOf(digest string) (*ImportRun, error) {
	runs, err := findImports(v.Tx.Where("digest = ?", digest).Limit(1))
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

func (w *writer) finishImport(digest string) error {
	return w.Tx.Where("digest = ? AND finished_at = 0", digest).Updates(&importRow{FinishedAt: db.At(w.Now)}).Error
}

// AbandonImport gives up an unfinished import. What it stored stays on record.
func (t *Tracker) AbandonImport(ctx context.Context, actor Actor, number int64) error {
	return t.write(ctx, actor, RoleCompliance, "abandon an import", func(w *writer) error {
		result := w.Tx.Where("id = ? AND finished_at = 0", number).Updates(&importRow{FinishedAt: db.At(w.Now), AbandonedBy: actor.Name})
		if result.Error == nil && result.RowsAffected == 0 {
			return Errorf(NotFound, "there is no unfinished import %d", number)
		}
		return result.Error
	})
}
