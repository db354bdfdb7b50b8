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
	// Resumed are those that are out again, after a centre was told that they were over.
	Resumed  []*Disruption
	Clusters []Cluster
	Now      time.Time // when it was taken

	raised map[Ref]time.Time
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
	o := &Outlook{raised: b.raised, Now: v.Now}
	var lone []*Disruption
	err = b.eachRecent(func(d *Disruption) {
		isPressing, isCorrected := d.Current && len(d.Pressing(by)) > 0, len(d.Unmade()) > 0
		isResumed := len(d.Misinformed()) > 0
		if isResumed {
			o.Resumed = append(o.Resumed, d)
		}
		if isPressing || isCorrected || isResumed {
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
		return cmp.Or(b.peril()-a.peril(), byUrgency(a.Pressing(by)[0], b.Pressing(by)[0]), cmp.Compare(a.Name, b.Name))
	})
	o.Clusters = b.clusters(lone, by)
	return o, err
}

// peril is highest where callers cannot reach help and a centre does not know, which no paperwork may outrank.
func (d *Disruption) peril() int {
	if d.StillOut() > 0 && slices.ContainsFunc(d.Duties, isOwedToCentres) {
		return 1
	}
	return 0
}

// eachRecent visits, once each, the disruptions that can be current or lately corrected.
func (b *book) eachRecent(visit func(*Disruption)) error {
	unseen := map[Ref]bool{}
	for ref := range b.raised {
		unseen[ref] = true
	}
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
	for _, d := range slices.Concat(o.Disruptions, o.Resumed) {
		delete(over, d.Ref())
	}
	return slices.Sorted(maps.Keys(over))
}

// RaisedAt returns when a disruption last began to press.
func (o *Outlook) RaisedAt(d *Disruption) time.Time { return cmp.Or(o.raised[d.Ref()], o.Now) }

// Raise puts on record that the outlook's disruptions are being alerted, so that
// each stays current until its duties are done.
func (o *Outlook) Raise(ctx context.Context, t *tracker.Tracker) error {
	var fresh []Ref
	for _, d := range slices.Concat(o.Disruptions, o.Resumed) {
		if o.raised[d.Ref()].IsZero() && !slices.Contains(fresh, d.Ref()) {
			fresh = append(fresh, d.Ref())
		}
	}
	if len(fresh) == 0 {
		return nil
	}
	return t.DB().Exclusive(ctx, func(tx *db.Tx) error { return raise(tx, fresh, o.Now) })
}

// Lower lets go of the disruptions that are [Outlook.Over].
func (o *Outlook) Lower(ctx context.Context, t *tracker.Tracker) error {
	over := o.Over()
	if len(over) == 0 {
		return nil
	}
	return t.DB().Exclusive(ctx, func(tx *db.Tx) error { return lower(tx, over) })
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
