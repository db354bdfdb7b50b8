package tracker

import (
	"maps"
	"slices"
	"time"

	"github.com/restoral/restoral/internal/reuse"
	"github.com/restoral/restoral/sla"
)

// plan is what importing some circuits' rows would do to the record as it stands.
type plan struct {
	result    ImportResult
	circuits  []circuitRevision
	revisions []revision
	on        map[string]*Circuit // every circuit of the rows, as it will be
	room      *planningRoom

	// These are as in [importCheck].
	pending  []pendingCircuit
	settled  ImportResult
	onRecord bool
}

// planner works out a plan from one view.
type planner struct {
	*View
	batch    *Batch
	reason   string
	recorded map[string]*Ticket
	plan
}

// planningRoom is memory for one plan after another. The zero value is ready.
type planningRoom struct {
	rows      roomForRows
	revisions reuse.Block[revision]
	changes   reuse.Block[Change]
}

func (v *View) planImport(b *Batch, part []*CircuitRows) (*plan, error) {
	return v.planAgainst(v.TicketsByID, b, part, &planningRoom{})
}

// planAgainst takes the tickets that find returns for those on record. The plan holds until the room is used again.
func (v *View) planAgainst(find func(ids []string) (map[string]*Ticket, error), b *Batch, part []*CircuitRows, room *planningRoom) (*plan, error) {
	circuits, err := v.CircuitsByID(circuitIDs(part))
	if err != nil {
		return nil, err
	}
	room.rows.reset(rowsOf(part))
	room.revisions.Reset()
	room.changes.Reset()
	ids := make([]string, 0, rowsOf(part))
	given := make([]statement, len(part))
	for i, c := range part {
		given[i] = c.statementIn(&room.rows)
		for _, r := range given[i].Rows {
			if r.Ticket != nil {
				ids = append(ids, r.Ticket.ID)
			}
			if r.Ticket != nil && r.Ticket.Incident != "" {
				ids = append(ids, r.Ticket.Incident)
			}
		}
	}
	p := planner{View: v, batch: b, reason: reasonFrom(b.File), plan: plan{on: make(map[string]*Circuit, len(part)), room: room}}
	if p.recorded, err = find(ids); err != nil {
		return nil, err
	}
	p.onRecord = len(p.recorded) > 0
	p.revisions = room.revisions.Empty(max(len(ids)-len(p.recorded), 0))
	for i, rows := range given {
		if err := p.planAndWeigh(part[i], rows, circuits[rows.ID]); err != nil {
			return nil, err
		}
	}
	return new(p.plan), nil
}

func circuitIDs(part []*CircuitRows) []string {
	ids := make([]string, len(part))
	for i, rows := range part {
		ids[i] = rows.ID
	}
	return ids
}

func (p *planner) planCircuit(given statement, before *Circuit) error {
	var replaced *Circuit
	if before != nil && before.Replaceable() {
		before, replaced = nil, before
	}
	// A row's terms run from its ticket's start as it will be on record, and a
	// row that is refused states none.
	rows := statement{Circuit: given.Circuit, Rows: given.Rows[:0], retiredAt: given.retiredAt}
	planned, unplanned := len(p.revisions), p.result
	for _, r := range given.Rows {
		if r.Ticket == nil {
			rows.Rows = append(rows.Rows, r)
		} else if r.Ticket = p.planTicket(r, &given.Circuit); r.Ticket != nil {
			rows.Rows = append(rows.Rows, r)
		}
	}
	if len(rows.Rows) == 0 {
		return nil
	}

	after, disagreements := rows.apply(before, nil, p.Now)
	changes := circuitChanges(before, after)
	if before != nil && len(changes) > 0 && rows.Rows[0].Ticket != nil {
		pinned, err := p.otherStarts(before, rows.Rows)
		if err != nil {
			return err
		}
		after, disagreements = rows.apply(before, pinned, p.Now)
	}
	if before != nil && len(changes) > 0 {
		if err := p.settleCompany(before, after); err != nil {
			return err
		}
		changes = circuitChanges(before, after)
	}
	if faults := after.check(p.Rules); len(faults) > 0 {
		for _, r := range rows.Rows {
			p.refuse(r.Number, faults...)
		}
		p.revisions = p.revisions[:planned]
		p.result.Tickets, p.result.Updates, p.result.Disagreements = unplanned.Tickets, unplanned.Updates, unplanned.Disagreements
		return nil
	}

	p.on[after.ID] = after
	p.result.Disagreements = append(p.result.Disagreements, disagreements...)
	event := Event{Action: ActionChanged, Reason: p.reason, Changes: changes}
	switch {
	case replaced != nil:
		p.result.Circuits.Added++
		p.circuits = append(p.circuits, addition(replaced, after, p.reason))
		return nil
	case before == nil:
		event.Action = ActionAdded
		p.result.Circuits.Added++
	case len(changes) > 0:
		p.result.Circuits.Changed++
		p.result.note(Update{"circuit " + after.ID, after.Zone, changes})
		if err := p.warnOfZone(before, after, rows); err != nil {
			return err
		}
	default:
		p.result.Circuits.Unchanged++
		if maps.Equal(before.imported, after.imported) {
			return nil
		}
		event.Action = ActionConfirmed
	}
	p.circuits = append(p.circuits, circuitRevision{before, after, event})
	return nil
}

