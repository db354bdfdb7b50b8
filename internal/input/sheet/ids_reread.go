package sheet

import (
	"cmp"
	"slices"
	"time"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// A file with no ids may be read again with another --times-in. The record does not
// say which zone it was first read in, so each that is likely is tried.

// likelyZones returns UTC and the offsets that are kept in the United States. Its zones
// that change their clocks give no other instants, but show which offsets go together.
func likelyZones(withChanging bool) (zones []*time.Location) {
	zones = append(zones, time.UTC)
	for hours := 4; hours <= 10; hours++ {
		zones = append(zones, time.FixedZone("", -hours*3600))
	}
	if !withChanging {
		return zones
	}
	for _, city := range []string{"New_York", "Chicago", "Denver", "Los_Angeles", "Anchorage"} {
		if zone, err := sla.ParseZone("America/" + city); err == nil {
			zones = append(zones, zone)
		}
	}
	return zones
}

// readingsByOffset gives each row in each likely zone, if this file was imported before.
// It does so too once any file was imported twice, as its tickets keep their first
// ids, and later files may list them.
func (r *reading) readingsByOffset(record *viewRecord, imports []tracker.ImportRun, groups []twins) (readings []pastReading, err error) {
	checksum, err := record.source.checksum()
	if err != nil {
		return nil, err
	}
	seen, anyReread := map[string]bool{}, false
	for _, run := range imports {
		anyReread = anyReread || run.Checksum != "" && seen[run.Checksum]
		seen[run.Checksum] = true
	}
	if !seen[checksum] && !anyReread {
		return nil, nil
	}
	zones := likelyZones(seen[checksum])
	for _, g := range groups {
		wall := r.wallClockOf(g)
		for _, zone := range zones {
			start := sameClockIn(zone, wall)
			readings = append(readings, pastReading{group: g, zone: zone, start: start, stem: g.stemAt(start), byOffset: true, sameFile: seen[checksum]})
		}
	}
	return readings, nil
}

// fitsReread reports whether a ticket is what a row of the same file gave in another zone.
func fitsReread(old, row *tracker.Ticket) bool {
	if sameLength(old, row) {
		return true
	}
	difference := old.RestoredAt.Sub(old.Start()) - row.RestoredAt.Sub(row.Start())
	spansClockChange := difference.Abs() == time.Hour
	return old.Description == row.Description && (spansClockChange || old.Version > 1)
}

// likeliestByOffset returns the readings by offset, in the order that tells apart outages whole
// hours from each other: a ticket that was put right already, and then the zone that most rows fit.
func likeliestByOffset(all []pastReading, recorded map[string]*tracker.Ticket) []pastReading {
	var corrected, others []pastReading
	fitting := map[*time.Location]int{}
	for _, p := range all {
		if !p.byOffset {
			continue
		}
		fitting[p.zone]++
		start := p.group[0].Ticket.Start()
		if !p.start.Equal(start) && recorded[p.stem].Start().Equal(start) {
			corrected = append(corrected, p)
		} else {
			others = append(others, p)
		}
	}
	slices.SortStableFunc(others, func(a, b pastReading) int { return cmp.Compare(fitting[b.zone], fitting[a.zone]) })
	return append(corrected, others...)
}
