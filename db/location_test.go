package db

import (
	"os"
	"strings"
	"testing"
)

func TestServerNamedInAnotherWayMakesNoFile(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, location := range []string{
		"host=db.example user=u password=hunter2", " sslmode=require password = 'hunter2://x'",
		"Server=db.example;Password=hunter2", "postgres:/u:hunter2@db.example/x", "postgresql:u:hunter2@db.example",
	} {
		_, err := Open(t.Context(), location, Options{})
		if err == nil || !strings.Contains(err.Error(), "write it like postgres://") || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s: got %v", location, err)
		}
	}
	if files, err := os.ReadDir("."); err != nil || len(files) > 0 {
		t.Errorf("made %v (%v)", files, err)
	}
	for _, path := range []string{"year=2026.db", "/srv/host=a/restoral.db", "postgres.db"} {
		if !IsFile(path) {
			t.Errorf("%s is not taken for a file", path)
		}
	}
}
