package reports

import (
	"strings"
	"time"

	"gorm.io/gorm"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

type stepRow struct {
	ID               int64
	FilingID         int64
	Kind             StepKind
	Actor            string
	RecordedAt       db.Time
	Note, Recipients string
	Cause, Remedy    string
	Document         string

	Series    string     `gorm:"->"`
	Pack      sla.PackID `gorm:"->"`
	PackState sla.State  `gorm:"->"`
	Company   string     `gorm:"->"`
	Quarter   bool       `gorm:"->"`
	Month     string     `gorm:"->"`
	Revision  int        `gorm:"->"`
	LeftAt    db.Time    `gorm:"->"`
	Refusal   string     `gorm:"->"`
}

func (stepRow) TableName() string { return "filing_steps" }

func findSteps(query *gorm.DB) ([]Step, error) {
	var rows []stepRow
	err := query.Select("filing_steps.*, state AS series, pack, pack_state, company, quarter, month, revision, COALESCE(left_at, 0) AS left_at, COALESCE(r.reason, '') AS refusal").
		Joins("JOIN filings ON filings.id = filing_id").
		Joins("LEFT JOIN filing_departures d ON d.step_id = filing_steps.id").
		Joins("LEFT JOIN filing_refusals r ON r.step_id = filing_steps.id").
		Order("filing_steps.id").Find(&rows).Error
	if err != nil {
		return nil, err
	}
	steps := make([]Step, len(rows))
	for i, r := range rows {
		subject, err := subjectRow{r.Series, r.Month, r.Pack, r.PackState, r.Company, r.Quarter}.subject()
		if err != nil {
			return nil, err
		}
		steps[i] = Step{Kind: r.Kind, Revision: r.Revision, Note: r.Note, Recipients: linesOf(r.Recipients), Cause: r.Cause, Remedy: r.Remedy,
			Number: r.ID, Actor: r.Actor, At: r.RecordedAt.Time(), Document: r.Document, LeftAt: r.LeftAt.Time(), Refusal: r.Refusal}.About(subject)
	}
	return steps, nil
}

// Steps lists the steps of a state's filings that have a month, oldest first. With no state, it lists all.
func Steps(v *tracker.View, state sla.State, month sla.Month) ([]Step, error) {
	if state == "" {
		return findSteps(v.Tx.DB)
	}
	return findSteps(ofStateAndMonth(v.Tx.DB, state, month))
}

// Steps lists those of the subject's filings, oldest first.
func (s Subject) Steps(v *tracker.View) ([]Step, error) { return findSteps(s.selected(v.Tx.DB)) }

func unfinishedMails(tx *db.Tx) ([]Step, error) {
	return findSteps(tx.Where("recipients <> '' AND (left_at IS NULL OR r.reason IS NOT NULL)"))
}

// MailRefused records why the mail of a step has not reached all of its
// recipients. With no reason, that is no longer so.
func MailRefused(tx *db.Tx, step int64, reason string) error {
	if reason == "" {
		return tx.Exec("DELETE FROM filing_refusals WHERE step_id = ?", step).Error
	}
	return tx.Exec("INSERT INTO filing_refusals (step_id, reason) VALUES (?, ?) ON CONFLICT (step_id) DO UPDATE SET reason = excluded.reason", step, reason).Error
}

// MailLeft records when the mail of a step left.
func MailLeft(tx *db.Tx, step int64, at time.Time) error {
	return tx.Exec("INSERT INTO filing_departures (step_id, left_at) VALUES (?, ?) ON CONFLICT DO NOTHING", step, db.At(at)).Error
}

func addStep(tx *db.Tx, f *Filing, s *Step) error {
	return tx.Create(&stepRow{FilingID: f.key, Kind: s.Kind, Actor: s.Actor, RecordedAt: db.At(s.At), Note: s.Note,
		Recipients: strings.Join(s.Recipients, "\n"), Cause: s.Cause, Remedy: s.Remedy, Document: s.Document}).Error
}
