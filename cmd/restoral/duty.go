package main

import (
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

const (
	anOutage = "an incident's or a ticket's id"
	aDuty    = "a duty's id"
)

// lookAhead is how soon a duty must be expected to be mentioned unasked.
const lookAhead = 24 * time.Hour

func (a *app) dutyCommand() *cobra.Command {
	cmd := group("duty", "See who must be told of a major outage, and record that they were",
		a.dutyListCommand(), a.dutyShowCommand(), a.worksheetCommand(), a.centreNoticeCommand(),
		a.dutyDoneCommand(), a.reasonedDeedCommand("waive", "Record why a duty need not be done", duties.Waived),
		a.reasonedDeedCommand("withdraw", "Take back the record that a duty was done or waived", duties.Withdrawn),
		a.donePastCommand(), a.waivePastCommand(), a.recordCommand("record OUTAGE", anOutage, duties.Find))
	cmd.Long = `See who must be told of a major outage, and record that they were. An OUTAGE is an
incident, or a ticket. A DUTY is its id, or PACK/ID where two packs have that id.
Restoral never contacts a centre or a regulator by itself.`
	return cmd
}

// spanFlags adds --from and --to, for [typed.Values.Span].
func spanFlags(cmd *cobra.Command, values typed.Values) {
	var checked time.Time
	for name, usage := range map[sla.Field]string{
		tracker.FieldFrom: "outages under way on or after this `date`",
		typed.FieldTo:     "outages under way on or before this `date`",
	} {
		flagOf(cmd, &checked, string(name), func(text string) (time.Time, error) {
			values[name] = text
			return typed.Date(text)
		}, usage)
	}
}

func (a *app) span(v *tracker.View, values typed.Values) (from, to time.Time, err error) {
	zone, err := v.HomeZone(a.config.Zone)
	if err != nil {
		return from, to, err
	}
	if from, to, err = values.Span(v.Now.In(zone)); err != nil {
		return from, to, usageError{err}
	}
	return from, to, nil
}

func (a *app) dutyListCommand() *cobra.Command {
	var out *output
	var within time.Duration
	span := typed.Values{}
	cmd := a.onSnapshot("list", "List the duties that are owed or near, or all those of some dates", takes(), func(v *tracker.View, _ []string) error {
		switch {
		case len(span) > 0:
			return a.listDutiesOfSpan(v, span, out)
		case within < 0:
			return usagef("--within is negative")
		}
		list, err := reports.CurrentDuties(v, within)
		if err != nil {
			return err
		}
		a.warnOfDoubts(v, list)
		pressing := func(d *duties.Disruption) []sla.Duty { return d.Pressing(v.Now.Add(within)) }
		return show(a, out, list.JSON(), dutyListText(list, v.Now, pressing, "No current outage has a duty that is owed or near. --from lists older ones."))
	})
	out = outputFlags(cmd, reports.Table, reports.JSON)
	spanFlags(cmd, span)
	cmd.Flags().DurationVar(&within, "within", lookAhead, "also list what will be required within this `time`")
	cmd.MarkFlagsMutuallyExclusive("within", "from")
	cmd.MarkFlagsMutuallyExclusive("within", "to")
	return cmd
}

func (a *app) listDutiesOfSpan(v *tracker.View, span typed.Values, out *output) error {
	from, to, err := a.span(v, span)
	if err != nil {
		return err
	}
	list, err := reports.DutiesBetween(v, from, to)
	if err != nil {
		return err
	}
	a.warnOfDoubts(v, list)
	all := func(d *duties.Disruption) []sla.Duty { return d.Duties }
	return show(a, out, list.JSON(), dutyListText(list, v.Now, all, "No outage in those dates required a duty."))
}

// warnOfDoubts says why a list may lack a duty.
func (a *app) warnOfDoubts(v *tracker.View, list *reports.DutyList) {
	a.warnIfNoDutyPack(v)
	if len(list.Unguarded) > 0 {
		a.say("warning: No pack in force has a duty for %s with a TSP priority or a 911 or 988 facility: %s.",
			words.Count(len(list.Unguarded), "circuit"), words.Some(list.Unguarded))
	}
	if len(list.UnsureOf911) > 0 {
		a.warnUnsureOf911(list.UnsureOf911...)
	}
}

func (a *app) warnIfNoDutyPack(v *tracker.View) {
	if !sla.Stack(v.Rules.Packs()).HasDuties() {
		a.say("warning: No pack with duties is in force, so none is judged. See restoral rules show fcc-wireline, and fcc-voip.")
	}
}

func (a *app) warnUnsureOf911(incidents ...string) {
	a.say("warning: No one has said whether 911 is affected by %s. Answer with restoral incident edit INCIDENT --affects 911, or --affects no.", words.Some(incidents))
}

func (a *app) dutyShowCommand() *cobra.Command {
	var out *output
	cmd := a.onSnapshot("show OUTAGE", "Show an outage's user minutes, its duties, and all that was done about them", takes(anOutage), func(v *tracker.View, args []string) error {
		d, err := duties.Lookup(v, args[0])
		if err != nil {
			return err
		}
		a.warnIfNoDutyPack(v)
		if d.Incident != nil && d.Incident.UnsureOf911 {
			a.warnUnsureOf911(d.Name)
		}
		return show(a, out, reports.NewDisruptionJSON(d), disruptionText(d, v.Now))
	})
	out = outputFlags(cmd, reports.Table, reports.JSON)
	return cmd
}

func (a *app) worksheetCommand() *cobra.Command {
	var out *output
	cmd := a.onSnapshot("worksheet OUTAGE DUTY", "List what to copy into NORS, or into a notice to a Commission", takes(anOutage, aDuty), func(v *tracker.View, args []string) error {
		d, err := duties.Lookup(v, args[0])
		if err != nil {
			return err
		}
		sheet, err := reports.NewWorksheetJSON(v, a.config.Letterhead, d, args[1])
		if err != nil {
			return err
		}
		duty := d.Duty(sla.DutyKey{Pack: sheet.Duty.Pack, ID: sheet.Duty.ID})
		return show(a, out, sheet, worksheetText(duty, sheet.Items, v.Now))
	})
	out = outputFlags(cmd, reports.Table, reports.JSON)
	return cmd
}

func worksheetText(duty *sla.Duty, items []duties.Item, now time.Time) string {
	t := texttable.New("", "")
	for _, item := range items {
		if item.Text == "" {
			item.Text = "______"
		}
		t.Add(item.Label, item.Text)
	}
	heading := strings.TrimSpace(fmt.Sprintf("%s %s", dutySentence(duty, now), duty.Note))
	return texttable.Paragraph(heading) + "\n" + t.String()
}

// recordCommand makes one that writes the PDF of the disruption that find leads to.
func (a *app) recordCommand(use, argument string, find func(*tracker.View, string) (duties.Ref, error)) *cobra.Command {
	var out output
	cmd := a.onSnapshot(use, "Write the timeline, who was out and each duty, as a PDF", takes(argument), func(v *tracker.View, args []string) error {
		ref, err := find(v, args[0])
		if err != nil {
			return err
		}
		document, err := reports.DisruptionRecord(v, a.config.Letterhead, ref)
		return a.writeDocument(&out, &document, err)
	})
	out.bindFile(cmd)
	return cmd
}
