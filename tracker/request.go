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

func (a Actor) requestName() string { return string(a.Source) + "\n" + a.Name + "\n" + a.Request.Key }

// replay returns the result of the actor's request, if it has been carried out.
func replay[T any](v *View, actor Actor) (result T, done bool, err error) {
	var rows []requestRow
	if err := v.Tx.Where("name = ?", actor.requestName()).Find(&rows).Error; err != nil || len(rows) == 0 {
		return result, false, err
	} else if rows[0].Digest != actor.Request.Digest {
		return result, false, Errorf(Conflict, "the key %q was used already, for another request", actor.Request.Key)
	}
	err = json.Unmarshal([]byte(rows[0].Result), &result)
	return result, true, err
}

// once runs fn, unless the actor's request has been carried out before.
func once[T any](w *writer, fn func(*writer) (T, error)) (result T, err error) {
	r := w.actor.Request
	if r.Key == "" {
		return fn(w)
	}
	// A second copy waits here until the first has committed or failed.
	name := w.actor.requestName()
	claim := w.Tx.Exec("INSERT INTO requests (name, digest, result) VALUES (?, ?, '') ON CONFLICT DO NOTHING", name, r.Digest)
	if claim.Error != nil {
		return result, claim.Error
	}
	if claim.RowsAffected == 0 {
		result, _, err = replay[T](w.View, w.actor)
		return result, err
	}
	if result, err = fn(w); err != nil {
		return result, err
	}
	text, err := json.Marshal(result)
	if err != nil {
		return result, err
	}
	return result, w.Tx.Exec("UPDATE requests SET result = ? WHERE name = ?", string(text), name).Error
}
