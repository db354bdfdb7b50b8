package main

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/internal/field"
	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

const anIncident = "an incident's id"

func (a *app) incidentCommand() *cobra.Command {
	cmd := group("incident", "Run one fault that took out many circuits",
		a.incidentOpenCommand(), a.incidentListCommand(), a.incidentShowCommand(), a.incidentEditCommand(),
		a.onRecord("note INCIDENT TEXT", "Add a note to an incident's history", takes(anIncident, "the note"), a.noteIncident),
		a.incidentAddCommand(), a.incidentGatherCommand(), a.incidentRestoreCommand(), a.incidentCauseCommand(), a.incidentExcuseCommand(),
		a.membersCommand("reopen", "Say that the fix never held, for all or some of its tickets", tracker.BulkReopen, typed.Values{}),
		a.membersCommand("remove", "Take tickets out of an incident; each keeps its own clock", tracker.BulkTakeOut, typed.Values{}),
		a.incidentUndoCommand(),
		a.onRecord("complete INCIDENT", "Carry out the rest of any bulk action that was interrupted", takes(anIncident), a.completeIncident),
		a.recordCommand("record INCIDENT", anIncident, findIncidentRef))
	cmd.Long = `Run one fault that took out many circuits. Each ticket keeps its own clock and credit,
and together they are one outage for duties. A command that changes many tickets gives
their count and asks first, unless it has --yes. restoral ticket list --incident lists them.`
	return cmd
}

func findIncidentRef(v *tracker.View, named string) (duties.Ref, error) {
	incident, err := v.FindIncident(named)
	if err != nil {
		return "", err
	}
	return duties.OfIncident(incident.Name), nil
}

func incidentNumber(ctx context.Context, t *tracker.Tracker, named string) (int64, error) {
	incident, err := tracker.Get(ctx, t, func(v *tracker.View) (*tracker.Incident, error) { return v.FindIncident(named) })
	if err != nil {
		return 0, err
	}
	return incident.Number, nil
}

// incidentFlags adds one for each of an incident's own fields.
func incidentFlags(cmd *cobra.Command, values typed.Values) {
	fieldFlags(cmd, values, tracker.IncidentFields().With(field.Typed).Without(sla.FieldAffects))
	fieldFlag(cmd, values, sla.FieldAffects, "the `answer` on emergency calls: 911, 911_router or 988, or several as in 911|988; no; or unknown")
}

// incidentList is what incident list gives as JSON.
type incidentList struct {
	Incidents []reports.IncidentJSON `json:"incidents"`
}

func (a *app) incidentListCommand() *cobra.Command {
	var out *output
	var onlyOpen bool
	cmd := a.onSnapshot("list", "List incidents, latest first", takes(), func(v *tracker.View, _ []string) error {
		incidents, err := v.Incidents()
		if err != nil {
			return err
		}
		if onlyOpen {
			incidents = slices.DeleteFunc(incidents, func(i tracker.Incident) bool { return !i.UnderWay() })
		}
		list := incidentList{make([]reports.IncidentJSON, len(incidents))}
		for n := range incidents {
			if list.Incidents[n], err = reports.NewIncidentJSON(v, &incidents[n]); err != nil {
				return err
			}
		}
		return show(a, out, list, incidentsText(list.Incidents))
	})
	out = outputFlags(cmd, reports.Table, reports.JSON)
	cmd.Flags().BoolVar(&onlyOpen, "open", false, "only incidents that are open or unfinished")
	return cmd
}

func incidentsText(incidents []reports.IncidentJSON) string {
	if len(incidents) == 0 {
		return "No incidents.\n"
	}
	t := texttable.New("INCIDENT", "STATUS", ">TICKETS", ">OPEN", "AFFECTS", "OPENED", "OWNER", "TITLE")
	for _, i := range incidents {
		affects := string(i.Affects)
		if i.UnsureOf911 {
			affects += " (911 not known)"
		}
		t.Add(i.ID, i.Status, words.Number(i.Tickets), words.Number(i.Open), affects, words.Time(i.OpenedAt), i.Owner, i.Title)
	}
	return t.String()
}

