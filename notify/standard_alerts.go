package notify

import (
	"cmp"
	"maps"
	"slices"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// dueForMonths returns what a state's months call for. touched are those of the
// tickets that were written to or have breached. After a change, to the record or
// to its packs, the running months are looked at too, since a ticket may have left them.
func (n *Notifier) dueForMonths(v *tracker.View, state sla.State, touched map[sla.Month]bool, changed bool) (due []newDelivery, err error) {
	lead, err := v.Pack(state)
	if err != nil {
		return nil, err
	}
	thisMonth := sla.MonthOf(v.Now.In(lead.Zone))
	lastMonth := thisMonth.Add(-1)
	months := maps.Clone(touched)
	if changed {
		months[thisMonth], months[lastMonth] = true, true
	}
	// A count of lines, or a pack just adopted, can make a month short though no ticket is touched.
	movesUntouched := slices.ContainsFunc(v.Rules.Of(state), func(p *sla.Pack) bool { return p.CountsLines() || p.State == state && p.ID != sla.PackID(state) })
	for month := range months {
		isNews := touched[month] && month.Compare(lastMonth) >= 0 || month == thisMonth && movesUntouched
		fresh, err := n.dueForMonth(v, stateMonth{state, month}, isNews)
		if err != nil {
			return nil, err
		}
		due = append(due, fresh...)
	}
	return due, nil
}

// dueForMonth tells each destination that has heard of one of a month's standards
// when that stops being true. If the month is news, it tells the others too of
// each that is short, or about to be.
func (n *Notifier) dueForMonth(v *tracker.View, m stateMonth, isNews bool) ([]newDelivery, error) {
	said, err := lastSaidOfMonth(v.Tx, m)
	if err != nil || len(said) == 0 && !isNews {
		return nil, err
	}
	scores, err := m.scoresBySubject(v)
	if err != nil {
		return nil, err
	}
	var due []newDelivery
	for told, last := range said {
		s, counted := scores[told.subject]
		next := alert{Kind: n.kindFor(told.to, scores, last), Subject: last.Subject, Step: last.Step + 1, State: m.state}
		endedWell := last.Kind == KindMonthNear && counted && !s.running && s.Met()
		if next.Kind != last.Kind && !endedWell {
			due = append(due, newDelivery{alert: next, to: told.to})
		}
	}
	if isNews {
		due = append(due, n.firstWords(scores, said)...)
	}
	slices.SortFunc(due, func(a, b newDelivery) int { return cmp.Compare(a.alert.Subject, b.alert.Subject) })
	return unqueued(v.Tx, due)
}

// firstWords returns what some scores call for at the destinations that have heard nothing of them.
func (n *Notifier) firstWords(scores map[string]score, said map[subjectAt]alert) (due []newDelivery) {
	for subject, s := range scores {
		a := alert{Kind: KindMonthShort, Subject: subject, State: s.pack.State}
		if s.aboutToFail() {
			a.Kind = KindMonthNear
		} else if s.Met() {
			continue
		}
		for _, to := range n.router.destinations(a) {
			if _, told := said[subjectAt{subject, to}]; !told {
				due = append(due, newDelivery{alert: a, to: to})
			}
		}
	}
	return due
}

// kindFor returns what a destination should now believe of an alert's standard.
// One that is no longer counted at all is not short.
func (n *Notifier) kindFor(to destination, scores map[string]score, about alert) Kind {
	s, counted := scores[about.Subject]
	switch {
	case counted && !s.Met():
		return KindMonthShort
	case counted && s.aboutToFail() && (about.Kind == KindMonthNear || n.router.takes(to, alert{Kind: KindMonthNear, State: about.State})):
		return KindMonthNear
	}
	return KindMonthMet
}

func (m stateMonth) scoresBySubject(v *tracker.View) (map[string]score, error) {
	answerers, err := m.answerers(v)
	if err != nil {
		return nil, err
	}
	all, err := m.scores(v, answerers, 0)
	bySubject := make(map[string]score, len(all))
	for _, s := range all {
		bySubject[s.subject()] = s
	}
	return bySubject, err
}

type subjectAt struct {
	subject string
	to      destination
}

// lastSaidOfMonth returns the last alert that each destination got about each of a month's standards.
func lastSaidOfMonth(tx *db.Tx, m stateMonth) (map[subjectAt]alert, error) {
	past, err := sentOfMonth(tx, m)
	said := map[subjectAt]alert{}
	for _, d := range past {
		for _, to := range d.Destination.members() {
			if key := (subjectAt{d.Alert.Subject, to}); d.Alert.Step >= said[key].Step {
				said[key] = d.Alert
			}
		}
	}
	return said, err
}

// recheckMonths returns what the months of some finished deliveries call for.
func (n *Notifier) recheckMonths(v *tracker.View, finished []delivery) (due []newDelivery, err error) {
	seen := map[stateMonth]bool{}
	for _, d := range finished {
		if !d.Alert.Kind.ofStandard() {
			continue
		}
		m, err := d.Alert.stateMonth()
		if err != nil {
			return nil, err
		}
		if seen[m] {
			continue
		}
		seen[m] = true
		fresh, err := n.dueForMonth(v, m, true)
		if err != nil {
			return nil, err
		}
		due = append(due, fresh...)
	}
	return due, nil
}
