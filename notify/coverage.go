package notify

import (
	"slices"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Coverage says how far the settings get alerts to people.
type Coverage struct {
	// Destinations are those that are set up. They hold no secret.
	Destinations []string
	// LogOnly are the kinds that, for some state on record, reach only the log.
	LogOnly []Kind
	// WithoutPack are the states that the settings name, and that have no rule pack yet.
	WithoutPack []sla.State
}

// MissesBreaches reports whether a missed window could reach no one.
func (c Coverage) MissesBreaches() bool { return slices.Contains(c.LogOnly, KindBreach) }

// Coverage works out where alerts would go.
func (n *Notifier) Coverage(v *tracker.View) (Coverage, error) {
	c := Coverage{WithoutPack: n.statesWithoutPack(v.Rules)}
	for _, to := range n.router.all() {
		c.Destinations = append(c.Destinations, string(to))
	}
	states, err := v.States()
	for _, kind := range routableKinds() {
		logged := func(state sla.State) bool {
			return n.router.takes(toLog, alert{Kind: kind, State: state})
		}
		if !kind.followsUp() && slices.ContainsFunc(states, logged) {
			c.LogOnly = append(c.LogOnly, kind)
		}
	}
	return c, err
}

func (n *Notifier) statesWithoutPack(rules *sla.Rules) []sla.State {
	return slices.DeleteFunc(n.settings.states(), func(state sla.State) bool {
		return slices.ContainsFunc(rules.Leads(), func(p *sla.Pack) bool { return p.State == state })
	})
}
