package tracker

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// ImportOptions say how to import a batch.
type ImportOptions struct {
	// DryRun works out the result and stores nothing.
	DryRun bool
	// SkipBad stores the good rows even if others are refused.
	SkipBad bool
	// Again applies a batch that was imported before, even where that takes
	// back what later imports said.
	Again bool
	// Progress, if set, is told how many rows are stored so far.
	Progress func(done, total int)
}

// ImportResult says what an import did, or would do.
type ImportResult struct {
	Circuits, Tickets Counts
	// Updates are the first of the changes to what was on record.
	Updates       []Update
	Disagreements []Disagreement
	Refused       []RowFault
	// Superseded is when the same rows were imported, if later imports have
	// changed them since. They are then not applied again.
	Superseded time.Time
	// Stored is true if the import was carried out, even with nothing to change.
	Stored bool
	// Number is the one under which it is on record, or 0 if it stored nothing.
	Number int64

	writes int
}

// Counts say what became of the circuits or tickets of a batch.
type Counts struct{ Added, Changed, Unchanged int }

func (c Counts) String() string {
	return fmt.Sprintf("%s added, %s changed, %s unchanged", words.Number(c.Added), words.Number(c.Changed), words.Number(c.Unchanged))
}

func (c *Counts) add(more Counts) {
	c.Added, c.Changed, c.Unchanged = c.Added+more.Added, c.Changed+more.Changed, c.Unchanged+more.Unchanged
}

// Update is an import's change to a ticket or circuit on record.
type Update struct {
	Subject string
	Zone    *time.Location
	Changes []Change
}

func (u Update) String() string { return u.Subject + ": " + changeWords(u.Changes, u.Zone) }

// Disagreement is a field that both a person and the file have changed since
// the last import. The person's value stays.
type Disagreement struct {
	Row          int
	Subject      string
	Field        sla.Field
	Kept, InFile string
}

func (d Disagreement) String() string {
	return fmt.Sprintf("row %d: %s keeps %s %q, which was set by hand; the file has %q", d.Row, d.Subject, d.Field, d.Kept, d.InFile)
}

// RowFault is why a row cannot be imported.
type RowFault struct {
	Row int
	sla.Fault
}

func (r *ImportResult) note(u Update) {
	const most = 50
	if len(r.Updates) < most {
		r.Updates = append(r.Updates, u)
	}
}

func (r *ImportResult) add(p *plan) {
	r.Circuits.add(p.result.Circuits)
	r.Tickets.add(p.result.Tickets)
	for _, u := range p.result.Updates {
		r.note(u)
	}
	r.Disagreements = append(r.Disagreements, p.result.Disagreements...)
	r.Refused = append(r.Refused, p.result.Refused...)
	r.writes += len(p.circuits) + len(p.revisions)
}

// Import checks the whole batch against the record, and stores nothing if a row
// is refused. It then writes in short transactions, so that the desk keeps
// working. If it is interrupted, it stays on record as unfinished until the
// same rows are imported again.
func (t *Tracker) Import(ctx context.Context, actor Actor, b *Batch, o ImportOptions) (*ImportResult, error) {
	if err := actor.Need(RoleCompliance, "import a file"); err != nil {
		return nil, err
	}
	actor.Source = SourceImport
	digest, checked := sync.OnceValue(b.digest), &ImportResult{}
	go digest() // on another core, during the check
	var earlier *ImportRun
	err := t.Read(ctx, func(v *View) (err error) {
		for part := range b.parts(b.partSize()) {
			p, err := v.planImport(b, part)
			if err != nil {
				return err
			}
			checked.add(p)
		}
		earlier, err = v.lastImportOf(digest())
		return err
	})
	unfinished := earlier != nil && earlier.Unfinished()
	switch {
	case err != nil:
		return nil, err
	case earlier != nil && !unfinished && earlier.AbandonedBy == "" && !o.Again && checked.Circuits.Changed+checked.Tickets.Changed > 0:
		checked.Superseded = earlier.FinishedAt
		return checked, nil
	case o.DryRun || len(checked.Refused) > 0 && !o.SkipBad:
		return checked, nil
	case checked.writes == 0 && !unfinished:
		checked.Stored = true
		return checked, nil
	}
	return t.store(ctx, actor, b, digest(), o)
}

// importPause lets a waiting writer in between two transactions of an import.
const importPause = 5 * time.Millisecond

func (t *Tracker) store(ctx context.Context, actor Actor, b *Batch, digest string, o ImportOptions) (*ImportResult, error) {
	write := func(fn func(*writer) error) error { return t.write(ctx, actor, RoleCompliance, "import a file", fn) }
	total, done := b.Len(), 0
	err := write(func(w *writer) (err error) {
		actor.importNumber, err = w.startImport(b.File, digest, total)
		return err
	})
	if err != nil {
		return nil, err
	}
	result := &ImportResult{Stored: true, Number: actor.importNumber}
	for part := range b.parts(b.partSize()) {
		err := write(func(w *writer) error {
			// The desk may have written since the check, so plan again under the lock.
			if err := w.lock(circuitIDs(part)...); err != nil {
				return err
			}
			p, err := w.planImport(b, part)
			if err != nil {
				return err
			}
			result.add(p)
			return w.carryOut(p)
		})
		if err != nil {
			return nil, fmt.Errorf("the import stopped after %s of %s; run it again to complete it: %w", words.Number(done), words.Count(total, "row"), err)
		}
		if done += (&Batch{Circuits: part}).Len(); o.Progress != nil {
			o.Progress(done, total)
		}
		time.Sleep(importPause)
	}
	return result, write(func(w *writer) error { return w.finishImport(digest) })
}

// partSize is how many rows go into one transaction. Each transaction rewrites
// most of the indexes' pages, so a large file needs large ones; the limit keeps
// the desk's wait for one to a fraction of a second.
func (b *Batch) partSize() int { return min(max(b.Len()/50, db.BatchSize), 10_000) }
