package tracker

import (
	"cmp"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"gorm.io/gorm"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

var incidentColumns = append([]string{"id", "name", "actor", "opened_at", "version"}, incidentFields.Columns()...)

// scanIncidents reads those of a query, latest first, without counting their tickets.
func scanIncidents(query *gorm.DB) (incidents []Incident, err error) {
	var i Incident
	var opened int64
	targets := incidentFields.AppendTargets([]any{&i.Number, &i.Name, &i.Actor, &opened, &i.Version}, &i)
	err = scanEach(query.Table("incidents").Select(incidentColumns).Order("id DESC"), func(rows *sql.Rows) error {
		err := rows.Scan(targets...)
		i.OpenedAt = db.Time(opened).Time()
		incidents = append(incidents, i)
		return err
	})
	return incidents, err
}

func (v *View) findIncidents(query *gorm.DB) ([]Incident, error) {
	incidents, err := scanIncidents(query)
	if err != nil {
		return nil, err
	}
	for some := range slices.Chunk(incidents, db.BatchSize) {
		if err := v.countMembers(some); err != nil {
			return nil, err
		}
	}
	return incidents, nil
}

func (v *View) countMembers(incidents []Incident) error {
	byNumber, numbers := map[int64]*Incident{}, make([]int64, len(incidents))
	for i := range incidents {
		byNumber[incidents[i].Number], numbers[i] = &incidents[i], incidents[i].Number
	}
	var counts []struct {
		IncidentID           int64
		Tickets, OpenTickets int
	}
	err := v.Tx.Raw("SELECT incident_id, COUNT(*) AS tickets, SUM(CASE WHEN "+isOpen+" THEN 1 ELSE 0 END) AS open_tickets "+
		"FROM incident_tickets JOIN tickets ON tickets.id = ticket_id WHERE incident_id IN ? GROUP BY incident_id", numbers).Scan(&counts).Error
	for _, c := range counts {
		byNumber[c.IncidentID].Tickets, byNumber[c.IncidentID].Open = c.Tickets, c.OpenTickets
	}
	if err != nil {
		return err
	}
	unfinished, err := findBulkActions(v.Tx.Where("finished_at = 0 AND incident_id IN ?", numbers))
	if err != nil {
		return err
	}
	for _, a := range unfinished {
		byNumber[a.Incident].Unfinished = true
	}
	closed := slices.DeleteFunc(numbers, func(number int64) bool { return byNumber[number].Open > 0 })
	return v.countOverlapped(closed, byNumber)
}

// mayBeOverlapped selects the restored tickets that another outlasts, on a circuit that has an open one.
const mayBeOverlapped = `NOT m.void AND m.circuit_id IN (SELECT circuit_id FROM tickets WHERE ` + isOpen + `)
	AND EXISTS (SELECT 1 FROM tickets o WHERE o.circuit_id = m.circuit_id AND o.ended_at > m.ended_at AND o.started_at <= m.ended_at)`

func (v *View) countOverlapped(numbers []int64, incidents map[int64]*Incident) error {
	if len(numbers) == 0 {
		return nil
	}
	var candidates []listing
	err := v.Tx.Raw("SELECT incident_id, ticket_id FROM incident_tickets JOIN tickets m ON m.id = ticket_id WHERE incident_id IN ? AND "+mayBeOverlapped, numbers).Scan(&candidates).Error
	if err != nil {
		return err
	}
	keys := map[int64][]int64{}
	for _, c := range candidates {
		keys[c.IncidentID] = append(keys[c.IncidentID], c.TicketID)
	}
	for number, tickets := range keys {
		err := v.judgeInBatches(tickets, func(j *Judged) {
			if j.StillOut() {
				incidents[number].Overlapped++
			}
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// listing says that an incident lists a ticket.
type listing struct {
	IncidentID, TicketID int64
	Name                 string // the incident's
}

// listings returns those of some tickets, each ticket's in order of incident.
func (v *View) listings(tickets []int64) (all []listing, err error) {
	for some := range slices.Chunk(tickets, db.BatchSize) {
		var found []listing
		err := v.Tx.Raw("SELECT incident_id, ticket_id, name FROM incident_tickets JOIN incidents ON incidents.id = incident_id "+
			"WHERE ticket_id IN ? ORDER BY ticket_id, incident_id", some).Scan(&found).Error
		if err != nil {
			return nil, err
		}
		all = append(all, found...)
	}
	return all, nil
}

// Incidents lists the incidents, latest first.
func (v *View) Incidents() ([]Incident, error) { return v.findIncidents(v.Tx.Where(listedIncident)) }

// IncidentsUnsureOf911 lists those of which no one has said whether 911 is affected, latest first.
// Their tickets are not counted.
func (v *View) IncidentsUnsureOf911() ([]Incident, error) {
	return scanIncidents(v.Tx.Where("unsure_of_911"))
}

// Incident returns the incident with that number.
func (v *View) Incident(number int64) (*Incident, error) {
	i, err := v.bareIncident(number)
	if err != nil {
		return nil, err
	}
	counted := []Incident{*i}
	return &counted[0], v.countMembers(counted)
}

// FindIncident returns the incident whose name, or else whose number, a person has typed.
func (v *View) FindIncident(typed string) (*Incident, error) {
	named, err := v.IncidentsNamed([]string{typed, strings.ToUpper(typed)})
	if err != nil {
		return nil, err
	}
	if i := cmp.Or(named[typed], named[strings.ToUpper(typed)]); i != nil {
		return i, nil
	}
	number, err := strconv.ParseInt(typed, 10, 64)
	if err != nil {
		return nil, Errorf(NotFound, "there is no incident %q", typed)
	}
	return v.Incident(number)
}

// IncidentZone returns the zone of an incident's times: that of its first ticket's circuit.
func (v *View) IncidentZone(number int64) (*time.Location, error) {
	var zones []string
	err := v.tickets().Where("tickets.id = (SELECT MIN(ticket_id) FROM incident_tickets WHERE incident_id = ?)", number).Pluck("timezone", &zones).Error
	if err != nil {
		return nil, err
	} else if len(zones) == 0 {
		return v.HomeZone(nil)
	}
	return sla.ParseZone(zones[0])
}

// earliestStart is now for an incident with no ticket.
func (v *View) earliestStart(number int64) (time.Time, error) {
	var start db.Time
	err := (&Filter{Incident: number}).apply(v.Tx.Table("tickets")).Where("NOT void").Select("COALESCE(MIN(started_at), 0)").Scan(&start).Error
	return orNow(start.Time(), v.Now), err
}

// bareIncident is [View.Incident] without the counts of its tickets.
func (v *View) bareIncident(number int64) (*Incident, error) {
	found, err := scanIncidents(v.Tx.Where("id = ?", number))
	if err != nil {
		return nil, err
	} else if len(found) == 0 {
		return nil, Errorf(NotFound, "there is no incident %d", number)
	}
	return &found[0], nil
}

// IncidentsNamed returns those of the incidents that are on record, by name.
func (v *View) IncidentsNamed(names []string) (map[string]*Incident, error) {
	return v.incidentsNamed(names, v.findIncidents)
}

func (v *View) incidentsNamed(names []string, read func(*gorm.DB) ([]Incident, error)) (map[string]*Incident, error) {
	byName := map[string]*Incident{}
	for some := range slices.Chunk(names, db.BatchSize) {
		found, err := read(v.Tx.Where("name IN ?", some))
		if err != nil {
			return nil, err
		}
		for i := range found {
			byName[found[i].Name] = &found[i]
		}
	}
	return byName, nil
}

// IncidentsOf returns, by ticket id, the latest incident of each ticket that has one.
func (v *View) IncidentsOf(tickets []*Judged) (map[string]*Incident, error) {
	return v.incidentsOf(tickets, v.Incident)
}

// UncountedIncidentsOf is [View.IncidentsOf] without the counts of their tickets, which are slow for a large one.
func (v *View) UncountedIncidentsOf(tickets []*Judged) (map[string]*Incident, error) {
	return v.incidentsOf(tickets, v.bareIncident)
}

func (v *View) incidentsOf(tickets []*Judged, find func(number int64) (*Incident, error)) (map[string]*Incident, error) {
	byTicket, byNumber := map[string]*Incident{}, map[int64]*Incident{}
	for some := range slices.Chunk(tickets, db.BatchSize) {
		keys := make([]int64, len(some))
		for i, j := range some {
			keys[i] = j.key
		}
		var rows []struct {
			Name       string
			IncidentID int64
		}
		err := v.Tx.Raw("SELECT name, incident_id FROM incident_tickets JOIN tickets ON tickets.id = ticket_id WHERE ticket_id IN ? ORDER BY incident_id", keys).Scan(&rows).Error
		for i := 0; i < len(rows) && err == nil; i++ {
			number := rows[i].IncidentID
			if byNumber[number] == nil {
				byNumber[number], err = find(number)
			}
			byTicket[rows[i].Name] = byNumber[number]
		}
		if err != nil {
			return nil, err
		}
	}
	return byTicket, nil
}

// incidentEvents has the shape of [ticketEvents].
const incidentEvents = "incident_events"

// IncidentHistory returns an incident's events, oldest first.
func (v *View) IncidentHistory(i *Incident) ([]Event, error) {
	return v.events(incidentEvents, i.Number)
}

// ownIncidentPrefix starts the name of each incident that is opened here.
const ownIncidentPrefix = "RI-"

// addIncident gives an incident its number, and a name of our own unless it has one.
func (w *writer) addIncident(i *Incident) error {
	if err := w.numberIncident(i); err != nil {
		return err
	}
	i.Actor, i.OpenedAt, i.Version = w.actor.Name, w.Now, 1
	rows := w.Tx.Insert("incidents", incidentColumns...)
	rows.Row(incidentFields.AppendStored([]any{i.Number, i.Name, i.Actor, int64(db.At(i.OpenedAt)), int64(i.Version)}, i)...)
	if err := rows.Close(); err != nil {
		return err
	}
	events := w.eventLog(incidentEvents)
	events.add(i.Number, i.Version, Event{Action: ActionOpened, Changes: diff(incidentFields, &Incident{}, i)})
	return events.close()
}

// lockIncident keeps other writers off an incident's fields and history, and returns it as it then stands.
func (w *writer) lockIncident(number int64) (*Incident, error) {
	// Unlike FOR UPDATE, this lets tickets join it meanwhile.
	if err := w.Tx.Exec("UPDATE incidents SET version = version WHERE id = ?", number).Error; err != nil {
		return nil, err
	}
	return w.bareIncident(number)
}

// saveIncident stores an incident that the caller has locked, with the event that says why.
func (w *writer) saveIncident(i *Incident, e Event) error {
	i.Version++
	assignments := strings.Join(incidentFields.Columns(), " = ?, ") + " = ?"
	values := append(incidentFields.AppendStored(nil, i), i.Version, i.Number)
	if err := w.Tx.Exec("UPDATE incidents SET "+assignments+", version = ? WHERE id = ?", values...).Error; err != nil {
		return err
	}
	events := w.eventLog(incidentEvents)
	events.add(i.Number, i.Version, e)
	return events.close()
}

// addIncidentEvent adds one that changes none of the incident's fields.
func (w *writer) addIncidentEvent(number int64, e Event) error {
	i, err := w.lockIncident(number)
	if err != nil {
		return err
	}
	return w.saveIncident(i, e)
}

// numberIncident passes over a number whose name an import has taken.
func (w *writer) numberIncident(i *Incident) (err error) {
	for {
		if i.Number, err = w.next("incidents", 1); err != nil || i.Name != "" {
			return err
		}
		name := fmt.Sprintf("%s%06d", ownIncidentPrefix, i.Number)
		taken, err := scanIncidents(w.Tx.Where("name = ?", name))
		if err != nil || len(taken) == 0 {
			i.Name = name
			return err
		}
	}
}

func (w *writer) joinIncident(number int64, ticket string) error {
	return w.Tx.Exec("INSERT INTO incident_tickets (incident_id, ticket_id) VALUES (?, (SELECT id FROM tickets WHERE name = ?)) ON CONFLICT DO NOTHING", number, ticket).Error
}

// listMembers keeps incident_tickets in step with the incidents that some
// stored revisions name. It opens any that is not on record.
func (w *writer) listMembers(revisions []revision) error {
	joining, leaving := map[string][]int64{}, map[string][]int64{}
	var names []string // in order of first mention, so that a file's incidents are numbered so
	for _, r := range revisions {
		var was string
		if r.before != nil {
			was = r.before.Incident
		}
		is := r.after.Incident
		if was == is {
			continue
		}
		if is != "" && joining[is] == nil {
			names = append(names, is)
		}
		joining[is], leaving[was] = append(joining[is], r.after.key), append(leaving[was], r.after.key)
	}
	delete(leaving, "")
	var errs []error
	for name, keys := range leaving {
		errs = append(errs, w.unlist(name, keys))
	}
	for _, name := range names {
		errs = append(errs, w.list(name, joining[name]))
	}
	return errors.Join(errs...)
}

func (w *writer) unlist(incident string, tickets []int64) error {
	for some := range slices.Chunk(tickets, db.BatchSize) {
		err := w.Tx.Exec("DELETE FROM incident_tickets WHERE incident_id = (SELECT id FROM incidents WHERE name = ?) AND ticket_id IN ?", incident, some).Error
		if err != nil {
			return err
		}
	}
	return nil
}

func (w *writer) list(incident string, tickets []int64) error {
	found, err := scanIncidents(w.Tx.Where("name = ?", incident))
	if err != nil {
		return err
	}
	if len(found) == 0 {
		found = []Incident{{Name: incident, Title: strings.TrimSpace(words.Line(incident))}}
		if err := w.addIncident(&found[0]); err != nil {
			return err
		}
	}
	rows := w.Tx.Insert("incident_tickets", "incident_id", "ticket_id").OnConflict("DO NOTHING")
	for _, key := range tickets {
		rows.Row(found[0].Number, key)
	}
	return rows.Close()
}
