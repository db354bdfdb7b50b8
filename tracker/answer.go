package tracker

import (
	"context"
	"time"

	"github.com/restoral/restoral/db"
)

// answerLife is how long the words of an answer are kept. That its request was
// carried out is known for good.
const answerLife = 7 * 24 * time.Hour

// KeepAnswer keeps what the actor was told of a request that has a key and has
// been carried out. An answer that is kept already stays.
func (t *Tracker) KeepAnswer(ctx context.Context, actor Actor, answer string) error {
	now := t.Now()
	return t.db.Write(ctx, func(tx *db.Tx) error {
		if err := tx.Exec("DELETE FROM answers WHERE kept_at < ?", db.At(now.Add(-answerLife))).Error; err != nil {
			return err
		}
		return tx.Exec("INSERT INTO answers (request, digest, answer, kept_at) VALUES (?, ?, ?, ?) ON CONFLICT DO NOTHING",
			actor.requestName(), actor.Request.Digest, answer, db.At(now)).Error
	})
}

// KeptAnswer returns the answer that is kept for the actor's request, or "".
func (v *View) KeptAnswer(actor Actor) (answer string, err error) {
	err = v.Tx.Raw("SELECT answer FROM answers WHERE request = ? AND digest = ? AND kept_at >= ?",
		actor.requestName(), actor.Request.Digest, db.At(v.Now.Add(-answerLife))).Scan(&answer).Error
	return answer, err
}
