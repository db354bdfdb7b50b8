package config

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// secretsFile lies beside a settings file, and is also the service's
// EnvironmentFile.
const secretsFile = "restoral.env"

// Secrets returns the variables, each NAME=VALUE, of the restoral.env beside a
// settings file. There need be none.
func Secrets(settingsFile string) ([]string, error) {
	source, err := os.ReadFile(filepath.Join(filepath.Dir(settingsFile), secretsFile))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	var variables []string
	for line := range strings.Lines(string(source)) {
		name, value, assigns := strings.Cut(line, "=")
		name = strings.TrimSpace(name)
		isComment := strings.HasPrefix(name, "#") || strings.HasPrefix(name, ";")
		if assigns && name != "" && !isComment {
			variables = append(variables, name+"="+unquote(strings.TrimSpace(value)))
		}
	}
	return variables, err
}

var unescapeQuoted = strings.NewReplacer(`\\`, `\`, `\"`, `"`, `\$`, `$`, "\\`", "`")

// unquote reads a value of one line as systemd does, so that the service and
// the commands get the same secret.
func unquote(value string) string {
	within := func(quote string) bool {
		return len(value) >= 2 && strings.HasPrefix(value, quote) && strings.HasSuffix(value, quote)
	}
	switch {
	case within(`'`):
		return value[1 : len(value)-1]
	case within(`"`):
		return unescapeQuoted.Replace(value[1 : len(value)-1])
	}
	return strings.NewReplacer(`\\`, `\`, `\`, "").Replace(value)
}
