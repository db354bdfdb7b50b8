package jobs_test

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/restoral/restoral/cmd/internal/jobs"
	"github.com/restoral/restoral/internal/testing/testkit"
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

func TestJobThatHangsIsStalledAfterItsGrace(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := testkit.Must(jobs.NewScheduler(quiet, jobs.Job{Name: "x", Schedule: "@every 1m", Grace: 5 * time.Minute, Run: func(ctx context.Context) error {
			<-ctx.Done()
			return ctx.Err()
		}}))
		go s.Run(t.Context())
		for _, want := range []bool{false, true} {
			if time.Sleep(4 * time.Minute); s.Statuses()[0].Stalled != want {
				t.Errorf("stalled is not %v", want)
			}
		}
	})
}

func TestOneBackupIsMadeEachNightAndAFewAreKept(t *testing.T) {
	r, folder := testkit.New(t, "2026-04-07 12:00"), t.TempDir()
	testkit.Check(t, os.WriteFile(filepath.Join(folder, "nightly-notes.db"), nil, 0o600))
	job := jobs.Backups("", r.Tracker, folder, 2, quiet)
	for range 7 {
		testkit.Check(t, job.Run(t.Context()))
		r.Time.Advance(12 * time.Hour)
	}
	testkit.Contains(t, fmt.Sprint(testkit.Must(os.ReadDir(folder))), "[- nightly-2026-04-09.db - nightly-2026-04-10.db - nightly-notes.db]")
}
