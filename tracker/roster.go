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
	zone   *time.Location
	stocks []stock
}

// stock is when a state has had circuits of one company, service and class, and of one account that a pack names.
type stock struct {
	sla.Terms
	until time.Time
	// renamed is true if they are circuits that first named no company.
	renamed bool
}

// zonesDiffer is more than those of one state do.
const zonesDiffer = 2 * time.Hour

// Roster returns a state's.
func (v *View) Roster(state sla.State) (*Roster, error) {
	lead, err := v.Pack(state)
	if err != nil {
		return nil, err
	}
	r := &Roster{zone: lead.Zone}
	for _, p := range v.Rules.Of(lead.State) {
		if p == lead {
			r.Packs = slices.Insert(r.Packs, 0, p)
		} else if p.State == lead.State {
			r.Packs = append(r.Packs, p)
		}
	}
	companies, err := v.Companies()
	if err != nil {
		return nil, err
	}
	if len(companies) == 0 && !slices.ContainsFunc(r.Packs, (*sla.Pack).Scoped) {
		r.stocks = []stock{{until: v.farAhead()}}
		return r, nil
	}
	r.stocks, err = v.stocks(lead, r.Packs)
	for i, s := range r.stocks {
		if known := slices.IndexFunc(companies, func(c Company) bool { return strings.EqualFold(c.Name, s.Company) }); known >= 0 {
			r.stocks[i].Company = companies[known].Name
		}
	}
	return r, err
}

// Companies lists those of which a pack holds circuits in a month, with "" for circuits that name none.
func (r *Roster) Companies(pack *sla.Pack, m sla.Month) (names []string) {
	start, end := m.Start(pack.Zone).Add(zonesDiffer), m.Add(1).Start(pack.Zone).Add(-zonesDiffer)
	for _, s := range r.stocks {
		if s.From.Before(end) && s.until.After(start) && pack.HoldsIn(&s.Terms, m) {
			names = append(names, s.Company)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// Succeed tells a tally of each company that came into being on circuits which had named none.
func (r *Roster) Succeed(tally *sla.Tally) {
	for _, s := range r.stocks {
		older := func(other stock) bool {
			return other.Company == s.Company && other.From.Before(s.From.Add(-zonesDiffer))
		}
		if s.renamed && !slices.ContainsFunc(r.stocks, older) {
			tally.Succeed(s.Company, sla.MonthOf(s.From.In(r.zone).Add(zonesDiffer)))
		}
	}
}

// farAhead ends what has no end.
func (v *View) farAhead() time.Time { return v.Now.AddDate(100, 0, 0) }
