package ops_test

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/restoral/restoral/cmd/internal/jobs"
	"github.com/restoral/restoral/cmd/internal/ops"
	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/internal/testing/testkit"
	"github.com/restoral/restoral/notify"
)

func TestHealthFailsOnceAJobHasStalled(t *testing.T) {
	r, log := testkit.New(t, "2026-04-08 12:00"), slog.New(slog.DiscardHandler)
	r.Load(sheet.Tickets, "id,state,reported_at,restored_at\nA,ID,2026-04-07 08:00,\n")
	var scheduler *jobs.Scheduler
	get := func(path string) *httptest.ResponseRecorder {
		w := httptest.NewRecorder()
		server := ops.Server{Tracker: r.Tracker, Notifier: testkit.Must(notify.New(r.Tracker, notify.Defaults(), log)), Scheduler: scheduler, Log: log}
		server.Watch(http.NewServeMux()).ServeHTTP(w, httptest.NewRequestWithContext(t.Context(), http.MethodGet, path, nil))
		return w
	}
	job := jobs.Job{Name: "alerts", Schedule: "@every 15s", Grace: time.Hour, Run: func(context.Context) error { return errors.New("broken") }}
	if scheduler = testkit.Must(jobs.NewScheduler(log, job)); get("/healthz").Code != http.StatusOK {
		t.Error("a fresh server is not healthy")
	}

	// The bubble's clock is years behind, so this scheduler has long been stalled.
	synctest.Test(t, func(t *testing.T) {
		scheduler = testkit.Must(jobs.NewScheduler(log, job))
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
		defer cancel()
		scheduler.Run(ctx)
	})
	if w := get("/healthz"); w.Code != http.StatusServiceUnavailable {
		t.Errorf("got %d %s", w.Code, w.Body)
	}
	testkit.Contains(t, get("/metrics").Body.String(), `restoral_job_failures_total{name="alerts"} 2`, `restoral_tickets_overdue{state="ID"} 1`)
}

func TestMetricsKeepOneSeriesForEachStateUnderSeveralPacks(t *testing.T) {
	r, log := testkit.New(t, "2026-04-08 12:00"), slog.New(slog.DiscardHandler)
	r.Adopt("mt-38-5", "{id: sample-federal, authority: federal, title: Sample rule, versions: [{rules: {restoration_window: {section: w, hours: 2}}}]}")
	r.Load(sheet.Tickets, "id,state,reported_at,restored_at\nA,ID,2026-04-08 08:00,\n") // in time under the tariff
	server := ops.Server{
		Tracker: r.Tracker, Notifier: testkit.Must(notify.New(r.Tracker, notify.Defaults(), log)), Scheduler: testkit.Must(jobs.NewScheduler(log)), Log: log,
	}
	w := httptest.NewRecorder()
	server.Watch(http.NewServeMux()).ServeHTTP(w, httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/metrics", nil))
	testkit.Contains(t, w.Body.String(), `restoral_tickets_overdue{state="ID"} 1`, `restoral_tickets_open{state="MT"} 0`)
	if got := strings.Count(w.Body.String(), "\nrestoral_tickets_open"); got != 5 {
		t.Errorf("%d series, want one for each of five states:\n%s", got, w.Body)
	}
}
