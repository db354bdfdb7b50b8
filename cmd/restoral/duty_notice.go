package main

import (
	"cmp"
	"context"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func (a *app) centreNoticeCommand() *cobra.Command {
	cmd := group("notice", "Draft, mail and log the notices to 911 and 988 centres",
		a.draftCommand(), a.giveCommand("mail", "Mail the notice to one centre, now", typed.Values{}, a.mailNotice),
		a.callCommand(), a.writtenCommand(), a.retractCommand())
	cmd.Long = `Draft, mail and log the notices to 911 and 988 centres. The duty is done once each
centre has had both a call and a written notice. The record fills in what it knows,
and flags set the rest. A contact that is given once is kept for later notices.`
	return cmd
}

// draftFlags adds a flag for the stage, and for each item of a notice.
func draftFlags(cmd *cobra.Command, values typed.Values) {
	fieldFlag(cmd, values, duties.FieldStage, "the `stage`: "+words.Or(sla.Stages())+" (default the next)")
	for _, item := range duties.NewDraft("", "").Items {
		fieldFlag(cmd, values, item.Field, "the `text` for \""+item.Label+"\"")
	}
}

// draftNotice returns the notice that the record and some flags make.
func (a *app) draftNotice(v *tracker.View, d *duties.Disruption, facility sla.Mark, centre int64, values typed.Values) (duties.Notice, error) {
	draft, err := reports.CentreDraft(v, a.config.Letterhead, d, facility, "")
	if err != nil {
		return duties.Notice{}, err
	}
	return values.Notice(d, centre, draft, v.Now)
}

func (a *app) draftCommand() *cobra.Command {
	var out *output
	facility, values := sla.Mark911, typed.Values{}
	cmd := a.onSnapshot("draft OUTAGE", "Show the written notice, the script for the call, and whom to call; send nothing", takes(anOutage), func(v *tracker.View, args []string) error {
		d, err := duties.Lookup(v, args[0])
		if err != nil {
			return err
		}
		n, err := a.draftNotice(v, d, cmp.Or(facility, sla.Mark911), 0, values)
		if err != nil {
			return err
		}
		draft, err := reports.NewCentreDraftJSON(v, d, &n.Draft)
		if err != nil {
			return err
		}
		if len(draft.Missing) > 0 {
			a.say("note: To mail or log it, give %s.", flagNames(draft.Missing))
		}
		return show(a, out, draft, draftText(&draft))
	})
	out = outputFlags(cmd, reports.Table, reports.JSON)
	flagOf(cmd, &facility, "facility", sla.ParseFacility, "the centres' `facility`: 911 or 988 (default 911)")
	draftFlags(cmd, values)
	return cmd
}

func flagNames(fields []sla.Field) string {
	names := make([]string, len(fields))
	for i, f := range fields {
		names[i] = "--" + strings.ReplaceAll(string(f), "_", "-")
	}
	return words.And(names)
}

func draftText(draft *reports.CentreDraftJSON) string {
	text := fmt.Sprintf("No %s centre is on record for its exchanges; add one with restoral centre add.\n", draft.Facility)
	if len(draft.Centres) > 0 {
		text = centresText(draft.Centres)
	}
	text += "\nSubject: " + words.Line(draft.Subject) + "\n\n"
	for _, line := range draft.Lines {
		text += words.Line(line) + "\n"
	}
	return text + section("On the telephone", draft.Script)
}

// giver gives a notice, or logs one that was given.
type giver func(context.Context, *tracker.Tracker, duties.Notice) (duties.Notice, error)

func (a *app) giveCommand(name, short string, values typed.Values, give giver) *cobra.Command {
	var out *output
	cmd := a.onRecord(name+" OUTAGE CENTRE", short, takes(anOutage, aCentre), func(ctx context.Context, t *tracker.Tracker, args []string) error {
		n, err := tracker.Get(ctx, t, func(v *tracker.View) (duties.Notice, error) { return a.readNotice(v, args[0], args[1], values) })
		if err != nil {
			return err
		}
		if n, err = give(ctx, t, n); err != nil {
			return err
		}
		return t.Read(ctx, func(v *tracker.View) error { return a.showNotice(v, &n, out) })
	})
	out = resultFlags(cmd)
	draftFlags(cmd, values)
	return cmd
}

func (a *app) readNotice(v *tracker.View, outage, centre string, values typed.Values) (duties.Notice, error) {
	d, err := duties.Lookup(v, outage)
	if err != nil {
		return duties.Notice{}, err
	}
	c, err := duties.LookupCentre(v, centre)
	if err != nil {
		return duties.Notice{}, err
	}
	return a.draftNotice(v, d, c.Facility, c.Number, values)
}

// showNotice says what is on record, and how the duties to that facility's centres then stand.
func (a *app) showNotice(v *tracker.View, n *duties.Notice, out *output) error {
	d, err := duties.Get(v, n.Disruption)
	if err != nil {
		return err
	}
	var items []string
	for _, duty := range d.Duties {
		if duty.Centres == n.Facility {
			items = append(items, dutySentence(&duty, v.Now)+" "+strings.Join(d.Lacks(&duty), " "))
		}
	}
	text := texttable.Paragraph(noticeSentence(n, d.Zone())) + section("Duties", items)
	return show(a, out, reports.NewCentreNoticeJSON(n, d.Zone()), text)
}

func (a *app) mailNotice(ctx context.Context, t *tracker.Tracker, n duties.Notice) (duties.Notice, error) {
	notifier, err := a.notifier(t)
	if err != nil {
		return n, err
	}
	n, err = notifier.MailCentre(ctx, a.actor(), n)
	if err != nil || n.Outcome == duties.Given {
		return n, err
	}
	return n, fmt.Errorf("the mail to %s (%s) failed, so the centre has not been told in writing: %s\n"+
		"it is logged as notice %d, and will not be tried again; mail it anew, or write by other means and log that", n.CentreName, n.Reached, n.Detail, n.Number)
}

const givenAtHelp = "the `time` at which it was given, in the outage's zone (default now)"

func (a *app) callCommand() *cobra.Command {
	var unanswered bool
	values := typed.Values{}
	cmd := a.giveCommand("call", "Log a call that you made to a centre", values, func(ctx context.Context, t *tracker.Tracker, n duties.Notice) (duties.Notice, error) {
		n.Way = duties.ByTelephone
		if unanswered {
			n.Outcome = duties.Unanswered
		}
		return duties.Log(ctx, t, a.actor(), n)
	})
	cmd.Example = `  restoral duty notice call RI-000003 "Alder County 911" --reached "Dispatcher 12"`
	fieldFlag(cmd, values, duties.FieldReached, "the `name` of who answered")
	fieldFlag(cmd, values, duties.FieldGivenAt, givenAtHelp)
	cmd.Flags().BoolVar(&unanswered, "unanswered", false, "no one answered, so the call does not count")
	cmd.MarkFlagsOneRequired("reached", "unanswered")
	return cmd
}

func (a *app) writtenCommand() *cobra.Command {
	values := typed.Values{}
	cmd := a.giveCommand("written", "Log a written notice that you sent by other means", values, func(ctx context.Context, t *tracker.Tracker, n duties.Notice) (duties.Notice, error) {
		n.Way = duties.InWriting
		return duties.Log(ctx, t, a.actor(), n)
	})
	fieldFlag(cmd, values, duties.FieldReached, "`where` it was sent, such as a fax number")
	fieldFlag(cmd, values, duties.FieldGivenAt, givenAtHelp)
	require(cmd, "reached")
	return cmd
}

func (a *app) retractCommand() *cobra.Command {
	var reason string
	cmd := a.onRecord("retract NOTICE", "Say that a notice was logged by mistake, or never arrived", takes("a notice's number"), func(ctx context.Context, t *tracker.Tracker, args []string) error {
		number, err := strconv.ParseInt(args[0], 10, 64)
		if err != nil {
			return usagef("%q is not a notice's number; restoral duty show lists them", args[0])
		}
		err = duties.Retract(ctx, t, a.actor(), number, reason)
		return a.done(asFlags(err), "Notice %d is retracted, and no longer counts. Nothing was sent to the centre.", number)
	})
	cmd.Flags().StringVar(&reason, "reason", "", "why, in `words`")
	require(cmd, "reason")
	return cmd
}
