package notify

import (
	"maps"
	"slices"

	"github.com/restoral/restoral/tracker"
)

// subject is a ticket as the subject of alerts, with all that the outbox has had about it.
type subject struct {
	*tracker.Judged
	incident   *tracker.Incident
	deliveries []delivery
}

// subjectsOf returns the tickets as subjects, by id.
func subjectsOf(v *tracker.View, tickets []*tracker.Judged) (map[string]*subject, error) {
	incidents, err := v.IncidentsOf(tickets)
	if err != nil {
		return nil, err
	}
	subjects := make(map[string]*subject, len(tickets))
	ids := make([]string, len(tickets))
	for i, j := range tickets {
		subjects[j.ID] = &subject{Judged: j, incident: incidents[j.ID]}
		ids[i] = j.ID
	}
	past, err := deliveriesAbout(v.Tx, ids)
	if err != nil {
		return nil, err
	}
	for _, d := range past {
		if d.Alert.Kind.OfTicket() {
			s := subjects[d.Alert.Subject]
			s.deliveries = append(s.deliveries, d)
		}
	}
	return subjects, nil
}

// subjectsNamed is [subjectsOf] for the tickets with some ids.
func subjectsNamed(v *tracker.View, ids []string) (map[string]*subject, error) {
	judged, err := v.Judge(ids)
	if err != nil {
		return nil, err
	}
	return subjectsOf(v, slices.Collect(maps.Values(judged)))
}

// incidentNumber is zero for a ticket of no incident.
func (s *subject) incidentNumber() int64 {
	if s.incident == nil {
		return 0
	}
	return s.incident.Number
}

// destinationsWith lists those that have an alert about the ticket, other than
// a follow-up, in one of some statuses.
func (s *subject) destinationsWith(statuses ...Status) []destination {
	var all []destination
	for _, d := range s.deliveries {
		counts := !d.Alert.Kind.followsUp() && slices.Contains(statuses, d.Status)
		if counts && !slices.Contains(all, d.Destination) {
			all = append(all, d.Destination)
		}
	}
	return all
}

// thread returns the ticket's thread at a destination, or "".
func (s *subject) thread(at destination) string {
	for _, d := range s.deliveries {
		if d.Destination == at && d.Thread != "" {
			return d.Thread
		}
	}
	return ""
}
