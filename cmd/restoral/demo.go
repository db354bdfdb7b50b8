package main

import (
	"context"
	"crypto/rand"
	"fmt"
	"log/slog"
	"path/filepath"
	"strings"

	"github.com/restoral/restoral/cmd/internal/auth"
	"github.com/restoral/restoral/cmd/internal/config"
	"github.com/restoral/restoral/cmd/internal/demo"
	"github.com/restoral/restoral/tracker"
)

// demoConfig reads no setting, so that the demo can reach no real data and no one.
func (a *app) demoConfig() (*config.Config, error) {
	if a.flags.db != "" || a.flags.rules != "" || a.flags.config != "" {
		return nil, usagef("--demo has a database and settings of its own, so it takes no --db, --rules or --config")
	}
	dir, err := a.scratchFolder()
	c := config.Defaults()
	c.DB, c.Letterhead, c.FirstMonth = filepath.Join(dir, "demo.db"), demo.Letterhead, demo.FirstMonth(a.clock())
	c.FilingDay, c.BackupKeep, c.LogLevel = 1, 0, slog.LevelError
	return c, err
}

func (a *app) recordToServe(ctx context.Context) (*tracker.Tracker, error) {
	t, err := a.record(ctx)
	if err != nil || !a.flags.demo {
		return t, err
	}
	return t, demo.Fill(ctx, t)
}

func (a *app) welcomeToDemo(ctx context.Context, accounts *auth.Accounts) error {
	password := strings.ToLower(rand.Text()[:10])
	if err := accounts.AddUser(ctx, a.actor(), demo.User, tracker.RoleAdmin, password); err != nil {
		return err
	}
	return a.print(fmt.Sprintf(`The demo is running, with an invented carrier of two companies. It sends nothing out, and forgets everything at Ctrl-C.

  Open      %s
  Name      demo
  Password  %s
`, a.baseURL(), password))
}
