package tracker

import (
	"context"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/restoral/restoral/db"
)

// importCheck is what planning a whole batch found. The plans themselves would
// take ten times the memory of the batch, and are not kept.
type importCheck struct {
	result ImportResult
	// pending are the circuits with something to store or to say. Of the others,
	// which need no second look, there are only the counts in settled.
	pending []pendingCircuit
	settled ImportResult
	// onRecord is whether the batch names any ticket that is on record.
	onRecord bool
}

// pendingCircuit is a circuit's rows, with the work of storing them. That is
// counted in new tickets.
type pendingCircuit struct {
	rows *CircuitRows
	work int
}

// The work of storing each thing, as measured on SQLite.
const (
	rowWork            = 1
	changedTicketWork  = 2
	newCircuitWork     = 4
	changedCircuitWork = 25

	// mostWork keeps the desk's wait for one transaction to a fraction of a second.
	// Each rewrites most of the indexes' pages, so less would slow a large import.
	mostWork = 28_000
)

// checkBatch plans a batch on several cores, each part on a snapshot of its own.
func (t *Tracker) checkBatch(ctx context.Context, b *Batch) (*importCheck, error) {
	const rowsAtOnce, mostCores = 2000, 4
	parts := slices.Collect(b.parts(rowsAtOnce))
	found := make([]importCheck, len(parts))
	work, ctx := errgroup.WithContext(ctx)
	rooms := make(chan *planningRoom, min(runtime.GOMAXPROCS(0), mostCores))
	for range cap(rooms) {
		rooms <- &planningRoom{}
	}
	for i, part := range parts {
		room := <-rooms
		work.Go(func() error {
			defer func() { rooms <- room }()
			return t.Read(ctx, func(v *View) error {
				p, err := v.planAgainst(v.ticketsIfAny, b, part, room)
				if err != nil {
					return err
				}
				found[i] = importCheck{pending: p.pending, settled: p.settled, onRecord: p.onRecord}
				found[i].result.add(p)
				return nil
			})
		})
	}
	if err := work.Wait(); err != nil {
		return nil, err
	}
	whole := &importCheck{}
	for _, part := range found {
		whole.result.merge(&part.result)
		whole.settled.merge(&part.settled)
		whole.pending = append(whole.pending, part.pending...)
		whole.onRecord = whole.onRecord || part.onRecord
	}
	return whole, nil
}

// ticketsIfAny is [View.TicketsByID] for ids that may all be new. A first import,
// or one whose ids go on from the last, is then spared looking for each.
func (v *View) ticketsIfAny(ids []string) (map[string]*Ticket, error) {
	if len(ids) == 0 {
		return nil, nil
	}
	var within []int64
	err := v.Tx.Table("tickets").Where("name BETWEEN ? AND ?", slices.Min(ids), slices.Max(ids)).Order("name").Limit(1).Pluck("id", &within).Error
	if err != nil || len(within) == 0 {
		return nil, err
	}
	return v.TicketsByID(ids)
}

// planAndWeigh plans a circuit, and files it as pending or settled.
func (p *planner) planAndWeigh(rows *CircuitRows, given statement, before *Circuit) error {
	earlier := p.plan
	if err := p.planCircuit(given, before); err != nil {
		return err
	}
	circuits, tickets := p.circuits[len(earlier.circuits):], p.revisions[len(earlier.revisions):]
	remarks := p.result.remarks() - earlier.result.remarks()
	if len(circuits)+len(tickets)+remarks == 0 {
		p.settled.Circuits.Unchanged += p.result.Circuits.Unchanged - earlier.result.Circuits.Unchanged
		p.settled.Tickets.Unchanged += p.result.Tickets.Unchanged - earlier.result.Tickets.Unchanged
		return nil
	}
	work := rowWork*rows.Len() + changedTicketWork*countFunc(tickets, func(r revision) bool { return r.before != nil })
	if before == nil {
		work += newCircuitWork
	} else {
		work += changedCircuitWork * len(circuits)
	}
	p.pending = append(p.pending, pendingCircuit{rows, work})
	return nil
}

func (r *ImportResult) remarks() int { return len(r.Disagreements) + len(r.Refused) }

// parts cuts the pending circuits of a batch of some rows into transactions.
func (c *importCheck) parts(total int) (parts [][]*CircuitRows) {
	mostRows := max(total/50, db.BatchSize)
	var part []*CircuitRows
	var rows, work int
	for i, pending := range c.pending {
		part = append(part, pending.rows)
		rows += pending.rows.Len()
		work += pending.work
		if rows >= mostRows || work >= mostWork || i == len(c.pending)-1 {
			parts = append(parts, part)
			part, rows, work = nil, 0, 0
		}
	}
	return parts
}
