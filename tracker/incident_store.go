package tracker

import (
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"

	"gorm.io/gorm"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/output/words"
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
	return err
}

// Incidents lists the incidents, latest first.
func (v *View) Incidents() ([]Incident, error) { return v.findIncidents(v.Tx.DB) }

// Incident returns the incident with that number.
func (v *View) Incident(number int64) (*Incident, error) {
	found, err := v.findIncidents(v.Tx.Where("id = ?", number))
	if err != nil {
		return nil, err
	} else if len(found) == 0 {
		return nil, Errorf(NotFound, "there is no incident %d", number)
	}
	return &found[0], nil
}

// IncidentsNamed returns those of the incidents that are on record, by name.
func (v *View) IncidentsNamed(names []string) (map[string]*Incident, error) {
	byName := map[string]*Incident{}
	for some := range slices.Chunk(names, db.BatchSize) {
		found, err := v.findIncidents(v.Tx.Where("name IN ?", some))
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
				byNumber[number], err = v.Incident(number)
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
