package config

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/restoral/restoral/internal/output/words"
)

// DefaultFile is read if it exists and no other file is named.
const DefaultFile = "restoral.yaml"

// Load reads the settings from a file and from variables written NAME=VALUE.
// Its errors name a setting, but never repeat its value, which may be secret.
func Load(file string, environ []string) (*Config, error) {
	source, err := os.ReadFile(cmp.Or(file, DefaultFile))
	if err != nil && (file != "" || !errors.Is(err, fs.ErrNotExist)) {
		return nil, fmt.Errorf("settings: %w", err)
	}
	file = cmp.Or(file, DefaultFile)
	var doc yaml.Node
	if err := yaml.Unmarshal(source, &doc); err != nil {
		return nil, fmt.Errorf("%s %s", file, strings.TrimPrefix(err.Error(), "yaml: "))
	}
	c := Defaults()
	var errs []error
	for _, root := range doc.Content {
		errs = append(errs, c.readNode(file, "", root))
	}
	for _, variable := range environ {
		errs = append(errs, c.readVariable(variable))
	}
	if (c.TLSCert == "") != (c.TLSKey == "") {
		errs = append(errs, errors.New("tls.cert and tls.key go together; set both"))
	}
	c.Notify.DigestZone, c.Notify.FirstMonth = c.Zone, c.FirstMonth
	return c, errors.Join(errs...)
}

// find returns the setting that has a name, by some way of writing keys, and
// the state that stands for its *.
func (c *Config) find(name string, written func(key string) string) (found *setting, state string) {
	for _, s := range c.settings() {
		prefix, byState := strings.CutSuffix(written(s.key), "*")
		if rest, ok := strings.CutPrefix(name, prefix); ok && byState == (rest != "") {
			return &s, rest
		}
	}
	return nil, ""
}

func (c *Config) readVariable(variable string) error {
	name, text, _ := strings.Cut(variable, "=")
	s, state := c.find(name, func(key string) string { return "RESTORAL_" + strings.ToUpper(strings.ReplaceAll(key, ".", "_")) })
	if text = strings.TrimSpace(text); s == nil || text == "" {
		return nil
	}
	if err := s.set(value{Node: &yaml.Node{Kind: yaml.ScalarNode, Value: text}, state: state}); err != nil {
		return fmt.Errorf("%s %w", name, err)
	}
	return nil
}

// readNode takes the settings under one node of the file, whose key is given.
func (c *Config) readNode(file, key string, n *yaml.Node) error {
	s, state := c.find(key, func(key string) string { return key })
	switch {
	case s != nil:
		if err := s.set(value{n, filepath.Dir(file), state}); err != nil {
			return fmt.Errorf("%s line %d: %s %w", file, n.Line, key, err)
		}
		return nil
	case n.Kind == yaml.MappingNode:
		var errs []error
		for pair := range slices.Chunk(n.Content, 2) {
			errs = append(errs, c.readNode(file, strings.TrimPrefix(key+"."+pair[0].Value, "."), pair[1]))
		}
		return errors.Join(errs...)
	case n.Tag == "!!null" && (key == "" || len(c.keysUnder(key+".")) > 0):
		return nil
	}
	group, _, _ := strings.Cut(key, ".")
	near := c.keysUnder(group + ".")
	if near == nil {
		near = c.keysUnder("")
	}
	return fmt.Errorf("%s line %d: unknown setting %q; use %s", file, n.Line, key, words.Or(near))
}

func (c *Config) keysUnder(prefix string) []string {
	var keys []string
	for _, s := range c.settings() {
		if strings.HasPrefix(s.key, prefix) {
			keys = append(keys, strings.Replace(s.key, "*", "STATE", 1))
		}
	}
	return keys
}
