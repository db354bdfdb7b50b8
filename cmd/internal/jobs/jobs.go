// Package jobs runs the work that falls due with time: alerts, filings and backups.
//
// A cron schedule skips or doubles a run when the clocks change, and never
// catches up. So each job does whatever is due, is safe to repeat, and also
// runs at start; its schedule only says how often to look.
package jobs

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/robfig/cron/v3"
)

// Job is one kind of work.
type Job struct {
	Name     string
	Schedule string
	Run      func(context.Context) error
	// Grace is how long after it was due the job may go without finishing well,
	// before it counts as stalled.
	Grace time.Duration
}

// run turns a panic into an error, so that one job cannot end the others.
func (j Job) run(ctx context.Context) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("the %s job panicked: %v\n%s", j.Name, p, debug.Stack())
		}
	}()
	return j.Run(ctx)
}

// RunOnce runs each job in turn, whatever becomes of the others.
func RunOnce(ctx context.Context, jobs ...Job) error {
	var errs []error
	for _, j := range jobs {
		errs = append(errs, j.run(ctx))
	}
	return errors.Join(errs...)
}

// Scheduler runs jobs on their schedules.
type Scheduler struct {
	jobs      []Job
	schedules []cron.Schedule
	log       *slog.Logger

	mu       sync.Mutex
	statuses []Status
}

// Status is how a job has been doing.
type Status struct {
	Name     string
	Failures int
	// LastGood is when it last finished well, or else when the scheduler was made.
	LastGood time.Time
	Stalled  bool
}

// Statuses returns each job's status.
func (s *Scheduler) Statuses() []Status {
	s.mu.Lock()
	defer s.mu.Unlock()
	all := slices.Clone(s.statuses)
	for i, status := range all {
		all[i].Stalled = time.Since(s.schedules[i].Next(status.LastGood)) > s.jobs[i].Grace
	}
	return all
}

func (s *Scheduler) runJob(ctx context.Context, i int) {
	err := s.jobs[i].run(ctx)
	s.mu.Lock()
	defer s.mu.Unlock()
	if err == nil {
		s.statuses[i].LastGood = time.Now()
	} else if ctx.Err() == nil {
		s.statuses[i].Failures++
		s.log.ErrorContext(ctx, "job failed", "job", s.jobs[i].Name, "error", err)
	}
}

// NewScheduler checks the jobs' schedules.
func NewScheduler(log *slog.Logger, jobs ...Job) (*Scheduler, error) {
	s := &Scheduler{jobs: jobs, log: log}
	for _, j := range jobs {
		schedule, err := parseSchedule(j.Schedule)
		if err != nil {
			return nil, fmt.Errorf("the schedule %q of the %s job: %w", j.Schedule, j.Name, err)
		}
		s.schedules, s.statuses = append(s.schedules, schedule), append(s.statuses, Status{Name: j.Name, LastGood: time.Now()})
	}
	return s, nil
}

func parseSchedule(spec string) (cron.Schedule, error) {
	if strings.Contains(spec, "TZ=") && !strings.Contains(spec, " ") { // the parser would panic
		return nil, errors.New("it has a zone and no times")
	}
	schedule, err := cron.ParseStandard(spec)
	if err == nil && schedule.Next(time.Now()).IsZero() {
		return nil, errors.New("no such date ever comes")
	}
	return schedule, err
}

// Run runs each job now and then on its schedule, never two of one job at
// once. When ctx ends, it waits for those that are running.
func (s *Scheduler) Run(ctx context.Context) {
	c := cron.New(cron.WithLogger(cron.DiscardLogger))
	var first sync.WaitGroup
	for i := range s.jobs {
		job := cron.SkipIfStillRunning(cron.DiscardLogger)(cron.FuncJob(func() { s.runJob(ctx, i) }))
		c.Schedule(s.schedules[i], job)
		first.Go(job.Run)
	}
	c.Start()
	<-ctx.Done()
	<-c.Stop().Done()
	first.Wait()
}
