package main

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// changeFlags say how far adopting or dropping a pack reaches.
type changeFlags struct {
	reach  tracker.PackChange
	dryRun bool
}

func (f *changeFlags) bind(cmd *cobra.Command) *cobra.Command {
	flagOf(cmd, &f.reach.From, "from", f.parseFrom, "the `date` from which this holds, or \"always\" (default today; always, on a record with no tickets)")
	cmd.Flags().StringVar(&f.reach.Company, "company", "", "only for the company with this short `name` (default all)")
	cmd.Flags().StringVar(&f.reach.Reason, "reason", "", "why, in `words`")
	cmd.Flags().BoolVar(&f.dryRun, "dry-run", false, "show what would change, and store nothing")
	return cmd
}

func (f *changeFlags) parseFrom(text string) (time.Time, error) {
	f.reach.Always = strings.EqualFold(text, "always")
	if f.reach.Always {
		return time.Time{}, nil
	}
	return typed.Date(text)
}

func (a *app) adoptCommand() *cobra.Command {
	var f changeFlags
	return f.bind(&cobra.Command{
		Use:   "adopt ID|FILE...",
		Short: "Put a pack of the library, or one of your own, in force on the record",
		Long: `Put packs in force on the record, after showing what that changes. A pack whose id
is in force already gets the new text from that date on.`,
		Example: "  restoral rules adopt il-732 --from 2026-01-01 --dry-run\n  restoral rules adopt tariff.yaml --company east",
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return usagef("adopt needs a pack's id or file; see restoral rules library")
			}
			packs, err := findPacks(args...)
			if err != nil {
				return err
			}
			changes := make([]tracker.PackChange, len(packs))
			for i, p := range packs {
				changes[i] = f.reach
				changes[i].Adopt = p
			}
			return a.changePacks(cmd.Context(), changes, f.dryRun)
		},
	})
}

func (a *app) dropCommand() *cobra.Command {
	var f changeFlags
	return f.bind(&cobra.Command{
		Use:     "drop ID...",
		Short:   "End a pack on the record; what it judged before that date stands",
		Example: "  restoral rules drop il-732 --from 2027-01-01\n  restoral rules drop ID MO MT UT AZ --from always",
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return usagef("drop needs a pack's id; see restoral rules list")
			}
			changes := make([]tracker.PackChange, len(args))
			for i, id := range args {
				changes[i] = f.reach
				changes[i].Drop = sla.PackID(id)
			}
			return a.changePacks(cmd.Context(), changes, f.dryRun)
		},
	})
}

// changePacks makes the database only for changes that can be stored.
func (a *app) changePacks(ctx context.Context, changes []tracker.PackChange, dryRun bool) error {
	t, err := a.recordOrEmpty(ctx)
	if err != nil {
		return err
	}
	var forecast *reports.Forecast
	err = t.Read(ctx, func(v *tracker.View) (err error) {
		if forecast, err = a.filer(t).Forecast(v, changes...); err != nil {
			return asFlags(err)
		}
		return a.showForecast(v, forecast, changes)
	})
	switch {
	case err != nil:
		return err
	case dryRun:
		return a.print("\nDry run: nothing was stored.\n")
	case len(forecast.Events) == 0:
		return nil
	case !db.Exists(a.config.DB):
		if t, err = a.record(ctx); err != nil {
			return err
		}
	}
	done, err := t.ChangePacks(ctx, a.actor(), forecast.Seen, changes...)
	if err != nil {
		return err
	}
	text := "\n"
	for _, e := range done.Events {
		text += "On record: " + e.Sentence() + ".\n"
	}
	if slices.ContainsFunc(changes, bringsDuties) {
		text += "Outages can now bring duties to tell someone. See restoral duty list, with --from for past ones, and restoral centre list.\n"
	}
	a.noteBuiltIn(done.Rules)
	return a.print(text)
}

func bringsDuties(c tracker.PackChange) bool { return c.Adopt != nil && c.Adopt.HasDuties() }

func (a *app) showForecast(v *tracker.View, forecast *reports.Forecast, changes []tracker.PackChange) error {
	var b strings.Builder
	for _, e := range forecast.Events {
		if e.Action == tracker.PackDropped {
			fmt.Fprintf(&b, "Drop %s %s.\n", e.Pack, e.Reach)
			continue
		}
		p := e.Texts[0]
		fmt.Fprintf(&b, "Adopt %s %s: %s. It applies to %s.\n%s", p.ID, e.Reach, p.Citation(), p.AppliesTo, describeLimits(p))
	}
	if _, err := v.Company(changes[0].Company); tracker.KindOf(err) == tracker.NotFound {
		a.say("warning: %v, so this holds no circuit yet", err)
	}
	return a.print(b.String() + forecast.String())
}

// noteBuiltIn reminds a carrier that has packs of its own of those that are Onvoy's.
func (a *app) noteBuiltIn(rules *sla.Rules) {
	var ids []string
	for _, p := range rules.Packs() {
		if p.BuiltIn() && p.Current() {
			ids = append(ids, string(p.ID))
		}
	}
	if len(ids) > 0 {
		a.say("note: The built-in tariffs of Onvoy, LLC are still in force in %s. If they are not yours: restoral rules drop %s --from always",
			words.And(ids), strings.Join(ids, " "))
	}
}
