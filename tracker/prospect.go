package tracker

import (
	"maps"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

// Prospect is the record as an import, or its undoing, would leave it. It lasts as long as its view.
type Prospect struct {
	view  *View
	parts []prospectPart
	// moved has, by id, the tickets that go to another circuit, which may be in another part.
	moved map[string]revision
}

// prospectPart plans some circuits anew, as a large file's plans would not fit in memory together.
type prospectPart func() ([]circuitRevision, []revision, error)

func newProspect(v *View) *Prospect { return &Prospect{view: v, moved: map[string]revision{}} }

func (p *Prospect) add(planned []revision, part prospectPart) {
	p.parts = append(p.parts, part)
	for _, r := range planned {
		if r.before != nil && !r.before.undone && r.before.Circuit != r.after.Circuit {
			p.moved[r.after.ID] = r
		}
	}
}

// PreviewImport returns the record as the good rows of a batch would leave it, and stores nothing.
func (v *View) PreviewImport(b *Batch) (*Prospect, error) {
	const rowsAtOnce = 2000
	prospect := newProspect(v)
	for part := range b.parts(rowsAtOnce) {
		plan := func() ([]circuitRevision, []revision, error) {
			p, err := v.planImport(b, part)
			if err != nil {
				return nil, nil, err
			}
			return p.circuits, p.revisions, nil
		}
		_, revisions, err := plan()
		if err != nil {
			return nil, err
		}
		prospect.add(revisions, plan)
	}
	return prospect, nil
}

// Shift is a ticket of which a month's record or a bill would say something else.
// One that moves to another circuit makes two.
type Shift struct {
	// Was is nil for a ticket that comes to the circuit, and Is for one that leaves it.
	Was, Is *Judged
	// Billed is what the ledger has for the ticket on the circuit, goodwill apart.
	Billed decimal.Decimal
}

// Shifts visits each of them, in no order.
func (p *Prospect) Shifts(visit func(Shift)) error {
	arriving, unvisited := map[string][]*Ticket{}, map[string]bool{}
	for _, r := range p.moved {
		arriving[r.after.Circuit] = append(arriving[r.after.Circuit], r.after)
		unvisited[r.before.Circuit], unvisited[r.after.Circuit] = true, true
	}
	for _, part := range p.parts {
		circuits, revisions, err := part()
		if err != nil {
			return err
		}
		changed := p.byCircuit(circuits, revisions)
		for id := range changed {
			delete(unvisited, id)
		}
		if err := p.compare(changed, arriving, visit); err != nil {
			return err
		}
	}
	onlyMoves := map[string]*circuitProspect{}
	for id := range unvisited {
		onlyMoves[id] = &circuitProspect{}
	}
	return p.compare(onlyMoves, arriving, visit)
}

// circuitProspect is what would be written to one circuit, moves apart.
type circuitProspect struct {
	circuit *Circuit // nil if it stays as it is
	tickets []*Ticket
}

func (p *Prospect) byCircuit(circuits []circuitRevision, revisions []revision) map[string]*circuitProspect {
	changed := map[string]*circuitProspect{}
	for _, r := range circuits {
		changed[r.after.ID] = &circuitProspect{circuit: r.after}
	}
	for _, r := range revisions {
		if _, moves := p.moved[r.after.ID]; moves {
			continue
		}
		if changed[r.after.Circuit] == nil {
			changed[r.after.Circuit] = &circuitProspect{}
		}
		c := changed[r.after.Circuit]
		c.tickets = append(c.tickets, r.after)
	}
	return changed
}

func (p *Prospect) compare(changed map[string]*circuitProspect, arriving map[string][]*Ticket, visit func(Shift)) error {
	for ids := range slices.Chunk(slices.Sorted(maps.Keys(changed)), db.BatchSize) {
		accounts, err := p.view.accountsOf(ids)
		if err != nil {
			return err
		}
		for _, id := range ids {
			now, then := accounts[id], changed[id]
			if then.circuit == nil {
				then.circuit = now.circuit
			}
			packs, err := packsHolding(p.view.Rules, then.circuit)
			if err != nil {
				return err
			}
			h := history{circuit: then.circuit, packs: packs, tickets: p.ticketsThen(now, slices.Concat(then.tickets, arriving[id]))}
			now.visitShifts(h.judge(p.view), visit)
		}
	}
	return nil
}

// accountsOf has an empty account for each circuit that is not on record.
func (v *View) accountsOf(ids []string) (map[string]*account, error) {
	var keys []int64
	if err := v.circuitsTable().Where("name IN ?", ids).Pluck("id", &keys).Error; err != nil {
		return nil, err
	}
	accounts := map[string]*account{}
	for _, id := range ids {
		accounts[id] = &account{}
	}
	return accounts, v.eachAccount(keys, func(a *account) { accounts[a.circuit.ID] = a })
}

// ticketsThen returns the tickets that a circuit would have, with some written to it.
func (p *Prospect) ticketsThen(now *account, written []*Ticket) []*Ticket {
	replaced := make(map[string]bool, len(written))
	for _, t := range written {
		replaced[t.ID] = true
	}
	for _, j := range now.tickets {
		if _, moves := p.moved[j.ID]; !moves && !replaced[j.ID] {
			written = append(written, j.Ticket)
		}
	}
	return written
}

func (a *account) visitShifts(then []*Judged, visit func(Shift)) {
	billed := map[string]decimal.Decimal{}
	for _, l := range a.ledger {
		if l.Kind != CreditGoodwill {
			billed[l.Ticket] = billed[l.Ticket].Add(l.Amount)
		}
	}
	now := map[string]*Judged{}
	for _, j := range a.tickets {
		if !j.undone {
			now[j.ID] = j
		}
	}
	for _, is := range then {
		if is.undone {
			continue
		}
		was := now[is.ID]
		delete(now, is.ID)
		if was == nil || resultOf(was) != resultOf(is) || listedUnder(was) != listedUnder(is) {
			visit(Shift{was, is, billed[is.ID]})
		}
	}
	for id, was := range now {
		visit(Shift{Was: was, Billed: billed[id]})
	}
}

// heading is where a month's record lists a ticket.
type heading struct {
	state                                sla.State
	zone                                 string
	company, exchange, customer, account string
}

func listedUnder(j *Judged) heading {
	terms := j.On.TermsAt(j.Start())
	return heading{j.On.State, j.On.Zone.String(), terms.Company, terms.Exchange, terms.Customer, terms.Account}
}
