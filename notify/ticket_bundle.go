package notify

import (
	"fmt"
	"slices"
	"time"

	"github.com/restoral/restoral/tracker"
)

// incidentPause is the least time between two messages about one incident,
// whose customers call one by one and so have deadlines one by one.
const incidentPause = 10 * time.Minute

func incidentPauseAt(number int64, to destination) string {
	return fmt.Sprintf("incident %d at %s", number, to)
}

// ticketNews is what is waiting to be said about one ticket at one destination.
type ticketNews struct {
	*subject
	current []delivery // the gravest first
}

func (t ticketNews) kind() Kind { return t.current[0].Alert.Kind }

func (n *Notifier) bundleTickets(v *tracker.View, to destination, waiting []delivery) (*bundle, error) {
	all, stale, err := n.sortByTicket(v, to, waiting)
	if err != nil {
		return nil, err
	}
	b := &bundle{stale: stale}
	news := nextTogether(all, v.Now)
	if len(news) == 0 {
		return b, nil
	}
	for _, t := range news {
		b.said = append(b.said, t.current[0])
		b.folded = append(b.folded, t.current[1:]...)
		if t.kind() != KindAcknowledged { // which says nothing of how a ticket stands
			b.lastWords = append(b.lastWords, t.lastWord(to).after(t.standing()))
		}
	}
	b.message, err = n.ticketMessage(v, to, news)
	if err != nil {
		return nil, err
	}
	if err := n.damp(v, to, b, news); err != nil {
		return nil, err
	}
	if news[0].kind() == KindBreach {
		err = n.addShortMonths(v, to, b, waiting)
	}
	return b, err
}

// nextTogether picks the gravest news that is due, with all that shares its
// message: the rest of its incident, or else the rest of its kind if that is many.
func nextTogether(all []ticketNews, now time.Time) []ticketNews {
	i := slices.IndexFunc(all, func(t ticketNews) bool { return firstDue(t.current, now) >= 0 })
	if i < 0 {
		return nil
	}
	first := all[i]
	ofIncident := first.incident != nil
	var together []ticketNews
	for _, t := range all {
		if t.incidentNumber() == first.incidentNumber() && (ofIncident || t.kind() == first.kind()) {
			together = append(together, t)
		}
	}
	if ofIncident || len(together) > mostSeparate {
		return together
	}
	return []ticketNews{first}
}

// sortByTicket gathers the deliveries about tickets by ticket, the gravest
// first, and sets apart those that are no longer true.
func (n *Notifier) sortByTicket(v *tracker.View, to destination, waiting []delivery) (all []ticketNews, stale []delivery, err error) {
	ids, byTicket := groupByTicket(waiting)
	subjects, err := subjectsNamed(v, ids)
	if err != nil {
		return nil, nil, err
	}
	for _, id := range ids {
		news := ticketNews{subject: subjects[id]}
		current := slices.Concat(news.currentAlerts(&n.settings, v.Now), n.followUps(news.subject, news.lastWord(to)))
		for _, d := range byTicket[id] {
			if slices.Contains(current, d.Alert) {
				news.current = append(news.current, d)
			} else {
				stale = append(stale, d)
			}
		}
		if len(news.current) > 0 {
			all = append(all, news)
		}
	}
	slices.SortStableFunc(all, func(a, b ticketNews) int { return a.kind().rank() - b.kind().rank() })
	return all, stale, nil
}

// groupByTicket returns the ids of the tickets that some deliveries are about,
// in order of arrival, and each one's deliveries, the gravest first.
func groupByTicket(all []delivery) (ids []string, byTicket map[string][]delivery) {
	byTicket = map[string][]delivery{}
	for _, d := range all {
		if !d.Alert.Kind.OfTicket() {
			continue
		}
		id := d.Alert.Subject
		if byTicket[id] == nil {
			ids = append(ids, id)
		}
		byTicket[id] = append(byTicket[id], d)
	}
	for _, some := range byTicket {
		slices.SortStableFunc(some, func(a, b delivery) int { return a.Alert.Kind.rank() - b.Alert.Kind.rank() })
	}
	return ids, byTicket
}
