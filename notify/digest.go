package notify

import (
	"fmt"
	"slices"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// digestLife is how late a digest may still go out.
const digestLife = 4 * time.Hour

// digests queues each state's next digest ahead of its time. All are due at one
// instant, so that a destination gets them as one message.
func (n *Notifier) digests(v *tracker.View) (due []newDelivery, err error) {
	states, err := v.States()
	if err != nil || len(states) == 0 {
		return nil, err
	}
	at, err := n.nextDigest(v, v.Now)
	for _, state := range states {
		a := alert{Kind: KindDigest, Subject: string(state), Deadline: db.At(at), State: state}
		for _, p := range newDeliveries(a, n.router.destinations(a)) {
			p.due = a.Deadline
			due = append(due, p)
		}
	}
	return due, err
}

func (n *Notifier) nextDigest(v *tracker.View, after time.Time) (time.Time, error) {
	zone, err := v.HomeZone(n.settings.DigestZone)
	if err != nil {
		return time.Time{}, err
	}
	year, month, day := after.In(zone).Date()
	for ; ; day++ {
		if at := time.Date(year, month, day, 0, 0, int(n.settings.DigestAt/time.Second), 0, zone); at.After(after) {
			return at, nil
		}
	}
}

// digestMessage returns nil if the digest is stale, or no ticket is open.
func (n *Notifier) digestMessage(v *tracker.View, due []delivery) (*message, error) {
	at, err := n.nextDigest(v, v.Now.Add(-digestLife))
	if err != nil {
		return nil, err
	}
	var states []sla.State
	for _, d := range due {
		if d.Alert.Deadline == db.At(at) {
			states = append(states, d.Alert.State)
		}
	}
	open, err := v.OpenTickets()
	if err != nil {
		return nil, err
	}
	open = slices.DeleteFunc(open, func(j *tracker.Judged) bool { return !slices.Contains(states, j.On.State) })
	if len(open) == 0 {
		return nil, nil
	}

	m := &message{headline: "Morning digest: " + words.Count(len(open), "ticket") + " open", path: "/"}
	for _, state := range slices.Sorted(slices.Values(states)) {
		line, err := stateDigest(v, state, open)
		if err != nil {
			return nil, err
		}
		m.add(string(state), line)
	}
	if waiting, err := v.CountReviews(); err != nil {
		return nil, err
	} else if waiting > 0 {
		m.add("To review", words.Count(waiting, "change"))
	}
	m.list(len(open), func(i int) string { return ticketLine(open[i]) })
	return m, nil
}

func stateDigest(v *tracker.View, state sla.State, open []*tracker.Judged) (string, error) {
	pack, err := v.Pack(state)
	if err != nil {
		return "", err
	}
	f, err := v.Figures(state, sla.MonthOf(v.Now.In(pack.Zone)))
	count, late := 0, 0
	for _, j := range open {
		if j.On.State != state {
			continue
		}
		count++
		if j.OutageVerdict().Late() {
			late++
		}
	}
	line := fmt.Sprintf("%d open; %s credited this month", count, words.Dollars(f.Credit))
	if f.Percent().Of > 0 {
		line = fmt.Sprintf("%d open, %d overdue; month at %s%%, with room for %s", count, late, f.Percent(), words.Count(f.Headroom(), "miss"))
	}
	return line, err
}
