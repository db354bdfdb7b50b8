package tracker

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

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
	// Repeats is that of the last import of the same rows, or 0.
	Repeats int64

	writes       int
	rezoned      int
	zoneWarnings []string // of the first of those
}

// Changes reports whether the import adds to the record or changes it.
func (r *ImportResult) Changes() bool {
	return r.Tickets.Added+r.Tickets.Changed+r.Circuits.Added+r.Circuits.Changed > 0
}

// ZoneWarnings say what moving circuits to other zones does to their tickets' times.
func (r *ImportResult) ZoneWarnings() []string {
	if more := r.rezoned - len(r.zoneWarnings); more > 0 {
		return append(slices.Clip(r.zoneWarnings), "The same holds for "+words.Count(more, "more circuit")+".")
	}
	return r.zoneWarnings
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

// mostUpdates is how many changes a result lists.
const mostUpdates = 50

const mostZoneWarnings = 3

func (r *ImportResult) note(u Update) {
	if len(r.Updates) < mostUpdates {
		r.Updates = append(r.Updates, u)
	}
}

func (r *ImportResult) add(p *plan) {
	r.merge(&p.result)
	r.writes += len(p.circuits) + len(p.revisions)
}

func (r *ImportResult) merge(more *ImportResult) {
	r.Circuits.add(more.Circuits)
	r.Tickets.add(more.Tickets)
	for _, u := range more.Updates {
		r.note(u)
	}
	r.Disagreements = append(r.Disagreements, more.Disagreements...)
	r.Refused = append(r.Refused, more.Refused...)
	r.writes += more.writes
	r.rezoned += more.rezoned
	r.zoneWarnings = append(r.zoneWarnings, more.zoneWarnings...)
	r.zoneWarnings = r.zoneWarnings[:min(len(r.zoneWarnings), mostZoneWarnings)]
}

// Import checks the whole batch against the record, and stores nothing if a row
// is refused. It then writes in short transactions, so that the desk keeps
// working. If it is interrupted, it stays on record as unfinished until the
// same rows are imported again.
func (t *Tracker) Import(ctx context.Context, actor Actor, b *Batch, o ImportOptions) (*ImportResult, error) {
	if err := actor.Need(RoleCompliance, "import a file"); err != nil {
		return nil, err
	}
	b.makeRoom()
	actor.Source = SourceImport
	digest := sync.OnceValue(b.digest)
	go digest() // during the check
	check, err := t.checkBatch(ctx, b)
	if err != nil {
		return nil, err
	}
	checked := &check.result
	earlier, err := Get(ctx, t, func(v *View) (*ImportRun, error) { return v.lastImportOf(digest()) })
	if earlier != nil {
		checked.Repeats = earlier.Number
	}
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
	return t.store(ctx, actor, b, check, digest(), o)
}

func (t *Tracker) store(ctx context.Context, actor Actor, b *Batch, check *importCheck, digest string, o ImportOptions) (*ImportResult, error) {
	write := func(fn func(*writer) error) error { return t.write(ctx, actor, RoleCompliance, "import a file", fn) }
	err := write(func(w *writer) (err error) {
		actor.importNumber, err = w.startImport(b.File, digest, b.Len())
		return err
	})
	if err != nil {
		return nil, err
	}
	result := &ImportResult{Stored: true, Number: actor.importNumber, Repeats: check.result.Repeats}
	parts := importWriter{tracker: t, actor: actor, batch: b, checked: check, progress: o.Progress, result: result}
	if err := parts.run(ctx); err != nil {
		return nil, err
	}
	return result, write(func(w *writer) error { return w.finishImport(digest) })
}
