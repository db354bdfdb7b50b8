package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// editCommand makes a command that applies an op to a ticket, and shows it.
func (a *app) editCommand(use, short string, op tracker.Op) *cobra.Command {
	var out *output
	var reason string
	cmd := a.onRecord(use+" TICKET", short, takes("a ticket's id"), func(ctx context.Context, t *tracker.Tracker, args []string) error {
		if _, err := t.Edit(ctx, a.actor(), tracker.Edit{Ticket: args[0], Reason: reason, Do: op}); err != nil {
			return asFlags(err)
		}
		return a.showTicket(ctx, t, args[0], out)
	})
	out = outputFlags(cmd, reports.Table, reports.JSON)
	cmd.Flags().StringVar(&reason, "reason", "", "why, in `words`; needed for an excuse, a correction, a void, and whatever lifts a miss or a credit")
	return cmd
}

// asFlags says that a missing reason or confirmation is a flag to add.
func asFlags(err error) error {
	if faults := tracker.FaultsOf(err); len(faults) > 0 && (faults[0].Field == tracker.FieldReason || faults[0].Field == tracker.FieldConfirm) {
		return fmt.Errorf("--%w", err)
	}
	return err
}

func closingFlags(cmd *cobra.Command, values typed.Values) {
	fieldFlag(cmd, values, tracker.FieldAction, "what was done, in `words`")
	fieldFlag(cmd, values, sla.FieldCause, "the `cause`: "+words.Or(sla.Causes()))
	fieldFlag(cmd, values, tracker.FieldDisposition, "the `disposition`: "+words.Or(tracker.Dispositions()))
}

func (a *app) ticketRestoreCommand() *cobra.Command {
	values := typed.Values{}
	cmd := a.editCommand("restore", "Record that service is back", values.Restore)
	cmd.Flags().Var(fieldValue{values, sla.FieldRestoredAt}, "at", "the `time` at which service came back, in the circuit's zone (default now)")
	closingFlags(cmd, values)
	return cmd
}

func (a *app) ticketEditCommand() *cobra.Command {
	values := typed.Values{}
	cmd := a.editCommand("edit", "Change, excuse, correct or void a ticket; an empty value clears a field", values.Change)
	closingFlags(cmd, values)
	for _, field := range []sla.Field{sla.FieldReportedAt, sla.FieldDetectedAt, sla.FieldRestoredAt} {
		fieldFlag(cmd, values, field, "the `time`, in the circuit's zone")
	}
	fieldFlag(cmd, values, sla.FieldCircuit, "the circuit's `id`")
	fieldFlag(cmd, values, sla.FieldKind, "the `kind`: "+words.Or(sla.Kinds()))
	fieldFlag(cmd, values, sla.FieldExcuse, "the `excuse`: "+words.Or(sla.Excuses()))
	fieldFlag(cmd, values, sla.FieldHolds, "all of its `holds`, as a file has them")
	fieldFlag(cmd, values, tracker.FieldDescription, "the trouble, in `words`")
	fieldFlag(cmd, values, tracker.FieldAssignee, "the assignee's `name`")
	fieldFlag(cmd, values, sla.FieldEmergency, "an emergency; =no takes it back").NoOptDefVal = "yes"
	fieldFlag(cmd, values, sla.FieldVoid, "entered by mistake; =no takes it back").NoOptDefVal = "yes"
	return cmd
}

func (a *app) ticketNoteCommand() *cobra.Command {
	return a.onRecord("note TICKET TEXT", "Add a note to a ticket's history", takes("a ticket's id", "the note"), func(ctx context.Context, t *tracker.Tracker, args []string) error {
		_, err := t.Note(ctx, a.actor(), args[0], args[1])
		return a.done(err, "The note is added.")
	})
}
