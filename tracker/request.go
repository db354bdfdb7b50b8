package tracker

import "encoding/json"

// Request identifies one request of an actor, so that a double click or a retry
// is carried out once and gets the first answer again.
type Request struct {
	Key string
	// Digest stands for what was asked. The same key with another is a [Conflict].
	Digest string
}

type requestRow struct{ Name, Digest, Result string }

func (requestRow) TableName() string { return "requests" }

// once runs fn, unless the actor's request has been carried out before.
func once[T any](w *writer, fn func(*writer) (T, error)) (result T, err error) {
	r := w.actor.Request
	if r.Key == "" {
		return fn(w)
	}
	// A second copy waits here until the first has committed or failed.
	row := requestRow{Name: string(w.actor.Source) + "\n" + w.actor.Name + "\n" + r.Key}
	claim := w.Tx.Exec("INSERT INTO requests (name, digest, result) VALUES (?, ?, '') ON CONFLICT DO NOTHING", row.Name, r.Digest)
	if claim.Error != nil {
		return result, claim.Error
	}
	if claim.RowsAffected == 0 {
		if err := w.Tx.Where("name = ?", row.Name).Take(&row).Error; err != nil {
			return result, err
		} else if row.Digest != r.Digest {
			return result, Errorf(Conflict, "the key %q was used already, for another request", r.Key)
		}
		err = json.Unmarshal([]byte(row.Result), &result)
		return result, err
	}
	if result, err = fn(w); err != nil {
		return result, err
	}
	text, err := json.Marshal(result)
	if err != nil {
		return result, err
	}
	return result, w.Tx.Exec("UPDATE requests SET result = ? WHERE name = ?", string(text), row.Name).Error
}
