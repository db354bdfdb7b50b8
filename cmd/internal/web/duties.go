package web

import (
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// disruptionsOnPage bounds each list on the page of duties.
const disruptionsOnPage = 50

type dutiesPage struct {
	Outlook   *outlook
	Readiness readiness

	Year, ThisYear int
	// Past is one page of the year's disruptions, less those that are pressing.
	Past []*dutyPanel
	// Skipped counts those on earlier pages, and Next is what the next page skips, or zero.
	Skipped, Next int
	Zone          *time.Location
}

func showDuties(c *call) error {
	p := &dutiesPage{}
	if err := c.read(func(v *tracker.View) error { return p.read(c, v) }); err != nil {
		return err
	}
	return render(c, "duties", "Duties", p)
}

func (p *dutiesPage) read(c *call, v *tracker.View) (err error) {
	const mostPressing = 10 * disruptionsOnPage
	if p.Outlook, err = c.readOutlook(v, watchedAhead, mostPressing); err != nil {
		return err
	}
	if p.Readiness, err = readReadiness(v); err != nil {
		return err
	}
	if p.Zone, err = c.zone(v); err != nil {
		return err
	}
	return p.readYear(c, v)
}

func (p *dutiesPage) readYear(c *call, v *tracker.View) error {
	const earliest = 1970
	p.ThisYear, p.Year = v.Now.In(p.Zone).Year(), int(number(c.Param("year")))
	if p.Year < earliest || p.Year > p.ThisYear {
		p.Year = p.ThisYear
	}
	from := time.Date(p.Year, time.January, 1, 0, 0, 0, 0, p.Zone)
	all, err := duties.List(v, from, from.AddDate(1, 0, 0))
	if err != nil {
		return err
	}
	all = slices.DeleteFunc(all, func(d *duties.Disruption) bool { return d.Current && len(d.Pressing(v.Now.Add(watchedAhead))) > 0 })
	p.Skipped = min(max(int(number(c.Param("skip"))), 0), len(all))
	for _, d := range firstOf(all[p.Skipped:], disruptionsOnPage) {
		p.Past = append(p.Past, c.panelOf(d, v.Now))
	}
	if shown := p.Skipped + len(p.Past); shown < len(all) {
		p.Next = shown
	}
	return nil
}

// Years lists those to offer: the one shown, and its neighbours.
func (p *dutiesPage) Years() (years []int) {
	for year := min(p.Year+2, p.ThisYear); year >= p.Year-2; year-- {
		years = append(years, year)
	}
	return years
}

// Unrecorded reports whether the page has a duty to tick.
func (p *dutiesPage) Unrecorded() bool { return slices.ContainsFunc(p.Past, (*dutyPanel).Owes) }

// Tick is the value of the duty's box, which [parseTick] reads.
func (r dutyRow) Tick() string { return r.Key().String() + " " + string(r.Of.Ref()) }

func parseTick(text string) (duties.Ref, sla.DutyKey) {
	key, ref, _ := strings.Cut(text, " ")
	pack, id, _ := strings.Cut(key, "/")
	return duties.Ref(ref), sla.DutyKey{Pack: sla.PackID(pack), ID: id}
}

// settleDuties records the ticked duties as done or waived: all of them, or none.
func settleDuties(c *call) error {
	shared, err := c.sharedDeed()
	if err != nil {
		return c.again(err, showDuties)
	}
	var deeds []duties.Deed
	for _, tick := range c.r.PostForm["duty"] {
		deed := shared
		deed.Disruption, deed.Duty = parseTick(tick)
		deeds = append(deeds, deed)
	}
	err = duties.Record(c.ctx(), c.Tracker, c.actor(), deeds...)
	return c.finish(err, showDuties, "/duties?"+c.r.URL.Query().Encode(), "Recorded as %s: %s.", shared.Action, countDuties(len(deeds)))
}

// sharedDeed reads what the form says of every ticked duty.
func (c *call) sharedDeed() (duties.Deed, error) {
	zone, err := tracker.Get(c.ctx(), c.Tracker, c.zone)
	if err != nil {
		return duties.Deed{}, err
	}
	switch action := duties.Action(c.Param("do")); action {
	case duties.Waived:
		return duties.Deed{Action: action, Reason: plainLineEnds(c.Param("reason"))}, nil
	case duties.Done:
		fields := c.values().Reader()
		at := typed.Get(fields, duties.FieldDoneAt, typed.Time(c.Tracker.Now().In(zone)))
		return duties.Deed{Action: action, At: at, How: c.Param("how")}, fields.Err()
	default:
		return duties.Deed{}, tracker.Errorf(tracker.Invalid, "nothing was saved: press Mark as done, or Waive")
	}
}

func countDuties(n int) string {
	if n == 1 {
		return "1 duty"
	}
	return words.Number(n) + " duties"
}
