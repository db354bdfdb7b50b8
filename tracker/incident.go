package tracker

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// IncidentReport opens tickets for an incident, as detected and not reported.
// Each customer's first call then starts that circuit's window.
type IncidentReport struct {
	// Number is that of an incident to add circuits to, or zero for a new one.
	Number int64
	Title  string
	// The circuits are those listed, and all that an exchange has in service.
	Circuits []string
	State    sla.State
	Exchange string
	// DetectedAt gives the time in a circuit's zone. If it is nil, that is now.
	DetectedAt func(zone *time.Location) (time.Time, error)
	Cause      sla.Cause
	// Reason is needed as it is for an [Edit].
	Reason string
}

// OpenIncident records an incident, whole or not at all, and returns its number.
// A circuit that is already out joins it with the ticket that it has.
// It holds up other writers until it is done; an [Opening] does not.
func (t *Tracker) OpenIncident(ctx context.Context, actor Actor, r IncidentReport) (number int64, err error) {
	err = t.write(ctx, actor, RoleDesk, "open an incident", func(w *writer) (err error) {
		number, err = once(w, func(w *writer) (int64, error) { return w.openIncident(r) })
		return err
	})
	return number, err
}

func (w *writer) openIncident(r IncidentReport) (int64, error) {
	circuits, err := w.listedCircuits(r.Circuits, r.State, r.Exchange)
	if err != nil {
		return 0, err
	}
	if err := w.lock(circuits...); err != nil {
		return 0, err
	}
	first, err := w.Circuit(circuits[0])
	if err != nil {
		return 0, err
	}
	incident, err := w.incidentFor(&r)
	if err != nil {
		return 0, err
	}
	report := Report{Ticket: sla.Ticket{DetectedAt: w.Now, Cause: r.Cause, Incident: incident.Name}, Description: incident.Title, Reason: r.Reason, network: true}
	report.incident = incident.blame()
	if r.DetectedAt != nil {
		if report.DetectedAt, err = r.DetectedAt(first.Zone); err != nil {
			return 0, err
		}
	}
	for _, id := range circuits {
		report.Circuit = id
		done, err := w.takeReport(report)
		if err == nil {
			err = w.joinIncident(incident.Number, done.Ticket)
		}
		if err != nil {
			return 0, about("circuit "+id, err)
		}
	}
	return incident.Number, nil
}

func (w *writer) incidentFor(r *IncidentReport) (*Incident, error) {
	if r.Number != 0 {
		return w.bareIncident(r.Number)
	}
	title := strings.TrimSpace(r.Title)
	if err := Refuse(append(CheckRemark(FieldTitle, title), checkText(FieldTitle, title, longestName)...)...); err != nil {
		return nil, err
	}
	incident := &Incident{Title: title, Cause: r.Cause}
	return incident, w.addIncident(incident)
}

// listedCircuits returns the sorted ids of some circuits, and of those that an
// exchange has in service. It refuses an empty list, and an id that is not on record.
func (v *View) listedCircuits(typed []string, state sla.State, exchange string) ([]string, error) {
	ids, err := v.recordedIDs(typed)
	if err != nil {
		return nil, err
	}
	if err := v.checkOnRecord(ids); err != nil {
		return nil, err
	}
	if exchange != "" {
		more, err := v.circuitsOfExchange(state, exchange)
		if err != nil {
			return nil, err
		} else if len(more) == 0 {
			return nil, Refuse(fault(sla.FieldExchange, "has no circuit in service"))
		}
		ids = append(ids, more...)
	}
	if len(ids) == 0 {
		return nil, Refuse(fault(sla.FieldCircuit, "list is empty; choose an exchange, or list the circuits"))
	}
	slices.Sort(ids)
	return slices.Compact(ids), nil
}

func (v *View) checkOnRecord(circuits []string) error {
	var unknown []string
	for some := range slices.Chunk(slices.Compact(slices.Sorted(slices.Values(circuits))), db.BatchSize) {
		var known []string
		if err := v.standingCircuits().Where("name IN ?", some).Pluck("name", &known).Error; err != nil {
			return err
		}
		if len(known) < len(some) {
			unknown = append(unknown, slices.DeleteFunc(some, func(id string) bool { return slices.Contains(known, id) })...)
		}
	}
	if len(unknown) == 0 {
		return nil
	}
	return Refuse(fault(sla.FieldCircuit, "list has %s not on record: %s", words.Count(len(unknown), "circuit"), words.Clip(words.And(unknown), 1000)))
}

// about says which of many things a refusal's faults concern.
func about(subject string, err error) error {
	faults := FaultsOf(err)
	if len(faults) == 0 {
		return err
	}
	for i, f := range faults {
		faults[i].Text = fmt.Sprintf("%s (%s)", f.Text, subject)
	}
	return Refuse(faults...)
}
