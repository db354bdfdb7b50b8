package tracker

import (
	"context"
	"iter"
	"runtime"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/restoral/restoral/sla"
)

// Batch is what a file of tickets or of circuits says, by circuit.
type Batch struct {
	File string
	// Fields are the ticket fields that the file has columns for. The others
	// stay as they are on record.
	Fields   []sla.Field
	Circuits []*CircuitRows
}

// GivenTerms are the terms that a row states. In a row with a ticket they run
// from the ticket's start. In any other they run from their own From; if that
// is zero, they are the first terms of a circuit that is new or has dated rows
// too, and otherwise a change from now.
type GivenTerms struct {
	sla.Terms
	Fields []sla.Field
	// Always makes the terms hold for all of the circuit's past.
	Always bool
}

// ApplyTo copies the given fields to other terms.
func (g *GivenTerms) ApplyTo(t *sla.Terms) {
	for _, f := range termsFields {
		if slices.Contains(g.Fields, f.Name) {
			f.Copy(t, &g.Terms)
		}
	}
}

// Changes lists what the given fields would change in other terms.
func (g *GivenTerms) Changes(t *sla.Terms) []Change {
	after := *t
	g.ApplyTo(&after)
	return diff(termsFields, t, &after)
}

// Assess judges the batch's tickets with no database, and hands each to visit
// with the number of its row. It calls visit from every core at once, in no
// order. known holds the circuits that a file of their own gave.
func (b *Batch) Assess(ctx context.Context, rules *sla.Rules, known map[string]*Circuit, now time.Time, visit func(row int, j *Judged) error) error {
	work, ctx := errgroup.WithContext(ctx)
	work.SetLimit(runtime.GOMAXPROCS(0))
	for part := range b.parts(1000) {
		work.Go(func() error {
			if ctx.Err() != nil {
				return context.Cause(ctx)
			}
			for _, c := range part {
				if err := c.assess(rules, known[c.ID], now, visit); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return work.Wait()
}

func (c *CircuitRows) assess(rules *sla.Rules, known *Circuit, now time.Time, visit func(int, *Judged) error) error {
	given := c.statement()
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
	for i, j := range judgeCircuit(packs, circuit, tickets, now) {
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

// parts cuts the batch into pieces of whole circuits, of about size rows each.
func (b *Batch) parts(size int) iter.Seq[[]*CircuitRows] {
	return func(yield func([]*CircuitRows) bool) {
		start, rows := 0, 0
		for i, c := range b.Circuits {
			if rows += c.Len(); rows >= size || i == len(b.Circuits)-1 {
				if !yield(b.Circuits[start : i+1]) {
					return
				}
				start, rows = i+1, 0
			}
		}
	}
}

// AsCircuits returns the batch's circuits as an empty record would store them.
func (b *Batch) AsCircuits(now time.Time) map[string]*Circuit {
	circuits := make(map[string]*Circuit, len(b.Circuits))
	for _, rows := range b.Circuits {
		circuits[rows.ID], _ = rows.statement().apply(nil, nil, now)
	}
	return circuits
}

// Len returns the number of rows.
func (b *Batch) Len() int {
	n := 0
	for _, c := range b.Circuits {
		n += c.Len()
	}
	return n
}
