package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/user"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/cmd/internal/config"
	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// app is what the commands share: the outside world, the settings and the record.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	environ        []string
	clock          func() time.Time

	flags struct {
		db, rules, config string
		demo              bool
	}
	started bool // the command line was understood

	config  *config.Config
	folder  []*sla.Pack // the packs of the rules folder
	rules   *sla.Rules  // those of a process that has no record: the built-in ones, under the folder's
	log     *slog.Logger
	cleanUp []func() error
}

func (a *app) configure() (err error) {
	if a.flags.demo {
		a.config, err = a.demoConfig()
	} else {
		a.config, err = a.loadConfig()
	}
	if err != nil {
		return err
	}
	a.config.DB = cmp.Or(a.flags.db, a.config.DB)
	a.config.Rules = cmp.Or(a.flags.rules, a.config.Rules)
	options := &slog.HandlerOptions{Level: a.config.LogLevel}
	if a.log = slog.New(slog.NewTextHandler(a.stderr, options)); a.config.LogJSON {
		a.log = slog.New(slog.NewJSONHandler(a.stderr, options))
	}
	a.rules = sla.Builtin()
	if a.config.Rules == "" {
		return nil
	}
	if a.folder, err = readPacks(a.config.Rules); err != nil {
		return err
	}
	a.rules, err = a.rules.With(a.folder...)
	return err
}

// rulesAtHand are the record's if there is one, for a command that can do without.
// Such a command has no business upgrading the database.
func (a *app) rulesAtHand(ctx context.Context) (*sla.Rules, error) {
	t, err := a.recordAsItIs(ctx)
	switch {
	case errors.Is(err, db.ErrOutdated):
		a.say("note: The database has yet to be upgraded, so any packs that it keeps are not used. restoral rules history upgrades it.")
		return a.rules, nil
	case err != nil:
		return nil, err
	case t == nil:
		return a.rules, nil
	}
	return t.Rules(), nil
}

// causeCodesAtHand are the record's, or none if it cannot be opened, which [app.rulesAtHand] tells of.
func (a *app) causeCodesAtHand(ctx context.Context) (tracker.CauseCodes, error) {
	t, unopened := a.recordAsItIs(ctx)
	if unopened == nil && t != nil {
		return tracker.Get(ctx, t, (*tracker.View).CauseCodes)
	}
	return tracker.CauseCodes{}, nil
}

// recordAsItIs neither makes a database nor upgrades one. It returns nil if there is none.
func (a *app) recordAsItIs(ctx context.Context) (*tracker.Tracker, error) {
	if !db.Exists(a.config.DB) {
		return nil, nil
	}
	database, err := db.OpenAsItIs(ctx, a.config.DB)
	if err != nil {
		return nil, err
	}
	a.cleanUp = append(a.cleanUp, database.Close)
	return tracker.Open(ctx, database, a.folder, a.clock)
}

func (a *app) loadConfig() (*config.Config, error) {
	file := cmp.Or(a.flags.config, a.getenv("RESTORAL_CONFIG"))
	if file != "" {
		if err := a.addSecrets(file); err != nil {
			return nil, err
		}
	}
	return config.Load(file, a.environ)
}

// addSecrets gives a command the variables that the service gets from beside its
// settings file. Those that are set already outrank them.
func (a *app) addSecrets(settingsFile string) error {
	secrets, err := config.Secrets(settingsFile)
	if err != nil { // a service may have been handed them by root
		a.say("warning: %v, so its secrets are not read", err)
	}
	for _, variable := range slices.Backward(secrets) { // the last of a name counts
		name, value, _ := strings.Cut(variable, "=")
		if a.getenv(name) != "" {
			continue
		}
		a.environ = append(a.environ, variable)
		// Libraries look for some themselves, such as PGPASSWORD.
		if err := os.Setenv(name, value); err != nil {
			return fmt.Errorf("a variable in restoral.env: %w", err)
		}
	}
	return nil
}

func (a *app) getenv(name string) string {
	for _, variable := range a.environ {
		if value, ok := strings.CutPrefix(variable, name+"="); ok {
			return value
		}
	}
	return ""
}

