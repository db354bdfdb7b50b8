package api

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"

	"github.com/restoral/restoral/tracker"
)

// Retriable is part of each request that an Idempotency-Key makes safe to repeat.
type Retriable struct {
	Key string `header:"Idempotency-Key" maxLength:"200" doc:"A request repeated under its key is carried out once, and gets its first answer."`
}

// digestOf stands for what a request asks. Digests are stored, so a field that
// is added to a request must be left out of its JSON while it is empty.
func digestOf[In any](operation string, in *In) (string, error) {
	asked, err := json.Marshal(in)
	digest := sha256.Sum256(append(asked, operation...))
	return hex.EncodeToString(digest[:]), err
}

// answerOnce gives a repeated write its first answer. Where none was kept, it
// calls write, and the tracker sees to it that nothing is done twice.
func answerOnce[Out any](ctx context.Context, s *Server, actor tracker.Actor, write func() (*Out, error)) (*Out, error) {
	kept, err := tracker.Get(ctx, s.Tracker, func(v *tracker.View) (string, error) { return v.KeptAnswer(actor) })
	if err != nil {
		return nil, err
	}
	if kept != "" {
		out := new(Out)
		return out, json.Unmarshal([]byte(kept), out)
	}
	out, err := write()
	if err != nil {
		return nil, err
	}
	answer, err := json.Marshal(out)
	if err == nil {
		// A client that has gone is the one most likely to ask again.
		err = s.Tracker.KeepAnswer(context.WithoutCancel(ctx), actor, string(answer))
	}
	if err != nil { // the write stands, so its answer must too
		s.Log.WarnContext(ctx, "an answer could not be kept for a retry", "error", err)
	}
	return out, nil
}
