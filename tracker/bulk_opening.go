package tracker

import (
	"cmp"
	"slices"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
)

// Opening opens an incident, or adds circuits to one. Each gets a ticket, as
// detected and not reported. One that is already out joins with the ticket that it has.
type Opening struct {
	// Number is that of an incident to add circuits to, or zero for a new one.
	Number int64
	// Facts sets the incident's own fields. A new one needs a title.
	Facts IncidentOp
	// The circuits are those listed and all that an exchange has in service, but for those in Except.
	Circuits, Except []string
	State            sla.State
	Exchange         string
	// Times is given now, in the first circuit's zone. If it is nil or gives no
	// detection, that is now. With a restoration the incident is a past one: its
	// tickets are historical, and join none that is open.
	Times func(now time.Time) (detected, restored time.Time, err error)
	// Reason is needed as it is for an [Edit] and an [IncidentEdit].
	Reason string
}

func (Opening) kind() BulkKind { return BulkOpen }

func (o Opening) draft(v *View) (*bulkPlan, error) {
	ids, err := v.listedCircuits(o.Circuits, o.State, o.Exchange)
	if err != nil {
		return nil, err
	}
	except := idListOf(o.Except)
	ids = slices.DeleteFunc(ids, func(id string) bool { return except.has(id) })
	if err := Refuse(except.strangers(FieldExcept, "among the circuits")...); err != nil {
		return nil, err
	}
	if len(ids) == 0 {
		return nil, Refuse(fault(FieldExcept, "leaves out every circuit"))
	}
	first, err := v.Circuit(ids[0])
	if err != nil {
		return nil, err
	}
	p, err := v.draftFor(o.Number, o.Facts, o.Reason, first.Zone)
	if err != nil {
		return nil, err
	}
	if err := o.readTimes(&p.details, v.Now.In(first.Zone)); err != nil {
		return nil, err
	}
	p.targets = make([]target, len(ids))
	for i, id := range ids {
		p.targets[i].Circuit = id
	}
	return p, v.Tx.Raw("SELECT COALESCE(MAX(id), 0) FROM tickets").Scan(&p.details.LastTicket).Error
}

func (o Opening) readTimes(d *bulkDetails, now time.Time) (err error) {
	var t sla.Ticket
	if o.Times != nil {
		if t.DetectedAt, t.RestoredAt, err = o.Times(now); err != nil {
			return err
		}
	}
	if t.DetectedAt.IsZero() && !t.Open() {
		return Refuse(fault(sla.FieldDetectedAt, "is needed for an incident that is already restored"))
	}
	t.DetectedAt = orNow(t.DetectedAt, now)
	d.DetectedAt, d.RestoredAt = t.DetectedAt.Truncate(time.Second), t.RestoredAt.Truncate(time.Second)
	return Refuse(t.Check(now)...)
}

// openings works out what an opening does to each of some circuits.
func (v *View) openings(d *bulkDetails, i *Incident, targets []target) (changes []bulkChange, err error) {
	ids := make([]string, len(targets))
	for n, t := range targets {
		ids[n] = t.Circuit
	}
	circuits, err := v.CircuitsByID(ids)
	if err != nil {
		return nil, err
	}
	outages, err := v.outagesSince(circuits, d.DetectedAt)
	if err != nil {
		return nil, err
	}
	listed, err := v.listedIn(i.Number, outages)
	if err != nil {
		return nil, err
	}
	for _, t := range targets {
		c := circuits[t.Circuit]
		fresh := &Ticket{Circuit: c.ID, Description: i.Title, circuitKey: c.key, own: true}
		fresh.Ticket = sla.Ticket{ID: ownPrefix, DetectedAt: d.DetectedAt, RestoredAt: d.RestoredAt, Incident: i.Name}
		fresh.inherit(i.blame())
		if !fresh.Open() {
			fresh.historical, fresh.Disposition = true, Repaired
		}
		fresh.settle(c.Zone)
		change := bulkChange{target: target{Circuit: c.ID}, on: c}
		existing := d.standIn(fresh, t, outages[c.key], listed)
		switch {
		case existing != nil:
			change.target.Ticket, change.revision = existing.key, joining(existing, fresh, d.Reason)
			if listed[existing.key] && len(change.event.Changes) == 0 {
				continue
			}
		case !c.RetiredAt.IsZero() && !fresh.Start().Before(c.RetiredAt):
			change.refusal = about("circuit "+c.ID, Refuse(fault(sla.FieldCircuit, "is retired; put it back in service first")))
		default:
			change.revision = revision{after: fresh, event: Event{Action: ActionOpened, Reason: d.Reason, Changes: diff(ticketFields, &Ticket{}, fresh)}}
		}
		changes = append(changes, change)
	}
	return changes, nil
}

// standIn returns the one of a circuit's outages that makes a fresh ticket needless, or nil.
func (d *bulkDetails) standIn(fresh *Ticket, t target, outages []*Ticket, listed map[int64]bool) (found *Ticket) {
	for _, o := range outages {
		sameSide := o.Cause.CustomerSide() == fresh.Cause.CustomerSide()
		// A colleague has closed it since the action was planned, so the circuit is not out.
		closedSince := o.key == t.Ticket || o.key > d.LastTicket
		switch {
		case !fresh.Open():
			if listed[o.key] && !o.Start().After(fresh.RestoredAt) {
				return o
			}
		case sameSide && o.Open():
			return o
		case o.key == t.Ticket || sameSide && closedSince:
			found = o
		}
	}
	return found
}

// joining returns the revision by which a ticket on record stands in for a fresh one.
func joining(existing, fresh *Ticket, reason string) revision {
	joined := *existing
	joined.Incident = cmp.Or(existing.Incident, fresh.Incident)
	if existing.Open() && fresh.Open() {
		joined.DetectedAt = earlier(existing.DetectedAt, fresh.DetectedAt)
		joined.Description = cmp.Or(existing.Description, fresh.Description)
		joined.inherit(fresh.blame())
	}
	changes := diff(ticketFields, existing, &joined)
	joined.imported = existing.imported.after(changes)
	return revision{existing, &joined, Event{Action: ActionDetected, Reason: lines(fresh.Description, reason), Changes: changes}}
}

// outagesSince returns, by circuit key and in order of start, the outages that
// had not ended by a time. It takes at most a batch of circuits.
func (v *View) outagesSince(circuits map[string]*Circuit, since time.Time) (map[int64][]*Ticket, error) {
	keys := make([]int64, 0, len(circuits))
	for _, c := range circuits {
		keys = append(keys, c.key)
	}
	tickets, err := scanTickets(v.tickets().
		Where("tickets.circuit_id IN ? AND ended_at >= ? AND kind = ? AND NOT void", keys, db.At(since), sla.KindOutage).Order("started_at, tickets.id"))
	byCircuit := map[int64][]*Ticket{}
	for _, t := range tickets {
		byCircuit[t.circuitKey] = append(byCircuit[t.circuitKey], t)
	}
	return byCircuit, err
}

// listedIn says, by key, which of some circuits' tickets an incident lists.
func (v *View) listedIn(incident int64, byCircuit map[int64][]*Ticket) (map[int64]bool, error) {
	var keys []int64
	for _, tickets := range byCircuit {
		for _, t := range tickets {
			keys = append(keys, t.key)
		}
	}
	listings, err := v.listings(keys)
	listed := map[int64]bool{}
	for _, l := range listings {
		listed[l.TicketID] = listed[l.TicketID] || l.IncidentID == incident
	}
	return listed, err
}
