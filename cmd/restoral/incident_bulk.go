package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/tracker"
)

// bulkCommand makes one that counts what a bulk action would change, asks, and carries it out.
func (a *app) bulkCommand(use, short string, args cobra.PositionalArgs, values typed.Values,
	read func(context.Context, *tracker.Tracker, []string) (tracker.Bulk, error)) *cobra.Command {
	var out *output
	var asked confirmation
	cmd := a.onRecord(use, short, args, func(ctx context.Context, t *tracker.Tracker, args []string) error {
		bulk, err := read(ctx, t, args)
		if err != nil {
			return err
		}
		return asFlags(a.runBulk(ctx, t, bulk, asked, out))
	})
	out = resultFlags(cmd)
	asked.bind(cmd)
	fieldFlag(cmd, values, tracker.FieldReason, "why, in `words`; needed for whatever lifts a miss or a credit, or could unmake a duty")
	return cmd
}

func (a *app) runBulk(ctx context.Context, t *tracker.Tracker, bulk tracker.Bulk, asked confirmation, out *output) error {
	options := tracker.BulkOptions{Progress: a.progress("Saving")}
	if !asked.yes {
		preview, err := t.PreviewBulk(ctx, a.actor(), bulk)
		if err != nil {
			return err
		}
		if asked.dryRun {
			return show(a, out, reports.NewDryRunJSON(&preview), "Dry run: this would "+planWords(&preview)+".\n")
		}
		if err := a.confirm(asked, planWords(&preview)); err != nil {
			return err
		}
		options.Confirmed = preview.Digest
	}
	action, err := t.RunBulk(ctx, a.actor(), bulk, options)
	if err != nil {
		return withWayToComplete(action, err)
	}
	return t.Read(ctx, func(v *tracker.View) error { return a.showBulk(v, action, out) })
}

// withWayToComplete adds the command that completes an action, if one was left unfinished.
func withWayToComplete(action *tracker.BulkAction, err error) error {
	if action == nil {
		return err
	}
	return fmt.Errorf("%w\nto do the rest: restoral incident complete %d", err, action.Incident)
}

// planWords completes "this would".
func planWords(p *tracker.BulkPreview) string {
	text := p.Kind.Words(p.Tickets)
	if p.Kind == tracker.BulkOpen && p.New < p.Tickets {
		text += fmt.Sprintf(" (%s on record already)", words.Number(p.Tickets-p.New))
	}
	if p.Moved > 0 {
		text += fmt.Sprintf(" (%s from another incident)", words.Number(p.Moved))
	}
	if !p.RestoredAt.IsZero() {
		text += ", as restored at " + words.Time(p.RestoredAt)
	}
	if p.Reviews > 0 {
		text += fmt.Sprintf(", which lifts %s and asks for %s", p.Lifted, words.Count(p.Reviews, "review"))
	}
	return text
}

var bulkOutcomes = map[tracker.BulkKind]string{
	tracker.BulkOpen: "added", tracker.BulkGather: "gathered", tracker.BulkRestore: "restored", tracker.BulkReopen: "reopened",
	tracker.BulkCause: "given that cause", tracker.BulkExcuse: "excused", tracker.BulkTakeOut: "taken out", tracker.BulkUndo: "reopened",
}

func (a *app) showBulk(v *tracker.View, action *tracker.BulkAction, out *output) error {
	result, err := reports.NewBulkResultJSON(v, action)
	if err != nil {
		return err
	}
	incident := result.Incident
	d, err := duties.Get(v, duties.OfIncident(incident.ID))
	if err != nil {
		return err
	}
	if incident.UnsureOf911 {
		a.warnUnsureOf911(incident.ID)
	}
	text := fmt.Sprintf("%s: %s %s, as bulk action %d. It has %s, with %s open.", incident.ID, words.Count(action.Changed, "ticket"),
		bulkOutcomes[action.Kind], action.Number, words.Count(incident.Tickets, "ticket"), words.Number(incident.Open))
	if action.PassedOver > 0 {
		text += fmt.Sprintf(" Passed over %s that had been changed meanwhile.", words.Count(action.PassedOver, "ticket"))
	}
	if incident.Overlapped > 0 {
		text += fmt.Sprintf(" Still out, on tickets outside the incident: %s.", words.Count(incident.Overlapped, "circuit"))
	}
	return show(a, out, result, words.Line(text)+"\n"+pressingText(d, v.Now))
}

func (a *app) completeIncident(ctx context.Context, t *tracker.Tracker, args []string) error {
	number, err := incidentNumber(ctx, t, args[0])
	if err != nil {
		return err
	}
	completed, err := t.CompleteIncident(ctx, a.actor(), number)
	if err != nil {
		return err
	}
	if len(completed) == 0 {
		return a.printLine("Nothing is unfinished.")
	}
	out := &output{chosen: reports.Table}
	return t.Read(ctx, func(v *tracker.View) error {
		for _, action := range completed {
			if err := a.showBulk(v, action, out); err != nil {
				return err
			}
		}
		return nil
	})
}
