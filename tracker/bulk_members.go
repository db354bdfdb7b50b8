package tracker

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// Gathering puts tickets that are on record into an incident. One that is in
// another incident is moved, which needs a reason.
type Gathering struct {
	// Number is that of the incident, or zero for a new one.
	Number int64
	// Facts sets the incident's own fields. A new one needs a title.
	Facts   IncidentOp
	Tickets []string
	Reason  string
}

func (Gathering) kind() BulkKind { return BulkGather }

func (g Gathering) draft(v *View) (*bulkPlan, error) {
	if len(g.Tickets) == 0 {
		return nil, Refuse(fault(FieldTickets, "is empty; list the tickets to gather"))
	}
	members, err := v.typedTickets(g.Tickets)
	if err != nil {
		return nil, err
	}
	first, err := v.Circuit(members[0].circuit)
	if err != nil {
		return nil, err
	}
	p, err := v.draftFor(g.Number, g.Facts, g.Reason, first.Zone)
	if err != nil {
		return nil, err
	}
	for _, m := range members {
		p.targets = append(p.targets, target{Ticket: m.key})
	}
	return p, nil
}

// MemberChange changes the tickets of an incident that a filter selects. It
// leaves alone those that it does not apply to, as a restoration does a closed one.
// Each ticket needs the role and reason, and gets the review, of an [Edit].
type MemberChange struct {
	Number int64
	// Kind is BulkRestore, BulkReopen, BulkCause, BulkExcuse or BulkTakeOut.
	Kind    BulkKind
	Members MemberFilter
	// RestoredAt is given now, in the incident's zone. If it is nil or gives no time, that is now.
	RestoredAt func(now time.Time) (time.Time, error)
	// Action is added to what each restored ticket has on record.
	Action      string
	Disposition Disposition
	// Cause may also be given with a restoration. Given to all members, it becomes the incident's.
	Cause sla.Cause
	// CauseCode goes with the cause. A listed one stands for it.
	CauseCode string
	Excuse    sla.Excuse
	Reason    string
}

func (m MemberChange) kind() BulkKind { return m.Kind }

func (m MemberChange) draft(v *View) (*bulkPlan, error) {
	p, err := v.draftOnMembers(m.Number, m.Reason)
	if err != nil {
		return nil, err
	}
	if m.Cause, m.CauseCode, err = v.chooseCode(blame{}, blame{m.Cause, m.CauseCode}); err != nil {
		return nil, err
	}
	if err := m.readDetails(&p.details, v.Now.In(p.zone)); err != nil {
		return nil, err
	}
	keys, members, err := v.memberKeys(m.Number, m.Members)
	p.targets = targetsOf(keys)
	if p.details.Cause != "" && len(keys) == members {
		p.facts = func(i *Incident, _ time.Time) error {
			i.Cause, i.CauseCode = m.Cause, cmp.Or(m.CauseCode, i.CauseCode)
			return nil
		}
	}
	return p, err
}

func (m MemberChange) readDetails(d *bulkDetails, now time.Time) (err error) {
	switch m.Kind {
	case BulkRestore:
		if m.RestoredAt != nil {
			d.RestoredAt, err = m.RestoredAt(now)
		}
		d.RestoredAt = orNow(d.RestoredAt, now).Truncate(time.Second)
		d.Action, d.Disposition = strings.TrimSpace(m.Action), m.Disposition
		d.Cause, d.CauseCode = m.Cause, m.CauseCode
		return err
	case BulkCause:
		d.Cause, d.CauseCode = m.Cause, m.CauseCode
		return Refuse(CheckRemark(sla.FieldCause, string(m.Cause))...)
	case BulkExcuse:
		d.Excuse = m.Excuse
		return Refuse(CheckRemark(sla.FieldExcuse, string(m.Excuse))...)
	case BulkReopen, BulkTakeOut:
		return nil
	default:
		return Errorf(Invalid, "%q is not a change of an incident's tickets", m.Kind)
	}
}

// draftOnMembers refuses while the incident's list of tickets is incomplete, as "all" would miss some.
func (v *View) draftOnMembers(number int64, reason string) (*bulkPlan, error) {
	if _, err := v.bareIncident(number); err != nil {
		return nil, err
	}
	actions, err := v.BulkActions(number)
	if err != nil {
		return nil, err
	}
	for _, a := range actions {
		if a.Unfinished() && (a.Kind == BulkOpen || a.Kind == BulkGather) {
			return nil, Errorf(Conflict, "nothing was saved: bulk action %d, to %s, is unfinished; complete it first", a.Number, a.Kind.Words(a.Total))
		}
	}
	zone, err := v.IncidentZone(number)
	if err != nil {
		return nil, err
	}
	return v.draftFor(number, nil, reason, zone)
}

