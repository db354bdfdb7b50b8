package main

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/internal/output/texttable"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

func (a *app) rulesCommand() *cobra.Command {
	list := &cobra.Command{Use: "list", Short: "List the rule packs in use", Args: takes(), RunE: func(*cobra.Command, []string) error {
		t := texttable.New("STATE", "NAME", "TARIFF", "ZONE", ">VERSIONS", "FROM")
		for _, p := range a.rules.Packs() {
			t.Add(string(p.State), p.Name, p.Tariff, p.Zone.String(), words.Number(len(p.Provisions())), p.File)
		}
		return a.print(t.String())
	}}

	show := &cobra.Command{Use: "show STATE", Short: "Show a state's rules in plain words", Args: takes("a state")}
	asYAML := show.Flags().Bool("yaml", false, "print the pack itself, to copy and change")
	show.RunE = func(_ *cobra.Command, args []string) error {
		pack, err := a.rules.Pack(sla.State(args[0]))
		switch {
		case err != nil:
			return fmt.Errorf("%q %w", args[0], err)
		case *asYAML:
			return a.print(pack.Source)
		}
		return a.print(describePack(pack))
	}

	check := &cobra.Command{Use: "check [FILE|FOLDER]...", Short: "Check rule packs, by default those in use", RunE: func(_ *cobra.Command, args []string) (err error) {
		packs := a.rules.Packs()
		if len(args) > 0 {
			if packs, err = readPacks(args...); err != nil {
				return err
			}
		}
		if _, err := a.rules.With(packs...); err != nil {
			return err
		}
		var b strings.Builder
		for _, p := range packs {
			fmt.Fprintf(&b, "ok: %s, %s (%s)\n", p.State, words.Count(len(p.Provisions()), "version"), p.File)
		}
		return a.print(b.String())
	}}
	return group("rules", "Look at the tariffs' rule packs", list, show, check)
}

func describePack(p *sla.Pack) string {
	facts := texttable.New("", "")
	facts.Add("State", fmt.Sprintf("%s (%s)", p.Name, p.State))
	facts.Add("Tariff", p.Carrier+", "+p.Tariff)
	facts.Add("Commission", p.Commission)
	facts.Add("Default zone", p.Zone.String())
	for _, service := range slices.Sorted(maps.Keys(p.ListedRates)) {
		facts.Add("Listed rate", words.Dollars(p.ListedRates[service])+" a month for "+string(service))
	}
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
	return facts.String() + b.String()
}

// readPacks reads files, and the YAML files of folders. It lists every fault.
func readPacks(paths ...string) (packs []*sla.Pack, err error) {
	var errs []error
	for _, path := range paths {
		files, err := packFiles(path)
		errs = append(errs, err)
		for _, file := range files {
			pack, err := readPack(file)
			packs, errs = append(packs, pack), append(errs, err)
		}
	}
	return packs, errors.Join(errs...)
}

func readPack(file string) (*sla.Pack, error) {
	f, err := os.Open(file)
	if err != nil {
		return nil, err
	}
	// One byte too many is enough to have it refused.
	source, err := io.ReadAll(io.LimitReader(f, sla.LargestPack+1))
	if err := errors.Join(err, f.Close()); err != nil {
		return nil, err
	}
	return sla.ParsePack(file, source)
}

func packFiles(path string) (files []string, err error) {
	if info, err := os.Stat(path); err != nil {
		return nil, fmt.Errorf("rule packs: %w", err)
	} else if !info.IsDir() {
		return []string{path}, nil
	}
	entries, err := os.ReadDir(path)
	for _, e := range entries {
		if ext := strings.ToLower(filepath.Ext(e.Name())); ext == ".yaml" || ext == ".yml" {
			files = append(files, filepath.Join(path, e.Name()))
		}
	}
	if err == nil && len(files) == 0 {
		return nil, fmt.Errorf("rule packs: %s holds no .yaml file", path)
	}
	return files, err
}
