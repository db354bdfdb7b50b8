package tracker

import (
	"iter"
	"slices"
	"time"

	"github.com/restoral/restoral/internal/scratch"
	"github.com/restoral/restoral/sla"
)

// Batch is what a file of tickets or of circuits says, by circuit.
type Batch struct {
	File string
	// Fields are the ticket fields that the file has columns for. The others
	// stay as they are on record.
	Fields   []sla.Field
	Circuits []*CircuitRows
	// CauseFollowsCode reports whether a row with a code has its cause only from the list of codes. It may be nil.
	CauseFollowsCode func(code string) bool

	held  int // bytes of packed rows in memory
	spool *scratch.File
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
