package sla

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/output/words"
)

// trigger is one line of a duty's when. It holds once all of its keys do, and
// a key that holds never ceases to. A zero key is not given.
type trigger struct {
	minutes int

	// These look only at the outages that have lasted those minutes.
	circuits          int
	percentOfExchange decimal.Decimal
	tsp               int

	userMinutes, oc3Minutes int
	affects                 Mark
}

func readTrigger(m mapping) trigger {
	m.allow("minutes", "circuits", "percent_of_exchange", "tsp", "user_minutes", "oc3_minutes", "affects")
	optional := func(key string, most int) int {
		if !m.has(key) {
			return 0
		}
		return m.countOrNone(key, most)
	}
	const mostUserMinutes = 1<<31 - 1
	t := trigger{
		minutes:           optional("minutes", mostMinutes),
		circuits:          optional("circuits", MostLines),
		percentOfExchange: parsedOr(m, "percent_of_exchange", decimal.Decimal{}, parseShare),
		userMinutes:       optional("user_minutes", mostUserMinutes),
		oc3Minutes:        optional("oc3_minutes", mostUserMinutes),
		affects:           parsedOr(m, "affects", "", ParseMark),
	}
	if m.has("tsp") {
		t.tsp = m.count("tsp", lowestTSP)
	}
	return t
}

var wholeExchange = decimal.NewFromInt(100)

func parseShare(s string) (decimal.Decimal, error) {
	share, err := parseAmount(s)
	if err != nil || !share.IsPositive() || share.GreaterThan(wholeExchange) {
		return decimal.Decimal{}, fmt.Errorf("is not a percentage above 0 and up to %s", wholeExchange)
	}
	return share, nil
}

func (t *trigger) String() string {
	lasted := "out"
	if t.minutes > 0 {
		lasted = "out for " + words.Count(t.minutes, "minute")
	}
	var parts []string
	if t.circuits > 0 {
		parts = append(parts, words.Count(t.circuits, "circuit")+" "+lasted)
	}
	if t.percentOfExchange.IsPositive() {
		parts = append(parts, t.percentOfExchange.String()+"% of an exchange "+lasted)
	}
	switch {
	case t.tsp == 1:
		parts = append(parts, "a circuit of TSP 1 "+lasted)
	case t.tsp > 1:
		parts = append(parts, fmt.Sprintf("a circuit of TSP 1 to %d %s", t.tsp, lasted))
	}
	hasMore := t.userMinutes > 0 || t.oc3Minutes > 0 || t.affects != ""
	if parts == nil && (t.minutes > 0 || !hasMore) {
		parts = append(parts, "a circuit "+lasted)
	}
	if t.userMinutes > 0 {
		parts = append(parts, words.Count(t.userMinutes, "user minute"))
	}
	if t.oc3Minutes > 0 {
		parts = append(parts, words.Count(t.oc3Minutes, "OC3 minute"))
	}
	if t.affects != "" {
		parts = append(parts, words.Label(t.affects)+" affected")
	}
	return strings.Join(parts, " and ")
}

// holdsFrom returns the first second at which the line holds, if nothing more is restored.
func (t *trigger) holdsFrom(s *sight) (from time.Time, ever bool) {
	if t.affects != "" && !s.disruption.Marks().Has(t.affects) {
		return from, false
	}
	lasting := time.Duration(t.minutes) * time.Minute
	// reach takes in one more key, and reports whether that ever holds.
	reach := func(at time.Time, ever bool) bool {
		from = latest(from, at)
		return ever
	}
	ever = reach(s.firstToLast(lasting, func(*outage) bool { return true })) &&
		(t.tsp == 0 || reach(s.firstToLast(lasting, t.hasPriority))) &&
		(t.userMinutes == 0 || reach(s.whenSumReaches(usersOf, int64(t.userMinutes)*perMinute))) &&
		(t.oc3Minutes == 0 || reach(s.whenSumReaches(ds3sOf, int64(t.oc3Minutes)*ds3sPerOC3*perMinute))) &&
		(t.circuits == 0 || reach(t.whenCircuitsOut(s, lasting))) &&
		(t.percentOfExchange.IsZero() || reach(t.whenShareOut(s, lasting)))
	return from, ever
}

