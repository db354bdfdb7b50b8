package sheet

import (
	"context"
	"fmt"
	"iter"
	"sync"
	"time"

	"github.com/restoral/restoral/tracker"
)

// A chunk is small enough to stay in a processor's cache through all its steps.
const (
	chunkRows  = 512
	chunkBytes = 1 << 20
)

// chunk is some rows that follow one another in a file.
type chunk struct {
	entries          []entry
	placing, keeping turn

	cells     []string // of all the entries
	termsKeys []byte
	tickets   []tracker.Ticket
}

// entry is a row, with what has been made of it so far.
type entry struct {
	row
	id, circuit string
	termsKey    []byte
	// hasPlaceholder is true if the circuit's cell says that there is none. placeholder
	// is its text, unless that is one of the ways to leave any cell empty.
	hasPlaceholder bool
	placeholder    string

	// Placing gives these.
	superseded bool
	place      *place
	zone       *time.Location // the place's
	terms      *statedTerms   // nil for none
	incident   string

	// Reading gives these.
	ticket   *tracker.Ticket
	good     tracker.Row // zero if it is refused
	identity string      // if its id is still to be made
}

// turn is a chunk's place in the queue for a step.
type turn struct{ ready, done chan struct{} }

func firstTurn() turn {
	t := turn{ready: make(chan struct{}), done: make(chan struct{})}
	close(t.ready)
	return t
}

func (t turn) next() turn { return turn{ready: t.done, done: make(chan struct{})} }

// take waits for the turn. If the step fails, no later one comes.
func (t turn) take(ctx context.Context, step func() error) error {
	select {
	case <-t.ready:
	case <-ctx.Done():
		return ctx.Err()
	}
	if err := step(); err != nil {
		return err
	}
	close(t.done)
	return nil
}

// chunker cuts a file's data into chunks, for any goroutine.
type chunker struct {
	mu               sync.Mutex
	filling          *chunk
	resume           func() (error, bool) //nolint:revive // as iter.Pull gives it
	stop             func()
	placing, keeping turn  // of the next chunk
	notes            notes // of the rows that are not data
}

func newChunker(l *layout) *chunker {
	k := &chunker{placing: firstTurn(), keeping: firstTurn(), notes: notes{}}
	passed := func(number int, as string) { k.notes.row(topic("Passed over %s as "+as+"."), number) }
	k.resume, k.stop = iter.Pull(func(pause func(error) bool) {
		size := 0
		for r := range l.dataRows(passed) {
			if r.fault == reorderedHeader {
				pause(fmt.Errorf("row %d %s", r.number, reorderedHeader))
				return
			}
			k.filling.add(r)
			size += r.size()
			if len(k.filling.entries) < chunkRows && size < chunkBytes {
				continue
			}
			size = 0
			if !pause(nil) {
				return
			}
		}
	})
	return k
}

// fill puts the next rows in c, in place of those that it has. At the end there are none.
func (k *chunker) fill(c *chunk) error {
	c.entries, c.cells = c.entries[:0], c.cells[:0]
	k.mu.Lock()
	k.filling = c
	err, _ := k.resume()
	c.placing, c.keeping = k.placing, k.keeping
	k.placing, k.keeping = k.placing.next(), k.keeping.next()
	k.mu.Unlock()

	if len(c.tickets) < len(c.entries) {
		c.tickets = make([]tracker.Ticket, len(c.entries))
	}
	clear(c.tickets)
	for i := range c.entries {
		c.entries[i].ticket = &c.tickets[i]
	}
	return err
}

func (c *chunk) add(r row) {
	start := len(c.cells)
	c.cells = append(c.cells, r.cells...)
	r.cells = c.cells[start:]
	c.entries = append(c.entries, entry{row: r})
}
