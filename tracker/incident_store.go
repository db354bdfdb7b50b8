package tracker

import (
	"slices"

	"gorm.io/gorm"

	"github.com/restoral/restoral/db"
)

type incidentRow struct {
	ID       int64
	Title    string
	Actor    string
	OpenedAt db.Time

	Tickets, OpenTickets int `gorm:"->"`
}

func (incidentRow) TableName() string { return "incidents" }

func findIncidents(query *gorm.DB) ([]Incident, error) {
	const members = "(SELECT COUNT(*) FROM incident_tickets JOIN tickets ON tickets.id = ticket_id WHERE incident_id = incidents.id"
	var rows []incidentRow
	err := query.Select("incidents.*, " + members + ") AS tickets, " + members + " AND " + isOpen + ") AS open_tickets").Order("id DESC").Find(&rows).Error
	incidents := make([]Incident, len(rows))
	for i, r := range rows {
		incidents[i] = Incident{r.ID, r.Title, r.Actor, r.OpenedAt.Time(), r.Tickets, r.OpenTickets}
	}
	return incidents, err
}

// Incidents lists the incidents, latest first.
func (v *View) Incidents() ([]Incident, error) { return findIncidents(v.Tx.DB) }

// Incident returns the incident with that number.
func (v *View) Incident(number int64) (*Incident, error) {
	found, err := findIncidents(v.Tx.Where("id = ?", number))
	if err != nil {
		return nil, err
	} else if len(found) == 0 {
		return nil, Errorf(NotFound, "there is no incident %d", number)
	}
	return &found[0], nil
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

func (w *writer) addIncident(title string) (*Incident, error) {
	number, err := w.next("incidents", 1)
	if err != nil {
		return nil, err
	}
	return &Incident{Number: number, Title: title}, w.Tx.Create(&incidentRow{ID: number, Title: title, Actor: w.actor.Name, OpenedAt: db.At(w.Now)}).Error
}

func (w *writer) joinIncident(number int64, ticket string) error {
	return w.Tx.Exec("INSERT INTO incident_tickets (incident_id, ticket_id) VALUES (?, (SELECT id FROM tickets WHERE name = ?)) ON CONFLICT DO NOTHING", number, ticket).Error
}
