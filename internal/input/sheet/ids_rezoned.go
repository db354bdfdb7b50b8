package sheet

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// A made-up id is of an instant. So the same row has another if it is read in another zone,
// as it is once its circuit's has been corrected. This finds the id that it was given before.
// It does so too for a row whose start was then taken from the opening of its ticket.

// pastReading is a row as it would have been read in another zone.
type pastReading struct {
	group twins
	zone  *time.Location
	start time.Time
	stem  string
	// former is true if its circuit is known to have been moved out of that zone.
	former bool
	// byOpening is true if it is not the zone that differs, but the column of the start.
	byOpening bool
	// byOffset is true if the zone is only one that --times-in may have named, and
	// sameFile if that may have been for this very file.
	byOffset, sameFile bool
}

// keepEarlierIDs gives each group that is on record under another zone's id the stem of that id.
func (r *reading) keepEarlierIDs(groups []twins) error {
	record, onRecord := r.Record.(*viewRecord)
	if !onRecord || len(groups) == 0 {
		return nil
	}
	readings, err := r.pastReadings(record, groups)
	if err != nil || len(readings) == 0 {
		return err
	}
	var stems []string
	for _, p := range readings {
		stems = append(stems, p.stem, p.group.stem())
	}
	recorded, err := record.view.TicketsByID(stems)
	if err != nil {
		return err
	}
	var circuits []string
	for _, t := range recorded {
		circuits = append(circuits, t.Circuit)
	}
	on, err := record.view.CircuitsByID(circuits)
	if err != nil {
		return err
	}
	readings = slices.DeleteFunc(readings, func(p pastReading) bool { return !p.fits(recorded[p.stem], on) })
	byOffset := likeliestByOffset(readings, recorded)
	readings = slices.DeleteFunc(readings, func(p pastReading) bool { return p.byOffset })

	// Outages an hour apart can fit each other's ids. The order that leaves fewer without one is the true one.
	var asRead []pastReading
	for _, g := range groups {
		if old := recorded[g.stem()]; old != nil && old.Start().Equal(g[0].Ticket.Start()) && (sameLength(old, g[0].Ticket) || len(g) > 1) {
			asRead = append(asRead, pastReading{group: g, stem: g.stem()})
		}
	}
	taken := claimStems(slices.Concat(asRead, readings))
	for _, order := range [][]pastReading{slices.Concat(readings, asRead), slices.Concat(byOffset, asRead, readings)} {
		if other := claimStems(order); len(other) > len(taken) {
			taken = other
		}
	}
	for stem, g := range taken {
		g[0].stem = stem
	}
	for _, g := range groups {
		if g[0].stem == "" && taken[g.stem()] != nil {
			g[0].stem = g.stem() + "Z"
		}
	}
	return nil
}

// claimStems gives each stem to the first group that asks for it and has none yet.
func claimStems(readings []pastReading) map[string]twins {
	taken, served := map[string]twins{}, map[string]bool{}
	for _, p := range readings {
		if identity := p.group[0].identity; taken[p.stem] == nil && !served[identity] {
			taken[p.stem], served[identity] = p.group, true
		}
	}
	return taken
}

func (r *reading) pastReadings(record *viewRecord, groups []twins) (readings []pastReading, err error) {
	imports, err := record.view.Imports()
	if err != nil || len(imports) == 0 {
		return nil, err
	}
	formerZones, err := record.view.FormerZones(slices.Collect(maps.Values(record.circuits)))
	if err != nil {
		return nil, err
	}
	packZones := r.packZones()
	for _, g := range groups {
		p := g[0].place
		wall := r.wallClockOf(g)
		add := func(former bool, zones ...*time.Location) {
			for _, zone := range zones {
				start := sameClockIn(zone, wall)
				if !start.Equal(wall) {
					readings = append(readings, pastReading{group: g, zone: zone, start: start, stem: g.stemAt(start), former: former})
				}
			}
		}
		if c := record.circuits[p.ID]; c != nil {
			add(c.Replaceable(), c.Zone)
			add(true, formerZones[c.ID]...)
		} else if p.own { // its stand-in is named after the id, so any zone may have been that one's
			add(false, packZones...)
		}
	}
	byOffset, err := r.readingsByOffset(record, imports, groups)
	return slices.Concat(readings, r.readingsByOpening(groups), byOffset), err
}

// wallClockOf returns the twins' start in the zone that the file's times are read in.
func (r *reading) wallClockOf(g twins) time.Time {
	return g[0].Ticket.Start().In(cmp.Or(r.defaults.timesIn, g[0].place.Zone))
}

func sameClockIn(zone *time.Location, t time.Time) time.Time {
	return time.Date(t.Year(), t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second(), 0, zone)
}

// readingsByOpening starts each row at the opening or creation of its ticket, in a file that has a better start.
func (r *reading) readingsByOpening(groups []twins) (readings []pastReading) {
	l, reader := r.layout, r.newReader(r.premises)
	for i, h := range l.headings {
		if l.used(i) || !h.among(openingNames) {
			continue
		}
		opening := &input{field: sla.FieldReportedAt, column: l.withClock(&spec{names: openingNames}, i)}
		for _, g := range groups {
			reader.row = row{number: g[0].Number, cells: strings.Split(g[0].cells, cellSeparator)}
			start := reader.time(opening, g[0].place.Zone)
			if !start.IsZero() && !start.Equal(g[0].Ticket.Start()) {
				readings = append(readings, pastReading{group: g, start: start, stem: g.stemAt(start), byOpening: true})
			}
		}
	}
	return readings
}

// stemAt is the stem that the twins would have with another start.
func (g twins) stemAt(start time.Time) string {
	who := g[0].identity[:strings.LastIndexByte(g[0].identity, ' ')]
	return stemOf(identityOf(who, start), start)
}

func (r *reading) packZones() []*time.Location {
	zones := map[string]*time.Location{time.UTC.String(): time.UTC}
	for _, pack := range r.Rules.Packs() {
		for _, zone := range append([]*time.Location{pack.Zone}, pack.OtherZones...) {
			if zone != nil {
				zones[zone.String()] = zone
			}
		}
	}
	return slices.SortedFunc(maps.Values(zones), func(a, b *time.Location) int { return cmp.Compare(a.String(), b.String()) })
}

// fits reports whether the ticket on record under the reading's id is the row's, and not another some hours apart.
func (p pastReading) fits(old *tracker.Ticket, on map[string]*tracker.Circuit) bool {
	if old == nil {
		return false
	}
	return slices.ContainsFunc(p.group, func(u unnamed) bool {
		sameWords := old.Description == u.Ticket.Description
		switch {
		case old.Start().Equal(u.Ticket.Start()): // it has been put right already
			return true
		case p.byOffset:
			return p.sameFile && fitsReread(old, u.Ticket)
		case p.byOpening:
			return old.RestoredAt.Equal(u.Ticket.RestoredAt) || old.Open() && sameWords
		case p.former:
			return sameWords || sameLength(old, u.Ticket)
		}
		return on[old.Circuit].Zone.String() == p.zone.String() && sameWords && sameLength(old, u.Ticket)
	})
}

// sameLength takes an open ticket to have any length.
func sameLength(a, b *tracker.Ticket) bool {
	return a.RestoredAt.IsZero() || b.RestoredAt.IsZero() || a.RestoredAt.Sub(a.Start()) == b.RestoredAt.Sub(b.Start())
}
