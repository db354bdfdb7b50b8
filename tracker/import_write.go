package tracker

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// importPause lets a writer in another process in between two transactions of an import.
const importPause = 5 * time.Millisecond

// importWriter stores a batch that has been checked. While it writes one part,
// it drafts the next on another core.
type importWriter struct {
	tracker  *Tracker
	actor    Actor
	batch    *Batch
	checked  *importCheck
	progress func(done, total int)
	result   *ImportResult

	write func(context.Context, func(*db.Tx) error) error
}

func (iw *importWriter) run(ctx context.Context) (err error) {
	total := iw.batch.Len()
	parts := iw.checked.parts(total)
	iw.result.merge(&iw.checked.settled)
	done := total
	for _, part := range parts {
		done -= rowsOf(part)
	}
	defer func() {
		if err != nil {
			err = fmt.Errorf("the import stopped after %s of %s; run it again to complete it: %w", words.Number(done), words.Count(total, "row"), err)
		}
	}()

	iw.write = iw.tracker.db.Write
	if len(parts) > 1 {
		loader, openErr := iw.tracker.db.Loader(ctx)
		if openErr != nil {
			return openErr
		}
		defer func() { err = errors.Join(err, loader.Close()) }()
		iw.write = loader.Write
	}

	ctx, stop := context.WithCancel(ctx)
	drafts := make(chan *importDraft)
	var drafting sync.WaitGroup
	drafting.Go(func() { iw.draftEach(ctx, parts, drafts) })
	defer drafting.Wait()
	defer stop()

	for _, part := range parts {
		draft, ok := <-drafts
		if !ok {
			return ctx.Err()
		}
		if err := iw.storePart(ctx, part, draft); err != nil {
			return err
		}
		done += rowsOf(part)
		if iw.progress != nil {
			iw.progress(done, total)
		}
		time.Sleep(importPause)
	}
	return nil
}

func rowsOf(part []*CircuitRows) int { return (&Batch{Circuits: part}).Len() }

// importDraft is a plan that was made on a snapshot, with what shows whether it still holds.
type importDraft struct {
	*plan
	rules *sla.Rules
	stamp circuitStamp
	err   error
}

// draftEach sends a draft of each part in turn, and closes the channel.
func (iw *importWriter) draftEach(ctx context.Context, parts [][]*CircuitRows, drafts chan<- *importDraft) {
	defer close(drafts)
	var rooms [2]planningRoom // a draft is taken only when the one before it is written
	for i, part := range parts {
		d := &importDraft{}
		d.err = iw.tracker.Read(ctx, func(v *View) error { return iw.draft(v, part, d, &rooms[i%len(rooms)]) })
		select {
		case drafts <- d:
		case <-ctx.Done():
			return
		}
	}
}

func (iw *importWriter) draft(v *View, part []*CircuitRows, d *importDraft, room *planningRoom) (err error) {
	d.rules = v.Rules
	if d.stamp, err = v.stampOf(circuitIDs(part)); err != nil {
		return err
	}
	find := v.TicketsByID
	if !iw.checked.onRecord { // if one has been added since, the index of ids refuses the draft
		find = func([]string) (map[string]*Ticket, error) { return nil, nil }
	}
	if d.plan, err = v.planAgainst(find, iw.batch, part, room); err != nil {
		return err
	}
	d.describeNewTickets()
	return nil
}

// errOvertaken is the error for a draft whose circuits or rules have changed.
var errOvertaken = Errorf(Conflict, "the record has changed since the import looked")

// storePart carries out a draft. If someone has written since it was made, to its
// circuits or to a ticket of the same id elsewhere, it plans again under the lock.
func (iw *importWriter) storePart(ctx context.Context, part []*CircuitRows, d *importDraft) error {
	if d.err != nil {
		return d.err
	}
	ids := circuitIDs(part)
	err := iw.carryOut(ctx, ids, func(w *writer) (*plan, error) {
		stamp, err := w.stampOf(ids)
		if err != nil {
			return nil, err
		}
		if stamp != d.stamp || w.Rules != d.rules {
			return nil, errOvertaken
		}
		return d.plan, nil
	})
	if err == nil || KindOf(err) != Conflict {
		return err
	}
	return iw.carryOut(ctx, ids, func(w *writer) (*plan, error) {
		p, err := w.planImport(iw.batch, part)
		if err != nil {
			return nil, err
		}
		p.describeNewTickets()
		return p, nil
	})
}

// carryOut locks some circuits, and stores the plan that it is then given.
func (iw *importWriter) carryOut(ctx context.Context, circuits []string, planned func(*writer) (*plan, error)) error {
	var p *plan
	err := iw.write(ctx, func(tx *db.Tx) (err error) {
		w := &writer{iw.tracker.In(tx), iw.actor}
		if err := w.lock(circuits...); err != nil {
			return err
		}
		if p, err = planned(w); err != nil {
			return err
		}
		return w.carryOut(p)
	})
	if err == nil {
		iw.result.add(p)
	}
	return err
}

// circuitStamp changes with any write to some circuits or to their tickets:
// none is ever deleted, and their versions and revisions only go up.
type circuitStamp struct{ Circuits, Writes int64 }

func (v *View) stampOf(ids []string) (all circuitStamp, err error) {
	for some := range slices.Chunk(ids, db.BatchSize) {
		var stamp circuitStamp
		err := v.Tx.Raw("SELECT COUNT(*) AS circuits, CAST(COALESCE(SUM(version + revision), 0) AS BIGINT) AS writes FROM circuits WHERE name IN ?", some).Scan(&stamp).Error
		if err != nil {
			return all, err
		}
		all.Circuits += stamp.Circuits
		all.Writes += stamp.Writes
	}
	return all, nil
}
