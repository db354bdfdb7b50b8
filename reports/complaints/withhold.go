package complaints

import (
	"slices"

	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// A ticket of the complainant's can still speak of someone else.

// withhold takes out of a trouble what is not the complainant's, given the ids of the circuit's tickets that are not.
func (c *Complaint) withhold(v *tracker.View, t *trouble, others map[string]bool) error {
	t.calls = slices.DeleteFunc(t.calls, func(call tracker.Call) bool { return c.isAnothersCall(t.Judged, call) })
	t.overlapsAnother = others[t.Verdict.RepeatOf] || slices.ContainsFunc(t.Verdict.Repeats, func(id string) bool { return others[id] })

	titles, err := incidentTitles(v, t.Judged)
	if slices.Contains(titles, t.description) {
		t.description = "Part of an incident in our network"
	}
	return err
}

// isAnothersCall holds where an outage outlasted the complainant's time on the circuit.
func (c *Complaint) isAnothersCall(j *tracker.Judged, call tracker.Call) bool {
	return call.At.After(j.Start()) && !c.owns(j.On, j.On.TermsAt(call.At))
}

// incidentTitles lists all that a ticket's incidents were ever called. An incident
// describes the tickets that it opens by its title, which may name any of its customers.
func incidentTitles(v *tracker.View, j *tracker.Judged) (titles []string, err error) {
	if j.Description == "" || j.Incident == "" && j.DetectedAt.IsZero() {
		return nil, nil
	}
	history, err := v.History(j.Ticket)
	if err != nil {
		return nil, err
	}
	incidents, err := v.IncidentsNamed(valuesEver(history, sla.FieldIncident, j.Incident))
	if err != nil {
		return nil, err
	}
	for _, incident := range incidents {
		if history, err = v.IncidentHistory(incident); err != nil {
			return nil, err
		}
		titles = append(titles, valuesEver(history, tracker.FieldTitle, incident.Title)...)
	}
	return titles, nil
}

// valuesEver lists the values that a field has had, given the one that it has now.
func valuesEver(history []tracker.Event, field sla.Field, now string) []string {
	values := []string{now}
	for _, event := range history {
		for _, change := range event.Changes {
			if change.Field == field {
				values = append(values, change.From)
			}
		}
	}
	return slices.DeleteFunc(values, func(value string) bool { return value == "" })
}
