package ops

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/tracker"
)

const (
	// writePatience is how long a healthy database may keep a write waiting.
	writePatience = 5 * time.Second
	// checkLife is how long a check of writes stands. Anyone may ask for
	// /healthz, and must not be able to keep the desk's writes waiting.
	checkLife = time.Second
)

// health serves /healthz.
type health struct {
	Server

	mu         sync.Mutex
	checked    time.Time
	writeFault string
}

func (h *health) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var faults []string
	if fault := h.databaseFault(r.Context()); fault != "" {
		faults = append(faults, fault)
	}
	for _, job := range h.Scheduler.Statuses() {
		if job.Stalled {
			faults = append(faults, "the "+job.Name+" job has not finished well since "+job.LastGood.UTC().Format(time.RFC3339))
		}
	}
	if len(faults) > 0 {
		http.Error(w, strings.Join(faults, "\n"), http.StatusServiceUnavailable)
		return
	}
	_, _ = io.WriteString(w, "ok\n") // the client may have gone
}

func (h *health) databaseFault(ctx context.Context) string {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	if _, err := tracker.Get(ctx, h.Tracker, (*tracker.View).CountReviews); err != nil {
		return "the database cannot be read"
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	if time.Since(h.checked) >= checkLife {
		h.writeFault = h.checkWrites(context.WithoutCancel(ctx)) // others will share the result
		h.checked = time.Now()
	}
	return h.writeFault
}

func (h *health) checkWrites(ctx context.Context) string {
	ctx, cancel := context.WithTimeout(ctx, writePatience)
	defer cancel()
	err := h.Tracker.CheckWrites(ctx)
	switch {
	case err == nil || errors.Is(err, db.ErrClash):
		return ""
	case ctx.Err() != nil:
		return "the database cannot be written: a write has waited " + writePatience.String() + " for its turn"
	}
	h.Log.WarnContext(ctx, "the database cannot be written", "error", err)
	return "the database cannot be written: " + cmp.Or(db.Advice(err), "the server's log says why")
}
