package main

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func (a *app) rulesCommand() *cobra.Command {
	return group("rules", "Look at, adopt and drop rule packs",
		a.onRules("list", "List the rule packs in use", takes(), a.listPacks), a.rulesShowCommand(),
		a.onRules("check [FILE|FOLDER|ID]...", "Check rule packs and run their examples; by default, those in use", nil, a.checkPacks),
		a.libraryCommand(), a.templateCommand(), a.adoptCommand(), a.dropCommand(), a.rulesHistoryCommand())
}

// onRules makes a command that looks at the packs in use, with or without a database.
func (a *app) onRules(use, short string, args cobra.PositionalArgs, run func(*sla.Rules, []string) error) *cobra.Command {
	return &cobra.Command{Use: use, Short: short, Args: args, RunE: func(cmd *cobra.Command, args []string) error {
		rules, err := a.rulesAtHand(cmd.Context())
		if err != nil {
			return err
		}
		return run(rules, args)
	}}
}

func (a *app) listPacks(rules *sla.Rules, _ []string) error {
	t := texttable.New("STATE", "NAME", "ID", "TITLE", "ZONE", ">VERSIONS", "IN FORCE", "FROM")
	for _, p := range rules.Packs() {
		state, name, zone := "all", "Federal", "each circuit's"
		if p.State != "" {
			state, name, zone = string(p.State), p.Name, p.Zone.String()
		}
		t.Add(state, name, string(p.ID), p.Citation(), zone, words.Number(len(p.Provisions())), p.InForce(), p.File)
	}
	return a.printTable(t, "No pack is in force; see restoral rules library.", nil)
}

func (a *app) libraryCommand() *cobra.Command {
	return &cobra.Command{Use: "library", Short: "List the Commissions' rules that can be adopted", Args: takes(), RunE: func(*cobra.Command, []string) error {
		t := texttable.New("ID", "STATE", "RULE", "COMMISSION")
		for _, p := range sla.Library() {
			t.Add(string(p.ID), cmp.Or(string(p.State), "all"), p.Tariff, p.Commission)
		}
		return a.print(t.String() + "\n" + texttable.Paragraph("None is in force until it is adopted. restoral rules show ID says what one rests on, and what it leaves out. "+sla.CounselAdvice))
	}}
}

func (a *app) rulesShowCommand() *cobra.Command {
	var asYAML bool
	cmd := a.onRules("show ID|STATE|FILE", "Show a pack in plain words; a state stands for its lead pack", takes("a pack's id, a state or a file"), func(rules *sla.Rules, args []string) error {
		pack, err := packToShow(rules, args[0])
		switch {
		case err != nil:
			return err
		case asYAML:
			return a.print(pack.Source)
		}
		return a.print(describePack(pack))
	})
	cmd.Flags().BoolVar(&asYAML, "yaml", false, "print the pack itself, to copy and change")
	return cmd
}

func packToShow(rules *sla.Rules, name string) (*sla.Pack, error) {
	pack, stateErr := rules.Pack(sla.State(name))
	if stateErr == nil {
		return pack, nil
	}
	if pack, err := rules.Named(name); err == nil {
		return pack, nil
	}
	if _, err := os.Stat(name); err != nil && sla.Shipped(name) == nil {
		return nil, fmt.Errorf("%q %w; nor is it a file, or a pack in force or in the library", name, stateErr)
	}
	packs, err := findPacks(name)
	if err != nil {
		return nil, err
	}
	return packs[0], nil
}

func (a *app) checkPacks(rules *sla.Rules, args []string) (err error) {
	packs := rules.Packs()
	if len(args) > 0 {
		if packs, err = findPacks(args...); err != nil {
			return err
		}
		if _, err := sla.Builtin().With(packs...); err != nil {
			return err
		}
	}
	var b strings.Builder
	var errs []error
	for _, p := range packs {
		if err := p.CheckExamples(); err != nil {
			errs = append(errs, err)
			continue
		}
		counts := words.Count(len(p.Provisions()), "version")
		if p.Examples() > 0 {
			counts += ", " + words.Count(p.Examples(), "example")
		}
		fmt.Fprintf(&b, "ok: %s, %s (%s)\n", p.ID, counts, p.File)
	}
	return errors.Join(append(errs, a.print(b.String()))...)
}

func (a *app) rulesHistoryCommand() *cobra.Command {
	return a.onSnapshot("history", "List who adopted, changed and dropped the record's packs", takes(), func(v *tracker.View, _ []string) error {
		localTime, err := a.timeWriter(v)
		if err != nil {
			return err
		}
		events, err := v.PackEvents()
		t := texttable.New("WHEN", "BY", "WHAT", "REASON")
		for _, e := range events {
			t.Add(localTime(e.At), e.Actor, e.Sentence(), e.Reason)
		}
		return a.printTable(t, "No pack has been adopted or dropped, so the five built-in tariffs of Onvoy, LLC are in force.", err)
	})
}

func describePack(p *sla.Pack) string {
	facts := texttable.New("", "")
	if p.State != "" {
		facts.Add("State", fmt.Sprintf("%s (%s)", p.Name, p.State))
	} else {
		facts.Add("State", "all: the pack is federal")
	}
	facts.Add(words.Capital(p.Authority.Noun()), p.Citation())
	if p.Commission != "" {
		facts.Add("Commission", p.Commission)
	}
	facts.Add("Applies to", p.AppliesTo.String())
	if p.Zone != nil {
		facts.Add("Default zone", p.Zone.String())
	}
	for _, service := range slices.Sorted(maps.Keys(p.ListedRates)) {
		facts.Add("Listed rate", words.Dollars(p.ListedRates[service])+" a month for "+string(service))
	}
	facts.Add("Id", string(p.ID))
	facts.Add("Pack", p.File+", SHA-256 "+p.Digest)

	var b strings.Builder
	for _, version := range p.Provisions() {
		if version.From.IsZero() {
			b.WriteString("\nRules\n")
		} else {
			b.WriteString("\nRules for tickets that start from " + version.From.Format(time.DateOnly) + "\n")
		}
		for _, rule := range version.Rules {
			b.WriteString(texttable.Item(rule.String()))
		}
	}
	return facts.String() + b.String() + describeLimits(p)
}

// describeLimits says what a pack rests on, and what it leaves out.
func describeLimits(p *sla.Pack) (text string) {
	if p.RestsOn != "" {
		text += "\nWhat it rests on\n" + texttable.Item(p.RestsOn)
	}
	if p.NotCovered != "" {
		text += "\nNot covered\n" + texttable.Item(p.NotCovered)
	}
	if text != "" {
		text += "\n" + texttable.Paragraph(sla.CounselAdvice)
	}
	return text
}
