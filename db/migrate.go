package db

import (
	"context"
	"embed"
	"fmt"
	"io/fs"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"text/template"
	"time"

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
	Name() string  // the type of text that sorts byte by byte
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

// applied lists the migrations that have run. It fails for a database that this
// release must not touch.
func (d *DB) applied(tx *gorm.DB) (ids []string, err error) {
	known, err := migrationIDs()
	if err != nil {
		return nil, err
	}
	tables, err := tx.Migrator().GetTables()
	switch {
	case err != nil || len(tables) == 0:
		return nil, err
	case !slices.Contains(tables, migrationsTable):
		return nil, fmt.Errorf("database %s holds another program's tables; give Restoral one of its own with --db", d.name)
	}
	if err := tx.Table(migrationsTable).Order("id").Pluck("id", &ids).Error; err != nil {
		return nil, err
	}
	for _, id := range ids {
		if !slices.Contains(known, id) {
			return nil, fmt.Errorf("database %s was written by a newer release of Restoral (migration %s) and is left untouched; upgrade Restoral to open it", d.name, id)
		}
	}
	return ids, nil
}

// isCurrent reports whether every migration has run.
func (d *DB) isCurrent(ctx context.Context) (current bool, err error) {
	ids, err := migrationIDs()
	if err != nil {
		return false, err
	}
	err = d.Read(ctx, func(tx *Tx) error {
		applied, err := d.applied(tx.DB)
		current = len(applied) == len(ids)
		return err
	})
	return current, err
}

// upgrade runs the pending migrations, after a backup into a folder.
func (d *DB) upgrade(ctx context.Context, backups string) error {
	if current, err := d.isCurrent(ctx); err != nil || current {
		return err
	}
	ids, err := migrationIDs()
	if err != nil {
		return err
	}
	return d.maintain(ctx, func(tx *Tx) error {
		// Another process may have got there first.
		applied, err := d.applied(tx.DB)
		if err != nil || len(applied) == len(ids) {
			return err
		}
		if len(applied) > 0 {
			name := fmt.Sprintf("before-%s-%s.db", ids[len(applied)], time.Now().UTC().Format("20060102-150405.000"))
			if err := d.Backup(ctx, filepath.Join(backups, name)); err != nil {
				return fmt.Errorf("the database needs an upgrade, and is left as it is until it can be backed up: %w", err)
			}
		}
		return d.migrate(tx.DB, ids)
	})
}

func (d *DB) migrate(tx *gorm.DB, ids []string) error {
	migrations := make([]*gormigrate.Migration, len(ids))
	for i, id := range ids {
		migrations[i] = &gormigrate.Migration{ID: id, Migrate: func(tx *gorm.DB) error {
			sql, err := d.script(id)
			if err == nil {
				err = tx.Exec(sql).Error
			}
			if err != nil {
				return fmt.Errorf("migration %s: %w", id, err)
			}
			return nil
		}}
	}
	return gormigrate.New(tx, &gormigrate.Options{TableName: migrationsTable}, migrations).Migrate()
}

// script returns a migration in this database's dialect.
func (d *DB) script(id string) (string, error) {
	source, err := template.ParseFS(migrationFiles, "migrations/"+id+".sql")
	if err != nil {
		return "", err
	}
	var sql strings.Builder
	err = source.Execute(&sql, d.engine)
	return sql.String(), err
}

var createTable = regexp.MustCompile(`CREATE TABLE (\w+)`)

// tables lists the tables that some migrations make, each after those it refers to.
func (d *DB) tables(ids []string) (tables []string, err error) {
	for _, id := range ids {
		sql, err := d.script(id)
		if err != nil {
			return nil, err
		}
		for _, m := range createTable.FindAllStringSubmatch(sql, -1) {
			tables = append(tables, m[1])
		}
	}
	return tables, nil
}
