package main

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/cmd/internal/wording"
	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func (a *app) companyCommand() *cobra.Command {
	return group("company", "Keep the letterhead, signer and Commission addresses of the carrier and its companies",
		a.onSnapshot("list", "List the carrier and its companies, as their filings show them", takes(), a.listCompanies), a.companySetCommand())
}

func (a *app) listCompanies(v *tracker.View, _ []string) error {
	carrier, err := v.Company("")
	if err != nil {
		return err
	}
	companies, err := v.Companies()
	if err != nil {
		return err
	}
	t := texttable.New("COMPANY", "LEGAL NAME", "ADDRESS", "CONTACT", "SIGNER", "COMMISSIONS ON RECORD")
	for _, c := range slices.Insert(companies, 0, carrier) {
		head, err := a.config.Letterhead.For(v, c.Name)
		if err != nil {
			return err
		}
		t.Add(cmp.Or(c.Name, "(the carrier)"), head.Name, head.Address, head.Contact, head.Signer, commissionsText(c.Commissions))
	}
	a.noteSettings(&carrier)
	return a.print(t.String())
}

func commissionsText(byState map[sla.State][]string) string {
	var parts []string
	for _, state := range slices.Sorted(maps.Keys(byState)) {
		parts = append(parts, string(state)+"="+strings.Join(byState[state], ","))
	}
	return strings.Join(parts, " ")
}

// noteSettings says which of the carrier's details on record are outranked.
func (a *app) noteSettings(carrier *tracker.Company) {
	recorded := typed.CompanyValues(carrier, slices.Collect(maps.Keys(carrier.Commissions)))
	settings := wording.CarrierSettings(a.config.Letterhead, a.config.Notify.Commissions)
	for _, field := range slices.Sorted(maps.Keys(settings)) {
		if s := settings[field]; recorded[field] != "" && recorded[field] != s.Value {
			a.say("note: The setting %s, %q, outranks the carrier's %q on record.", s.Name, s.Value, recorded[field])
		}
	}
}

func (a *app) companySetCommand() *cobra.Command {
	values := typed.Values{}
	var commissions []string
	cmd := a.onRecord("set [NAME]", "Set a company's details; with no name, the carrier's own", cobra.MaximumNArgs(1), func(ctx context.Context, t *tracker.Tracker, args []string) error {
		for _, text := range commissions {
			state, addresses, paired := strings.Cut(text, "=")
			if !paired {
				return usagef("--commission %q is not a state and its addresses; write it like XA=filings@commission.example", text)
			}
			pack, err := t.Rules().Pack(sla.State(state))
			if err != nil {
				return usagef("--commission %q %v", state, err)
			}
			field := typed.CommissionField(pack.State)
			values[field] += "," + addresses
		}
		if len(values) == 0 {
			return usagef("set needs something to set, such as --legal-name")
		}
		name := ""
		if len(args) > 0 {
			name = strings.TrimSpace(args[0])
		}
		return a.setCompany(ctx, t, name, values)
	})
	cmd.Example = `  restoral company set --legal-name "Example Telephone Co." --signer "A. Sample, President"` + "\n  restoral company set east --commission IL=filings@commission.example"
	fieldFlag(cmd, values, tracker.FieldLegalName, "the `name` that heads its filings")
	fieldFlag(cmd, values, sla.FieldAddress, "its postal `address`")
	fieldFlag(cmd, values, tracker.FieldContact, "a phone number or mail address, as `text`")
	fieldFlag(cmd, values, tracker.FieldSigner, "the `name` and title of who signs")
	cmd.Flags().StringArrayVar(&commissions, "commission", nil, "where a state's filings are mailed, as `STATE=ADDRESS`,...; STATE= clears it")
	return cmd
}

func (a *app) setCompany(ctx context.Context, t *tracker.Tracker, name string, values typed.Values) error {
	_, err := tracker.Get(ctx, t, func(v *tracker.View) (tracker.Company, error) { return v.Company(name) })
	isNew := tracker.KindOf(err) == tracker.NotFound
	if err != nil && !isNew {
		return err
	}
	var saved *tracker.Company
	changed, err := t.EditCompany(ctx, a.actor(), name, func(c *tracker.Company) error {
		saved = c
		return values.Company(c)
	})
	if err != nil {
		return err
	}
	if name == "" {
		a.noteSettings(saved)
	}
	switch {
	case !changed:
		return a.printLine("Nothing was changed.")
	case isNew:
		return a.printLine("%s is a new company. No circuit names it yet.", name)
	}
	return a.printLine("The details of %s are saved. Filings that are made keep those that they had.", cmp.Or(saved.Name, "the carrier"))
}
