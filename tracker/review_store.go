package tracker

import (
	"encoding/json"
	"errors"
	"slices"

	"gorm.io/gorm"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/field"
	"github.com/restoral/restoral/sla"
)

// storedReview is a review as it is on record, waiting or not.
type storedReview struct {
	number   int64
	ticket   string
	circuit  string
	event    Event
	lifted   string
	lifting  []Change
	affected []placing // nil where that was not recorded
	outcome  outcome   // empty while it waits
	reviewer string
}

// askForReviews lists each ticket's last event for compliance to look at. bulkAction may be 0.
func (w *writer) askForReviews(bulkAction int64, lifts ...lift) error {
	rows := w.Tx.Insert("reviews", "ticket_id", "seq", "lifted", "lifting", "affected", "bulk_action", "reviewer", "reviewed_at")
	var errs []error
	for _, l := range lifts {
		lifting, liftingErr := json.Marshal(trimHolds(l.lifting))
		affected, affectedErr := json.Marshal(append([]placing{}, l.affected...))
		errs = append(errs, liftingErr, affectedErr)
		rows.Row(l.ticket.key, int64(l.ticket.Version), l.lifted, string(lifting), string(affected), bulkAction, "", int64(0))
	}
	return errors.Join(append(errs, rows.Close())...)
}

func findReviews(query *gorm.DB) ([]*storedReview, error) {
	var rows []struct {
		ID                                  int64
		Name                                string // the ticket's
		Circuit                             string
		Lifted, Lifting, Affected, Reviewer string
		Outcome                             outcome
		ReviewedAt                          db.Time
		Event                               eventRow `gorm:"embedded"`
	}
	err := query.Table("reviews r").Select("r.id, t.name, c.name AS circuit, r.lifted, r.lifting, r.affected, r.reviewer, r.outcome, r.reviewed_at, e.*").
		Joins("JOIN tickets t ON t.id = r.ticket_id JOIN circuits c ON c.id = t.circuit_id").
		Joins("JOIN ticket_events e ON e.subject_id = r.ticket_id AND e.seq = r.seq").Order("r.id").Scan(&rows).Error
	if err != nil {
		return nil, err
	}
	reviews := make([]*storedReview, len(rows))
	for i, row := range rows {
		r := &storedReview{number: row.ID, ticket: row.Name, circuit: row.Circuit, lifted: row.Lifted, outcome: row.Outcome, reviewer: row.Reviewer}
		if row.ReviewedAt != 0 && r.outcome == "" {
			r.outcome = accepted
		}
		if r.event, err = row.Event.event(); err != nil {
			return nil, err
		}
		if row.Lifting == "" {
			r.lifting = likelyLifting(r.event)
		} else if err := errors.Join(json.Unmarshal([]byte(row.Lifting), &r.lifting), json.Unmarshal([]byte(row.Affected), &r.affected)); err != nil {
			return nil, err
		}
		reviews[i] = r
	}
	return reviews, nil
}

// likelyLifting stands in for [View.liftingChanges] where that was not recorded.
func likelyLifting(e Event) []Change {
	changes := judgedChanges(e.Changes)
	grounds := slices.DeleteFunc(slices.Clone(changes), func(c Change) bool {
		return c.Field != sla.FieldExcuse && (c.Field != sla.FieldCause || !sla.Cause(c.To).CustomerSide())
	})
	switch {
	case len(grounds) > 0:
		return grounds
	case e.Action == ActionOpened:
		return []Change{{Field: sla.FieldVoid, From: field.FlagString(true)}}
	}
	return changes
}

// review returns nil if there is none of that number.
func (v *View) review(number int64) (*storedReview, error) {
	found, err := findReviews(v.Tx.Where("r.id = ?", number))
	if len(found) == 0 {
		return nil, err
	}
	return found[0], err
}

func (v *View) waitingReviews(ticket string) ([]*storedReview, error) {
	query := v.Tx.Where("r.reviewed_at = 0")
	if ticket != "" {
		query = query.Where("t.name = ?", ticket)
	}
	return findReviews(query)
}

func (v *View) waitingReviewsOn(circuits ...string) ([]*storedReview, error) {
	return findReviews(v.Tx.Where("r.reviewed_at = 0 AND c.name IN ?", circuits))
}

// CountReviews returns how many reviews are waiting.
func (v *View) CountReviews() (n int, err error) {
	err = v.Tx.Raw("SELECT COUNT(*) FROM reviews WHERE reviewed_at = 0").Scan(&n).Error
	return n, err
}

func (w *writer) closeReviews(numbers []int64, as outcome) error {
	for some := range slices.Chunk(numbers, db.BatchSize) {
		err := w.Tx.Exec("UPDATE reviews SET reviewer = ?, reviewed_at = ?, outcome = ? WHERE id IN ?", w.actor.Name, db.At(w.Now), as, some).Error
		if err != nil {
			return err
		}
	}
	return nil
}
