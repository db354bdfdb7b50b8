package web

import (
	"cmp"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// fieldNewCircuit is the id of a circuit that is added with a report.
const fieldNewCircuit = "new_circuit"

type reportPage struct {
	Matches     matches
	Preview     preview
	Companies   []string
	TakesClaims bool // some pack pays on request
}

// matches are the circuits that a search found.
type matches struct {
	Query    string
	Circuits []*tracker.Circuit
	More     bool
	Chosen   string
	Now      time.Time
}

// phoneIn returns a search if it is a phone number, for a circuit that is then added.
func phoneIn(search string) string {
	if tracker.IsPhoneNumber(search) {
		return search
	}
	return ""
}

// preview is what saving the form would do, or why it cannot be saved yet.
type preview struct {
	*tracker.Receipt
	Problem   error
	Unclaimed []*tracker.Judged
	// Of is the incident of the ticket that the call joins, if it has one.
	Of *tracker.Incident
	// Restored is a ticket that the caller may want reopened, and StillDown the clerk's answer.
	Restored  *tracker.Ticket
	StillDown string
	Now       time.Time
}

// fieldStillDown is the id of a ticket whose fix never held, or answerNo for a new outage.
const fieldStillDown = "still_down"

func showReport(c *call) error {
	var p reportPage
	if err := c.read(func(v *tracker.View) (err error) {
		if p.Matches, err = c.matches(v); err != nil {
			return err
		}
		if p.Companies, err = companyNames(v); err != nil {
			return err
		}
		p.TakesClaims = anyTakesClaims(v.Rules.Packs())
		c.r.Form.Set("circuit", p.Matches.Chosen)
		p.Preview, err = c.preview(v)
		return err
	}); err != nil {
		return err
	}
	return render(c, "report", "Take a report", p)
}

func (c *call) matches(v *tracker.View) (m matches, err error) {
	const most = 8
	if m = (matches{Query: c.Param("q"), Now: v.Now}); m.Query == "" {
		return m, nil
	}
	if m.Circuits, err = v.Lookup(m.Query, most+1); len(m.Circuits) > most {
		m.Circuits, m.More = m.Circuits[:most], true
	}
	for _, found := range m.Circuits {
		if found.ID == c.Param("circuit") || m.Chosen == "" && (len(m.Circuits) == 1 || strings.EqualFold(found.ID, m.Query)) {
			m.Chosen = found.ID
		}
	}
	return m, err
}

func showMatches(c *call) error {
	m, err := tracker.Get(c.ctx(), c.Tracker, c.matches)
	if err != nil {
		return err
	}
	return renderPart(c, "report", "matches", m)
}

func (c *call) preview(v *tracker.View) (p preview, err error) {
	if c.Param("circuit") == "" && c.Param(fieldNewCircuit) == "" {
		return p, nil
	}
	report, err := c.report(v)
	if err == nil {
		var receipt tracker.Receipt
		receipt, err = v.Preview(report)
		p.Receipt = &receipt
	}
	if tracker.KindOf(err) != 0 {
		return preview{Problem: err}, nil
	}
	if err != nil || report.NewCircuit != nil {
		return p, err
	}
	if p.Unclaimed, err = unclaimed(v, p.On); err != nil {
		return p, err
	}
	return p, p.readIncident(c, v)
}

func (p *preview) readIncident(c *call, v *tracker.View) error {
	p.StillDown, p.Now = c.Param(fieldStillDown), v.Now
	incidents, err := v.UncountedIncidentsOf(p.Outage)
	if err != nil {
		return err
	}
	for _, j := range p.Outage {
		p.Of = cmp.Or(p.Of, incidents[j.ID])
	}
	if p.Kind == sla.KindOutage {
		p.Restored, err = v.RestoredWithIncident(p.On)
	}
	return err
}

func showPreview(c *call) error {
	p, err := tracker.Get(c.ctx(), c.Tracker, c.preview)
	if err != nil {
		return err
	}
	return renderPart(c, "report", "preview", p)
}

// report reads the form. A new circuit's id, if one is typed, outranks a match.
func (c *call) report(v *tracker.View) (tracker.Report, error) {
	values := c.values()
	facts := values.Only(sla.FieldKind, sla.FieldEmergency, tracker.FieldDescription, tracker.FieldCaller, tracker.FieldCallback, tracker.FieldReason, sla.FieldReportedAt)
	if c.Param("by") == "us" {
		facts[sla.FieldDetectedAt], facts[sla.FieldReportedAt] = facts[sla.FieldReportedAt], ""
		if c.Param(string(sla.FieldReportedAt)) == "" {
			facts[sla.FieldDetectedAt] = "now"
		}
	}
	if c.Param(fieldClaim) != "" {
		facts[sla.FieldClaimedAt] = cmp.Or(facts[sla.FieldReportedAt], "now")
	}
	if id := c.Param(fieldNewCircuit); id != "" {
		// The phone number counts even as it was carried over from the search.
		values[sla.FieldCircuit], values[sla.FieldPhone] = id, c.Param(string(sla.FieldPhone))
		circuit, err := values.Circuit(v.Rules)
		if err != nil {
			return tracker.Report{}, err
		}
		report, err := facts.Report(circuit, v.Now)
		report.NewCircuit = circuit
		return report, err
	}
	if c.Param("circuit") == "" {
		return tracker.Report{}, tracker.Refuse(sla.Fault{Field: "q", Text: "needs a circuit: choose one from the matches, or add it"})
	}
	circuit, err := v.FindCircuit(c.Param("circuit"))
	if err != nil {
		return tracker.Report{}, err
	}
	report, err := facts.Report(&circuit.Circuit, v.Now)
	if err != nil {
		return report, err
	}
	report.Reopens, err = c.reopens(v, circuit, &report)
	return report, err
}

// reopens passes over an answer that was given before the clerk chose another circuit or kind.
func (c *call) reopens(v *tracker.View, on *tracker.Circuit, r *tracker.Report) (string, error) {
	id := c.Param(fieldStillDown)
	if id == "" || cmp.Or(r.Kind, sla.KindOutage) != sla.KindOutage {
		return "", nil
	}
	found, err := v.TicketsByID([]string{id})
	if found[id] == nil || found[id].Circuit != on.ID {
		return "", err
	}
	return id, nil
}

func takeReport(c *call) error {
	if c.Param("find") != "" { // without scripts, finding is a step of its own
		return showReport(c)
	}
	report, err := tracker.Get(c.ctx(), c.Tracker, c.report)
	if start := report.Start(); err == nil && !start.IsZero() && start.Before(c.Tracker.Now().AddDate(0, 0, -7)) && report.Reason == "" {
		err = tracker.Refuse(sla.Fault{Field: tracker.FieldReason, Text: "is needed for a report from over a week ago (" + words.Time(start) + "); check the year"})
	}
	if err != nil {
		return c.again(err, showReport)
	}
	receipt, err := c.Tracker.TakeReport(c.ctx(), c.actor(), report)
	if err != nil {
		return c.again(err, showReport)
	}
	done := "Ticket " + receipt.ID + " is open."
	if report.Reopens != "" {
		done = "Ticket " + receipt.ID + " is open again with this call, and runs on from its start."
	} else if receipt.Joined {
		done = "This circuit was already out, so the call was added to ticket " + receipt.ID + "."
	}
	if !report.ClaimedAt.IsZero() {
		done += " The claim is on record."
	}
	return c.finish(nil, nil, ticketPath(receipt.ID), "%s", done)
}