// warnOfZone has nothing to say of a ticket file, which gives its times anew.
func (p *planner) warnOfZone(before, after *Circuit, rows statement) error {
	if rows.Rows[0].Ticket != nil {
		return nil
	}
	warning, err := p.ZoneWarning(before, before.Zone, after.Zone)
	if warning != "" {
		p.result.rezoned++
		p.result.zoneWarnings = append(p.result.zoneWarnings, warning)
	}
	return err
}

// otherStarts returns when a circuit's tickets start, besides those of some
// rows. A ticket file never changes the terms of a ticket that is not in it.
func (p *planner) otherStarts(c *Circuit, rows []Row) ([]time.Time, error) {
	starts, err := p.ticketStarts(c)
	for _, r := range rows {
		delete(starts, r.Ticket.ID)
	}
	return slices.Collect(maps.Values(starts)), err
}

// planTicket returns a row's ticket as it will be on record, or nil if the row is refused.
func (p *planner) planTicket(r Row, c *sla.Circuit) *Ticket {
	inFile := r.Ticket
	inFile.settle(c.Zone)
	before := p.recorded[inFile.ID]
	if before == nil || before.undone {
		inFile.historical = !inFile.Open()
		if p.refuse(r.Number, append(inFile.Check(p.Now), p.checkNotRenamed(inFile)...)...) {
			return nil
		}
		p.result.Tickets.Added++
		event := Event{Action: ActionAdded, Reason: p.reason}
		if before != nil { // it keeps nothing of the undone one but its history
			inFile.key, inFile.Version = before.key, before.Version
			event.Changes = diff(ticketFields, before, inFile)
		}
		p.revisions = append(p.revisions, revision{before, inFile, event})
		return inFile
	}

	after, disagreements := p.merge(before, inFile, r.Number, c.Zone)
	changes := diff(ticketFields, before, after)
	if before.own && len(changes)+len(disagreements) > 0 {
		p.refuse(r.Number, fault(sla.FieldID, "belongs to a ticket that was opened in Restoral, which an import never overwrites; give this row another id"))
		return nil
	}
	if p.refuse(r.Number, after.Check(p.Now)...) {
		return nil
	}
	p.result.Disagreements = append(p.result.Disagreements, disagreements...)
	event := Event{Action: actionOf(changes), Reason: p.reason, Changes: changes}
	if len(changes) > 0 {
		p.result.Tickets.Changed++
		p.result.note(Update{"ticket " + after.ID, c.Zone, changes})
	} else {
		p.result.Tickets.Unchanged++
		if before.own || maps.Equal(before.imported, after.imported) {
			return after
		}
		event.Action = ActionConfirmed
	}
	p.revisions = append(p.revisions, revision{before, after, event})
	return after
}

// checkNotRenamed refuses a new ticket that is on record under the name of its
// incident. The first release took that column for the id, even beside one headed id.
func (p *planner) checkNotRenamed(inFile *Ticket) []sla.Fault {
	known := p.recorded[inFile.Incident]
	if known == nil || known.own || known.undone || known.Incident != "" || !known.Start().Equal(inFile.Start()) {
		return nil
	}
	if known.Circuit != inFile.Circuit && known.Circuit != StandInPrefix+known.ID {
		return nil
	}
	return []sla.Fault{fault(sla.FieldIncident, "is the id under which this ticket is on record already; read the file with --map id=incident --map incident=")}
}

// merge takes from a file what is new since the last import, except where a
// person has changed the same field.
func (p *planner) merge(before, inFile *Ticket, row int, zone *time.Location) (*Ticket, []Disagreement) {
	after := *before
	var disagreements []Disagreement
	for _, f := range ticketFields {
		if len(before.imported) == 0 && f.Same(before, inFile) || !slices.Contains(p.batch.Fields, f.Name) {
			continue
		}
		if f.Name == sla.FieldCause && p.batch.keepsCause(before, inFile) {
			continue
		}
		kept, given := f.String(before), f.String(inFile)
		switch before.imported.merge(f.Name, kept, given) {
		case mergeTake:
			f.Copy(&after, inFile)
		case mergeAgree:
			after.imported = after.imported.without(f.Name)
		case mergeConflict:
			disagreements = append(disagreements, Disagreement{row, "ticket " + before.ID, f.Name, valueWords(f.Name, kept, zone), valueWords(f.Name, given, zone)})
		case mergeKeep:
		}
	}
	after.settle(zone)
	return &after, disagreements
}

func (p *planner) refuse(row int, faults ...sla.Fault) bool {
	for _, f := range faults {
		p.result.Refused = append(p.result.Refused, RowFault{row, f})
	}
	return len(faults) > 0
}

// describeNewTickets fills in their events, which a plan that only checks has no use for.
func (p *plan) describeNewTickets() {
	const usualChanges = 6
	p.room.changes.Grow(usualChanges * len(p.revisions))
	var none Ticket
	var changes []Change
	for i, r := range p.revisions {
		if r.before == nil {
			changes = appendDiff(changes[:0], ticketFields, &none, r.after)
			p.revisions[i].event.Changes = append(p.room.changes.Empty(len(changes)), changes...)
		}
	}
}

// carryOut stores a plan that holds for the record as the writer has locked it.
func (w *writer) carryOut(p *plan) error {
	if err := w.holdImport(); err != nil {
		return err
	}
	if err := w.saveCircuits(p.circuits...); err != nil {
		return err
	}
	for _, r := range p.revisions {
		if c := p.on[r.after.Circuit]; c != nil {
			r.after.circuitKey = c.key
		}
	}
	return w.saveTickets(p.revisions...)
}