// Undo takes back a bulk restoration, as if it had not been made. It leaves alone
// a ticket whose restoration someone has changed since.
type Undo struct {
	// Action is the number of the [BulkAction].
	Action int64
	Reason string
}

func (Undo) kind() BulkKind { return BulkUndo }

func (u Undo) draft(v *View) (*bulkPlan, error) {
	a, err := v.BulkAction(u.Action)
	switch {
	case err != nil:
		return nil, err
	case a.Kind != BulkRestore:
		return nil, Errorf(Invalid, "bulk action %d was to %s; only a restoration can be undone", a.Number, a.Kind.Words(a.Total))
	case a.Unfinished():
		return nil, Errorf(Conflict, "bulk action %d is unfinished; complete it, and then undo it", a.Number)
	}
	p, err := v.draftOnMembers(a.Incident, u.Reason)
	if err != nil {
		return nil, err
	}
	p.details.Undoes = a.Number
	for part := range a.parts {
		restored, err := v.bulkPart(a.Number, part)
		if err != nil {
			return nil, err
		}
		p.targets = append(p.targets, restored...)
	}
	return p, nil
}

// memberBatch is some targets' tickets, with what an action must know of them.
type memberBatch struct {
	*BulkAction
	incident *Incident
	circuits map[string]*Circuit
	// events has, by key, those of a ticket from its target's version on, where they matter.
	events map[int64][]Event
	// otherIncident names, by key, another incident that lists a ticket.
	otherIncident map[int64]string
	now           time.Time
}

// memberChanges works out what an action does to each of some tickets.
func (v *View) memberChanges(a *BulkAction, i *Incident, targets []target) (changes []bulkChange, err error) {
	tickets, err := v.ticketsByKey(keysOfTargets(targets))
	if err != nil {
		return nil, err
	}
	b, err := v.readMemberBatch(a, i, targets, tickets)
	if err != nil {
		return nil, err
	}
	for n, before := range tickets {
		t := targets[n]
		t.Version = cmp.Or(t.Version, before.Version)
		if b.overtaken(t) || !b.appliesTo(before) {
			continue
		}
		r, err := b.revise(before)
		if err != nil {
			changes = append(changes, bulkChange{refusal: about("ticket "+before.ID, err)})
		} else if len(r.event.Changes) > 0 || a.Kind == BulkTakeOut {
			changes = append(changes, bulkChange{revision: r, target: t, on: b.circuits[before.Circuit]})
		}
	}
	return changes, nil
}

func keysOfTargets(targets []target) []int64 {
	keys := make([]int64, len(targets))
	for n, t := range targets {
		keys[n] = t.Ticket
	}
	return keys
}

func circuitsOf(tickets []*Ticket) []string {
	ids := make([]string, len(tickets))
	for n, t := range tickets {
		ids[n] = t.Circuit
	}
	return ids
}

func (v *View) readMemberBatch(a *BulkAction, i *Incident, targets []target, tickets []*Ticket) (b *memberBatch, err error) {
	b = &memberBatch{BulkAction: a, incident: i, now: v.Now, otherIncident: map[int64]string{}}
	if b.circuits, err = v.CircuitsByID(circuitsOf(tickets)); err != nil {
		return nil, err
	}
	from := map[int64]int{}
	for n, t := range targets {
		changedSince := t.Version != 0 && t.Version != tickets[n].Version
		if changedSince || a.Kind == BulkUndo {
			from[t.Ticket] = t.Version
		}
	}
	if b.events, err = v.eventsFrom(from); err != nil {
		return nil, err
	}
	if a.Kind != BulkTakeOut {
		return b, nil
	}
	listings, err := v.listings(keysOfTargets(targets))
	for _, l := range listings {
		if l.IncidentID != i.Number {
			b.otherIncident[l.TicketID] = l.Name
		}
	}
	return b, err
}

