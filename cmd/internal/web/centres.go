package web

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

var centreRoutes = []route{
	{"GET /centres", viewer, showCentres},
	{"GET /centres/new", desk, showCentre},
	{"POST /centres/new", desk, saveCentre},
	{"GET /centres/{centre}", desk, showCentre},
	{"POST /centres/{centre}", desk, saveCentre},
	{"POST /centres/{centre}/confirm", desk, confirmCentre},
	{"POST /centres/{centre}/remove", desk, removeCentre},
}

type centresPage struct {
	Centres   []duties.Centre
	InService []tracker.Exchange
	Gaps      []centreGap
}

// centreGap is a state's exchanges that have no centre for a facility.
type centreGap struct {
	Facility  sla.Mark
	State     sla.State
	Exchanges []string
}

func showCentres(c *call) error {
	p := &centresPage{}
	if err := c.read(p.read); err != nil {
		return err
	}
	return render(c, "centres", "911 and 988 centres", p)
}

func (p *centresPage) read(v *tracker.View) (err error) {
	if p.Centres, err = duties.Centres(v); err != nil {
		return err
	}
	if p.InService, err = v.Exchanges(); err != nil {
		return err
	}
	for _, facility := range sla.Facilities() {
		if facility != sla.Mark911 && !tellsCentres(v.Rules, facility) {
			continue
		}
		unserved, err := duties.Unserved(v, facility)
		if err != nil {
			return err
		}
		p.addGaps(facility, unserved)
	}
	return nil
}

// addGaps takes exchanges that are in order of state.
func (p *centresPage) addGaps(facility sla.Mark, unserved []sla.Exchange) {
	for i, e := range unserved {
		if i == 0 || e.State != unserved[i-1].State {
			p.Gaps = append(p.Gaps, centreGap{Facility: facility, State: e.State})
		}
		gap := &p.Gaps[len(p.Gaps)-1]
		gap.Exchanges = append(gap.Exchanges, e.Name)
	}
}

// centrePage is the form of one centre, which is new if its number is zero.
type centrePage struct {
	*duties.Centre
	InService []tracker.Exchange
	Zone      *time.Location
	// Neighbours are those that might serve the exchange that a new centre is asked for.
	Neighbours []duties.Centre

	first typed.Values
}

// centreNumber returns that in the path: zero for a new centre, and one that none has for anything else.
func (c *call) centreNumber() int64 {
	if text := c.r.PathValue("centre"); text != "" {
		return cmp.Or(number(text), -1)
	}
	return 0
}

func showCentre(c *call) error {
	p := &centrePage{Centre: &duties.Centre{}}
	if err := c.read(func(v *tracker.View) error { return p.read(c, v) }); err != nil {
		return err
	}
	return render(c, "centre", cmp.Or(p.Name, "Add a centre"), p)
}

func (p *centrePage) read(c *call, v *tracker.View) error {
	all, err := duties.Centres(v)
	if err != nil {
		return err
	}
	if c.centreNumber() == 0 {
		p.first = c.values().Only(sla.FieldFacility, sla.FieldState, duties.FieldExchanges)
		p.Neighbours = slices.DeleteFunc(all, func(other duties.Centre) bool {
			return string(other.State) != p.first[sla.FieldState] || string(other.Facility) != p.first[sla.FieldFacility]
		})
		return nil
	}
	i := slices.IndexFunc(all, func(each duties.Centre) bool { return each.Number == c.centreNumber() })
	if i < 0 {
		return tracker.Errorf(tracker.NotFound, "there is no such centre on record; it may have been removed")
	}
	p.Centre, p.first = &all[i], typed.CentreValues(&all[i])
	if p.Zone, err = c.zone(v); err != nil {
		return err
	}
	p.InService, err = v.Exchanges()
	return err
}

// Filled gives a control its first value.
func (p *centrePage) Filled(c control) control {
	if p.Number == 0 {
		return preset(p.first[sla.Field(c.Name)], c)
	}
	return tracked(p.first[sla.Field(c.Name)], c)
}

func (c *call) editCentre(do func(*tracker.View, *duties.Centre) error) (duties.SavedCentre, error) {
	return duties.EditCentre(c.ctx(), c.Tracker, c.actor(), duties.CentreEdit{Number: c.centreNumber(), Version: c.version(), Do: do})
}

// saveCentre goes back to the notice that the user came from, if any.
func saveCentre(c *call) error {
	saved, err := c.editCentre(c.values().Centre)
	next := "/centres"
	if ref := duties.Ref(c.Param("for")); ref != "" {
		next = noticePath(ref, saved.Facility)
	}
	return c.finish(err, showCentre, next, "%s", outcome(saved.Changed, saved.Name+" is saved."))
}

func confirmCentre(c *call) error {
	saved, err := c.editCentre(typed.Values{duties.FieldConfirmedAt: "today"}.Centre)
	return c.finish(err, showCentres, "/centres", "%s", outcome(saved.Changed, fmt.Sprintf("The contact at %s is confirmed as of today.", saved.Name)))
}

func removeCentre(c *call) error {
	saved, err := c.editCentre(func(_ *tracker.View, centre *duties.Centre) error {
		centre.Removed = true
		return nil
	})
	return c.finish(err, showCentres, "/centres", "%s is removed. The notices that it had stay on record.", saved.Name)
}
