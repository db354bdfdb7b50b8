package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func (a *app) incidentOpenCommand() *cobra.Command {
	values := typed.Values{}
	cmd := a.openingCommand("open [CIRCUIT]...", "Open an incident, with a ticket for each circuit", cobra.ArbitraryArgs, values,
		func(_ context.Context, _ *tracker.Tracker, args []string) (tracker.Opening, error) {
			o := values.Answering911(true).Opening(0)
			o.Circuits = args
			return o, nil
		})
	cmd.Long = `Open an incident, with a ticket for each circuit. One that is already out joins with
the ticket that it has. Say with --affects whether 911 is affected; otherwise that is
stored as not known. With --restored-at it is a past incident, whose tickets raise no alert.`
	cmd.Example = `  restoral incident open --title "Fibre cut" --state WA --exchange Alder --affects 911` + "\n" +
		`  restoral incident open --title "Fibre cut" --file circuits.txt --affects no --yes`
	incidentFlags(cmd, values)
	require(cmd, "title")
	return cmd
}

func (a *app) incidentAddCommand() *cobra.Command {
	values := typed.Values{}
	return a.openingCommand("add INCIDENT [CIRCUIT]...", "Add circuits to an incident, with a ticket for each", takesIncidentAndIDs, values,
		func(ctx context.Context, t *tracker.Tracker, args []string) (tracker.Opening, error) {
			number, err := incidentNumber(ctx, t, args[0])
			o := values.Opening(number)
			o.Circuits = args[1:]
			return o, err
		})
}

func (a *app) openingCommand(use, short string, args cobra.PositionalArgs, values typed.Values,
	opening func(context.Context, *tracker.Tracker, []string) (tracker.Opening, error)) *cobra.Command {
	var circuits idList
	cmd := a.bulkCommand(use, short, args, values, func(ctx context.Context, t *tracker.Tracker, args []string) (tracker.Bulk, error) {
		o, err := opening(ctx, t, args)
		if err != nil {
			return nil, err
		}
		if o.State, err = stateFlag(t.Rules(), values[sla.FieldState]); err != nil {
			return nil, err
		}
		o.Circuits, err = circuits.read(a.stdin, o.Circuits)
		return o, err
	})
	circuits.bind(cmd, "circuits")
	fieldFlag(cmd, values, sla.FieldExchange, "take every circuit that this `exchange` has in service")
	fieldFlag(cmd, values, sla.FieldState, "the exchange's `state`")
	cmd.MarkFlagsRequiredTogether("state", "exchange")
	fieldFlag(cmd, values, tracker.FieldExcept, "leave out these `circuits`, with commas between")
	fieldFlag(cmd, values, sla.FieldDetectedAt, "the `time` at which the carrier first knew, in the circuits' zone (default now)")
	fieldFlag(cmd, values, sla.FieldRestoredAt, "for an outage that is over, the `time` at which service came back")
	return cmd
}

// gatherFlags choose the tickets to gather, and their incident.
type gatherFlags struct {
	tickets         idList
	into            string
	loose           bool
	state, exchange string
}

func (a *app) incidentGatherCommand() *cobra.Command {
	var f gatherFlags
	values := typed.Values{}
	cmd := a.bulkCommand("gather [TICKET]...", "Put tickets that are on record into a new incident, or --into one", cobra.ArbitraryArgs, values,
		func(ctx context.Context, t *tracker.Tracker, args []string) (_ tracker.Bulk, err error) {
			var number int64
			if f.into != "" {
				if number, err = incidentNumber(ctx, t, f.into); err != nil {
					return nil, err
				}
			}
			g := values.Answering911(number == 0).Gathering(number)
			g.Tickets, err = a.ticketsToGather(ctx, t, &f, args)
			return g, err
		})
	cmd.Example = `  restoral incident gather --loose --state WA --exchange Alder --title "Fibre cut" --affects no` + "\n  restoral incident gather RT-000041 RT-000042 --into RI-000003"
	f.tickets.bind(cmd, "tickets")
	cmd.Flags().StringVar(&f.into, "into", "", "the `incident` to put them in (default a new one, which needs --title)")
	cmd.Flags().BoolVar(&f.loose, "loose", false, "take every open outage on the network side that is in no incident")
	cmd.Flags().StringVar(&f.state, "state", "", "with --loose, only this `state`")
	cmd.Flags().StringVar(&f.exchange, "exchange", "", "with --loose, only this `exchange`")
	incidentFlags(cmd, values)
	cmd.MarkFlagsOneRequired("into", "title")
	return cmd
}

func (a *app) ticketsToGather(ctx context.Context, t *tracker.Tracker, f *gatherFlags, args []string) ([]string, error) {
	listed, err := f.tickets.read(a.stdin, args)
	switch {
	case err != nil:
		return nil, err
	case !f.loose && f.state+f.exchange != "":
		return nil, usagef("--state and --exchange need --loose")
	case f.loose == (len(listed) > 0):
		return nil, usagef("gather needs either some tickets or --loose")
	case !f.loose:
		return listed, nil
	}
	state, err := stateFlag(t.Rules(), f.state)
	if err != nil {
		return nil, err
	}
	loose, err := tracker.Get(ctx, t, func(v *tracker.View) ([]string, error) { return v.LooseTickets(state, f.exchange) })
	if err == nil && len(loose) == 0 {
		return nil, errors.New("nothing was saved: no open outage there is outside an incident")
	}
	return loose, err
}
