package tracker

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"time"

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

// CircuitRows is what a file says of one circuit.
type CircuitRows struct {
	// Circuit has the place, and the one version of terms that the circuit
	// starts from if it is new.
	sla.Circuit
	Rows []Row
}

// Row is one row of a file.
type Row struct {
	Number int
	Ticket *Ticket // nil in a file of circuits
	Terms  *GivenTerms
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
		if slices.Contains(g.Fields, f.name) {
			f.copy(t, &g.Terms)
		}
	}
}

// Changes lists what the given fields would change in other terms.
func (g *GivenTerms) Changes(t *sla.Terms) []Change {
	after := *t
	g.ApplyTo(&after)
	return diff(termsFields, t, &after)
}

// Assess judges the batch's tickets with no database, and returns them in the
// order of their rows. known holds the circuits that a file of their own gave.
func (b *Batch) Assess(rules *sla.Rules, known map[string]*Circuit, now time.Time) ([]*Judged, error) {
	type numbered struct {
		row    int
		judged *Judged
	}
	var all []numbered
	for _, rows := range b.Circuits {
		c, _ := rows.apply(known[rows.ID], nil, now)
		pack, err := rules.Pack(c.State)
		if err != nil {
			return nil, Errorf(Invalid, "state %q %v", c.State, err)
		}
		tickets := make([]*Ticket, len(rows.Rows))
		for i, r := range rows.Rows {
			tickets[i] = r.Ticket
		}
		for i, j := range judgeCircuit(pack, c, tickets, now) {
			all = append(all, numbered{rows.Rows[i].Number, j})
		}
	}
	slices.SortFunc(all, func(a, b numbered) int { return cmp.Compare(a.row, b.row) })
	judged := make([]*Judged, len(all))
	for i, n := range all {
		judged[i] = n.judged
	}
	return judged, nil
}

// AsCircuits returns the batch's circuits as an empty record would store them.
func (b *Batch) AsCircuits(now time.Time) map[string]*Circuit {
	circuits := make(map[string]*Circuit, len(b.Circuits))
	for _, rows := range b.Circuits {
		circuits[rows.ID], _ = rows.apply(nil, nil, now)
	}
	return circuits
}

// Len returns the number of rows.
func (b *Batch) Len() int {
	n := 0
	for _, c := range b.Circuits {
		n += len(c.Rows)
	}
	return n
}

// digest identifies the rows as they were read, whatever the file's name or form.
func (b *Batch) digest() string {
	hash := sha256.New()
	var buf []byte
	for _, c := range b.Circuits {
		buf = fmt.Appendf(buf[:0], "%q %s %s\n", c.ID, c.State, c.Zone)
		for _, r := range c.Rows {
			if r.Ticket != nil {
				buf = append(append(buf, r.Ticket.ID...), 0)
				for _, f := range ticketFields {
					buf = append(append(buf, f.text(r.Ticket)...), 0)
				}
			}
			if r.Terms != nil {
				buf = append(append(buf, timeText(r.Terms.From)...), flagText(r.Terms.Always)...)
				for _, f := range termsFields {
					buf = append(append(buf, f.text(&r.Terms.Terms)...), 0)
				}
			}
		}
		hash.Write(buf)
	}
	return hex.EncodeToString(hash.Sum(nil))
}
