package sheet

import (
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/restoral/restoral/sla"
)

// usZone is one of the zones that people name by a word or by letters.
type usZone struct {
	word, letters string // "pacific", and the "p" of PT, PST and PDT
	hours         int    // from UTC, in winter
	iana          string
}

var usZones = []usZone{
	{"eastern", "e", -5, "America/New_York"},
	{"central", "c", -6, "America/Chicago"},
	{"mountain", "m", -7, "America/Denver"},
	{"pacific", "p", -8, "America/Los_Angeles"},
	{"alaska", "ak", -9, "America/Anchorage"},
	{"hawaii", "h", -10, "Pacific/Honolulu"},
}

// season is how a zone's name fixes its offset.
type season int

const (
	prevailing season = iota
	standard
	daylight
)

func findUSZone(name string) (usZone, season, bool) {
	name = strings.ToLower(name)
	for _, z := range usZones {
		switch name {
		case z.word, z.word + " time", z.letters + "t":
			return z, prevailing, true
		case z.letters + "st", z.word + " standard time":
			return z, standard, true
		case z.letters + "dt", z.word + " daylight time":
			return z, daylight, true
		}
	}
	return usZone{}, prevailing, false
}

func isUTC(name string) bool {
	return strings.EqualFold(name, "utc") || strings.EqualFold(name, "gmt") || strings.EqualFold(name, "z")
}

func isZoneName(name string) bool {
	_, _, ok := findUSZone(name)
	return ok || isUTC(name)
}

// among returns the one of some zones that lies in z, if any does, since not
// every place in a zone keeps daylight time.
func (z usZone) among(near ...*time.Location) (*time.Location, error) {
	for _, zone := range near {
		if winterHours(zone) == z.hours {
			return zone, nil
		}
	}
	return sla.ParseZone(z.iana)
}

func winterHours(zone *time.Location) int {
	_, offset := time.Date(2026, time.January, 15, 12, 0, 0, 0, zone).Zone()
	return offset / 3600
}

var startOfWord = regexp.MustCompile(`(^|[/_])[a-z]`)

// ParseZone reads a circuit's zone: an IANA name in any case, or a US zone such
// as "Pacific" or "MST", as that is kept in the pack's state. pack may be nil.
func ParseZone(text string, pack *sla.Pack) (*time.Location, error) {
	if z, _, ok := findUSZone(strings.TrimSuffix(text, " (US & Canada)")); ok {
		if pack == nil {
			return z.among()
		}
		return z.among(append([]*time.Location{pack.Zone}, pack.OtherZones...)...)
	}
	if isUTC(text) {
		return sla.ParseZone("UTC")
	}
	if zone, err := sla.ParseZone(text); err == nil {
		return zone, nil
	}
	return sla.ParseZone(startOfWord.ReplaceAllStringFunc(strings.ToLower(strings.ReplaceAll(text, " ", "_")), strings.ToUpper))
}

var numericOffset = regexp.MustCompile(`(?i)^(?:utc|gmt)?([+-])(\d{1,2}):?(\d\d)?$`)

// parseTimesIn is [ParseZone] for a file's times, which may also be at a fixed offset.
func parseTimesIn(text string, pack *sla.Pack) (*time.Location, error) {
	if !numericOffset.MatchString(text) {
		return ParseZone(text, pack)
	}
	zone, ok := zoneOfTime(text, nil)
	if !ok {
		return nil, errNoSuchOffset
	}
	return zone, nil
}

// zoneOfTime returns the zone that a time names, on a circuit in local.
func zoneOfTime(name string, local *time.Location) (*time.Location, bool) {
	if isUTC(name) {
		return time.UTC, true
	}
	if m := numericOffset.FindStringSubmatch(name); m != nil {
		hours, minutes := atoi(m[2]), atoi(m[3])
		seconds := hours*3600 + minutes*60
		if m[1] == "-" {
			seconds = -seconds
		}
		return time.FixedZone("", seconds), hours <= 14 && minutes < 60
	}
	z, season, ok := findUSZone(name)
	switch {
	case !ok:
		zone, err := sla.ParseZone(name)
		return zone, err == nil
	case season == standard:
		return time.FixedZone("", z.hours*3600), true
	case season == daylight:
		return time.FixedZone("", (z.hours+1)*3600), true
	}
	zone, err := z.among(local)
	return zone, err == nil
}

// atoi reads digits that a pattern has matched, and gives 0 for none.
func atoi(digits string) int {
	n, err := strconv.Atoi(digits)
	if err != nil {
		return 0
	}
	return n
}
