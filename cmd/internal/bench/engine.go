//go:build linux

package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/jackc/pgx/v5"
)

// database is the path or URL of one, or "" for none.
type database string

// engine is where the records are kept.
type engine interface {
	fmt.Stringer
	// empty returns the database of a name, with nothing in it.
	empty(ctx context.Context, name string) (database, error)
	// settle does now what the engine would do by itself soon after an import.
	settle(ctx context.Context, d database) error
	close(ctx context.Context) error
}

func openEngine(ctx context.Context, dir, postgresURL string) (engine, error) {
	if postgresURL == "" {
		return sqliteFolder(dir), nil
	}
	return openPostgres(ctx, postgresURL)
}

type sqliteFolder string

func (sqliteFolder) String() string                         { return "SQLite" }
func (sqliteFolder) settle(context.Context, database) error { return nil }
func (sqliteFolder) close(context.Context) error            { return nil }

func (dir sqliteFolder) empty(_ context.Context, name string) (database, error) {
	path := filepath.Join(string(dir), name+".db")
	return database(path), errors.Join(os.RemoveAll(path), os.RemoveAll(path+"-wal"), os.RemoveAll(path+"-shm"))
}

// postgresServer gives each database a schema.
type postgresServer struct {
	conn           *pgx.Conn
	url            url.URL
	version, fsync string
	prefix         string
	schemas        map[database]string
}

func openPostgres(ctx context.Context, address string) (*postgresServer, error) {
	parsed, err := url.Parse(address)
	if err != nil || !strings.HasPrefix(parsed.Scheme, "postgres") {
		return nil, errors.New("-postgres takes a URL like postgres://USER@HOST/NAME")
	}
	p := &postgresServer{url: *parsed, prefix: "bench_" + strings.ToLower(rand.Text()) + "_", schemas: map[database]string{}}
	if p.conn, err = pgx.Connect(ctx, address); err != nil {
		return nil, err
	}
	if err := p.conn.QueryRow(ctx, "SELECT current_setting('server_version'), current_setting('fsync')").Scan(&p.version, &p.fsync); err != nil {
		return nil, errors.Join(err, p.conn.Close(ctx))
	}
	return p, nil
}

func (p *postgresServer) String() string { return "PostgreSQL " + p.version + " with fsync " + p.fsync }

func (p *postgresServer) empty(ctx context.Context, name string) (database, error) {
	schema := p.prefix + name
	location, query := p.url, p.url.Query()
	query.Set("search_path", schema)
	location.RawQuery = query.Encode()
	d := database(location.String())
	p.schemas[d] = schema
	_, err := p.conn.Exec(ctx, fmt.Sprintf("DROP SCHEMA IF EXISTS %[1]s CASCADE; CREATE SCHEMA %[1]s", schema))
	return d, err
}

// settle does the work of autovacuum, which would otherwise fall on whichever step came next.
func (p *postgresServer) settle(ctx context.Context, d database) error {
	var tables string
	err := p.conn.QueryRow(ctx, "SELECT string_agg(format('%I.%I', schemaname, tablename), ', ') FROM pg_tables WHERE schemaname = $1", p.schemas[d]).Scan(&tables)
	if err != nil {
		return err
	}
	_, err = p.conn.Exec(ctx, "VACUUM ANALYZE "+tables)
	return err
}

func (p *postgresServer) close(ctx context.Context) error {
	var errs []error
	for _, schema := range p.schemas {
		_, err := p.conn.Exec(ctx, "DROP SCHEMA IF EXISTS "+schema+" CASCADE")
		errs = append(errs, err)
	}
	return errors.Join(append(errs, p.conn.Close(ctx))...)
}