// overtaken reports whether a colleague has changed what the action would, since it was planned.
func (b *memberBatch) overtaken(t target) bool {
	watched := func(c Change) bool { return slices.Contains(bulkKinds[b.Kind].watched, c.Field) }
	return slices.ContainsFunc(b.events[t.Ticket], func(e Event) bool {
		struckOff := e.Action == ActionTakenOut
		return e.Seq > t.Version && (struckOff || slices.ContainsFunc(e.Changes, watched))
	})
}

func (b *memberBatch) appliesTo(t *Ticket) bool {
	switch b.Kind {
	case BulkGather:
		return b.incident.Name == "" || t.Incident != b.incident.Name
	case BulkTakeOut:
		return true
	case BulkRestore:
		return !t.Void && t.Open()
	case BulkReopen, BulkUndo:
		return !t.Void && !t.Open()
	default:
		return !t.Void
	}
}

func (b *memberBatch) revise(before *Ticket) (revision, error) {
	zone := b.circuits[before.Circuit].Zone
	after := *before
	after.settle(zone)
	if err := b.change(&after, b.now.In(zone)); err != nil {
		return revision{}, err
	}
	after.settle(zone)
	if err := Refuse(without(after.Check(b.now), sla.FieldID)...); err != nil {
		return revision{}, err
	}
	event := Event{Action: bulkKinds[b.Kind].action, Reason: b.details.Reason, Changes: diff(ticketFields, before, &after)}
	after.imported = before.imported.after(event.Changes)
	return revision{before, &after, event}, nil
}

func (b *memberBatch) change(t *Ticket, now time.Time) error {
	d := &b.details
	switch b.Kind {
	case BulkRestore:
		r := Restoration{At: d.RestoredAt, Disposition: d.Disposition, Cause: d.Cause, CauseCode: d.CauseCode}
		if !slices.Contains(strings.Split(t.Action, "\n"), d.Action) {
			r.Action = lines(t.Action, d.Action)
		}
		return Restore(r)(t, now)
	case BulkReopen:
		return Reopen(t, now)
	case BulkUndo:
		return takeBack(t, b.events[t.key][0])
	case BulkCause:
		t.Cause, t.CauseCode = d.Cause, cmp.Or(d.CauseCode, t.CauseCode)
	case BulkExcuse:
		t.Excuse = d.Excuse
	case BulkGather:
		// A new incident is named only once it is recorded.
		t.Incident = cmp.Or(b.incident.Name, ownIncidentPrefix)
		t.inherit(b.incident.blame())
	case BulkTakeOut:
		if t.Incident == b.incident.Name {
			t.Incident = b.otherIncident[t.key]
		}
	default:
	}
	return nil
}

// takeBack undoes those of an event's changes that still stand.
func takeBack(t *Ticket, e Event) error {
	for _, c := range e.Changes {
		f, known := ticketFields.Find(c.Field)
		if !known || f.String(t) != c.To {
			continue
		}
		if err := f.Set(t, c.From); err != nil {
			return err
		}
	}
	return nil
}

// typedTickets finds tickets by id, as typed or in upper case, and sorts them by circuit.
func (v *View) typedTickets(typed []string) (members []member, err error) {
	found := map[string]bool{}
	for some := range slices.Chunk(typed, typedAtOnce) {
		spellings := slices.Clone(some)
		for _, id := range some {
			spellings = append(spellings, strings.ToUpper(id))
		}
		byID := map[string]member{}
		if err := eachMember(v.tickets().Where("tickets.name IN ?", spellings), func(m *member) { byID[m.id] = *m }); err != nil {
			return nil, err
		}
		for _, id := range some {
			if m := cmp.Or(byID[id], byID[strings.ToUpper(id)]); m.key != 0 {
				members, found[id] = append(members, m), true
			}
		}
	}
	if unknown := slices.DeleteFunc(slices.Clone(typed), func(id string) bool { return found[id] }); len(unknown) > 0 {
		return nil, Refuse(fault(FieldTickets, "has %s not on record: %s", words.Count(len(unknown), "ticket"), words.Some(unknown)))
	}
	slices.SortFunc(members, func(a, b member) int { return cmp.Or(cmp.Compare(a.circuit, b.circuit), cmp.Compare(a.key, b.key)) })
	return slices.Compact(members), nil
}

// typedAtOnce leaves room in a statement for two spellings of each id.
const typedAtOnce = 250

// lines joins two texts, either of which may be empty.
func lines(first, second string) string { return strings.TrimSpace(first + "\n" + second) }
