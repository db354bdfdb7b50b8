package tracker

import (
	"context"
	"slices"

	"github.com/restoral/restoral/db"
)

// Settled reports whether the batch holds credits that were on bills already,
// and must not be paid.
func (b CreditBatch) Settled() bool { return !b.SettledTo.IsZero() }

// CreditBatch returns the batch with that number.
func (v *View) CreditBatch(number int64) (*CreditBatch, error) {
	found, err := findBatches(v.Tx.Where("id = ?", number))
	if err != nil {
		return nil, err
	}
	if len(found) == 0 {
		return nil, Errorf(NotFound, "there is no batch %d", number)
	}
	return &found[0], nil
}

// UnwrittenBatches lists the exports that have never been written to a file or
// downloaded, and so cannot have reached billing.
func (v *View) UnwrittenBatches() ([]CreditBatch, error) {
	batches, err := v.CreditBatches()
	return slices.DeleteFunc(batches, func(b CreditBatch) bool { return !b.Unwritten }), err
}

// BatchWritten records that a batch has been written out whole. Only the first time counts.
func (t *Tracker) BatchWritten(ctx context.Context, actor Actor, number int64) error {
	return t.write(ctx, actor, RoleViewer, "write a batch out", func(w *writer) error {
		return w.Tx.Exec(`INSERT INTO credit_copies (batch_id, actor, written_at)
			SELECT id, CAST(? AS TEXT), CAST(? AS BIGINT) FROM credit_batches WHERE id = ? ON CONFLICT DO NOTHING`, actor.Name, db.At(w.Now), number).Error
	})
}
