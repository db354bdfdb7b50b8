package duties

import (
	"cmp"
	"slices"
	"time"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// book is all that people have done, read once for any number of disruptions.
type book struct {
	view    *tracker.View
	packs   sla.Stack // those with duties
	centres centreHistory
	latest  centreList
	deeds   map[Ref][]Deed
	notices map[Ref][]Notice
	raised  map[Ref]time.Time

	roll   sla.Roll
	rolled map[sla.State]bool // nil where no pack counts exchanges
}

func openBook(v *tracker.View) (b *book, err error) {
	b = &book{view: v, packs: sla.Stack(v.Rules.Packs()).WithDuties()}
	if b.packs.CountsExchanges() {
		b.rolled = map[sla.State]bool{}
	}
	if b.centres, err = readCentres(v.Tx); err != nil {
		return nil, err
	}
	b.latest = b.centres.at(time.Time{})
	if b.deeds, err = readDeeds(v.Tx); err != nil {
		return nil, err
	}
	if b.notices, err = readNotices(v.Tx); err != nil {
		return nil, err
	}
	b.raised, err = readRaised(v.Tx)
	return b, err
}

func (b *book) get(ref Ref) (*Disruption, error) {
	read := b.view.DisruptionWith
	_, name := ref.Parts()
	switch ref {
	case OfIncident(name):
		read = b.view.DisruptionNamed
	case OfTicket(name):
	default:
		return nil, tracker.Errorf(tracker.NotFound, "there is no disruption %q", ref)
	}
	facts, err := read(name)
	if err != nil {
		return nil, err
	}
	d, err := b.judge(facts)
	if err != nil {
		return nil, err
	}
	b.describe(d)
	return d, nil
}

// judge works out a disruption's duties.
func (b *book) judge(facts *tracker.Disruption) (*Disruption, error) {
	d := &Disruption{Disruption: facts}
	if err := b.fillRoll(&facts.Disruption); err != nil {
		return nil, err
	}
	raised := b.collect(d)
	centres := b.latest

	// A notice that was complete stays so, whatever becomes of the centres after the outage.
	if ended := d.End(); !ended.IsZero() && len(d.Notices) > 0 {
		lastNotice := d.Notices[len(d.Notices)-1].RecordedAt
		then := b.centres.at(slices.MaxFunc([]time.Time{ended, lastNotice}, time.Time.Compare))
		if !slices.ContainsFunc(b.dutiesWith(d, then), isOwedToCentres) {
			centres = then
		}
	}
	d.Centres = centres.all
	d.Duties = b.dutiesWith(d, centres)

	now := b.view.Now
	dueAhead := func(duty sla.Duty) bool { return duty.Owed() && !duty.DueAt.Before(now) }
	owed := func(duty sla.Duty) bool { return duty.Owed() }
	d.Current = d.StillOut() > 0 || slices.ContainsFunc(d.Duties, dueAhead) || raised && slices.ContainsFunc(d.Duties, owed)
	return d, nil
}

func isOwedToCentres(d sla.Duty) bool { return d.Centres != "" && d.Owed() }

// describe adds what is worth working out only for a disruption that is shown.
func (b *book) describe(d *Disruption) {
	d.Exposures = b.packs.Exposures(&d.Disruption.Disruption, b.view.Now)
	exchanges := d.Exchanges()
	d.Centres = slices.DeleteFunc(slices.Clone(d.Centres), func(c Centre) bool { return !slices.ContainsFunc(exchanges, c.Serves) })
}

func (b *book) fillRoll(d *sla.Disruption) error {
	if b.rolled == nil {
		return nil
	}
	for _, e := range d.Exchanges() {
		if b.rolled[e.State] {
			continue
		}
		b.rolled[e.State] = true
		if err := b.view.FillRoll(&b.roll, e.State); err != nil {
			return err
		}
	}
	return nil
}

// collect gives a disruption the deeds and notices made under any of its names,
// and reports whether one of those was raised.
func (b *book) collect(d *Disruption) (raised bool) {
	for _, ref := range d.names() {
		for _, deed := range b.deeds[ref] {
			// What was waived for one ticket says nothing of the incident that it joined.
			if deed.Action != Waived || d.Incident == nil || ref == d.Ref() {
				d.Deeds = append(d.Deeds, deed)
			}
		}
		d.Notices = append(d.Notices, b.notices[ref]...)
		raised = raised || !b.raised[ref].IsZero()
	}
	slices.SortFunc(d.Deeds, func(a, b Deed) int { return cmp.Compare(a.Number, b.Number) })
	slices.SortFunc(d.Notices, func(a, b Notice) int { return cmp.Compare(a.Number, b.Number) })
	return raised
}

// names lists each reference that leads to the disruption.
func (d *Disruption) names() []Ref {
	var refs []Ref
	if d.Incident != nil {
		refs = append(refs, d.Ref())
	}
	for _, id := range d.Tickets {
		refs = append(refs, OfTicket(id))
	}
	return refs
}

func (b *book) dutiesWith(d *Disruption, centres centreList) []sla.Duty {
	conduct := sla.Conduct{Centres: centres.facts}
	if len(d.Deeds) > 0 {
		conduct.Done, conduct.Waived = map[sla.DutyKey]time.Time{}, map[sla.DutyKey]bool{}
	}
	for _, deed := range d.Deeds { // the latest of each duty holds
		conduct.Done[deed.Duty], conduct.Waived[deed.Duty] = deed.At, deed.Action == Waived
	}
	for _, n := range d.Notices {
		if n.Outcome == Given {
			conduct.Notices = append(conduct.Notices, sla.CentreNotice{Centre: n.Centre, Stage: n.Stage, Written: n.Way != ByTelephone, At: n.At})
		}
	}
	return b.packs.Duties(&d.Disruption.Disruption, &b.roll, &conduct, b.view.Now)
}
