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

const aCentre = "a centre's number or name"

func (a *app) centreCommand() *cobra.Command {
	return group("centre", "Keep the 911 and 988 centres that serve each exchange, and their contacts",
		a.centreListCommand(), a.centreAddCommand(), a.centreEditCommand(), a.centreConfirmCommand(),
		a.onRecord("remove CENTRE", "Take a centre off the list; the notices that it had are kept", takes(aCentre), a.removeCentre))
}

func (a *app) centreListCommand() *cobra.Command {
	var out *output
	cmd := a.onSnapshot("list", "List the centres, and what is missing or out of date", takes(), func(v *tracker.View, _ []string) error {
		list, err := reports.NewCentreListJSON(v)
		if err != nil {
			return err
		}
		text := "No centre is on record; add one with restoral centre add.\n"
		if len(list.Centres) > 0 {
			text = centresText(list.Centres)
		}
		return show(a, out, list, text+section("Exchanges with no centre", unservedItems(list.Unserved)))
	})
	out = outputFlags(cmd, reports.Table, reports.JSON)
	return cmd
}

func centresText(centres []reports.CentreJSON) string {
	t := texttable.New(">CENTRE", "FOR", "NAME", "STATE", "EXCHANGES", "CONTACT", "PHONE", "E-MAIL", "CONFIRMED")
	var faults []string
	for _, c := range centres {
		confirmed := "never"
		if c.ConfirmedAt != nil {
			confirmed = *c.ConfirmedAt
		}
		exchanges := cmp.Or(strings.Join(c.Exchanges, ", "), "all")
		t.Add(strconv.FormatInt(c.Number, 10), string(c.Facility), c.Name, string(c.State), exchanges, c.Contact, c.Phone, c.Email, confirmed)
		if c.Lapsed {
			faults = append(faults, c.Name+": its contact has not been confirmed within a year.")
		}
		if len(c.Unknown) > 0 {
			faults = append(faults, fmt.Sprintf("%s: no circuit is in service in %s; check the spelling.", c.Name, words.And(c.Unknown)))
		}
	}
	return t.String() + section("To look at", faults)
}

func unservedItems(unserved []reports.UnservedJSON) (items []string) {
	byFacility := map[sla.Mark][]string{}
	for _, u := range unserved {
		byFacility[u.Facility] = append(byFacility[u.Facility], sla.Exchange{State: u.State, Name: u.Exchange}.String())
	}
	for _, facility := range []sla.Mark{sla.Mark911, sla.Mark988} {
		if places := byFacility[facility]; places != nil {
			items = append(items, fmt.Sprintf("For %s: %s.", facility, strings.Join(places, "; ")))
		}
	}
	return items
}

func centreFlags(cmd *cobra.Command, values typed.Values) {
	fieldFlag(cmd, values, sla.FieldFacility, "the `facility`: 911 or 988 (for a new centre, default 911)")
	fieldFlag(cmd, values, sla.FieldState, "its `state`")
	fieldFlag(cmd, values, duties.FieldExchanges, "the `exchanges` that it serves, with commas between; with none, all of the state")
	fieldFlag(cmd, values, tracker.FieldContact, "the `name` or post to ask for")
	fieldFlag(cmd, values, sla.FieldPhone, "the `number` to call in an outage")
	fieldFlag(cmd, values, duties.FieldEmail, "the `address` for written notices")
	fieldFlag(cmd, values, duties.FieldConfirmedAt, "the `date` on which the centre last confirmed these, or \"today\"")
}

func (a *app) centreAddCommand() *cobra.Command {
	var out *output
	values := typed.Values{}
	cmd := a.onRecord("add NAME", "Add a centre", takes("the centre's name"), func(ctx context.Context, t *tracker.Tracker, args []string) error {
		values[duties.FieldName] = args[0]
		return a.saveCentre(ctx, t, duties.CentreEdit{Do: values.Centre}, out)
	})
	cmd.Example = `  restoral centre add "Alder County 911" --state WA --exchanges Alder,Birch --phone 360-555-0111 --email psap@example.com --confirmed-at today`
	out = resultFlags(cmd)
	centreFlags(cmd, values)
	require(cmd, "state", "phone")
	return cmd
}

// centreChangeCommand makes one that sets some values in a centre on record.
func (a *app) centreChangeCommand(name, short string, values typed.Values) *cobra.Command {
	var out *output
	cmd := a.onRecord(name+" CENTRE", short, takes(aCentre), func(ctx context.Context, t *tracker.Tracker, args []string) error {
		if len(values) == 0 {
			return usagef("%s needs something to set, such as --phone", name)
		}
		c, err := findCentre(ctx, t, args[0])
		if err != nil {
			return err
		}
		return a.saveCentre(ctx, t, duties.CentreEdit{Number: c.Number, Do: values.Centre}, out)
	})
	out = resultFlags(cmd)
	return cmd
}

func (a *app) centreEditCommand() *cobra.Command {
	values := typed.Values{}
	cmd := a.centreChangeCommand("edit", "Change a centre; an empty value clears a field", values)
	fieldFlag(cmd, values, duties.FieldName, "its `name`")
	centreFlags(cmd, values)
	return cmd
}

func (a *app) centreConfirmCommand() *cobra.Command {
	return a.centreChangeCommand("confirm", "Record that a centre confirmed its contact today", typed.Values{duties.FieldConfirmedAt: "today"})
}

func findCentre(ctx context.Context, t *tracker.Tracker, named string) (*duties.Centre, error) {
	return tracker.Get(ctx, t, func(v *tracker.View) (*duties.Centre, error) { return duties.LookupCentre(v, named) })
}

func (a *app) saveCentre(ctx context.Context, t *tracker.Tracker, edit duties.CentreEdit, out *output) error {
	saved, err := duties.EditCentre(ctx, t, a.actor(), edit)
	if err != nil {
		return err
	}
	if !saved.Changed {
		a.say("note: Nothing was changed.")
	}
	centres, err := tracker.Get(ctx, t, func(v *tracker.View) ([]reports.CentreJSON, error) { return reports.NewCentresJSON(v, saved.Centre) })
	if err != nil {
		return err
	}
	return show(a, out, centres[0], centresText(centres))
}

func (a *app) removeCentre(ctx context.Context, t *tracker.Tracker, args []string) error {
	c, err := findCentre(ctx, t, args[0])
	if err != nil {
		return err
	}
	_, err = duties.EditCentre(ctx, t, a.actor(), duties.CentreEdit{Number: c.Number, Do: duties.RemoveCentre})
	return a.done(err, "%s is removed. The notices that it had are kept.", c.Name)
}
