package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/internal/texttable"
	"github.com/restoral/restoral/internal/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func (a *app) ticketCommand() *cobra.Command {
	return group("ticket", "Open, restore and look at tickets",
		a.ticketOpenCommand(), a.ticketRestoreCommand(), a.ticketShowCommand(), a.ticketListCommand())
}

func (a *app) ticketOpenCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "open CIRCUIT",
		Short: "Take a trouble report",
		Long: `Take a trouble report on a circuit that is on record. If the circuit is already
out, the report is added to its open ticket. Times are in the circuit's zone.`,
		Example: `  restoral ticket open PRI-0042 --description "No dial tone" --caller "Front desk"`,
		Args:    cobra.MaximumNArgs(1),
	}
	var r tracker.Report
	flags, out := cmd.Flags(), outputFlags(cmd, reports.Table, reports.JSON)
	flags.StringVar(&r.Circuit, "circuit", "", "the circuit's `id`, in place of the argument")
	reported := flags.String("reported-at", "", "the `time` of the customer's report (default now, unless --detected-at is given)")
	detected := flags.String("detected-at", "", "the `time` at which the carrier first knew")
	flags.BoolVar(&r.Emergency, "emergency", false, "the customer says that the outage is an emergency")
	flagOf(cmd, &r.Kind, "kind", sla.ParseKind, "the `kind`: "+words.Or(sla.Kinds()))
	flagOf(cmd, &r.Cause, "cause", sla.ParseCause, "the `cause`, if it is known")
	flags.StringVar(&r.Description, "description", "", "the trouble, in `words`")
	flags.StringVar(&r.Caller, "caller", "", "the caller's `name`")
	flags.StringVar(&r.Callback, "callback", "", "the `number` to call back")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if (len(args) == 1) == (r.Circuit != "") {
			return usagef("open needs one circuit")
		}
		r.Circuit = cmp.Or(r.Circuit, strings.Join(args, ""))
		ctx := cmd.Context()
		t, err := a.existingRecord(ctx)
		if err != nil {
			return err
		}
		c, err := tracker.Get(ctx, t, func(v *tracker.View) (*tracker.Circuit, error) { return v.Circuit(r.Circuit) })
		if tracker.KindOf(err) == tracker.NotFound {
			return fmt.Errorf("%w; add it with restoral import circuits", err)
		} else if err != nil {
			return err
		}
		if r.ReportedAt, err = parseTime("reported-at", *reported, c.Zone); err != nil {
			return err
		}
		if r.DetectedAt, err = parseTime("detected-at", *detected, c.Zone); err != nil {
			return err
		}
		receipt, err := t.TakeReport(ctx, a.actor(), r)
		if err != nil {
			return err
		}
		if receipt.Joined {
			a.say("note: Circuit %s is already out, so the report was added to ticket %s.", c.ID, receipt.ID)
		}
		return a.showTicket(ctx, t, receipt.ID, out)
	}
	return cmd
}

func (a *app) ticketRestoreCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "restore TICKET", Short: "Record that service is back", Args: takes("a ticket's id")}
	var r tracker.Restoration
	flags, out := cmd.Flags(), outputFlags(cmd, reports.Table, reports.JSON)
	at := flags.String("at", "", "the `time` at which service came back, in the circuit's zone (default now)")
	flags.StringVar(&r.Action, "action", "", "what was done, in `words`")
	flagOf(cmd, &r.Cause, "cause", sla.ParseCause, "the `cause`: "+words.Or(sla.Causes()))
	flagOf(cmd, &r.Disposition, "disposition", tracker.ParseDisposition, "the `disposition`: "+words.Or(tracker.Dispositions()))
	reason := flags.String("reason", "", "why, in `words`; needed if this lifts a miss or a credit")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		t, err := a.existingRecord(cmd.Context())
		if err != nil {
			return err
		}
		_, err = t.Edit(cmd.Context(), a.actor(), tracker.Edit{Ticket: args[0], Reason: *reason, Do: func(ticket *tracker.Ticket, now time.Time) (err error) {
			if r.At, err = parseTime("at", *at, now.Location()); err != nil {
				return err
			}
			return tracker.Restore(r)(ticket, now)
		}})
		if faults := tracker.FaultsOf(err); len(faults) > 0 && faults[0].Field == tracker.FieldReason {
			return fmt.Errorf("--%w", err)
		} else if err != nil {
			return err
		}
		return a.showTicket(cmd.Context(), t, args[0], out)
	}
	return cmd
}

func (a *app) ticketShowCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "show TICKET", Short: "Show a ticket with its verdict, reasons and history", Args: takes("a ticket's id")}
	out := outputFlags(cmd, reports.Table, reports.JSON)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		t, err := a.existingRecord(cmd.Context())
		if err != nil {
			return err
		}
		return a.showTicket(cmd.Context(), t, args[0], out)
	}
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
		return a.write(out, func(w io.Writer, format reports.Format) error {
			if format == reports.JSON {
				ticket, encoder := reports.NewTicketJSON(j), json.NewEncoder(w)
				ticket.History = history
				encoder.SetIndent("", " ")
				return encoder.Encode(ticket)
			}
			var b strings.Builder
			for _, e := range history {
				b.WriteString(texttable.Item(e.Sentence(j.On.Zone)))
			}
			_, err := io.WriteString(w, reports.Explain(j)+"\nHistory\n"+b.String())
			return err
		})
	})
}

func (a *app) ticketListCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "list", Short: "List tickets, latest first", Args: takes()}
	var f tracker.Filter
	flags, out := cmd.Flags(), outputFlags(cmd, reports.Table, reports.JSON, reports.CSV)
	state := flags.String("state", "", "only this `state`")
	flags.StringVar(&f.Circuit, "circuit", "", "only the circuit with this `id`")
	flags.BoolVar(&f.Open, "open", false, "only tickets that are not restored")
	flagOf(cmd, &f.Status, "status", sla.ParseStatus, "only this `status`: "+words.Or(sla.Statuses()))
	flagOf(cmd, &f.From, "month", sla.ParseMonth, "only this `month`, like 2026-04")
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		if f.State, err = a.optionalState(*state); err != nil {
			return err
		}
		f.To = f.From
		a.warnIfNoDatabase()
		t, err := a.recordOrEmpty(cmd.Context())
		if err != nil {
			return err
		}
		return t.Read(cmd.Context(), func(v *tracker.View) error {
			return a.write(out, func(w io.Writer, format reports.Format) error {
				return reports.WriteTickets(w, format, v.Now, v.Tickets(f))
			})
		})
	}
	return cmd
}
