package notify

import (
	"fmt"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/sla"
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

// brief is as much of a ticket's news as a message about many needs. An incident's
// would take too much memory with their verdicts.
type brief struct {
	id, circuit string
	zone        *time.Location
	incident    *tracker.Incident
	current     []delivery // the gravest first
	lastWord    lastWord   // once this is said
	thread      string

	standing   string // in words
	stake      decimal.Decimal
	packs      []sla.PackID
	namesPacks bool
	urgent     bool
	inChannel  bool
}

func (t ticketNews) brief(to destination, settings string) *brief {
	v := t.OutageVerdict()
	return &brief{
		id: t.ID, circuit: t.On.ID, zone: t.On.Zone, incident: t.incident, current: t.current,
		lastWord: t.lastWord(to).after(t.standing()), thread: t.thread(to, settings),
		standing: standingWords(v), stake: v.AtStake(), packs: t.packsMeant(), namesPacks: namesPacks(v),
		urgent: priority(t.Judged) != "", inChannel: t.showsInChannel(to),
	}
}

func (t *brief) kind() Kind { return t.current[0].Alert.Kind }

// incidentNumber is zero for a ticket of no incident.
func (t *brief) incidentNumber() int64 {
	if t.incident == nil {
		return 0
	}
	return t.incident.Number
}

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
	b.said, b.lastWords = make([]delivery, 0, len(news)), make([]lastWord, 0, len(news))
	for _, t := range news {
		b.said = append(b.said, t.current[0])
		b.folded = append(b.folded, t.current[1:]...)
		if t.kind() != KindAcknowledged { // which says nothing of how a ticket stands
			b.lastWords = append(b.lastWords, t.lastWord)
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
func nextTogether(all []*brief, now time.Time) []*brief {
	i := slices.IndexFunc(all, func(t *brief) bool { return firstDue(t.current, now) >= 0 })
	if i < 0 {
		return nil
	}
	first := all[i]
	ofIncident := first.incident != nil
	var together []*brief
	for _, t := range all {
		if t.incidentNumber() == first.incidentNumber() && (ofIncident || t.kind() == first.kind()) {
			together = append(together, t)
		}
	}
	if ofIncident || len(together) > mostSeparate {
		return together
	}
	return []*brief{first}
}

// sortByTicket gathers the deliveries about tickets by ticket, the gravest
// first, and sets apart those that are no longer true.
func (n *Notifier) sortByTicket(v *tracker.View, to destination, waiting []delivery) (all []*brief, stale []delivery, err error) {
	ids, byTicket := groupByTicket(waiting)
	settings := n.router.sender(to).digest()
	err = eachSubject(v, ids, func(s *subject) {
		news := ticketNews{subject: s, current: byTicket[s.ID][:0]} // sifted in place
		current := slices.Concat(s.currentAlerts(&n.settings, v.Now), n.followUps(s, s.lastWord(to)))
		for _, d := range byTicket[s.ID] {
			if slices.Contains(current, d.Alert) {
				news.current = append(news.current, d)
			} else {
				stale = append(stale, d)
			}
		}
		delete(byTicket, s.ID)
		if len(news.current) > 0 {
			all = append(all, news.brief(to, settings))
		}
	})
	slices.SortStableFunc(all, func(a, b *brief) int { return a.kind().rank() - b.kind().rank() })
	return all, stale, err
}

// groupByTicket returns the ids of the tickets that some deliveries are about,
// in order of arrival, and each one's deliveries, the gravest first.
func groupByTicket(all []delivery) (ids []string, byTicket map[string][]delivery) {
	byTicket = make(map[string][]delivery, len(all))
	for i, d := range all {
		if !d.Alert.Kind.OfTicket() {
			continue
		}
		id := d.Alert.Subject
		if byTicket[id] == nil {
			// Most tickets have just one, which need not be copied.
			ids, byTicket[id] = append(ids, id), all[i:i+1:i+1]
		} else {
			byTicket[id] = append(byTicket[id], d)
		}
	}
	for _, some := range byTicket {
		slices.SortStableFunc(some, func(a, b delivery) int { return a.Alert.Kind.rank() - b.Alert.Kind.rank() })
	}
	return ids, byTicket
}
