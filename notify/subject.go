package notify

import (
	"maps"
	"slices"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/tracker"
)

// subject is a ticket as the subject of alerts, with all that the outbox has had about it.
type subject struct {
	*tracker.Judged
	incident   *tracker.Incident
	flag       *tracker.AlarmFlag
	deliveries []delivery
	lastWords  []lastWord
}

// subjectsOf returns the tickets as subjects, by id.
func subjectsOf(v *tracker.View, tickets []*tracker.Judged) (map[string]*subject, error) {
	incidents, err := v.UncountedIncidentsOf(tickets)
	if err != nil {
		return nil, err
	}
	subjects := make(map[string]*subject, len(tickets))
	ids := make([]string, len(tickets))
	for i, j := range tickets {
		subjects[j.ID] = &subject{Judged: j, incident: incidents[j.ID]}
		ids[i] = j.ID
	}
	flags, err := v.AlarmFlagsOn(ids)
	if err != nil {
		return nil, err
	}
	for id, flag := range flags {
		subjects[id].flag = flag
	}
	said, err := lastWordsOn(v.Tx, ids)
	if err != nil {
		return nil, err
	}
	for _, w := range said {
		s := subjects[w.Ticket]
		s.lastWords = append(s.lastWords, w)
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

// eachSubject visits the tickets with some ids, in order. It holds only a batch of them at a time.
func eachSubject(v *tracker.View, ids []string, visit func(*subject)) error {
	for some := range slices.Chunk(ids, db.BatchSize) {
		judged, err := v.Judge(some)
		if err != nil {
			return err
		}
		subjects, err := subjectsOf(v, slices.Collect(maps.Values(judged)))
		if err != nil {
			return err
		}
		for _, id := range some {
			visit(subjects[id])
		}
	}
	return nil
}

// lastWord has no messages where a destination has been told nothing.
func (s *subject) lastWord(at destination) lastWord {
	for _, w := range s.lastWords {
		if w.Destination == at {
			return w
		}
	}
	return lastWord{Ticket: s.ID, Destination: at}
}

// hasQueued reports whether the outbox has had a delivery. One that was dropped
// does not count, as its alert may be true again.
func (s *subject) hasQueued(a alert, to destination) bool {
	return slices.ContainsFunc(s.deliveries, func(d delivery) bool {
		return d.Alert == a && d.Destination == to && d.Status != Dropped
	})
}

// thread returns the ticket's latest thread at a destination, or "". One made
// under other settings may be in another channel, and is not used.
func (s *subject) thread(at destination, settings string) string {
	var latest delivery
	for _, d := range s.deliveries {
		usable := d.Destination == at && d.Settings == settings && d.Thread != ""
		if usable && d.DoneAt >= latest.DoneAt {
			latest = d
		}
	}
	return latest.Thread
}
