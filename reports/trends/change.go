package trends

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/sla"
)

// The months that are compared.
const (
	recentMonths = 3
	monthsBefore = 12
)

// What it takes to call a change.
const (
	leastMonths  = 3   // on record, before the recent ones
	leastTickets = 5   // recent ones, or expected ones for a change for the better
	leastChange  = 0.2 // of what was expected
	// leastDeviations from chance make a change clear, and one fewer likely. Many groups call for more.
	leastDeviations = 3
)

// Direction says how a group's recent months compare with those before.
type Direction string

// The directions.
const (
	Worse        Direction = "worse"         // by more than chance explains
	PerhapsWorse Direction = "perhaps_worse" // as some group of many will be, by chance
	Steady       Direction = "steady"
	Better       Direction = "better"
	TooFew       Direction = "too_few"
	TooNew       Direction = "too_new" // it has too few months on record
	// NotCompared is for the tickets with no cause code or technician. Open ones have yet to get theirs, so there are always more lately.
	NotCompared Direction = "not_compared"
)

var directions = []Direction{Worse, PerhapsWorse, Steady, Better, TooFew, TooNew, NotCompared}

// Label words the direction.
func (d Direction) Label() string {
	return map[Direction]string{
		Worse: "Worse", PerhapsWorse: "Perhaps worse", Steady: "No clear change", Better: "Better",
		TooFew: "Too few to tell", TooNew: "Too new to tell", NotCompared: "Not compared",
	}[d]
}

// Change sets one measure of a group's recent months beside those before.
type Change struct {
	Group          *Group
	Measure        Measure
	Recent, Before Period
	Direction      Direction

	excess     float64 // over what the months before would lead one to expect, in the measure's own terms
	deviations float64
}

// Period is one side of a [Change].
type Period struct {
	Figures *Figures
	// Months is how many are on record. The first and a running one count for their part.
	Months float64

	measure    Measure
	lineMonths float64
}

// pace is what can be compared between periods of different lengths: a count or an amount a month, or else the figure.
func (p Period) pace() decimal.NullDecimal {
	value := p.measure.Value(p.Figures)
	switch {
	case !value.Valid || p.measure == Restore || p.measure == Kept:
		return value
	case p.Months == 0 || p.measure == Rate && p.lineMonths == 0:
		return decimal.NullDecimal{}
	case p.measure == Rate:
		return decimal.NewNullDecimal(decimal.NewFromFloat(100 * float64(p.Figures.NetworkReports) / p.lineMonths).Round(8).RoundCeil(2))
	}
	return decimal.NewNullDecimal(value.Decimal.DivRound(decimal.NewFromFloat(p.Months), 2))
}

// Pace words what can be compared between periods, as in "4.3 a month" or "6.50 h". It is empty where there is none.
func (p Period) Pace() string {
	pace := p.pace()
	switch {
	case !pace.Valid:
		return ""
	case p.measure.IsCount():
		return pace.Decimal.StringFixed(1) + " a month"
	case p.measure == Credit:
		return p.measure.withUnit(pace.Decimal) + " a month"
	}
	return p.measure.withUnit(pace.Decimal)
}

// Size words how much the pace has changed, as in "+58%" or "×2.6". It is empty where that says nothing.
func (c Change) Size() string {
	untold := c.Direction == TooFew || c.Direction == TooNew || c.Direction == NotCompared
	if untold || !c.Recent.pace().Valid || !c.Before.pace().Valid {
		return ""
	}
	recent, before := c.Recent.pace().Decimal.InexactFloat64(), c.Before.pace().Decimal.InexactFloat64()
	switch {
	case c.Measure == Kept:
		return fmt.Sprintf("%+.1f points", recent-before)
	case before == 0 && recent == 0:
		return ""
	case before == 0:
		return "from none"
	case recent >= 2*before:
		return fmt.Sprintf("×%.1f", recent/before)
	}
	return fmt.Sprintf("%+d%%", int(math.Round(100*(recent/before-1))))
}

