package tracker

import (
	"context"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/restoral/restoral/sla"
)

// Assess judges the batch's tickets with no database, and hands each to visit
// with the number of its row. It calls visit from every core at once, in no
// order. known holds the circuits that a file of their own gave.
func (b *Batch) Assess(ctx context.Context, rules *sla.Rules, known map[string]*Circuit, now time.Time, visit func(row int, j *Judged) error) error {
	return b.onEveryCore(ctx, func() func(*CircuitRows) error {
		return func(c *CircuitRows) error { return new(assessingRoom).assess(c, rules, known[c.ID], now, visit) }
	})
}

// Scan is a faster [Batch.Assess] for visitors that keep no ticket or verdict: the
// next circuit's take their memory. Each core has a visitor of its own, which then
// needs no lock. Those are made one after another.
func (b *Batch) Scan(ctx context.Context, rules *sla.Rules, known map[string]*Circuit, now time.Time, newVisitor func() func(row int, j *Judged) error) error {
	return b.onEveryCore(ctx, func() func(*CircuitRows) error {
		room, visit := &assessingRoom{}, newVisitor()
		return func(c *CircuitRows) error { return room.assess(c, rules, known[c.ID], now, visit) }
	})
}

// onEveryCore shares the circuits out among workers.
func (b *Batch) onEveryCore(ctx context.Context, newWorker func() func(*CircuitRows) error) error {
	work, ctx := errgroup.WithContext(ctx)
	parts := make(chan []*CircuitRows, runtime.GOMAXPROCS(0))
	for range cap(parts) {
		take := newWorker()
		work.Go(func() error {
			for part := range parts {
				for _, c := range part {
					if err := take(c); err != nil {
						return err
					}
				}
			}
			return nil
		})
	}
	work.Go(func() error {
		defer close(parts)
		for part := range b.parts(1000) {
			if ctx.Err() != nil {
				break
			}
			select {
			case parts <- part:
			case <-ctx.Done():
			}
		}
		return context.Cause(ctx)
	})
	return work.Wait()
}

type assessingRoom struct {
	rows    roomForRows
	judging judgingRoom
}

func (room *assessingRoom) assess(c *CircuitRows, rules *sla.Rules, known *Circuit, now time.Time, visit func(int, *Judged) error) error {
	room.rows.reset(c.Len())
	given := c.statementIn(&room.rows)
	rows := given.Rows
	circuit, _ := given.apply(known, nil, now)
	packs, err := packsHolding(rules, circuit)
	if err != nil {
		return err
	}
	tickets := make([]*Ticket, len(rows))
	for i, r := range rows {
		r.Ticket.forgetAfter(now)
		tickets[i] = r.Ticket
	}
	for i, j := range room.judging.judge(packs, circuit, tickets, now) {
		if err := visit(rows[i].Number, j); err != nil {
			return err
		}
	}
	return nil
}

// forgetAfter leaves a ticket as it stood at now.
func (t *Ticket) forgetAfter(now time.Time) {
	if t.RestoredAt.After(now) {
		t.Action, t.Disposition = "", ""
	}
	t.Holds = slices.DeleteFunc(t.Holds, func(h sla.Hold) bool { return h.Start.After(now) })
	t.eachTime(func(at *time.Time) {
		if at.After(now) {
			*at = time.Time{}
		}
	})
}
