package tracker

import (
	"encoding/binary"
	"time"

	"github.com/restoral/restoral/internal/field"
	"github.com/restoral/restoral/sla"
)

// CircuitRows is what a file says of one circuit.
type CircuitRows struct {
	// Circuit has the place, and the one version of terms that the circuit
	// starts from if it is new.
	sla.Circuit
	// RetiredAt, like InstalledAt, is zero where the file does not give it.
	RetiredAt time.Time

	// The rows are packed into bytes, which take a sixth of the memory of
	// tickets and give the garbage collector nothing to follow.
	packed []byte
	terms  []*GivenTerms // one for each run of rows that share them
	count  int
}

// Row is one row of a file.
type Row struct {
	Number int
	Ticket *Ticket // nil in a file of circuits
	Terms  *GivenTerms
}

// Add keeps a copy of a row. Of its ticket, it keeps what a file can say, to the second.
func (c *CircuitRows) Add(r Row) {
	if len(c.terms) == 0 || c.terms[len(c.terms)-1] != r.Terms {
		c.terms = append(c.terms, r.Terms)
	}
	c.count++
	p := packer{bytes: c.packed}
	p.row(&r.Number, new(len(c.terms)-1), new(r.Ticket != nil))
	if r.Ticket != nil {
		p.ticket(r.Ticket)
	}
	c.packed = p.bytes
}

// Len returns the number of rows.
func (c *CircuitRows) Len() int { return c.count }

// Rows returns new copies of the rows, in the order added.
func (c *CircuitRows) Rows() []Row {
	rows, tickets := make([]Row, c.count), make([]Ticket, c.count)
	p := packer{unpacking: true, bytes: c.packed, texts: string(c.packed), zone: c.Zone}
	for i := range rows {
		var terms int
		var hasTicket bool
		p.row(&rows[i].Number, &terms, &hasTicket)
		if rows[i].Terms = c.terms[terms]; hasTicket {
			rows[i].Ticket, tickets[i].Circuit = &tickets[i], c.ID
			p.ticket(&tickets[i])
		}
	}
	return rows
}

// packer moves values to bytes or back, so that one list of fields serves both ways.
type packer struct {
	bytes     []byte
	unpacking bool
	texts     string // all of the bytes, for unpacked strings to share
	zone      *time.Location
}

func (p *packer) row(number, terms *int, hasTicket *bool) {
	p.int(number)
	p.int(terms)
	p.flag(hasTicket)
}

var packedFields = ticketFields.With(field.InFiles)

func (p *packer) ticket(t *Ticket) {
	p.text(&t.ID)
	for _, f := range packedFields {
		switch v := f.Value.(type) {
		case field.Text[Ticket]:
			p.text(v.At(t))
		case field.Word[Ticket]:
			p.text(v.At(t))
		case field.Time[Ticket]:
			p.time(v.At(t))
		case field.Flag[Ticket]:
			p.flag(v.At(t))
		case field.Holds[Ticket]:
			p.holds(v.At(t))
		default:
			p.asText(v, t)
		}
	}
}

func (p *packer) holds(holds *[]sla.Hold) {
	count := len(*holds)
	p.int(&count)
	if p.unpacking && count > 0 {
		*holds = make([]sla.Hold, count)
	}
	for i := range *holds {
		h := &(*holds)[i]
		p.text((*string)(&h.Kind))
		p.time(&h.Start)
		p.time(&h.End)
	}
}

func (p *packer) asText(v field.Value[Ticket], t *Ticket) {
	text := v.String(t)
	p.text(&text)
	if err := v.Set(t, text); err != nil {
		panic(err) // it reads what it wrote itself
	}
}

// number packs n and returns it, or returns the next that was packed.
func (p *packer) number(n int64) int64 {
	if !p.unpacking {
		p.bytes = binary.AppendVarint(p.bytes, n)
		return n
	}
	n, size := binary.Varint(p.bytes)
	p.bytes = p.bytes[size:]
	return n
}

func (p *packer) int(n *int) { *n = int(p.number(int64(*n))) }

func (p *packer) flag(b *bool) {
	var n int64
	if *b {
		n = 1
	}
	*b = p.number(n) == 1
}

func (p *packer) text(s *string) {
	length := len(*s)
	if p.int(&length); p.unpacking {
		*s, p.bytes = p.texts[len(p.texts)-len(p.bytes):][:length], p.bytes[length:]
	} else {
		p.bytes = append(p.bytes, *s...)
	}
}

// time counts from the zero time, so that none takes one byte.
func (p *packer) time(t *time.Time) {
	zero := time.Time{}.Unix()
	if seconds := p.number(t.Unix() - zero); p.unpacking && seconds != 0 {
		*t = time.Unix(seconds+zero, 0).In(p.zone)
	}
}
