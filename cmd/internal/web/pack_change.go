package web

import (
	"slices"

	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// A change of packs is sent twice by one form: to be shown, and to be confirmed.
// The second time it carries the digest of the rules that were shown to come of
// it. If it would now come to others, it is shown again and nothing is stored.

// proposal is a change that waits to be confirmed.
type proposal struct {
	*reports.Forecast
	// Supersedes is the pack in force whose id an adopted text has, or nil.
	Supersedes *sla.Pack
	// Emptied names the states that would be left with no pack.
	Emptied []string
	// Altered is true if the user confirmed something else.
	Altered bool
}

func (c *call) confirming() bool { return c.Param("do") == "confirm" }

// confirms reports whether the user has seen and confirmed a plan.
func (c *call) confirms(plan *tracker.PackPlan) bool {
	return c.confirming() && c.Param("shown") == plan.Rules.Digest()
}

// changePack takes the form that adopts or drops a pack, and says how far that reaches.
func (c *call) changePack(what tracker.PackChange, page func(*proposal) error) error {
	again := func(*call) error { return page(nil) }
	change, err := c.values().PackChange()
	if err != nil {
		return c.again(err, again)
	}
	change.Adopt, change.Drop = what.Adopt, what.Drop
	proposed, err := tracker.Get(c.ctx(), c.Tracker, func(v *tracker.View) (*proposal, error) { return c.propose(v, change) })
	if err != nil {
		return c.again(err, again)
	}
	if proposed != nil {
		return page(proposed)
	}
	done, err := c.Tracker.ChangePacks(c.ctx(), c.actor(), c.Param("seen"), change)
	if err != nil {
		return c.again(err, again)
	}
	if len(done.Events) == 0 {
		return c.finish(nil, again, "/rules", "%s That is on record already.", nothingChanged)
	}
	return c.finish(nil, again, "/rules", "On record: %s.", done.Events[0].Sentence())
}

// propose returns nil if the change is confirmed.
func (c *call) propose(v *tracker.View, change tracker.PackChange) (*proposal, error) {
	plan, err := v.PlanPacks(change)
	if err != nil || c.confirms(plan) {
		return nil, err
	}
	p := &proposal{Altered: c.confirming()}
	if change.Adopt != nil {
		old, unknown := v.Rules.Named(string(change.Adopt.ID))
		if unknown == nil && old.Current() && old.Source != change.Adopt.Source {
			p.Supersedes = old
		}
	}
	for _, lead := range v.Rules.Leads() {
		holdsOn := func(pack *sla.Pack) bool { return pack.State == lead.State && pack.Current() }
		if lead.Current() && !slices.ContainsFunc(plan.Rules.Packs(), holdsOn) {
			p.Emptied = append(p.Emptied, lead.Name)
		}
	}
	p.Forecast, err = c.Filer.Forecast(v, change)
	return p, err
}
