package db

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
)

// notAURL matches the other ways in which people name a database on a server:
// as host=… password=…, or by a URL that has lost a slash.
var notAURL = regexp.MustCompile(`(?i)^\s*((\w+\s*=.*[\s;])?(host|hostaddr|server|port|dbname|database|user|password|service)\s*=|postgres(ql)?:/?[^/])`)

// connect never repeats the location of a server, which may hold a password.
func connect(ctx context.Context, location string) (*DB, error) {
	switch scheme, _, _ := strings.Cut(location, "://"); {
	case IsFile(location):
		return openSQLite(ctx, location)
	case notAURL.MatchString(location):
		return nil, errors.New("the database is not given as a URL; write it like postgres://USER@HOST/NAME, or if it is a SQLite file, give its whole path")
	case scheme == "postgres" || scheme == "postgresql":
		return openPostgres(ctx, location)
	default:
		return nil, fmt.Errorf("a %s:// database is not supported; give a postgres:// URL or the path of a SQLite file", scheme)
	}
}

// IsFile reports whether a location is the path of a SQLite file.
func IsFile(location string) bool {
	return !strings.Contains(location, "://") && !notAURL.MatchString(location)
}

// Exists reports whether [Open] would look for a database rather than make one.
func Exists(location string) bool { return !IsFile(location) || sqliteExists(location) }

// Beside returns a path in the folder of a SQLite file. For a database on a
// server, it is in the working folder.
func Beside(location, name string) string {
	if IsFile(location) {
		return filepath.Join(filepath.Dir(location), name)
	}
	return name
}
