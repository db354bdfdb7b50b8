package jobs_test

import (
	"context"
	"fmt"
	"log/slog"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/restoral/restoral/internal/jobs"
	"github.com/restoral/restoral/internal/testkit"
)

var quiet = slog.New(slog.DiscardHandler)

func TestScheduleThatCannotWorkIsRefused(t *testing.T) {
	for schedule, want := range map[string]string{"CRON_TZ=UTC": "no times", "0 0 30 2 *": "no such date", "often": "expected exactly 5 fields"} {
		_, err := jobs.NewScheduler(quiet, jobs.Job{Name: "x", Schedule: schedule})
		testkit.Contains(t, fmt.Sprint(err), want)
	}
}

func TestJobRunsAtStartAndOutlivesAPanic(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var runs atomic.Int32
		s := testkit.Must(jobs.NewScheduler(quiet, jobs.Job{Name: "x", Schedule: "@every 1m", Run: func(context.Context) error {
			runs.Add(1)
			panic("broken")
		}}))
		ctx, cancel := context.WithTimeout(t.Context(), 150*time.Second)
		defer cancel()
		if s.Run(ctx); runs.Load() != 3 {
			t.Errorf("ran %d times, want at 0, 60 and 120 seconds", runs.Load())
		}
	})
}
