package config_test

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/restoral/restoral/cmd/internal/config"
	"github.com/restoral/restoral/internal/testing/testkit"
)

func TestSecretsAreReadAsTheServiceGetsThem(t *testing.T) {
	dir := t.TempDir()
	const file = "# A=1\n; B=2\n\nno value\nC = a$b#c=d \r\nD='a \\ \"b\"'\nE=\"a\\\"b\\n\"\nF=a\\\\b\\c"
	testkit.Check(t, os.WriteFile(filepath.Join(dir, "restoral.env"), []byte(file), 0o600))
	got := testkit.Must(config.Secrets(filepath.Join(dir, "restoral.yaml")))
	if want := []string{"C=a$b#c=d", `D=a \ "b"`, `E=a"b\n`, `F=a\bc`}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
