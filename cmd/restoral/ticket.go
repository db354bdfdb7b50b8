package main

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/reports/complaints"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func (a *app) ticketCommand() *cobra.Command {
	return group("ticket", "Open, restore, correct and look at tickets",
		a.ticketOpenCommand(), a.ticketRestoreCommand(), a.ticketEditCommand(), a.ticketNoteCommand(), a.ticketShowCommand(), a.ticketListCommand(),
		a.editCommand("reopen", "Say that the fix never held: the outage runs on from its first report", tracker.Reopen))
}

func (a *app) ticketOpenCommand() *cobra.Command {
	var out *output
	values := typed.Values{}
	oneCircuit := func(_ *cobra.Command, args []string) error {
		if len(args) > 1 || (len(args) == 1) == (values[sla.FieldCircuit] != "") {
			return usagef("open needs one circuit")
		}
		values[sla.FieldCircuit] += strings.Join(args, "")
		return nil
	}
	cmd := a.onRecord("open CIRCUIT", "Take a trouble report", oneCircuit, func(ctx context.Context, t *tracker.Tracker, _ []string) error {
		return a.openTicket(ctx, t, values, out)
	})
	cmd.Long = `Take a trouble report on a circuit that is on record. If the circuit is already
out, the report is added to its open ticket. Times are in the circuit's zone.`
	cmd.Example = `  restoral ticket open PRI-0042 --description "No dial tone" --caller "Front desk"`
	out = outputFlags(cmd, reports.Table, reports.JSON)
	fieldFlag(cmd, values, sla.FieldCircuit, "the circuit's `id`, in place of the argument")
	fieldFlag(cmd, values, sla.FieldReportedAt, "the `time` of the customer's report (default now, unless --detected-at is given)")
	fieldFlag(cmd, values, sla.FieldDetectedAt, "the `time` at which the carrier first knew")
	fieldFlag(cmd, values, sla.FieldEmergency, "the customer says that the outage is an emergency").NoOptDefVal = "yes"
	fieldFlag(cmd, values, sla.FieldClaimedAt, "the `time` at which the customer asked for a credit")
	fieldFlags(cmd, values, tracker.TicketFields().Only(sla.FieldAffects, tracker.FieldCauseCode))
	fieldFlag(cmd, values, sla.FieldKind, "the `kind`: "+words.Or(sla.Kinds()))
	fieldFlag(cmd, values, sla.FieldCause, "the `cause`, if it is known")
	fieldFlag(cmd, values, tracker.FieldDescription, "the trouble, in `words`")
	fieldFlag(cmd, values, tracker.FieldCaller, "the caller's `name`")
	fieldFlag(cmd, values, tracker.FieldCallback, "the `number` to call back")
	fieldFlag(cmd, values, tracker.FieldReason, "why, in `words`; needed if a report dated back lifts a miss or a credit")
	return cmd
}

func (a *app) openTicket(ctx context.Context, t *tracker.Tracker, values typed.Values, out *output) error {
	c, err := tracker.Get(ctx, t, func(v *tracker.View) (*tracker.Circuit, error) { return v.FindCircuit(values[sla.FieldCircuit]) })
	if tracker.KindOf(err) == tracker.NotFound {
		return fmt.Errorf("%w; add it with restoral import circuits", err)
	} else if err != nil {
		return err
	}
	report, err := values.Report(&c.Circuit, t.Now())
	if err != nil {
		return err
	}
	advice, err := tracker.Get(ctx, t, func(v *tracker.View) (string, error) { return v.StillDownAdvice(c) })
	if err != nil {
		return err
	}
	receipt, err := t.TakeReport(ctx, a.actor(), report)
	if err != nil {
		return asFlags(err)
	}
	if advice != "" {
		a.say("warning: %s", advice)
	}
	if receipt.Joined {
		a.say("note: Circuit %s is already out, so the report was added to ticket %s.", c.ID, receipt.ID)
	}
	return a.showTicket(ctx, t, receipt.ID, out)
}

func (a *app) ticketShowCommand() *cobra.Command {
	var out *output
	cmd := a.onRecord("show TICKET", "Show a ticket with its verdict, reasons and history", takes("a ticket's id"), func(ctx context.Context, t *tracker.Tracker, args []string) error {
		if format, _ := out.format(); format != reports.PDF { // a wrong one is refused as it is written
			return a.showTicket(ctx, t, args[0], out)
		}
		document, err := tracker.Get(ctx, t, func(v *tracker.View) (*reports.Document, error) {
			return complaints.TicketPDF(v, a.config.Letterhead, args[0])
		})
		return a.writeDocument(out, document, err)
	})
	out = outputFlags(cmd, reports.Table, reports.JSON, reports.PDF)
	return cmd
}

