package web

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

var incidentRoutes = []route{
	{"GET /incidents", viewer, showIncidents},
	{"POST /incidents", desk, openIncident},
	{"POST /incidents/gather", desk, gatherTickets},
	{"GET /incidents/{number}", viewer, showIncident},
	{"POST /incidents/{number}", desk, changeMembers},
	{"POST /incidents/{number}/circuits", desk, extendIncident},
	{"POST /incidents/{number}/details", desk, editIncident},
	{"POST /incidents/{number}/note", desk, noteIncident},
	{"POST /incidents/{number}/undo", desk, undoRestoration},
	{"POST /incidents/{number}/complete", desk, completeBulkAction},
}

func incidentPath(number int64) string { return fmt.Sprint("/incidents/", number) }

// incidentNumber is that in the path. It is never 0, which stands for a new incident.
func (c *call) incidentNumber() int64 { return cmp.Or(number(c.r.PathValue("number")), -1) }

type incidentsPage struct {
	Incidents []tracker.Incident
	Exchanges []option
	Zone      *time.Location
	// Loose are the tickets that the address asks to have gathered.
	Loose []string
}

// LooseText is the list as it would be pasted.
func (p incidentsPage) LooseText() string { return strings.Join(p.Loose, "\n") }

// Choices are the incidents to gather into.
func (p incidentsPage) Choices() (options []option) {
	for _, i := range p.Incidents {
		options = append(options, option{fmt.Sprint(i.Number), fmt.Sprintf("%d. %s", i.Number, words.Clip(i.Title, 60))})
	}
	return options
}

func showIncidents(c *call) error {
	var p incidentsPage
	if err := c.read(func(v *tracker.View) (err error) {
		if p.Exchanges, err = exchangeOptions(v); err != nil {
			return err
		}
		if p.Incidents, err = v.Incidents(); err != nil {
			return err
		}
		if p.Loose, err = c.looseTickets(v); err != nil {
			return err
		}
		p.Zone, err = c.zone(v)
		return err
	}); err != nil {
		return err
	}
	return render(c, "incidents", "Incidents", p)
}

func exchangeOptions(v *tracker.View) (options []option, err error) {
	exchanges, err := v.Exchanges()
	for _, e := range exchanges {
		options = append(options, option{string(e.State) + " " + e.Name, fmt.Sprintf("%s, %s (%s)", e.Name, e.State, words.Count(e.Circuits, "circuit"))})
	}
	return options, err
}

func (c *call) looseTickets(v *tracker.View) ([]string, error) {
	if c.Param("gather") != "open" {
		return nil, nil
	}
	return v.LooseTickets(sla.State(strings.ToUpper(c.Param("state"))), c.Param("exchange"))
}

func openIncident(c *call) error { return c.addCircuits(0, showIncidents) }

func extendIncident(c *call) error { return c.addCircuits(c.incidentNumber(), showIncident) }

func (c *call) addCircuits(existing int64, again func(*call) error) error {
	values := c.joiningValues(existing)
	values[sla.FieldState], values[sla.FieldExchange], _ = strings.Cut(c.Param("exchange"), " ")
	opening := values.Opening(existing)
	opening.Facts = c.withAnswers(opening.Facts)
	done := "Each circuit has a ticket. A window that runs from the report starts when its customer first calls."
	if c.Param(string(sla.FieldRestoredAt)) != "" {
		done = "Each circuit has a ticket, already restored."
	}
	action, err := c.runBulk(opening, nil)
	return c.finishBulk(action, err, again, "", func(*tracker.BulkAction) string { return done })
}

func gatherTickets(c *call) error {
	var existing int64
	if text := c.Param("number"); text != "" {
		existing = cmp.Or(number(text), -1)
	}
	gathering := c.joiningValues(existing).Gathering(existing)
	if existing == 0 {
		gathering.Facts = c.withAnswers(gathering.Facts)
	} else {
		gathering.Facts = c.addMarks
	}
	action, err := c.runBulk(gathering, nil)
	return c.finishBulk(action, err, showIncidents, "", func(a *tracker.BulkAction) string {
		return "Gathered " + words.Count(a.Changed, "ticket") + "."
	})
}