func (a *app) incidentShowCommand() *cobra.Command {
	var out *output
	cmd := a.onSnapshot("show INCIDENT", "Show an incident with its pressing duties and its history", takes(anIncident), func(v *tracker.View, args []string) error {
		return a.showIncident(v, args[0], out)
	})
	out = outputFlags(cmd, reports.Table, reports.JSON)
	return cmd
}

func (a *app) showIncident(v *tracker.View, named string, out *output) error {
	full, err := reports.ReadIncident(v, named)
	if err != nil {
		return err
	}
	if full.UnsureOf911 {
		a.warnUnsureOf911(full.Name)
	}
	inJSON := full.JSON()
	return show(a, out, inJSON, incidentText(full, inJSON.Status, v.Now))
}

func incidentText(full *reports.IncidentInFull, status string, now time.Time) string {
	facts := texttable.New("", "")
	addIfKnown := func(label, text string) {
		if text != "" {
			facts.Add(label, text)
		}
	}
	facts.Add("Incident", full.Name)
	facts.Add("Title", full.Title)
	facts.Add("Status", status)
	facts.Add("Tickets", fmt.Sprintf("%s, with %s open", words.Number(full.Tickets), words.Number(full.Open)))
	if full.Overlapped > 0 {
		facts.Add("Still out", words.Count(full.Overlapped, "circuit")+", on tickets outside the incident")
	}
	addIfKnown("Owner", full.Owner)
	addIfKnown("Cause", words.Label(full.Cause))
	addIfKnown("Cause code", full.CauseCode)
	addIfKnown("Expected back", words.TimeOr(full.ExpectedAt, full.Zone, ""))
	if full.FurtherNumbers+full.FurtherVoIPNumbers > 0 {
		facts.Add("Further numbers", fmt.Sprintf("%s wireline, %s VoIP", words.Number(full.FurtherNumbers), words.Number(full.FurtherVoIPNumbers)))
	}
	addDisruptionFacts(facts, full.Disruption)

	var actions, history []string
	for _, action := range full.Actions {
		actions = append(actions, bulkActionSentence(action, full.Zone))
	}
	for _, e := range full.History {
		history = append(history, e.Plain(full.Zone))
	}
	return facts.String() + pressingText(full.Disruption, now) + section("Bulk actions", actions) + section("History", history)
}

func bulkActionSentence(action *tracker.BulkAction, zone *time.Location) string {
	text := fmt.Sprintf("%d: %s, by %s at %s.", action.Number, action.Kind.Words(action.Total), action.Actor, words.Time(action.StartedAt.In(zone)))
	if action.Unfinished() {
		text += fmt.Sprintf(" UNFINISHED after %s; restoral incident complete does the rest.", words.Number(action.Changed+action.PassedOver))
	}
	return text
}

func (a *app) incidentEditCommand() *cobra.Command {
	var out *output
	var reason string
	values := typed.Values{}
	cmd := a.onRecord("edit INCIDENT", "Change an incident's own fields, and no ticket; an empty value clears one", takes(anIncident), func(ctx context.Context, t *tracker.Tracker, args []string) error {
		if len(values) == 0 {
			return usagef("edit needs something to set, such as --expected-at")
		}
		number, err := incidentNumber(ctx, t, args[0])
		if err != nil {
			return err
		}
		edit := tracker.IncidentEdit{Number: number, Reason: reason, Do: values.Answering911(false).ChangeIncident}
		if _, err := t.EditIncident(ctx, a.actor(), edit); err != nil {
			return asFlags(err)
		}
		return t.Read(ctx, func(v *tracker.View) error { return a.showIncident(v, args[0], out) })
	})
	out = resultFlags(cmd)
	incidentFlags(cmd, values)
	cmd.Flags().StringVar(&reason, "reason", "", "why, in `words`; needed for a change that could postpone or unmake a duty")
	return cmd
}

func (a *app) noteIncident(ctx context.Context, t *tracker.Tracker, args []string) error {
	number, err := incidentNumber(ctx, t, args[0])
	if err != nil {
		return err
	}
	_, err = t.NoteIncident(ctx, a.actor(), number, args[1])
	return a.done(err, "The note is added.")
}
