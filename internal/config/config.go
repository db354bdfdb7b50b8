// Package config gathers Restoral's settings from restoral.yaml and from
// RESTORAL_* variables, which outrank it.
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

	"github.com/restoral/restoral/internal/words"
	"github.com/restoral/restoral/notify"
	"github.com/restoral/restoral/sla"
)

// Config is all the settings.
type Config struct {
	DB         string
	Rules      string
	ReportsDir string
	FirstMonth sla.Month
	Addr       string

	AlertsSchedule  string
	FilingsSchedule string
	Notify          notify.Settings
}

// setting is one key of the file. Its variable is RESTORAL_ and the key in
// capitals, with _ for each dot.
type setting struct {
	key string
	set func(string) error
	// path marks a path, which the file gives from its own folder.
	path bool
}

func text(to *string) func(string) error {
	return func(s string) error {
		*to = s
		return nil
	}
}

func parsed[T any](to *T, parse func(string) (T, error)) func(string) error {
	return func(s string) (err error) {
		*to, err = parse(s)
		return err
	}
}

func (c *Config) settings() []setting {
	return []setting{
		{key: "db", set: text(&c.DB), path: true},
		{key: "rules", set: text(&c.Rules), path: true},
		{key: "reports_dir", set: text(&c.ReportsDir), path: true},
		{key: "first_month", set: parsed(&c.FirstMonth, sla.ParseMonth)},
		{key: "addr", set: text(&c.Addr)},
		{key: "schedule.alerts", set: text(&c.AlertsSchedule)},
		{key: "schedule.filings", set: text(&c.FilingsSchedule)},
		{key: "slack.webhook_url", set: text(&c.Notify.Slack.WebhookURL)},
		{key: "slack.token", set: text(&c.Notify.Slack.Token)},
		{key: "slack.channel", set: text(&c.Notify.Slack.Channel)},
		{key: "slack.api_url", set: text(&c.Notify.Slack.APIURL)},
	}
}

func (s setting) variable() string {
	return "RESTORAL_" + strings.ToUpper(strings.ReplaceAll(s.key, ".", "_"))
}

// DefaultFile is read if it exists and no other file is named.
const DefaultFile = "restoral.yaml"

// Load reads the settings. Its errors name a setting, but never repeat its
// value, which may be secret.
func Load(file string, getenv func(string) string) (*Config, error) {
	c := &Config{DB: "restoral.db", Addr: "127.0.0.1:8080", AlertsSchedule: "@every 15s", FilingsSchedule: "@every 10m"}
	file = cmp.Or(file, getenv("RESTORAL_CONFIG"))
	source, err := os.ReadFile(cmp.Or(file, DefaultFile))
	if err != nil && (file != "" || !errors.Is(err, fs.ErrNotExist)) {
		return nil, fmt.Errorf("settings: %w", err)
	}
	file = cmp.Or(file, DefaultFile)
	var doc yaml.Node
	if err := yaml.Unmarshal(source, &doc); err != nil {
		return nil, fmt.Errorf("%s %s", file, strings.TrimPrefix(err.Error(), "yaml: "))
	}
	var errs []error
	for _, root := range doc.Content {
		errs = append(errs, c.read(file, "", root)...)
	}
	for _, s := range c.settings() {
		if value := strings.TrimSpace(getenv(s.variable())); value != "" {
			if err := s.set(value); err != nil {
				errs = append(errs, fmt.Errorf("%s %w", s.variable(), err))
			}
		}
	}
	return c, errors.Join(errs...)
}

// read takes the settings under one node of the file, whose key is given.
func (c *Config) read(file, key string, n *yaml.Node) []error {
	fail := func(format string, args ...any) []error {
		return []error{fmt.Errorf("%s line %d: %s", file, n.Line, fmt.Sprintf(format, args...))}
	}
	settings := c.settings()
	i := slices.IndexFunc(settings, func(s setting) bool { return s.key == key })
	switch {
	case i < 0 && n.Kind == yaml.MappingNode:
		var errs []error
		for pair := range slices.Chunk(n.Content, 2) {
			errs = append(errs, c.read(file, strings.TrimPrefix(key+"."+pair[0].Value, "."), pair[1])...)
		}
		return errs
	case i < 0 && n.Tag == "!!null" && len(keysUnder(settings, key+".")) > 0:
		return nil
	case i < 0:
		group, _, _ := strings.Cut(key, ".")
		near := keysUnder(settings, group+".")
		if near == nil {
			near = keysUnder(settings, "")
		}
		return fail("unknown setting %q; use %s", key, words.Or(near))
	case n.Kind != yaml.ScalarNode:
		return fail("%s needs a single value", key)
	case n.Tag == "!!null":
		return fail("%s has no value; one that starts with # needs quotes", key)
	}
	value := n.Value
	if settings[i].path && value != "" && !filepath.IsAbs(value) && !strings.Contains(value, "://") {
		value = filepath.Join(filepath.Dir(file), value)
	}
	if err := settings[i].set(value); err != nil {
		return fail("%s %v", key, err)
	}
	return nil
}

func keysUnder(settings []setting, prefix string) []string {
	var keys []string
	for _, s := range settings {
		if strings.HasPrefix(s.key, prefix) {
			keys = append(keys, s.key)
		}
	}
	return keys
}

// FilingsFolder is where filings are copied: as set, or else beside the database.
func (c *Config) FilingsFolder() string { return cmp.Or(c.ReportsDir, c.besideDB("filings")) }

func (c *Config) besideDB(name string) string {
	if strings.Contains(c.DB, "://") {
		return name
	}
	return filepath.Join(filepath.Dir(c.DB), name)
}
