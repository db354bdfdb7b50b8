package sheet

import (
	"cmp"
	"crypto/sha256"
	"encoding/base32"
	"fmt"
	"slices"
	"time"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// unnamed is a ticket from a file with no id column.
type unnamed struct {
	tracker.Row
	place    *place
	identity string
	cells    string
	stem     string // of the id that it has on record, if that is not the one of its identity
}

const cellSeparator = "\x00"

// identity holds what a later export of the same ticket will still say.
func (r *reader) identity(e *entry) string {
	who := []string{e.place.ID}
	if e.placeholder != "" { // earlier releases took it for the circuit, and their ids must still match
		who = []string{e.placeholder}
	} else if e.place.own {
		who = []string{r.text(sla.FieldCustomer), r.text(sla.FieldAccount), r.text(sla.FieldPhone), r.text(sla.FieldAddress)}
	}
	return identityOf(fmt.Sprintf("%q", who), e.ticket.Start())
}

func identityOf(who string, start time.Time) string { return fmt.Sprintf("%s %d", who, start.Unix()) }

func stemOf(identity string, start time.Time) string {
	digest := sha256.Sum256([]byte(identity))
	return start.UTC().Format("20060102-") + base32.StdEncoding.EncodeToString(digest[:])[:10]
}

// stem is the id of the first twin, with which those of the others begin.
func (g twins) stem() string {
	if g[0].stem != "" {
		return g[0].stem
	}
	return stemOf(g[0].identity, g[0].Ticket.Start())
}

// twins are the rows of one identity, in order of their cells, so that the
// order of rows does not matter. Most have no other.
type twins []unnamed

// deriveIDs names each ticket after its identity, and keeps its row.
func (r *reading) deriveIDs() error {
	sorted := slices.SortedFunc(slices.Values(r.unnamed), func(a, b unnamed) int {
		return cmp.Or(cmp.Compare(a.identity, b.identity), cmp.Compare(a.cells, b.cells))
	})
	var groups []twins
	for i, u := range sorted {
		if i == 0 || u.identity != sorted[i-1].identity {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], u)
	}
	if err := r.keepEarlierIDs(groups); err != nil {
		return err
	}
	var ids []string
	for _, g := range groups {
		ids = append(ids, g.ids()...)
	}
	recorded, err := r.Record.TicketsByID(ids)
	if err != nil {
		return err
	}
	for _, g := range groups {
		g.name(recorded)
	}
	for _, u := range r.unnamed {
		if u.place.own {
			u.place.ID = tracker.StandInPrefix + u.Ticket.ID
		}
		if err := r.keep(u.place, u.Row); err != nil {
			return err
		}
	}
	return nil
}

// ids returns the ids that the twins may take: one more than they are, in case
// an earlier file had more of them.
func (g twins) ids() []string {
	ids := []string{g.stem()}
	for i := range g {
		ids = append(ids, fmt.Sprint(ids[0], "-", i+2))
	}
	return ids
}

// name gives each twin the id of the ticket on record that it is most like, so
// that a new twin does not take an old one's.
func (g twins) name(recorded map[string]*tracker.Ticket) {
	free, left := g.ids(), slices.Clone(g)
	if recorded[free[0]] == nil {
		for i, u := range g {
			u.Ticket.ID = free[i]
		}
		return
	}
	for _, fits := range []func(row, old *tracker.Ticket) bool{
		func(row, old *tracker.Ticket) bool {
			return old != nil && old.RestoredAt.Equal(row.RestoredAt) && old.Description == row.Description
		},
		func(row, old *tracker.Ticket) bool {
			return old != nil && !row.Open() && old.RestoredAt.Equal(row.RestoredAt)
		},
		func(row, old *tracker.Ticket) bool { return old != nil && old.Description == row.Description },
		func(_, _ *tracker.Ticket) bool { return true },
	} {
		left = slices.DeleteFunc(left, func(u unnamed) bool {
			i := slices.IndexFunc(free, func(id string) bool { return fits(u.Ticket, recorded[id]) })
			if i >= 0 {
				u.Ticket.ID = free[i]
				free = slices.Delete(free, i, i+1)
			}
			return i >= 0
		})
	}
}
