package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/tracker"
)

func (a *app) backupCommand() *cobra.Command {
	return a.onRecord("backup FILE", "Write the whole database to a new file, while it is in use", takes("a file"), func(ctx context.Context, t *tracker.Tracker, args []string) error {
		return a.done(t.DB().Backup(ctx, args[0]), "Backed up %s to %s.", t.DB(), args[0])
	})
}

func (a *app) restoreCommand() *cobra.Command {
	return &cobra.Command{Use: "restore FILE", Short: "Make the database from a backup; it never replaces one", Args: takes("a backup"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := db.Restore(cmd.Context(), args[0], a.config.DB); err != nil {
				return err
			}
			t, err := a.record(cmd.Context())
			if err != nil {
				return err
			}
			return a.printLine("Restored %s to %s.", args[0], t.DB())
		}}
}

func (a *app) copyCommand() *cobra.Command {
	cmd := a.onRecord("copy DATABASE", "Copy the whole database into an empty one, as from SQLite to PostgreSQL", takes("the database to copy into"),
		func(ctx context.Context, t *tracker.Tracker, args []string) error {
			if err := t.Read(ctx, (*tracker.View).Unattended); err != nil {
				return err
			}
			return a.done(t.DB().CopyTo(ctx, args[0]), "Copied all of %s, which is left as it was. Point --db at the copy from now on.", t.DB())
		})
	cmd.Example = "  restoral copy postgres://restoral@localhost/restoral --db restoral.db"
	return cmd
}
