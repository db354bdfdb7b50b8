package tracker

import (
	"maps"
	"slices"

	"github.com/restoral/restoral/sla"
)

// Judged is a ticket as recorded, with what the rules make of it.
type Judged struct {
	*Ticket
	On      *Circuit
	Verdict *sla.Verdict
	// Outage lists the tickets of this one's outage, starting with the one
	// that carries it. A ticket that overlaps none is alone in it.
	Outage []*Judged
}

// OutageVerdict returns the verdict of the outage that the ticket is part of:
// its own, unless it is a repeat.
func (j *Judged) OutageVerdict() *sla.Verdict { return j.Outage[0].Verdict }

// Ticket returns the ticket with that id.
func (v *View) Ticket(id string) (*Judged, error) {
	t, err := v.recorded(id)
	if err != nil {
		return nil, err
	}
	judged, err := v.judge([]*Ticket{t})
	if err != nil {
		return nil, err
	}
	return judged[0], nil
}

// Judge returns those of the tickets that are on record, by id.
func (v *View) Judge(ids []string) (map[string]*Judged, error) {
	found, err := v.TicketsByID(ids)
	if err != nil {
		return nil, err
	}
	judged, err := v.judge(slices.Collect(maps.Values(found)))
	byID := make(map[string]*Judged, len(judged))
	for _, j := range judged {
		byID[j.ID] = j
	}
	return byID, err
}

func (v *View) recorded(id string) (*Ticket, error) {
	found, err := v.TicketsByID([]string{id})
	if err == nil && found[id] == nil {
		return nil, Errorf(NotFound, "there is no ticket %q on record", id)
	}
	return found[id], err
}

// judge gives the verdicts of stored tickets, in their order.
func (v *View) judge(asked []*Ticket) ([]*Judged, error) {
	histories, err := v.histories(asked)
	if err != nil {
		return nil, err
	}
	byID := map[string]*Judged{}
	for _, h := range histories {
		for _, j := range h.judge(v) {
			byID[j.ID] = j
		}
	}
	judged := make([]*Judged, len(asked))
	for i, t := range asked {
		judged[i] = byID[t.ID]
	}
	return judged, nil
}

// Pack returns the lead pack of a state that is on record, or that a user has named.
func (v *View) Pack(state sla.State) (*sla.Pack, error) {
	pack, err := v.Rules.Pack(state)
	if err != nil {
		return nil, Errorf(Invalid, "state %q %v", state, err)
	}
	return pack, nil
}

// OptionalState returns the code of a state that a user has named, or "" for none.
func (v *View) OptionalState(name string) (sla.State, error) {
	if name == "" {
		return "", nil
	}
	pack, err := v.Pack(sla.State(name))
	if err != nil {
		return "", err
	}
	return pack.State, nil
}

func packsHolding(rules *sla.Rules, c *Circuit) (sla.Stack, error) {
	packs, err := rules.Holding(&c.Circuit)
	if err != nil {
		return nil, Errorf(Invalid, "state %q %v", c.State, err)
	}
	return packs, nil
}
