package notify

import (
	"slices"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/tracker"
)

// bundle is what one turn at a destination does with its due deliveries.
type bundle struct {
	message *message // nil if there is nothing to say
	said    []delivery
	folded  []delivery // into a graver alert about the same ticket
	stale   []delivery
	// incident is the number of the one that the message is about.
	incident int64
	fault    error // that kept the message from being worded
}

// separately is how many like alerts still get a message each.
const separately = 5

// incidentPause is the least time between two messages about one incident,
// whose customers call one by one and so have deadlines one by one.
const incidentPause = 10 * time.Minute

// bundle decides on the next message. Its first delivery is one that is due;
// others that are waiting to be tried again may go with it.
func (n *Notifier) bundle(v *tracker.View, to destination) (*bundle, error) {
	waiting, err := waitingFor(v.Tx, to, v.Now)
	lead := slices.IndexFunc(waiting, func(d delivery) bool { return d.DueAt <= db.At(v.Now) })
	if err != nil || lead < 0 {
		return &bundle{}, err
	}
	kind := waiting[lead].Alert.Kind
	if kind.OfTicket() {
		return n.bundleTickets(v, to, waiting)
	}
	like := slices.DeleteFunc(slices.Concat(waiting[lead:], waiting[:lead]), func(d delivery) bool { return d.Alert.Kind != kind })
	b := &bundle{said: like}
	switch kind {
	case KindDigest:
		b.message, err = n.digestMessage(v, like)
	case KindMonthShort:
		b.said = like[:1]
		b.message, err = shortMonthMessage(v, like[0].Alert)
	case KindImportStalled:
		b.message, err = stalledImportMessage(v)
	case KindCommission:
		b.said = like[:1]
		b.message, err = commissionMessage(v, like[0].Alert)
	default:
		return bundleFilings(v, to, like)
	}
	if b.message == nil && err == nil {
		b.said, b.stale = nil, b.said
	}
	return b, err
}

// item is the gravest alert that holds for one outage, and the others.
type item struct {
	*topic
	deliveries []delivery // the gravest first
}

func (i item) kind() Kind { return i.deliveries[0].Alert.Kind }

func (i item) incidentNumber() int64 {
	if i.incident == nil {
		return 0
	}
	return i.incident.Number
}

func (n *Notifier) bundleTickets(v *tracker.View, to destination, waiting []delivery) (*bundle, error) {
	b := &bundle{}
	items, err := n.items(v, to, waiting, b)
	lead := slices.IndexFunc(items, func(i item) bool {
		return slices.ContainsFunc(i.deliveries, func(d delivery) bool { return d.DueAt <= db.At(v.Now) })
	})
	if err != nil || lead < 0 {
		return b, err
	}
	first := items[lead]
	b.incident = first.incidentNumber()
	items = slices.DeleteFunc(items, func(i item) bool {
		return i.incidentNumber() != b.incident || b.incident == 0 && i.kind() != first.kind()
	})
	if b.incident == 0 && len(items) <= separately {
		items = []item{first}
	}
	for _, i := range items {
		b.said, b.folded = append(b.said, i.deliveries[0]), append(b.folded, i.deliveries[1:]...)
	}
	if b.message, err = ticketMessage(v, to, items); err != nil || items[0].kind() != KindBreach {
		return b, err
	}
	return b, b.addShortMonths(v, waiting)
}

// items sorts the deliveries about tickets by outage, the gravest first, and
// puts those that no longer hold among the bundle's stale ones.
func (n *Notifier) items(v *tracker.View, to destination, waiting []delivery, b *bundle) (items []item, err error) {
	bySubject := map[string][]delivery{}
	var ids []string
	for _, d := range waiting {
		if id := d.Alert.Subject; d.Alert.Kind.OfTicket() {
			if bySubject[id] = append(bySubject[id], d); len(bySubject[id]) == 1 {
				ids = append(ids, id)
			}
		}
	}
	byID, err := v.Judge(ids)
	if err != nil {
		return nil, err
	}
	tickets := make([]*tracker.Judged, len(ids))
	for i, id := range ids {
		tickets[i] = byID[id]
	}
	topics, err := topicsOf(v, tickets)
	if err != nil {
		return nil, err
	}
	for _, id := range ids {
		i := item{topic: topics[id]}
		holding, heard := i.holding(&n.settings, v.Now), slices.Contains(i.heardAt(Sent), to)
		slices.SortStableFunc(bySubject[id], func(a, b delivery) int { return a.Alert.Kind.rank() - b.Alert.Kind.rank() })
		for _, d := range bySubject[id] {
			if slices.Contains(holding, d.Alert) && (heard || len(i.deliveries) > 0 || !d.Alert.Kind.followsUp()) {
				i.deliveries = append(i.deliveries, d)
			} else {
				b.stale = append(b.stale, d)
			}
		}
		if len(i.deliveries) > 0 {
			items = append(items, i)
		}
	}
	slices.SortStableFunc(items, func(a, b item) int { return a.kind().rank() - b.kind().rank() })
	return items, nil
}

// addShortMonths lets a breach say that it took its month under the standard.
func (b *bundle) addShortMonths(v *tracker.View, waiting []delivery) error {
	for _, d := range waiting {
		if d.Alert.Kind != KindMonthShort || d.Alert.State != b.said[0].Alert.State {
			continue
		}
		m, err := shortMonthMessage(v, d.Alert)
		if err != nil {
			return err
		} else if m != nil {
			b.message.say(m.headline + ".")
			b.said = append(b.said, d)
		}
	}
	return nil
}
