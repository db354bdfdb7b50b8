package tracker

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/output/words"
)

// UndoResult says what undoing an import did, or would do.
type UndoResult struct {
	// Import is as it stood beforehand.
	Import                       ImportRun
	Tickets, Circuits, Incidents UndoCounts
	// Reopened counts the tickets that the import had closed, and that are open again.
	Reopened int
	// Corrections are the first of the changes that put back what was on record.
	Corrections []Update
	// Kept lists all that is not taken back.
	Kept []Kept
	// Later are the imports that came after it and still stand, earliest first.
	Later []ImportRun
}

// RepeatWarning says which files to import again, or is "" if there can be none on record.
// A row that a file only repeated leaves no trace, so any later one may have had it.
func (r *UndoResult) RepeatWarning() string {
	if !r.Changes() || len(r.Later) == 0 {
		return ""
	}
	const warning = "Rows that a later file only repeated are taken back too. If they are right, import that file again."
	const mostNamed = 10
	var names []string
	for _, run := range r.Later[:min(len(r.Later), mostNamed)] {
		names = append(names, fmt.Sprintf("%d (%s)", run.Number, words.Line(run.File)))
	}
	if more := len(r.Later) - len(names); more > 0 {
		names = append(names, words.Number(more)+" more")
	}
	return warning + " Later imports: " + words.And(names) + "."
}

// UndoCounts say what became of the tickets, circuits or incidents of an import.
type UndoCounts struct {
	// Voided were added by it, and Corrected were changed by it.
	Voided, Corrected int
	// Kept were not taken back, or not in full.
	Kept int
}

func (c UndoCounts) String() string {
	return fmt.Sprintf("%s voided, %s corrected, %s kept", words.Number(c.Voided), words.Number(c.Corrected), words.Number(c.Kept))
}

func (c *UndoCounts) add(more UndoCounts) {
	c.Voided, c.Corrected, c.Kept = c.Voided+more.Voided, c.Corrected+more.Corrected, c.Kept+more.Kept
}

// Kept is a ticket, circuit or incident that an undoing leaves on record, or leaves some values in.
type Kept struct {
	Noun, ID string
	// Why completes a sentence that starts with the noun and the id.
	Why string
}

func (k Kept) String() string { return k.Noun + " " + k.ID + " " + k.Why }

// Changes reports whether anything is taken back.
func (r *UndoResult) Changes() bool {
	return r.Tickets.Voided+r.Tickets.Corrected+r.Circuits.Voided+r.Circuits.Corrected+r.Incidents.Voided > 0
}

func (r *UndoResult) add(more *UndoResult) {
	r.Tickets.add(more.Tickets)
	r.Circuits.add(more.Circuits)
	r.Incidents.add(more.Incidents)
	r.Reopened += more.Reopened
	r.Kept = append(r.Kept, more.Kept...)
	r.Corrections = append(r.Corrections, more.Corrections...)
	r.Corrections = r.Corrections[:min(len(r.Corrections), mostUpdates)]
}

// undoing is the taking back of one import.
type undoing struct {
	run signature
	// earlier were undone before. What was kept of them for this one's sake goes with it.
	earlier  []signature
	later    []ImportRun // that still stand, earliest first
	reason   string
	imported []importedCircuit
}

func (v *View) undoingOf(number int64) (*undoing, error) {
	run, err := v.ImportNumbered(number)
	if err != nil {
		return nil, err
	}
	all, err := v.Imports()
	if err != nil {
		return nil, err
	}
	u := &undoing{run: signatureOf(*run, all)}
	if u.run.namesake != 0 {
		return nil, Errorf(Conflict, "import %d cannot be undone: an earlier release made it at the same moment as import %d, from a file of the same name, "+
			"and did not record which of the two made each change; import the corrected file over it, or void its tickets", number, u.run.namesake)
	}
	for _, other := range all {
		if other.Number != number && !other.UndoStartedAt.IsZero() {
			u.earlier = append(u.earlier, signatureOf(other, all))
		} else if other.Number > number {
			u.later = append(u.later, other)
		}
	}
	slices.Reverse(u.later)
	return u, nil
}

func (u *undoing) fateOf(e *eventRow) fate {
	switch {
	case e.Action == ActionUndone:
		return fateIsUndoing
	case u.run.wrote(e):
		return fateGoes
	case slices.ContainsFunc(u.earlier, func(s signature) bool { return s.wrote(e) }):
		return fateGone
	}
	return fateStands
}

func (u *undoing) pastOf(history []eventRow) (p past) {
	for _, e := range history {
		if e.Action == ActionAdded {
			p = nil
		}
		p = append(p, pastEvent{e, u.fateOf(&e)})
	}
	return p
}

func (u *undoing) event(changes []Change) Event {
	return Event{Action: ActionUndone, Reason: fmt.Sprintf("import %d was taken back: %s", u.run.Number, u.reason), Changes: changes}
}