func (a *app) close() error {
	var errs []error
	for i := range a.cleanUp {
		errs = append(errs, a.cleanUp[len(a.cleanUp)-1-i]())
	}
	return errors.Join(errs...)
}

// record opens the database, making it if there is none.
func (a *app) record(ctx context.Context) (*tracker.Tracker, error) { return a.open(ctx, a.config.DB) }

// existingRecord refuses to make a database: from a mistyped path, an empty one
// would report a perfect month.
func (a *app) existingRecord(ctx context.Context) (*tracker.Tracker, error) {
	if !db.Exists(a.config.DB) {
		return nil, fmt.Errorf("there is no database at %s; import a file first, or name the database with --db", a.config.DB)
	}
	return a.record(ctx)
}

// recordOrEmpty stands an empty record in for a database that does not exist.
func (a *app) recordOrEmpty(ctx context.Context) (*tracker.Tracker, error) {
	if db.Exists(a.config.DB) {
		return a.record(ctx)
	}
	return a.emptyRecord(ctx)
}

func (a *app) emptyRecord(ctx context.Context) (*tracker.Tracker, error) {
	dir, err := a.scratchFolder()
	if err != nil {
		return nil, err
	}
	return a.open(ctx, filepath.Join(dir, "empty.db"))
}

func (a *app) scratchFolder() (string, error) {
	dir, err := os.MkdirTemp("", "restoral-")
	if err == nil {
		a.cleanUp = append(a.cleanUp, func() error { return os.RemoveAll(dir) })
	}
	return dir, err
}

func (a *app) warnIfNoDatabase() {
	if !db.Exists(a.config.DB) {
		a.say("warning: there is no database at %s yet", a.config.DB)
	}
}

func (a *app) open(ctx context.Context, location string) (*tracker.Tracker, error) {
	database, err := db.Open(ctx, location, db.Options{Backups: a.config.BackupsFolder()})
	if err != nil {
		return nil, err
	}
	a.cleanUp = append(a.cleanUp, database.Close)
	if warning := database.Warning(); warning != "" {
		a.say("warning: %s", warning)
	}
	t, err := tracker.Open(ctx, database, a.folder, a.clock)
	if err != nil {
		return nil, err
	}
	return t, a.warnOfUnknownPacks(ctx, t)
}

func (a *app) warnOfUnknownPacks(ctx context.Context, t *tracker.Tracker) error {
	err := t.DB().Read(ctx, func(tx *db.Tx) error { return t.On(time.Now).In(tx).CheckPacks("") })
	if tracker.KindOf(err) != tracker.Conflict {
		return err
	}
	a.say("warning: %v", err)
	return nil
}

// onRecord makes a command that works on the database, which must exist.
func (a *app) onRecord(use, short string, args cobra.PositionalArgs, run func(context.Context, *tracker.Tracker, []string) error) *cobra.Command {
	return &cobra.Command{Use: use, Short: short, Args: args, RunE: func(cmd *cobra.Command, args []string) error {
		t, err := a.existingRecord(cmd.Context())
		if err != nil {
			return err
		}
		return run(cmd.Context(), t, args)
	}}
}

// onSnapshot makes a command that reads one snapshot of the database.
func (a *app) onSnapshot(use, short string, args cobra.PositionalArgs, run func(*tracker.View, []string) error) *cobra.Command {
	return a.onRecord(use, short, args, func(ctx context.Context, t *tracker.Tracker, args []string) error {
		defer collectLessOften(passFloor)()
		return t.Read(ctx, func(v *tracker.View) error { return run(v, args) })
	})
}

// actor is whoever runs the command. Anyone who can open the database can do
// anything to it, so there is no role to check.
func (a *app) actor() tracker.Actor {
	name := cmp.Or(a.getenv("RESTORAL_ACTOR"), a.getenv("SUDO_USER"))
	if current, err := user.Current(); name == "" && err == nil {
		name = current.Username
	}
	return tracker.Actor{Name: cmp.Or(name, "command line"), Role: tracker.RoleAdmin, Source: tracker.SourceCommand}
}
