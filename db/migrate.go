package db

import (
	"context"
	"embed"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"text/template"

	"github.com/go-gormigrate/gormigrate/v2"
	"gorm.io/gorm"
)

// Migrations are numbered files of portable SQL. Never edit a released one.
//
//go:embed migrations/*.sql
var migrationFiles embed.FS

const migrationsTable = "restoral_migrations"

// dialect is what a migration may call on for the few things that engines spell
// differently.
type dialect interface {
	Key() string   // the type of a generated primary key
	Bytes() string // the type of binary data
	Compact() string
	// Forbid makes a table refuse "update" or "delete".
	Forbid(operation, table string) string
}

// migrationIDs lists this release's migrations in order.
func migrationIDs() ([]string, error) {
	files, err := fs.ReadDir(migrationFiles, "migrations")
	ids := make([]string, len(files))
	for i, file := range files {
		ids[i] = strings.TrimSuffix(file.Name(), ".sql")
	}
	return ids, err
}

// pending reports whether any migration is still to run. It fails for a
// database that this release must not touch.
func (d *DB) pending(tx *gorm.DB) (bool, error) {
	known, err := migrationIDs()
	if err != nil {
		return false, err
	}
	tables, err := tx.Migrator().GetTables()
	switch {
	case err != nil:
		return false, err
	case len(tables) == 0:
		return true, nil
	case !slices.Contains(tables, migrationsTable):
		return false, fmt.Errorf("database %s holds another program's tables; give Restoral one of its own with --db", d.name)
	}
	var applied []string
	if err := tx.Table(migrationsTable).Order("id").Pluck("id", &applied).Error; err != nil {
		return false, err
	}
	for _, id := range applied {
		if !slices.Contains(known, id) {
			return false, fmt.Errorf("database %s was written by a newer release of Restoral (migration %s) and is left untouched; upgrade Restoral to open it", d.name, id)
		}
	}
	return len(applied) < len(known), nil
}

// migrate runs all pending migrations in one transaction.
func (d *DB) migrate(ctx context.Context) error {
	var pending bool
	look := func(tx *Tx) (err error) {
		pending, err = d.pending(tx.DB)
		return err
	}
	if err := d.Read(ctx, look); err != nil || !pending {
		return err
	}
	ids, err := migrationIDs()
	if err != nil {
		return err
	}
	migrations := make([]*gormigrate.Migration, len(ids))
	for i, id := range ids {
		migrations[i] = &gormigrate.Migration{ID: id, Migrate: func(tx *gorm.DB) error { return d.apply(tx, id) }}
	}
	return d.Exclusive(ctx, func(tx *Tx) error {
		// Another process may have got there first.
		if err := look(tx); err != nil || !pending {
			return err
		}
		return gormigrate.New(tx.DB, &gormigrate.Options{TableName: migrationsTable}, migrations).Migrate()
	})
}

func (d *DB) apply(tx *gorm.DB, id string) error {
	source, err := template.ParseFS(migrationFiles, "migrations/"+id+".sql")
	if err != nil {
		return err
	}
	var sql strings.Builder
	if err := source.Execute(&sql, d.engine); err != nil {
		return err
	}
	if err := tx.Exec(sql.String()).Error; err != nil {
		return fmt.Errorf("migration %s: %w", id, err)
	}
	return nil
}
