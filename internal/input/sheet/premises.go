package sheet

import (
	"cmp"
	"hash/maphash"
	"maps"
	"slices"
	"strings"

	"github.com/restoral/restoral/sla"
)

// premises are what a row's meaning depends on, and only the whole file can
// show. They are taken from the first rows. A reading finds out whether they
// hold, and if they do not, the file is read again on those that do.
type premises struct {
	order        DateOrder
	serialClocks bool
	bare         map[*column]bool // the columns in which every time is midnight

	lastRow map[string]int    // of each ticket id that may be in several
	claims  map[string]claims // of each circuit whose first rows do not give all of its place
}

func (p *premises) equal(q *premises) bool {
	return p.order == q.order && p.serialClocks == q.serialClocks && maps.Equal(p.bare, q.bare) &&
		maps.Equal(p.lastRow, q.lastRow) && maps.Equal(p.claims, q.claims)
}

// readRows reads the file once, or twice if its first rows mislead.
func (s *setup) readRows() (*reading, error) {
	s.DateOrder = cmp.Or(s.DateOrder, s.layout.statedOrder())
	assumed := s.lookAhead()
	r, err := s.readOn(assumed)
	if err != nil {
		return nil, err
	}
	if err := s.settleOrder(&r.dates); err != nil {
		return nil, err
	}
	found := s.premisesOf(&r.dates)
	found.claims, found.lastRow = r.lateClaims, s.lastRows(r.ids)
	if found.equal(assumed) {
		return r, nil
	}
	return s.readOn(found)
}

// lookAhead goes through the first rows, and on until their dates leave nothing open.
func (s *setup) lookAhead() *premises {
	r, count := s.newReader(&premises{}), 0
	for r.row = range s.layout.dataRows(nil) {
		if r.row.fault == "" {
			r.seeDates()
		}
		count++
		if count%sampleSize != 0 {
			continue
		}
		orderOpen := s.DateOrder == "" && r.dates.either && !r.dates.showOrder()
		if !orderOpen && len(s.premisesOf(&r.dates).bare) == 0 {
			break
		}
	}
	return s.premisesOf(&r.dates)
}

func (s *setup) premisesOf(dates *evidence) *premises {
	shown, _, _ := dates.decide() // settleOrder reports the error
	p := &premises{order: cmp.Or(s.DateOrder, shown), serialClocks: dates.serialClocks, bare: map[*column]bool{}}
	for _, m := range dates.clocks {
		takesDates := slices.ContainsFunc(dateFields, func(f sla.Field) bool { return m.column == s.layout.columns[f] })
		if m.bareDates() && len(m.column.at) == 1 && !takesDates {
			p.bare[m.column] = true
		}
	}
	return p
}

// settleOrder takes the order of dates that the whole file shows, unless one was given.
func (s *setup) settleOrder(dates *evidence) error {
	if s.DateOrder != "" {
		return nil
	}
	order, note, err := dates.decide()
	if note != "" {
		s.layout.notes = append(s.layout.notes, note)
	}
	if dates.showOrder() {
		s.DateOrder = order
	}
	return err
}

// seeDates takes note of what the row being read shows of the file's dates.
func (r *reader) seeDates() {
	for _, in := range r.inputs.times {
		c := in.timeColumn(&r.row)
		if cell := r.stamped(c.at[0]); cell.ok {
			r.dates.see(r.row.number, cell.text, &cell.stamp)
			r.dates.clocksOf(c).see(&cell.stamp)
		}
	}
	cell := r.inputs.holds.text(&r.row)
	if cell == "" {
		return
	}
	holds, _ := holdTexts(cell)
	for _, h := range holds {
		for _, text := range h[1:] {
			if s, ok := readStamp(text); ok {
				r.dates.see(r.row.number, text, &s)
			}
		}
	}
}

// idHashes finds, in eight bytes a row, the few ids that may be in several rows.
// The hashes are kept in groups, each small enough to be searched in the processor's cache.
type idHashes struct {
	seed   maphash.Seed
	groups [256][]uint64
}

func (h *idHashes) add(id string) {
	hash := maphash.String(h.seed, id)
	h.groups[byte(hash)] = append(h.groups[byte(hash)], hash)
}

func (h *idHashes) repeated() map[uint64]bool {
	repeated, seen := map[uint64]bool{}, map[uint64]struct{}{}
	for _, group := range h.groups {
		clear(seen)
		for _, hash := range group {
			before := len(seen)
			seen[hash] = struct{}{}
			if len(seen) == before {
				repeated[hash] = true
			}
		}
	}
	return repeated
}

// lastRows finds the last row of each id whose hash is repeated.
func (s *setup) lastRows(hashes *idHashes) map[string]int {
	repeated := hashes.repeated()
	if len(repeated) == 0 {
		return nil
	}
	last := map[string]int{}
	for r := range s.layout.dataRows(nil) {
		if id := s.inputs.id.name(&r); r.fault == "" && repeated[maphash.String(hashes.seed, id)] {
			last[strings.Clone(id)] = r.number
		}
	}
	return last
}
