package web

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

type incidentsPage struct {
	Incidents []tracker.Incident
	Exchanges []option
	Zone      *time.Location
}

func showIncidents(c *call) error {
	var p incidentsPage
	if err := c.read(func(v *tracker.View) error {
		exchanges, err := v.Exchanges()
		if err != nil {
			return err
		}
		for _, e := range exchanges {
			p.Exchanges = append(p.Exchanges, option{string(e.State) + " " + e.Name, fmt.Sprintf("%s, %s (%s)", e.Name, e.State, words.Count(e.Circuits, "circuit"))})
		}
		if p.Incidents, err = v.Incidents(); err != nil {
			return err
		}
		p.Zone, err = c.zone(v)
		return err
	}); err != nil {
		return err
	}
	return render(c, "incidents", "Incidents", p)
}

// pasted cuts a pasted list into its items, which may have spaces in them.
func pasted(text string) (items []string) {
	for item := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune("\r\n\t,;", r) }) {
		if item = strings.TrimSpace(item); item != "" {
			items = append(items, item)
		}
	}
	return items
}

func openIncident(c *call) error { return c.reportIncident(0, showIncidents) }

func extendIncident(c *call) error {
	return c.reportIncident(cmp.Or(number(c.r.PathValue("number")), -1), showIncident)
}

func (c *call) reportIncident(existing int64, again func(*call) error) error {
	fields := c.values().Reader()
	state, exchange, _ := strings.Cut(c.Param("exchange"), " ")
	report := tracker.IncidentReport{
		Number: existing, Title: c.Param("title"), Circuits: pasted(c.Param("circuits")), State: sla.State(state), Exchange: exchange,
		Cause: typed.Get(fields, sla.FieldCause, sla.ParseCause), Reason: c.Param("reason"),
		DetectedAt: func(zone *time.Location) (time.Time, error) {
			at := c.Tracker.Now().In(zone)
			if c.Param(string(sla.FieldDetectedAt)) != "" {
				typed.Into(fields, sla.FieldDetectedAt, &at, typed.Time(at))
			}
			return at, fields.Err()
		},
	}
	opened, err := c.Tracker.OpenIncident(c.ctx(), c.actor(), report)
	return c.finish(err, again, fmt.Sprint("/incidents/", opened), "Each circuit has a ticket. A window that runs from the report starts when its customer first calls.")
}

type incidentPage struct {
	*tracker.Incident
	Members []*tracker.Judged
	Called  int
	AtStake decimal.Decimal
	Zone    *time.Location
	Ticked  map[string]bool // by ticket
}

// AllTicked reports whether every row is.
func (p incidentPage) AllTicked() bool {
	return !slices.ContainsFunc(p.Members, func(j *tracker.Judged) bool { return !p.Ticked[j.ID] })
}

func (c *call) incident(v *tracker.View) (p incidentPage, err error) {
	if p.Incident, err = v.Incident(number(c.r.PathValue("number"))); err != nil {
		return p, err
	}
	for j, err := range v.Tickets(tracker.Filter{Incident: p.Number}) {
		if err != nil {
			return p, err
		}
		if p.Members, p.AtStake = append(p.Members, j), p.AtStake.Add(j.Verdict.AtStake()); !j.ReportedAt.IsZero() {
			p.Called++
		}
	}
	slices.SortFunc(p.Members, func(a, b *tracker.Judged) int { return cmp.Compare(a.Circuit, b.Circuit) })
	p.Zone = p.Members[0].On.Zone
	return p, nil
}

func showIncident(c *call) error {
	p, err := tracker.Get(c.ctx(), c.Tracker, c.incident)
	if err != nil {
		return err
	}
	p.Ticked = c.ticked(p)
	return render(c, "incident", fmt.Sprintf("Incident %d: %s", p.Number, p.Title), p)
}