// undoneAtOnce is about how many tickets and circuits go into one transaction.
const undoneAtOnce = 2000

func sizeOf(circuits []importedCircuit) (size int) {
	for _, c := range circuits {
		size += 1 + len(c.tickets)
	}
	return size
}

func (u *undoing) parts() iter.Seq[[]importedCircuit] {
	return func(yield func([]importedCircuit) bool) {
		start, size := 0, 0
		for i := range u.imported {
			size += sizeOf(u.imported[i : i+1])
			if size < undoneAtOnce && i < len(u.imported)-1 {
				continue
			}
			if !yield(u.imported[start : i+1]) {
				return
			}
			start, size = i+1, 0
		}
	}
}

// PreviewUndo works out what undoing an import would do, and stores nothing.
func (v *View) PreviewUndo(number int64) (*UndoResult, *Prospect, error) {
	u, err := v.undoingOf(number)
	if err != nil {
		return nil, nil, err
	}
	if u.imported, err = v.circuitsImported(&u.run); err != nil {
		return nil, nil, err
	}
	result, prospect := &UndoResult{Import: u.run.ImportRun, Later: u.later}, newProspect(v)
	leaving := map[string]int{}
	for part := range u.parts() {
		p, err := v.planUndo(u, part)
		if err != nil {
			return nil, nil, err
		}
		result.add(&p.result)
		p.countLeaving(leaving)
		prospect.add(p.revisions, func() ([]circuitRevision, []revision, error) {
			again, err := v.planUndo(u, part)
			return again.circuits, again.revisions, err
		})
	}
	_, err = v.emptiedIncidents(u, leaving, result)
	return result, prospect, err
}

// UndoImport takes back what an import added or changed, by voiding and correcting.
// What people or later imports have worked on since is kept.
//
// It writes in short transactions. If it is interrupted, filings, exports and imports
// wait until it is run again. progress, if not nil, is told how far it has got.
func (t *Tracker) UndoImport(ctx context.Context, actor Actor, number int64, reason string, progress func(done, total int)) (*UndoResult, error) {
	const what = "undo an import"
	if err := actor.Need(RoleCompliance, what); err != nil {
		return nil, err
	}
	reason = strings.TrimSpace(reason)
	if err := Refuse(CheckName(FieldReason, reason)...); err != nil { // each ticket's history repeats it
		return nil, err
	}
	if err := Refuse(CheckRemark(FieldReason, reason)...); err != nil {
		return nil, err
	}
	actor.importNumber = number
	write := func(fn func(*writer) error) error { return t.write(ctx, actor, RoleCompliance, what, fn) }

	u, err := Get(ctx, t, func(v *View) (*undoing, error) { return v.undoingOf(number) })
	if err != nil {
		return nil, err
	}
	if u.run.Undone() {
		left, err := Get(ctx, t, func(v *View) (*UndoResult, error) {
			result, _, err := v.PreviewUndo(number)
			return result, err
		})
		if err != nil || !left.Changes() {
			return left, err
		}
	}
	u.reason = reason
	if err := write(func(w *writer) error { return w.startUndoing(number, reason) }); err != nil {
		return nil, err
	}
	result, err := t.carryOutUndoing(ctx, u, write, progress)
	if err != nil {
		return nil, fmt.Errorf("import %d is only partly undone; undo it again to complete that: %w", number, err)
	}
	return result, nil
}

func (t *Tracker) carryOutUndoing(ctx context.Context, u *undoing, write func(func(*writer) error) error, progress func(done, total int)) (_ *UndoResult, err error) {
	// Only now that the import can store no more is the list complete.
	u.imported, err = Get(ctx, t, func(v *View) ([]importedCircuit, error) { return v.circuitsImported(&u.run) })
	if err != nil {
		return nil, err
	}
	result, done, total := &UndoResult{Import: u.run.ImportRun, Later: u.later}, 0, sizeOf(u.imported)
	for part := range u.parts() {
		if err := write(func(w *writer) error { return w.undoPart(u, part, result) }); err != nil {
			return nil, err
		}
		done += sizeOf(part)
		if progress != nil {
			progress(done, total)
		}
		time.Sleep(importPause)
	}
	return result, write(func(w *writer) error {
		if err := w.undoIncidents(u, result); err != nil {
			return err
		}
		return w.finishUndoing(u.run.Number)
	})
}

func (w *writer) undoPart(u *undoing, part []importedCircuit, result *UndoResult) error {
	if err := w.lock(idsOfImported(part)...); err != nil {
		return err
	}
	p, err := w.planUndo(u, part)
	if err != nil {
		return err
	}
	if err := w.lock(p.destinations...); err != nil {
		return err
	}
	result.add(&p.result)
	if err := w.saveCircuits(p.circuits...); err != nil {
		return err
	}
	return w.saveTickets(p.revisions...)
}
