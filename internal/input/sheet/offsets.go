package sheet

import (
	"fmt"
	"math"
	"slices"
	"time"
)

// offsets remembers a zone's offsets between the changes of its clocks, which
// package time works out anew for each instant.
type offsets struct {
	zone    *time.Location
	periods []period // in order
}

// period is a stretch of Unix time with one offset.
type period struct{ from, until, offset int64 }

func (o *offsets) at(instant int64) int64 {
	low, high := 0, len(o.periods)
	for low < high {
		middle := (low + high) / 2
		switch p := &o.periods[middle]; {
		case instant < p.from:
			high = middle
		case instant >= p.until:
			low = middle + 1
		default:
			return p.offset
		}
	}

	t := time.Unix(instant, 0).In(o.zone)
	_, offset := t.Zone()
	p := period{from: math.MinInt64, until: math.MaxInt64, offset: int64(offset)}
	from, until := t.ZoneBounds()
	if !from.IsZero() {
		p.from = from.Unix()
	}
	if !until.IsZero() {
		p.until = until.Unix()
	}
	if p.from <= instant && instant < p.until { // the bounds can leave out a leap year's last day
		o.periods = slices.Insert(o.periods, low, p)
	}
	return p.offset
}

// instant returns when the zone's clocks showed wall, which is counted as if in
// UTC. If they showed it twice, it returns the earlier.
func (o *offsets) instant(wall int64) (instant int64, twice bool, err error) {
	before, after := o.at(wall-secondsInDay), o.at(wall+secondsInDay)
	if before == after {
		return wall - before, false, nil
	}
	asBefore, asAfter := o.at(wall-before) == before, o.at(wall-after) == after
	switch {
	case asBefore:
		return wall - before, asAfter, nil
	case asAfter:
		return wall - after, false, nil
	}
	return 0, false, fmt.Errorf("never happened in %s: the clocks skipped it when they went forward", o.zone)
}

// zoneCache finds zones' offsets. The zero value is ready, for one goroutine.
type zoneCache struct {
	byZone []*offsets // a file has few
	byName map[zoneName]*namedZone
}

// zoneName is what a time calls its zone, on a circuit in local.
type zoneName struct {
	name  string
	local *time.Location
}

type namedZone struct {
	*offsets
	// season is set if the name is the circuit's own zone in one season, as "MST" is.
	season season
}

func (z *zoneCache) of(zone *time.Location) *offsets {
	for _, o := range z.byZone {
		if o.zone == zone {
			return o
		}
	}
	o := &offsets{zone: zone}
	z.byZone = append(z.byZone, o)
	return o
}

// named returns nil if no zone has the name.
func (z *zoneCache) named(name string, local *time.Location) *namedZone {
	if known := z.byName[zoneName{name, local}]; known != nil {
		return known
	}
	zone, ok := zoneOfTime(name, local)
	if !ok {
		return nil
	}
	found := &namedZone{offsets: &offsets{zone: zone}}
	if us, season, ok := findUSZone(name); ok && winterHours(local) == us.hours {
		found.season = season
	}
	if z.byName == nil {
		z.byName = map[zoneName]*namedZone{}
	}
	z.byName[zoneName{name, local}] = found
	return found
}

// outOfSeason reports whether the name was not the one in use at t, as "MST" is not in July.
func (n *namedZone) outOfSeason(t time.Time) bool {
	return n.season != prevailing && t.IsDST() != (n.season == daylight)
}
