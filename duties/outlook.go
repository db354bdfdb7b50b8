package duties

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Outlook is what calls for attention now.
type Outlook struct {
	// Disruptions are the current ones with a duty that is pressing, the most urgent first.
	Disruptions []*Disruption
	// Corrected are those with a duty that was lately done, and is [Disruption.Unmade].
	Corrected []*Disruption
	Clusters  []Cluster

	raised map[Ref]bool
}

// lately is for how long after a duty was done a correction that unmakes it is looked for.
const lately = 90 * 24 * time.Hour

// Look finds the duties that are owed, or will be within some time.
func Look(v *tracker.View, within time.Duration) (*Outlook, error) {
	b, err := openBook(v)
	if err != nil {
		return nil, err
	}
	by := v.Now.Add(within)
	o := &Outlook{raised: b.raised}
	var lone []*Disruption
	err = b.eachRecent(func(d *Disruption) {
		isPressing, isCorrected := d.Current && len(d.Pressing(by)) > 0, len(d.Unmade()) > 0
		if isPressing || isCorrected {
			b.describe(d)
		}
		if isPressing {
			o.Disruptions = append(o.Disruptions, d)
		}
		if isCorrected {
			o.Corrected = append(o.Corrected, d)
		}
		if d.Incident == nil && d.StillOut() > 0 {
			lone = append(lone, d)
		}
	})
	slices.SortFunc(o.Disruptions, func(a, b *Disruption) int {
		return cmp.Or(ByUrgency(a.Pressing(by)[0], b.Pressing(by)[0]), cmp.Compare(a.Name, b.Name))
	})
	o.Clusters = b.clusters(lone, by)
	return o, err
}

// eachRecent visits, once each, the disruptions that can be current or lately corrected.
func (b *book) eachRecent(visit func(*Disruption)) error {
	unseen := map[Ref]bool{}
	maps.Copy(unseen, b.raised)
	for ref, deeds := range b.deeds {
		last := deeds[len(deeds)-1]
		if slices.ContainsFunc(deeds, Deed.isDone) && b.view.Now.Sub(last.RecordedAt) < lately {
			unseen[ref] = true
		}
	}
	seen := map[Ref]bool{}
	see := func(d *Disruption) {
		for _, ref := range d.names() {
			delete(unseen, ref)
		}
		if !seen[d.Ref()] {
			seen[d.Ref()] = true
			visit(d)
		}
	}
	const clocksDiffer = time.Hour
	if err := b.eachIn(b.view.Now.Add(-b.packs.DutiesLast()), b.view.Now.Add(clocksDiffer), see); err != nil {
		return err
	}
	for _, ref := range slices.Sorted(maps.Keys(unseen)) {
		if !unseen[ref] {
			continue
		}
		d, err := b.get(ref)
		if err != nil {
			return err
		}
		see(d)
	}
	return nil
}

func (b *book) eachIn(from, to time.Time, visit func(*Disruption)) error {
	if len(b.packs) == 0 {
		return nil
	}
	for facts, err := range b.view.Disruptions(from, to) {
		if err != nil {
			return err
		}
		d, err := b.judge(facts)
		if err != nil {
			return err
		}
		visit(d)
	}
	return nil
}

// List returns the disruptions under way between two instants that have required
// a duty, or have a deed on record. The latest comes first.
func List(v *tracker.View, from, to time.Time) (all []*Disruption, err error) {
	b, err := openBook(v)
	if err != nil {
		return nil, err
	}
	err = b.eachIn(from, to, func(d *Disruption) {
		required := slices.ContainsFunc(d.Duties, func(duty sla.Duty) bool { return duty.Status != sla.DutyWatch })
		if required || len(d.Deeds) > 0 {
			b.describe(d)
			all = append(all, d)
		}
	})
	slices.SortFunc(all, func(a, b *Disruption) int { return cmp.Or(b.Start().Compare(a.Start()), cmp.Compare(a.Name, b.Name)) })
	return all, err
}

// Over lists the disruptions that were raised, and no longer have a duty that is pressing.
func (o *Outlook) Over() []Ref {
	over := maps.Clone(o.raised)
	for _, d := range o.Disruptions {
		delete(over, d.Ref())
	}
	return slices.Sorted(maps.Keys(over))
}

// Raise puts on record that the outlook's disruptions are being alerted, so that
// each stays current until its duties are done. It lets go of those that are.
func (o *Outlook) Raise(ctx context.Context, t *tracker.Tracker) error {
	var fresh []Ref
	for _, d := range o.Disruptions {
		if !o.raised[d.Ref()] {
			fresh = append(fresh, d.Ref())
		}
	}
	over := o.Over()
	if len(fresh)+len(over) == 0 {
		return nil
	}
	return t.DB().Exclusive(ctx, func(tx *db.Tx) error { return saveRaised(tx, fresh, over, t.Now()) })
}

// Unguarded lists the circuits with a TSP priority or a facility whose outages no pack in force has a duty for.
func Unguarded(v *tracker.View) ([]*tracker.Circuit, error) {
	circuits, err := v.PriorityCircuits()
	return slices.DeleteFunc(circuits, func(c *tracker.Circuit) bool {
		terms := c.TermsAt(v.Now)
		isOrdinary := terms.TSP == 0 && terms.Facility == ""
		return isOrdinary || v.Rules.Of(c.State).Guards(terms, v.Now.In(c.Zone))
	}), err
}