// Change compares one group's months, or those of all together.
func (r *Report) Change(g *Group, m Measure) Change {
	c := Change{Group: g, Measure: m, Recent: r.period(g, m, r.Recent), Before: r.period(g, m, r.Before)}
	if r.Query.Of(g).takesUnnamed() {
		c.Direction = NotCompared
		return c
	}
	if c.Before.Months < leastMonths {
		c.Direction = TooNew
		return c
	}
	t := testOf(m, c.Recent, c.Before)
	c.excess, c.deviations = t.observed-t.expected, t.deviations
	rose, fell := c.excess >= leastChange*t.expected, -c.excess >= leastChange*t.expected
	switch {
	case t.tickets < leastTickets:
		c.Direction = TooFew
	case rose && t.deviations >= r.clearFrom:
		c.Direction = Worse
	case rose && t.deviations >= r.clearFrom-1:
		c.Direction = PerhapsWorse
	case fell && t.deviations <= -r.clearFrom:
		c.Direction = Better
	default:
		c.Direction = Steady
	}
	return c
}

// clearThreshold is further than chance takes the most extreme of the report's comparisons, as a rule.
func (r *Report) clearThreshold() float64 {
	compared := 1
	for _, g := range r.Groups {
		if !g.During(Span{r.Before.From, r.Recent.To}).isEmpty() {
			compared += len(Measures())
		}
	}
	return max(leastDeviations, math.Sqrt(2*math.Log(float64(compared))))
}

func (r *Report) period(g *Group, m Measure, months Span) Period {
	p := Period{Figures: g.During(months), measure: m}
	begins := g.begins
	if m == Repeats { // In the first 30 days, about half have their earlier report off the record.
		begins = latest(begins, r.recordBeginsFor(g).Add(repeatsWithin/2))
	}
	for month := range months.Months() {
		part := max(r.partPassed(month)-partBefore(begins, month), 0)
		p.Months += part
		if f := g.months[month]; f != nil {
			p.lineMonths += part * float64(f.Lines)
		}
	}
	return p
}

func (r *Report) partPassed(month sla.Month) float64 {
	if !r.Running(month) {
		return 1
	}
	return partBefore(r.AsOf, month)
}

// partBefore is how much of a month, in a time's own zone, comes before that time.
func partBefore(t time.Time, month sla.Month) float64 {
	start, end := month.Start(t.Location()), month.Add(1).Start(t.Location())
	return min(max(t.Sub(start).Seconds()/end.Sub(start).Seconds(), 0), 1)
}

// Changes compares each group that has something in those months. The worse come first, and of
// those the one that adds most: forty more reports in a town outrank four more in a hamlet.
func (r *Report) Changes(m Measure) (changes []Change) {
	for _, g := range r.Groups {
		c := r.Change(g, m)
		if !c.Recent.Figures.isEmpty() || !c.Before.Figures.isEmpty() {
			changes = append(changes, c)
		}
	}
	slices.SortStableFunc(changes, func(a, b Change) int {
		return cmp.Or(slices.Index(directions, a.Direction)-slices.Index(directions, b.Direction), cmp.Compare(b.excess, a.excess))
	})
	return changes
}

// Worsening has, for each group that is or may be worse in any way, and for all together, those changes.
// The groups, and the changes of each, have the clearest first.
func (r *Report) Worsening() (groups [][]Change) {
	clearest := func(a, b Change) int { return cmp.Compare(b.deviations, a.deviations) }
	compared := r.Groups
	if len(compared) > 1 {
		compared = append([]*Group{r.All}, compared...)
	}
	for _, g := range compared {
		if changes := r.worseIn(g); changes != nil {
			slices.SortStableFunc(changes, clearest)
			groups = append(groups, changes)
		}
	}
	slices.SortStableFunc(groups, func(a, b []Change) int { return clearest(a[0], b[0]) })
	return groups
}

// worseIn leaves out the outages where the reports say as much.
func (r *Report) worseIn(g *Group) (changes []Change) {
	for _, m := range r.telling() {
		c := r.Change(g, m)
		saysAsMuch := func(other Change) bool {
			return other.Measure == Reports && (other.Direction == Worse || c.Direction != Worse)
		}
		if m == Outages && slices.ContainsFunc(changes, saysAsMuch) {
			continue
		}
		if c.Direction == Worse || c.Direction == PerhapsWorse {
			changes = append(changes, c)
		}
	}
	return changes
}

// telling leaves out the rate, which moves with the reports, and what tells only how much work a technician was given.
func (r *Report) telling() []Measure {
	if _, ofOne := r.Query.Only[ByTechnician]; ofOne || r.Query.By == ByTechnician {
		return []Measure{Restore, r.Misses(), Kept, Credit}
	}
	return []Measure{Reports, Outages, Restore, r.Misses(), Repeats, Kept, Credit}
}
