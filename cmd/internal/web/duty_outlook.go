package web

import (
	"net/url"
	"slices"
	"time"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// outlook is what calls for attention among duties, on the board and on their own page.
type outlook struct {
	Pressing  []pressing
	Corrected []*duties.Disruption
	Resumed   []*duties.Disruption
	Clusters  []cluster
	// More counts the pressing, the corrected and the clusters that are left out.
	More   int
	MayAct bool
}

// pressing is a disruption's most urgent duty, and those that come after it.
type pressing struct {
	Lead dutyRow
	Then []dutyRow
}

// cluster is open tickets that together would call for a duty.
type cluster struct {
	duties.Cluster
	Required bool // by now
}

// GatherPath leads to the form that makes an incident of the cluster.
func (c cluster) GatherPath() string {
	return "/incidents?gather=open&state=" + url.QueryEscape(string(c.State)) + "&exchange=" + url.QueryEscape(c.Exchange)
}

// readOutlook looks some time ahead, and keeps at most so many of each kind.
func (c *call) readOutlook(v *tracker.View, within time.Duration, most int) (*outlook, error) {
	found, err := duties.Look(v, within)
	if err != nil {
		return nil, err
	}
	o := &outlook{Corrected: firstOf(found.Corrected, most), Resumed: found.Resumed, MayAct: c.Can(desk)}
	for _, d := range firstOf(found.Disruptions, most) {
		var rows []dutyRow
		for _, duty := range d.Pressing(v.Now.Add(within)) {
			rows = append(rows, dutyRow{&duty, d, v.Now})
		}
		o.Pressing = append(o.Pressing, pressing{rows[0], rows[1:]})
	}
	for _, each := range firstOf(found.Clusters, most) {
		o.Clusters = append(o.Clusters, cluster{each, !each.Duty.RequiredAt.After(v.Now)})
	}
	o.More = len(found.Disruptions) + len(found.Corrected) + len(found.Clusters) - len(o.Pressing) - len(o.Corrected) - len(o.Clusters)
	return o, nil
}

func firstOf[T any](all []T, most int) []T { return all[:min(len(all), most)] }

// Urgent reports whether some duty is. Such a one comes first.
func (o *outlook) Urgent() bool { return len(o.Pressing) > 0 && o.Pressing[0].Lead.Urgent() }

// readiness is what is missing before the next major outage.
type readiness struct {
	// Unguarded are the ids of the TSP, 911 and 988 circuits that no pack has a duty for.
	Unguarded []string
	// These count only once a pack in force has centres told.
	Unserved, Lapsed int
}

func readReadiness(v *tracker.View) (r readiness, err error) {
	if r.Unguarded, err = unguardedIDs(v); err != nil || !tellsCentres(v.Rules, sla.Mark911) {
		return r, err
	}
	centres, err := duties.Centres(v)
	if err != nil {
		return r, err
	}
	for _, centre := range centres {
		if centre.Lapsed(v.Now) {
			r.Lapsed++
		}
	}
	unserved, err := duties.Unserved(v, sla.Mark911)
	r.Unserved = len(unserved)
	return r, err
}

func unguardedIDs(v *tracker.View) (ids []string, err error) {
	circuits, err := duties.Unguarded(v)
	for _, circuit := range circuits {
		ids = append(ids, circuit.ID)
	}
	return ids, err
}

// tellsCentres reports whether a pack in force has a duty to a facility's centres.
func tellsCentres(rules *sla.Rules, facility sla.Mark) bool {
	return slices.ContainsFunc(rules.Packs(), func(p *sla.Pack) bool { return p.Current() && p.TellsCentres(facility) })
}
