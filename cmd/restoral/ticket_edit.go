package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/internal/field"
	"github.com/restoral/restoral/internal/input/typed"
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

// asFlags says that a fault in a reason, a confirmation or the like is in its flag.
func asFlags(err error) error {
	flags := []sla.Field{tracker.FieldReason, tracker.FieldConfirm, sla.FieldCompany, tracker.FieldFrom}
	if faults := tracker.FaultsOf(err); len(faults) > 0 && slices.Contains(flags, faults[0].Field) {
		return fmt.Errorf("--%w", err)
	}
	return err
}

// fieldFlags adds a flag for each of some fields.
func fieldFlags[T any](cmd *cobra.Command, values typed.Values, fields field.List[T]) {
	for _, f := range fields {
		flag := fieldFlag(cmd, values, f.Name, f.Help)
		if _, yesOrNo := f.Value.(field.Flag[T]); yesOrNo {
			flag.NoOptDefVal = "yes"
		}
	}
}

func (a *app) ticketRestoreCommand() *cobra.Command {
	values := typed.Values{}
	cmd := a.editCommand("restore", "Record that service is back", values.Restore)
	cmd.Flags().Var(fieldValue{values, sla.FieldRestoredAt}, "at", "the `time` at which service came back, in the circuit's zone (default now)")
	fieldFlags(cmd, values, tracker.TicketFields().Only(tracker.FieldAction, sla.FieldCause, tracker.FieldCauseCode, tracker.FieldDisposition))
	return cmd
}

func (a *app) ticketEditCommand() *cobra.Command {
	values := typed.Values{}
	cmd := a.editCommand("edit", "Change, excuse, correct or void a ticket; an empty value clears a field", values.Change)
	fieldFlags(cmd, values, tracker.TicketFields().With(field.Typed))
	return cmd
}

func (a *app) ticketNoteCommand() *cobra.Command {
	return a.onRecord("note TICKET TEXT", "Add a note to a ticket's history", takes("a ticket's id", "the note"), func(ctx context.Context, t *tracker.Tracker, args []string) error {
		_, err := t.Note(ctx, a.actor(), args[0], args[1])
		return a.done(err, "The note is added.")
	})
}