func (a *app) showTicket(ctx context.Context, t *tracker.Tracker, id string, out *output) error {
	return t.Read(ctx, func(v *tracker.View) error {
		j, err := v.Ticket(id)
		if err != nil {
			return err
		}
		history, err := v.History(j.Ticket)
		if err != nil {
			return err
		}
		notes, err := ticketNotes(v, j)
		if err != nil {
			return err
		}
		shown := shownTicket{TicketJSON: reports.NewTicketJSON(j)}
		shown.History = history
		d, err := disruptionOf(v, j)
		if err != nil {
			return err
		}
		if d != nil {
			shown.Disruption = new(reports.NewDisruptionJSON(d))
			notes += pressingText(d, v.Now)
		}
		var b strings.Builder
		for _, e := range history {
			b.WriteString(texttable.Item(e.Plain(j.On.Zone)))
		}
		return show(a, out, shown, reports.Explain(j)+notes+"\nHistory\n"+b.String())
	})
}

// shownTicket is a ticket with the disruption that it counts in, if that has duties.
type shownTicket struct {
	reports.TicketJSON
	Disruption *reports.DisruptionJSON `json:"disruption,omitempty"`
}

// disruptionOf returns nil for a ticket that has no part in any duty.
func disruptionOf(v *tracker.View, j *tracker.Judged) (*duties.Disruption, error) {
	if !sla.Stack(v.Rules.Packs()).HasDuties() {
		return nil, nil
	}
	d, err := duties.Get(v, duties.OfTicket(j.ID))
	if err != nil || len(d.Duties) == 0 {
		return nil, err
	}
	return d, nil
}

// ticketNotes says what else bears on a ticket: its month's filing, and monitoring's doubts.
func ticketNotes(v *tracker.View, j *tracker.Judged) (string, error) {
	filed, err := reports.FilingsOf(v, j.Verdict)
	if err != nil {
		return "", err
	}
	flag, err := v.AlarmFlagOn(j.ID)
	if err != nil {
		return "", err
	}
	var notes string
	for _, f := range filed {
		notes += texttable.Item(fmt.Sprintf("Its month is filed, as %s (%s). A change to its verdict or times amends that.", f.Name(), f.Stage))
	}
	if flag != nil {
		notes += texttable.Item(flag.Sentence(j.On.Zone))
	}
	if notes == "" {
		return "", nil
	}
	return "\nNotes\n" + notes, nil
}

func (a *app) ticketListCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "list", Short: "List tickets, latest first", Args: takes()}
	var f tracker.Filter
	flags, out := cmd.Flags(), outputFlags(cmd, reports.Table, reports.JSON, reports.CSV, reports.XLSX)
	state := flags.String("state", "", "only this `state`")
	flags.StringVar(&f.Circuit, "circuit", "", "only the circuit with this `id`")
	incident := flags.String("incident", "", "only the tickets of the incident with this `id`")
	flags.StringVar(&f.Text, "search", "", "only tickets with these `words` in their id, date, description, action, calls, circuit, customer, account, phone or address")
	flags.BoolVar(&f.Open, "open", false, "only tickets that are not restored")
	flagOf(cmd, &f.Status, "status", sla.ParseStatus, "only this `status`: "+words.Or(sla.Statuses()))
	flagOf(cmd, &f.From, "month", typed.Month, "only this `month`, like 2026-04 or 04/2026")
	flagOf(cmd, &f.FirstDay, "from", typed.Date, "only tickets that started on or after this `date`, in their circuit's zone")
	flagOf(cmd, &f.LastDay, "to", typed.Date, "only tickets that started on or before this `date`")
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		if !f.LastDay.IsZero() && f.LastDay.Before(f.FirstDay) {
			return usagef("--to is before --from")
		}
		f.To = f.From
		a.warnIfNoDatabase()
		t, err := a.recordOrEmpty(cmd.Context())
		if err != nil {
			return err
		}
		if f.State, err = stateFlag(t.Rules(), *state); err != nil {
			return err
		}
		if *incident != "" {
			if f.Incident, err = incidentNumber(cmd.Context(), t, *incident); err != nil {
				return err
			}
		}
		return t.Read(cmd.Context(), func(v *tracker.View) error { return a.writeTickets(out, v, f) })
	}
	return cmd
}

func (a *app) writeTickets(out *output, v *tracker.View, f tracker.Filter) error {
	return a.write(out, func(w io.Writer, format reports.Format) error {
		return reports.WriteTickets(w, format, v.Now, v.Tickets(f))
	})
}
