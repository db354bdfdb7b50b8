package tracker

import (
	"fmt"
	"runtime/debug"
	"slices"
	"time"

	"github.com/restoral/restoral/internal/reuse"
	"github.com/restoral/restoral/internal/scratch"
	"github.com/restoral/restoral/sla"
)

// CircuitRows is what a file says of one circuit.
type CircuitRows struct {
	// Circuit has the place, and the one version of terms that the circuit
	// starts from if it is new.
	sla.Circuit
	// RetiredAt, like InstalledAt, is zero where the file does not give it.
	RetiredAt time.Time
	// FirstGiven, if set, is laid over that version of terms, which circuits can so share.
	FirstGiven *GivenTerms

	// The rows are packed into bytes, which take a tenth of the memory of
	// tickets and give the garbage collector nothing to follow.
	packed  []byte
	spooled *extent // the rows before those
	count   int
	// Each run of rows shares its terms. Most circuits have one run.
	earlierTerms []*GivenTerms
	lastTerms    *GivenTerms
}

// extent is some packed rows that were moved out of memory.
type extent struct {
	spool        *scratch.File
	offset, size int64
	before       *extent
}

// Row is one row of a file.
type Row struct {
	Number int
	Ticket *Ticket // nil in a file of circuits
	Terms  *GivenTerms
}

// Add keeps a copy of a row. Of its ticket, it keeps what a file can say, to the second.
func (c *CircuitRows) Add(r Row) {
	if c.count > 0 && c.lastTerms != r.Terms {
		c.earlierTerms = append(c.earlierTerms, c.lastTerms)
	}
	c.lastTerms = r.Terms
	c.count++
	var room [256]byte
	packed := packRow(room[:0], r.Number, len(c.earlierTerms), r.Ticket)
	if c.count == 2 { // spare the first few doublings
		c.packed = slices.Grow(c.packed, min(5*len(packed), len(room)))
	}
	c.packed = append(c.packed, packed...)
}

// Len returns the number of rows.
func (c *CircuitRows) Len() int { return c.count }

// Rows returns new copies of the rows, in the order added.
func (c *CircuitRows) Rows() []Row { return c.rowsIn(&roomForRows{}) }

// roomForRows is memory for the rows of some circuits after others.
type roomForRows struct {
	rows    reuse.Block[Row]
	tickets reuse.Block[Ticket]
}

// reset takes back the rows that the room holds, to make way for some more.
func (room *roomForRows) reset(more int) {
	room.rows.Reset()
	room.rows.Grow(more)
	room.tickets.Reset()
	room.tickets.Grow(more)
}

func (c *CircuitRows) rowsIn(room *roomForRows) []Row {
	rows, tickets := room.rows.Take(c.count), room.tickets.Take(c.count)
	u := unpacker{rest: c.allPacked(), zone: c.Zone}
	for i := range rows {
		number, terms, hasTicket := u.row(&tickets[i])
		rows[i] = Row{Number: number, Terms: c.lastTerms}
		if terms < len(c.earlierTerms) {
			rows[i].Terms = c.earlierTerms[terms]
		}
		if hasTicket {
			rows[i].Ticket, tickets[i].Circuit = &tickets[i], c.ID
		}
	}
	return rows
}

func (c *CircuitRows) allPacked() string {
	if c.spooled == nil {
		return string(c.packed)
	}
	var end int64
	for e := c.spooled; e != nil; e = e.before {
		end += e.size
	}
	earlier := make([]byte, end, end+int64(len(c.packed)))
	for e := c.spooled; e != nil; e = e.before {
		if _, err := e.spool.ReadAt(earlier[end-e.size:end], e.offset); err != nil {
			// Nothing else can reach that file, so this is as if memory had failed.
			panic(fmt.Errorf("the rows of circuit %s cannot be read back from the temporary folder: %w", c.ID, err))
		}
		end -= e.size
	}
	return string(append(earlier, c.packed...))
}

// mostHeld is how many bytes of packed rows a batch keeps in memory. A million
// rows with no free text take a little less.
const mostHeld = 40 << 20

// Add keeps a copy of a row of a circuit, which joins the batch with its first
// row. The rows of a large batch go to a temporary file.
func (b *Batch) Add(c *CircuitRows, r Row) error {
	if c.count == 0 {
		b.Circuits = append(b.Circuits, c)
	}
	before := len(c.packed)
	c.Add(r)
	b.held += len(c.packed) - before
	if b.held < mostHeld {
		return nil
	}
	return b.spoolRows()
}

// makeRoom moves a large batch's rows to disk, and returns their memory to the
// system for the database's cache, which is not on Go's heap.
func (b *Batch) makeRoom() {
	if b.held < mostHeld/4 {
		return
	}
	if err := b.spoolRows(); err == nil { // else the rest stay in memory, and the import goes on
		debug.FreeOSMemory()
	}
}

func (b *Batch) spoolRows() error {
	if b.spool == nil {
		b.spool = &scratch.File{}
	}
	for _, c := range b.Circuits {
		if len(c.packed) == 0 {
			continue
		}
		moved := &extent{spool: b.spool, offset: b.spool.Size(), size: int64(len(c.packed)), before: c.spooled}
		if _, err := b.spool.Write(c.packed); err != nil {
			return err
		}
		c.spooled, c.packed = moved, nil
	}
	b.held = 0
	return nil
}
