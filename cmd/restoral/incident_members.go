package main

import (
	"context"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// membersCommand makes one that changes all of an incident's tickets, or those that are listed or pass a filter.
func (a *app) membersCommand(name, short string, kind tracker.BulkKind, values typed.Values) *cobra.Command {
	var listed idList
	cmd := a.bulkCommand(name+" INCIDENT [TICKET|CIRCUIT]...", short, takesIncidentAndIDs, values, func(ctx context.Context, t *tracker.Tracker, args []string) (tracker.Bulk, error) {
		number, err := incidentNumber(ctx, t, args[0])
		if err != nil {
			return nil, err
		}
		for _, filter := range []sla.Field{sla.FieldExchange, sla.FieldService, typed.FieldStatus} {
			if text, given := values[filter]; given && strings.TrimSpace(text) == "" {
				return nil, usagef("--%s is empty, which would take every ticket; give it a value, or leave it out", filter)
			}
		}
		change, err := values.MemberChange(number, kind)
		if err != nil {
			return nil, err
		}
		change.Members.IDs, err = listed.read(a.stdin, args[1:])
		return change, err
	})
	cmd.Long = short + ".\nWith no list and no filter, it takes all of the incident's tickets that it applies to."
	listed.bind(cmd, "tickets or circuits")
	fieldFlag(cmd, values, sla.FieldExchange, "only those in this `exchange`")
	fieldFlag(cmd, values, sla.FieldService, "only those of this `service`")
	fieldFlag(cmd, values, typed.FieldStatus, "only those with this `status`: open or restored")
	fieldFlag(cmd, values, typed.FieldCalled, "only those whose customer has called; =no for the others").NoOptDefVal = "yes"
	fieldFlag(cmd, values, tracker.FieldExcept, "leave out these `ids` of tickets or circuits, with commas between")
	return cmd
}

func (a *app) incidentRestoreCommand() *cobra.Command {
	values := typed.Values{}
	cmd := a.membersCommand("restore", "Record that service is back, for all or some of its tickets", tracker.BulkRestore, values)
	cmd.Example = `  restoral incident restore RI-000003 --exchange Alder --at 14:20 --action "Spliced"`
	cmd.Flags().Var(fieldValue{values, sla.FieldRestoredAt}, "at", "the `time` at which service came back, in the incident's zone (default now)")
	fieldFlags(cmd, values, tracker.TicketFields().Only(tracker.FieldAction, sla.FieldCause, tracker.FieldCauseCode, tracker.FieldDisposition))
	return cmd
}

func (a *app) incidentCauseCommand() *cobra.Command {
	values := typed.Values{}
	cmd := a.membersCommand("cause", "Set the cause of all or some of its tickets", tracker.BulkCause, values)
	fieldFlag(cmd, values, sla.FieldCause, "the `cause`: "+words.Or(sla.Causes()))
	fieldFlags(cmd, values, tracker.TicketFields().Only(tracker.FieldCauseCode))
	cmd.MarkFlagsOneRequired("cause", "cause-code")
	return cmd
}

func (a *app) incidentExcuseCommand() *cobra.Command {
	values := typed.Values{}
	cmd := a.membersCommand("excuse", "Excuse all or some of its tickets", tracker.BulkExcuse, values)
	fieldFlag(cmd, values, sla.FieldExcuse, "the `excuse`: "+words.Or(sla.Excuses()))
	require(cmd, "excuse", "reason")
	return cmd
}

func (a *app) incidentUndoCommand() *cobra.Command {
	values := typed.Values{}
	return a.bulkCommand("undo ACTION", "Take back a bulk restoration, by the number that incident show gives it", takes("a bulk action's number"), values,
		func(_ context.Context, _ *tracker.Tracker, args []string) (tracker.Bulk, error) {
			number, err := strconv.ParseInt(args[0], 10, 64)
			if err != nil {
				return nil, usagef("%q is not a bulk action's number; restoral incident show lists them", args[0])
			}
			return tracker.Undo{Action: number, Reason: values[tracker.FieldReason]}, nil
		})
}
