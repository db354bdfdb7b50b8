package tracker

import (
	"maps"
	"slices"
	"strings"

	"github.com/restoral/restoral/db"
)

// undoPlan is what undoing an import would do to some circuits and their tickets, as they stand.
type undoPlan struct {
	result    UndoResult
	circuits  []circuitRevision
	revisions []revision
	// destinations are the circuits to which tickets go back.
	destinations []string
}

// undoPlanner works out an undoPlan from one view.
type undoPlanner struct {
	*View
	*undoing
	on       map[string]*Circuit
	goodwill []Goodwill
	undoPlan
}

func idsOfImported(part []importedCircuit) []string {
	ids := make([]string, len(part))
	for i, c := range part {
		ids[i] = c.id
	}
	return ids
}

func (v *View) planUndo(u *undoing, part []importedCircuit) (_ undoPlan, err error) {
	p := undoPlanner{View: v, undoing: u}
	ids := idsOfImported(part)
	if p.on, err = v.CircuitsByID(ids); err != nil {
		return undoPlan{}, err
	}
	for some := range slices.Chunk(ids, db.BatchSize) {
		found, err := findGoodwill(v.Tx.Where("circuit IN ?", some))
		if err != nil {
			return undoPlan{}, err
		}
		p.goodwill = append(p.goodwill, found...)
	}
	var tickets []int64
	for _, c := range part {
		tickets = append(tickets, c.tickets...)
	}
	for some := range slices.Chunk(tickets, db.BatchSize) {
		if err := p.planTickets(some); err != nil {
			return undoPlan{}, err
		}
	}
	for some := range slices.Chunk(part, db.BatchSize) {
		if err := p.planCircuits(some); err != nil {
			return undoPlan{}, err
		}
	}
	return p.undoPlan, nil
}

// circuit also finds one that a ticket has been moved to or from.
func (p *undoPlanner) circuit(id string) (*Circuit, error) {
	if p.on[id] == nil {
		found, err := p.CircuitsByID([]string{id})
		if err != nil {
			return nil, err
		}
		maps.Copy(p.on, found)
	}
	return p.on[id], nil
}

func (p *undoPlanner) keepTicket(t *Ticket, whys ...string) {
	if len(whys) > 0 {
		p.result.Tickets.Kept++
		p.result.Kept = append(p.result.Kept, Kept{"ticket", t.ID, strings.Join(whys, "; ")})
	}
}

func (p *undoPlanner) keepCircuit(c *Circuit, whys ...string) {
	if len(whys) > 0 {
		p.result.Circuits.Kept++
		p.result.Kept = append(p.result.Kept, Kept{"circuit", c.ID, strings.Join(whys, "; ")})
	}
}

// countLeaving adds, by name, how many tickets each incident loses.
func (p *undoPlan) countLeaving(leaving map[string]int) {
	for _, r := range p.revisions {
		leaving[r.before.Incident]++
		leaving[r.after.Incident]--
	}
}
