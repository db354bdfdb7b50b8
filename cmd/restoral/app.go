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
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/config"
	"github.com/restoral/restoral/internal/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// app is what the commands share: the outside world, the settings and the record.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	getenv         func(string) string
	clock          func() time.Time

	flags   struct{ db, rules, config string }
	started bool // the command line was understood

	config  *config.Config
	rules   *sla.Rules
	log     *slog.Logger
	cleanUp []func() error
}

func (a *app) configure() (err error) {
	if a.config, err = config.Load(a.flags.config, a.getenv); err != nil {
		return err
	}
	a.config.DB = cmp.Or(a.flags.db, a.config.DB)
	a.config.Rules = cmp.Or(a.flags.rules, a.config.Rules)
	a.log = slog.New(slog.NewTextHandler(a.stderr, nil))
	a.rules = sla.Builtin()
	if a.config.Rules == "" {
		return nil
	}
	packs, err := readPacks(a.config.Rules)
	if err == nil {
		a.rules, err = a.rules.With(packs...)
	}
	return err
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
	database, err := db.Open(ctx, location, db.Options{})
	if err != nil {
		return nil, err
	}
	a.cleanUp = append(a.cleanUp, database.Close)
	return tracker.New(database, a.rules, a.clock), nil
}

// read runs fn on a snapshot of the database, which must exist.
func (a *app) read(ctx context.Context, fn func(*tracker.View) error) error {
	t, err := a.existingRecord(ctx)
	if err != nil {
		return err
	}
	return t.Read(ctx, fn)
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

// say writes a line of progress, warning or error. If that fails, there is
// nowhere left to say so.
func (a *app) say(format string, args ...any) {
	_, _ = fmt.Fprintln(a.stderr, words.Line(fmt.Sprintf(format, args...)))
}

// print writes a result.
func (a *app) print(text string) error {
	_, err := io.WriteString(a.stdout, text)
	return err
}

// printLine writes a result of one line, which may hold users' text.
func (a *app) printLine(format string, args ...any) error {
	return a.print(words.Line(fmt.Sprintf(format, args...)) + "\n")
}