func (t *trigger) hasPriority(o *outage) bool { return o.terms.TSP > 0 && o.terms.TSP <= t.tsp }

// firstToLast returns when one of the outages that pick accepts has first lasted some time.
func (s *sight) firstToLast(lasting time.Duration, pick func(*outage) bool) (time.Time, bool) {
	for _, o := range s.outages {
		if o.lasts(lasting) && pick(o) {
			return o.start.Add(lasting), true
		}
	}
	return time.Time{}, false
}

// circuitsLasting lists each circuit's first outage that lasts some time, in order of start.
func (s *sight) circuitsLasting(lasting time.Duration) (firsts []*outage) {
	seen := map[string]bool{}
	for _, o := range s.outages {
		if o.lasts(lasting) && !o.isFurther() && !seen[o.circuit] {
			seen[o.circuit] = true
			firsts = append(firsts, o)
		}
	}
	return firsts
}

func (t *trigger) whenCircuitsOut(s *sight, lasting time.Duration) (time.Time, bool) {
	if len(s.outages) < t.circuits {
		return time.Time{}, false
	}
	firsts := s.circuitsLasting(lasting)
	if len(firsts) < t.circuits {
		return time.Time{}, false
	}
	return firsts[t.circuits-1].start.Add(lasting), true
}

func (t *trigger) whenShareOut(s *sight, lasting time.Duration) (first time.Time, ever bool) {
	byExchange := map[Exchange][]*outage{}
	for _, o := range s.circuitsLasting(lasting) {
		exchange := o.exchange().folded()
		byExchange[exchange] = append(byExchange[exchange], o)
	}
	// The share has at most two decimals, so it is a whole number of ten-thousandths.
	const whole = 10_000
	share := int(t.percentOfExchange.Shift(2).IntPart())
	for exchange, out := range byExchange {
		largest := len(out) * whole / share // of the exchanges in which these would be enough
		size := s.roll.count(exchange, out[0].start, s.holds, largest)
		if size == 0 || size > largest {
			continue
		}
		needed := (size*share + whole - 1) / whole
		first = earliest(first, out[needed-1].start.Add(lasting))
	}
	return first, !first.IsZero()
}

const (
	perMinute  = 60
	ds3sPerOC3 = 3
)

func usersOf(o *outage) int64 { return int64(o.terms.WorkingNumbers()) }

func ds3sOf(o *outage) int64 {
	switch o.terms.Service {
	case ServiceDS3:
		return 1
	case ServiceOC3:
		return ds3sPerOC3
	case ServiceOC12:
		return 4 * ds3sPerOC3
	case ServiceOC48:
		return 16 * ds3sPerOC3
	default:
		return 0
	}
}

// whenSumReaches returns the first second by which the outages' weights, times
// their seconds out, add up to a target.
func (s *sight) whenSumReaches(weigh func(*outage) int64, target int64) (time.Time, bool) {
	type change struct{ at, by int64 }
	changes := make([]change, 0, 2*len(s.outages))
	for _, o := range s.outages {
		weight := weigh(o)
		changes = append(changes, change{o.start.Unix(), weight})
		if !o.end.IsZero() {
			changes = append(changes, change{o.end.Unix(), -weight})
		}
	}
	slices.SortFunc(changes, func(a, b change) int { return cmp.Compare(a.at, b.at) })
	var rate int64
	for i, c := range changes {
		if rate += c.by; rate <= 0 {
			continue
		}
		reached := c.at + (target+rate-1)/rate
		if i == len(changes)-1 || reached <= changes[i+1].at {
			return time.Unix(reached, 0), true
		}
		target -= rate * (changes[i+1].at - c.at)
	}
	return time.Time{}, false
}

// minutesBy adds up the outages' weights times their whole minutes out, by an instant.
func (s *sight) minutesBy(now time.Time, weigh func(*outage) int64) int64 {
	const most = 1 << 62 // far beyond any real outage, and safe to add to
	var seconds int64
	for _, o := range s.outages {
		out := max(earliest(o.end, now).Unix()-o.start.Unix(), 0)
		seconds = min(seconds+weigh(o)*out, most)
	}
	return seconds / perMinute
}
