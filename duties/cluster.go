package duties

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/sla"
)

// Cluster is open tickets in no incident that together would call for a duty
// sooner than any does alone, or that each owe one exchange's centres a notice.
// Monitoring opens a large cut that way.
type Cluster struct {
	// State and Exchange say where they are. Either is empty where they lie in several.
	State    sla.State
	Exchange string
	Outages  int
	Start    time.Time
	// Duty is the first that they would call for.
	Duty sla.Duty
}

// Where words the cluster's place, as in "in Alder, WA".
func (c *Cluster) Where() string {
	switch {
	case c.Exchange != "":
		return "in " + sla.Exchange{State: c.State, Name: c.Exchange}.String()
	case c.State != "":
		return "in " + string(c.State)
	}
	return "in several states"
}

// clusters takes the narrowest places that reach a threshold: exchanges, or
// failing those their state, or failing every state the whole carrier.
func (b *book) clusters(lone []*Disruption, by time.Time) (found []Cluster) {
	byState := groupBy(lone, func(d *Disruption) string { return string(d.State()) })
	for _, inState := range byState {
		before := len(found)
		for _, inExchange := range groupBy(inState, func(d *Disruption) string { return strings.ToLower(d.Exchanges()[0].Name) }) {
			place := inExchange[0].Exchanges()[0]
			if place.Name != "" {
				found = append(found, b.cluster(place, inExchange, by)...)
			}
		}
		if len(found) == before {
			found = append(found, b.cluster(sla.Exchange{State: inState[0].State()}, inState, by)...)
		}
	}
	if len(found) == 0 && len(byState) > 1 {
		return b.cluster(sla.Exchange{}, lone, by)
	}
	return found
}

// groupBy returns the groups in order of their keys.
func groupBy(all []*Disruption, key func(*Disruption) string) (groups [][]*Disruption) {
	byKey := map[string][]*Disruption{}
	for _, d := range all {
		byKey[key(d)] = append(byKey[key(d)], d)
	}
	for _, k := range slices.Sorted(maps.Keys(byKey)) {
		groups = append(groups, byKey[k])
	}
	return groups
}

// cluster returns one if some open outages make it, and otherwise none.
func (b *book) cluster(place sla.Exchange, members []*Disruption, by time.Time) []Cluster {
	var together sla.Disruption
	alone := map[sla.DutyKey]time.Time{} // when some member first calls for each duty
	owing := map[sla.DutyKey]int{}
	for _, d := range members {
		together.Merge(&d.Disruption.Disruption)
		for _, duty := range d.Duties {
			if first, seen := alone[duty.Key()]; !seen || duty.RequiredAt.Before(first) {
				alone[duty.Key()] = duty.RequiredAt
			}
			if isOwedToCentres(duty) {
				owing[duty.Key()]++
			}
		}
	}
	duties := b.packs.Duties(&together, &b.roll, &sla.Conduct{}, b.view.Now)
	duties = slices.DeleteFunc(duties, func(duty sla.Duty) bool {
		first, ever := alone[duty.Key()]
		comesSooner := !ever || first.After(b.view.Now) && first.After(duty.RequiredAt)
		sparesNotices := place.Name != "" && owing[duty.Key()] > 1
		return !comesSooner && !sparesNotices || duty.RequiredAt.After(by)
	})
	if len(duties) == 0 {
		return nil
	}
	first := slices.MinFunc(duties, func(a, b sla.Duty) int { return cmp.Or(a.RequiredAt.Compare(b.RequiredAt), byUrgency(a, b)) })
	return []Cluster{{State: place.State, Exchange: place.Name, Outages: together.Outages(), Start: together.Start(), Duty: first}}
}
