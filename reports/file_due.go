package reports

import (
	"context"
	"errors"
	"fmt"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// FileDue files each period that is no longer provisional, amends each filing
// whose figures have changed, and returns the filings that it made. An amendment
// waits for the reviews that bear on it. It is safe to repeat, and to run in
// several processes at once. Unless the record is [tracker.View.FitToFreeze] it
// files nothing, and returns a [tracker.Conflict].
func (f *Filer) FileDue(ctx context.Context) ([]Filing, error) {
	if err := f.Tracker.ReadyToFreeze(ctx, tracker.Actor{Name: "jobs"}); err != nil {
		return nil, err
	}
	states, err := tracker.Get(ctx, f.Tracker, func(v *tracker.View) ([]sla.State, error) {
		if err := v.FitToFreeze(); err != nil {
			return nil, err
		}
		return filedStates(v)
	})
	var made []Filing
	errs := []error{err}
	for _, state := range states {
		run := &filingRun{Filer: f}
		if err := run.fileState(ctx, state); err != nil {
			errs = append(errs, fmt.Errorf("filing for %s: %w", state, err))
		}
		made = append(made, run.made...)
	}
	errs = append(errs, f.copyToFolder(ctx))
	return made, errors.Join(errs...)
}

// filingRun is the jobs' work on one state's filings.
type filingRun struct {
	*Filer
	agenda agenda // of the pack in hand
	made   []Filing
	// unfinished is true once a period must be looked at again, even if nothing more is written.
	unfinished bool
}

func (r *filingRun) fileState(ctx context.Context, state sla.State) error {
	var marks *tracker.Marks
	agendas, err := tracker.Get(ctx, r.Tracker, func(v *tracker.View) (agendas []agenda, err error) {
		marks, agendas, err = r.agendasOf(v, state)
		return agendas, err
	})
	if err != nil {
		return err
	}
	keepMarks := false
	for _, a := range agendas {
		r.agenda, r.unfinished = a, false
		if err := r.filePack(ctx, marks); err != nil {
			return err
		}
		// If one is early, someone may be filing it by hand, from a snapshot older than the marks.
		keepMarks = keepMarks || r.unfinished || a.early
	}
	if keepMarks || marks.Empty() {
		return nil
	}
	return r.Tracker.DB().Write(ctx, marks.Clear)
}

func (r *filingRun) filePack(ctx context.Context, marks *tracker.Marks) error {
	for _, subjects := range inSurveys(r.agenda.subjects) {
		if err := r.Tracker.Read(ctx, func(v *tracker.View) error { return r.fileSubjects(ctx, v, subjects) }); err != nil {
			return err
		}
	}
	nothingToRecord := marks.Empty() && len(r.agenda.subjects) == 0
	if r.unfinished || nothingToRecord {
		return nil
	}
	return r.Tracker.DB().Write(ctx, func(tx *db.Tx) error { return recordCheck(tx, r.agenda.pack) })
}

func (r *filingRun) fileSubjects(ctx context.Context, v *tracker.View, subjects []Subject) error {
	if err := v.FitToFreeze(); err != nil {
		return err
	}
	if pack, err := subjects[0].pack(v); err != nil || pack.Digest != r.agenda.pack.Digest {
		r.unfinished = true // someone has just changed the pack
		return err
	}
	return eachClosing(v, r.agenda.pack, subjects, func(c *Closing) error { return r.filePeriod(ctx, v, c) })
}

func (r *filingRun) filePeriod(ctx context.Context, v *tracker.View, c *Closing) error {
	if len(c.Filings) == 0 {
		if c.Record.Provisional {
			return nil
		}
		return r.fileRevision(ctx, v, c, currentMethod)
	}
	latest := &c.Filings[0]
	outdated := len(c.Outdated) > 0
	writtenTo := r.agenda.includes(latest.Month)
	switch {
	case !writtenTo: // only the program has changed, so a person decides
		return r.noteDifference(ctx, latest, outdated || c.Stale)
	case c.Record.Provisional, c.Held():
		r.unfinished = true
	case c.Stale:
		return r.fileRevision(ctx, v, c, latest.Method)
	}
	return r.noteDifference(ctx, latest, outdated)
}

func (r *filingRun) fileRevision(ctx context.Context, v *tracker.View, c *Closing, method Method) error {
	d, err := r.draft(v, c, method)
	if err != nil {
		return err
	}
	d.CatchUp = r.agenda.catchUp && d.Revision == 1
	filing, err := r.store(ctx, d)
	if err != nil {
		return err
	}
	if filing == nil { // another process was quicker, perhaps from an older snapshot
		r.unfinished = true
		return nil
	}
	r.made = append(r.made, *filing)
	return r.noteDifference(ctx, filing, method != currentMethod && c.Record.methodMatters())
}

func (r *filingRun) noteDifference(ctx context.Context, filing *Filing, differs bool) error {
	return r.Tracker.DB().Write(ctx, func(tx *db.Tx) error { return setDiffering(tx, filing, differs) })
}
