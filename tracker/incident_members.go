package tracker

import (
	"database/sql"
	"slices"
	"strings"

	"gorm.io/gorm"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// MemberFilter selects some of an incident's tickets. A zero field selects all.
type MemberFilter struct {
	// Exchange and Service are those of the circuit when the ticket started.
	Exchange string
	Service  sla.Service
	// Open and Called, if set, select the tickets of which that is true, or false.
	Open, Called *bool
	// IDs and Except hold ids of tickets or of circuits, in any case. One that
	// is not in the incident is refused.
	IDs, Except []string
}

// The fields that choose tickets for a bulk action. In a history, FieldTickets has their count.
const (
	FieldTickets sla.Field = "tickets"
	FieldExcept  sla.Field = "except"
)

// member is as much of a ticket as a filter looks at.
type member struct {
	key                   int64
	id, circuit, exchange string
	service               sla.Service
	open, void, called    bool
}

func (f *MemberFilter) accepts(m *member) bool {
	inPlace := f.Exchange == "" || strings.EqualFold(f.Exchange, m.exchange)
	ofService := f.Service == "" || f.Service == m.service
	asOpen := f.Open == nil || !m.void && *f.Open == m.open
	asCalled := f.Called == nil || *f.Called == m.called
	return inPlace && ofService && asOpen && asCalled
}

// idList is what someone typed, and which of it has been found.
type idList struct {
	typed []string
	found map[string]bool // by lower case
}

func idListOf(typed []string) idList {
	l := idList{typed, make(map[string]bool, len(typed))}
	for _, id := range typed {
		l.found[strings.ToLower(id)] = false
	}
	return l
}

// has reports whether any of some ids is listed, and notes those as found.
func (l idList) has(ids ...string) (listed bool) {
	if len(l.typed) == 0 {
		return false
	}
	for _, id := range ids {
		lower := strings.ToLower(id)
		if _, ok := l.found[lower]; ok {
			l.found[lower], listed = true, true
		}
	}
	return listed
}

// strangers returns a fault if some of the list has not been found.
func (l idList) strangers(field sla.Field, where string) []sla.Fault {
	unknown := slices.DeleteFunc(slices.Clone(l.typed), func(id string) bool { return l.found[strings.ToLower(id)] })
	if len(unknown) == 0 {
		return nil
	}
	return []sla.Fault{fault(field, "has what is not %s: %s", where, words.Some(unknown))}
}

const termsAtStart = `JOIN circuit_terms terms ON terms.circuit_id = tickets.circuit_id AND terms.effective_from =
	(SELECT MAX(effective_from) FROM circuit_terms WHERE circuit_id = tickets.circuit_id AND effective_from <= tickets.started_at)`

// eachMember visits the tickets of a query, in order of circuit.
func eachMember(tickets *gorm.DB, visit func(*member)) error {
	query := tickets.Joins(termsAtStart).Order("circuits.name, tickets.id").
		Select("tickets.id, tickets.name, circuits.name, terms.exchange, terms.service, tickets.restored_at = 0, tickets.void, tickets.reported_at <> 0")
	var m member
	return scanEach(query, func(rows *sql.Rows) error {
		if err := rows.Scan(&m.key, &m.id, &m.circuit, &m.exchange, (*string)(&m.service), &m.open, &m.void, &m.called); err != nil {
			return err
		}
		visit(&m)
		return nil
	})
}

// memberKeys lists those of the tickets that a filter selects, in order of circuit, and counts all.
func (v *View) memberKeys(incident int64, f MemberFilter) (keys []int64, members int, err error) {
	ids, except := idListOf(f.IDs), idListOf(f.Except)
	err = eachMember((&Filter{Incident: incident}).apply(v.tickets()), func(m *member) {
		members++
		listed := ids.has(m.id, m.circuit) || len(f.IDs) == 0
		leftOut := except.has(m.id, m.circuit)
		if listed && !leftOut && f.accepts(m) {
			keys = append(keys, m.key)
		}
	})
	if err != nil {
		return nil, 0, err
	}
	const where = "in this incident"
	return keys, members, Refuse(append(ids.strangers(FieldTickets, where), except.strangers(FieldExcept, where)...)...)
}

// Members returns up to most of the tickets that a filter selects, in order of
// circuit and after skipping some, and how many it selects in all.
func (v *View) Members(incident int64, f MemberFilter, skip, most int) (members []*Judged, selected int, err error) {
	keys, _, err := v.memberKeys(incident, f)
	if err != nil {
		return nil, 0, err
	}
	rest := keys[min(max(skip, 0), len(keys)):]
	members, err = v.judgeByKey(rest[:min(max(most, 0), len(rest))])
	return members, len(keys), err
}

func (v *View) judgeByKey(keys []int64) ([]*Judged, error) {
	tickets, err := v.ticketsByKey(keys)
	if err != nil {
		return nil, err
	}
	return v.judge(tickets)
}

// ticketsByKey returns tickets in the order of their keys.
func (v *View) ticketsByKey(keys []int64) ([]*Ticket, error) {
	byKey := make(map[int64]*Ticket, len(keys))
	for some := range slices.Chunk(keys, db.BatchSize) {
		found, err := scanTickets(v.tickets().Where("tickets.id IN ?", some))
		if err != nil {
			return nil, err
		}
		for _, t := range found {
			byKey[t.key] = t
		}
	}
	tickets := make([]*Ticket, len(keys))
	for i, key := range keys {
		tickets[i] = byKey[key]
	}
	return tickets, nil
}

// LooseTickets lists the ids of the open outages on the network side that are in
// no incident, in order of circuit. An empty state or exchange selects all.
func (v *View) LooseTickets(state sla.State, exchange string) (ids []string, err error) {
	customerSide := slices.DeleteFunc(sla.Causes(), func(c sla.Cause) bool { return !c.CustomerSide() })
	query := (&Filter{State: state, Open: true}).apply(v.tickets()).
		Where("tickets.incident = '' AND tickets.kind = ? AND tickets.cause NOT IN ?", sla.KindOutage, customerSide)
	place := MemberFilter{Exchange: exchange}
	err = eachMember(query, func(m *member) {
		if place.accepts(m) {
			ids = append(ids, m.id)
		}
	})
	return ids, err
}
