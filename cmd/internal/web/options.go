package web

import (
	"html/template"
	"slices"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// option is one choice of a select.
type option struct{ Value, Label string }

func optionsOf[Word ~string](all []Word) []option {
	options := make([]option, len(all))
	for i, w := range all {
		options[i] = option{string(w), sentence(words.Label(w))}
	}
	return options
}

var optionFunctions = template.FuncMap{
	"kinds":        func() []option { return optionsOf(sla.Kinds()) },
	"holdKinds":    func() []option { return optionsOf(sla.HoldKinds()) },
	"excuses":      func() []option { return optionsOf(sla.Excuses()) },
	"allExcuses":   sla.Excuses,
	"dispositions": func() []option { return optionsOf(tracker.Dispositions()) },
	"roles":        func() []option { return optionsOf(tracker.Roles()) },
	"statuses":     func() []option { return optionsOf(append([]sla.Status{"open"}, sla.Statuses()...)) },
	"answers911":   answers911,
	"causes":       causeOptions,
	"services":     serviceOptions,
	"priorities":   func() []option { return optionsOf([]string{"1", "2", "3", "4", "5"}) },
	"templates":    templateOptions,
	"allPlaces":    sla.Places,
	"allStates":    placeOptions,
	"names":        asTheyAre,
	"pairs":        pairs,
	"before":       before,
	"blank":        func(label string, options []option) []option { return before("", label, options) },
}

func before(value, label string, options []option) []option {
	return append([]option{{value, label}}, options...)
}

func asTheyAre(names []string) []option {
	options := make([]option, len(names))
	for i, name := range names {
		options[i] = option{name, name}
	}
	return options
}

// pairs makes options of values, each followed by its label.
func pairs(texts ...string) (options []option) {
	for pair := range slices.Chunk(texts, 2) {
		options = append(options, option{pair[0], pair[1]})
	}
	return options
}

func causeOptions() []option {
	options := optionsOf(sla.Causes())
	for i, cause := range sla.Causes() {
		if cause.CustomerSide() {
			options[i].Label += " (customer's side)"
		}
	}
	return options
}

// affectsOptions offers each set of marks that differs in meaning.
func affectsOptions() []option {
	return []option{
		{"", "Neither 911 nor 988"},
		{string(sla.AffectsOf(sla.Mark911)), "911"},
		{string(sla.AffectsOf(sla.Mark911Router)), "911, at a selective router"},
		{string(sla.AffectsOf(sla.Mark988)), "988"},
		{string(sla.AffectsOf(sla.Mark911, sla.Mark988)), "911 and 988"},
		{string(sla.AffectsOf(sla.Mark911Router, sla.Mark988)), "911 at a selective router, and 988"},
	}
}

func serviceOptions() []option {
	options := optionsOf(sla.Services())
	for i, service := range sla.Services() {
		options[i].Label = serviceName(service)
	}
	return options
}

func templateOptions() (options []option) {
	for _, t := range sla.Templates() {
		options = append(options, option{t.Name, t.Summary})
	}
	return options
}

func placeOptions() (options []option) {
	for _, p := range sla.Places() {
		options = append(options, option{string(p.State), p.Name})
	}
	return options
}

// States lists the states that have a pack.
func (c *call) States() (options []option) {
	for _, p := range c.Tracker.Rules().Leads() {
		options = append(options, option{string(p.State), p.Name})
	}
	return options
}

// fieldPlace is a state and a zone in one choice, so that in a state with two
// zones the desk must ask which.
const fieldPlace sla.Field = "place"

func placeOf(state sla.State, zone *time.Location) string { return string(state) + " " + zone.String() }

// Places lists each state with each of its zones, and the place of a circuit if one is given.
func (c *call) Places(of *tracker.Circuit) (options []option) {
	rules := c.Tracker.Rules()
	for _, p := range rules.Leads() {
		zones := zonesOf(rules, p)
		if of != nil && of.State == p.State && !slices.Contains(zones, of.Zone) {
			zones = append(zones, of.Zone)
		}
		for _, zone := range zones {
			o := option{placeOf(p.State, zone), p.Name}
			if len(zones) > 1 {
				o.Label += ", " + c.Tracker.Now().In(zone).Format("MST") + " (" + zone.String() + ")"
			}
			options = append(options, o)
		}
	}
	return options
}

// zonesOf lists the zones that any of a state's packs gives, the lead's first.
func zonesOf(rules *sla.Rules, lead *sla.Pack) (zones []*time.Location) {
	for _, p := range append([]*sla.Pack{lead}, rules.Of(lead.State)...) {
		for _, zone := range append([]*time.Location{p.Zone}, p.OtherZones...) {
			if zone != nil && !slices.Contains(zones, zone) {
				zones = append(zones, zone)
			}
		}
	}
	return zones
}
