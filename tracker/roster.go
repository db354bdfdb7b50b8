package tracker

import (
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/sla"
)

// Roster says which companies answer to which of a state's packs, and when.
type Roster struct {
	// Packs are the state's own, the lead first. Federal ones have no months.
	Packs  []*sla.Pack
	stocks []stock
}

// stock is when a state has had circuits of one company, service and class.
type stock struct {
	company     string
	service     sla.Service
	class       sla.Class
	from, until time.Time
}

// Roster returns a state's.
func (v *View) Roster(state sla.State) (*Roster, error) {
	lead, err := v.Pack(state)
	if err != nil {
		return nil, err
	}
	r := &Roster{}
	for _, p := range v.Rules.Of(lead.State) {
		if p == lead {
			r.Packs = slices.Insert(r.Packs, 0, p)
		} else if p.State == lead.State {
			r.Packs = append(r.Packs, p)
		}
	}
	names, err := v.companyNames()
	if err != nil {
		return nil, err
	}
	if len(names) == 0 && !slices.ContainsFunc(r.Packs, (*sla.Pack).Scoped) {
		r.stocks = []stock{{until: v.farAhead()}}
		return r, nil
	}
	r.stocks, err = v.stocks(lead.State)
	for i, p := range r.stocks {
		if first := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, p.company) }); first >= 0 {
			r.stocks[i].company = names[first]
		}
	}
	return r, err
}

// Companies lists those of which a pack holds circuits in a month, with "" for
// circuits that name none. The hours by which a state's zones differ do not count.
func (r *Roster) Companies(pack *sla.Pack, m sla.Month) (names []string) {
	const slack = 2 * time.Hour
	start, end := m.Start(pack.Zone).Add(slack), m.Add(1).Start(pack.Zone).Add(-slack)
	for _, p := range r.stocks {
		if p.from.Before(end) && p.until.After(start) && pack.CouldHold(p.company, p.service, p.class, m) {
			names = append(names, p.company)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// farAhead ends what has no end.
func (v *View) farAhead() time.Time { return v.Now.AddDate(100, 0, 0) }
