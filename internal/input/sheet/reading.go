package sheet

import (
	"cmp"
	"context"
	"hash/maphash"
	"maps"
	"runtime"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/restoral/restoral/tracker"
)

// reading is one pass over a file, on every core. A goroutine takes a chunk of
// rows through four steps: it cuts them from the file, places them on their
// circuits, reads them and keeps them. Reading is most of the work, and needs no
// other row. The other steps are taken in turn, in the file's order, so the result
// is the same however the rows are shared out.
type reading struct {
	*setup
	*premises

	// Of placing.
	ids        *idHashes
	places     map[string]*place // by circuit id
	lateClaims map[string]claims
	terms      map[string]*statedTerms
	incidents  map[string]string // each one's first spelling
	superseded map[string]*repeatedID
	placeNotes notes

	// Of keeping.
	kept    tracker.Batch
	ordered []*place // as the good rows first name them
	unnamed []unnamed
	notes   notes
	faults  []tracker.RowFault

	dates evidence
}

// mostReaders is as many as the steps that are taken in turn can keep busy.
const mostReaders = 6

func (s *setup) readOn(p *premises) (*reading, error) {
	r := &reading{
		setup: s, premises: p, ids: &idHashes{seed: maphash.MakeSeed()}, places: map[string]*place{}, lateClaims: map[string]claims{},
		terms: map[string]*statedTerms{}, incidents: map[string]string{}, superseded: map[string]*repeatedID{}, placeNotes: notes{}, notes: notes{},
	}
	for _, c := range s.layout.columns {
		c.bare = p.bare[c]
	}
	if c := s.layout.closed; c != nil {
		c.bare = p.bare[c]
	}

	chunks := newChunker(s.layout)
	defer chunks.stop()
	readers := make([]*reader, min(runtime.GOMAXPROCS(0), mostReaders))
	work, ctx := errgroup.WithContext(context.Background())
	for i := range readers {
		readers[i] = s.newReader(p)
		work.Go(func() error { return r.work(ctx, chunks, readers[i]) })
	}
	if err := cmp.Or(work.Wait(), s.layout.table.err()); err != nil {
		return nil, err
	}

	offsets := 0
	for _, done := range readers {
		r.dates.merge(&done.dates)
		offsets += done.calendar.named
	}
	if offsets == 0 {
		delete(r.notes, topicSomeOffsets)
	}
	maps.Copy(r.notes, chunks.notes)
	maps.Copy(r.notes, r.placeNotes)
	for _, number := range s.layout.table.midnights {
		if number > s.layout.headerRow {
			r.notes.row(topicMidnight, number)
		}
	}
	if sheet := s.layout.table.worksheet; sheet != nil {
		for _, number := range sheet.HiddenRows {
			if number > s.layout.headerRow {
				r.notes.row(topicHidden, number)
			}
		}
	}
	return r, nil
}

func (r *reading) work(ctx context.Context, chunks *chunker, reader *reader) error {
	var c chunk
	for {
		if err := chunks.fill(&c); err != nil || len(c.entries) == 0 {
			return err
		}
		r.identify(&c)
		if err := c.placing.take(ctx, func() error { return r.placeAll(c.entries) }); err != nil {
			return err
		}
		if r.Content == Tickets {
			for i := range c.entries {
				reader.read(&c.entries[i])
			}
		}
		if err := c.keeping.take(ctx, func() error { return r.keepAll(c.entries, reader) }); err != nil {
			return err
		}
	}
}

// identify finds the words by which rows are placed, so that their turn is short.
func (r *reading) identify(c *chunk) {
	c.termsKeys = c.termsKeys[:0]
	for i := range c.entries {
		e, start := &c.entries[i], len(c.termsKeys)
		e.id, e.circuit = r.inputs.id.name(&e.row), r.inputs.circuit.name(&e.row)
		if r.Content == Tickets {
			r.dropPlaceholder(e)
		}
		c.termsKeys = r.appendTermsKey(c.termsKeys, &e.row)
		e.termsKey = c.termsKeys[start:]
	}
}

func (r *reading) keepAll(entries []entry, from *reader) error {
	for i := range entries {
		e := &entries[i]
		if r.Content == Circuits { // such a row is held against its circuit's earlier ones
			from.read(e)
		}
		switch {
		case e.good.Number == 0:
		case e.identity != "":
			e.good.Ticket = new(*e.good.Ticket)
			r.unnamed = append(r.unnamed, unnamed{Row: e.good, place: e.place, identity: e.identity, cells: strings.Join(e.cells, cellSeparator)})
		default:
			if err := r.keep(e.place, e.good); err != nil {
				return err
			}
		}
	}
	r.notes.take(from.notes)
	r.faults = append(r.faults, from.faults...)
	from.notes, from.faults = from.notes[:0], from.faults[:0]
	return nil
}

// keep adds a good row to its circuit.
func (r *reading) keep(p *place, row tracker.Row) error {
	if p.Len() == 0 {
		r.ordered = append(r.ordered, p)
	}
	if row.Terms != nil && row.Terms != p.keptTerms {
		p.termsVary = p.keptTerms != nil
		p.keptTerms = row.Terms
	}
	return r.kept.Add(&p.CircuitRows, row)
}

func (r *reading) batch() *tracker.Batch {
	b := new(r.kept) // a copy, so that it does not keep the reading alive
	b.Fields, b.Circuits = r.layout.batchFields(), b.Circuits[:0]
	shared := openings{}
	for _, p := range r.ordered {
		if r.settleTerms(p, shared) {
			b.Circuits = append(b.Circuits, new(p.CircuitRows)) // a copy, or the batch would keep the whole place alive
		}
	}
	return b
}
