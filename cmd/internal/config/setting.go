package config

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/notify"
	"github.com/restoral/restoral/sla"
)

// setting is one key of the file. Its variable is RESTORAL_ and the key in
// capitals, with _ for each dot. A key that ends in ".*" stands for one per state.
type setting struct {
	key string
	set func(value) error
}

// value is a setting as given, by a file in some folder or by a variable.
type value struct {
	*yaml.Node
	folder string
	state  string // that stood for the key's *
}

func (v value) text() (string, error) {
	switch {
	case v.Kind != yaml.ScalarNode:
		return "", errors.New("needs a single value")
	case v.Tag == "!!null":
		return "", errors.New("has no value; one that starts with # needs quotes")
	}
	return v.Value, nil
}

// items reads a list, which may also be written with commas.
func (v value) items() (items []string, err error) {
	if v.Kind != yaml.SequenceNode {
		text, err := v.text()
		return strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ' ' }), err
	}
	for _, item := range v.Content {
		text, err := value{Node: item}.text()
		if err != nil {
			return nil, err
		}
		items = append(items, text)
	}
	return items, nil
}

func parsed[T any](key string, to *T, parse func(string) (T, error)) setting {
	return setting{key, func(v value) error {
		text, err := v.text()
		if err == nil {
			*to, err = parse(text)
		}
		return err
	}}
}

func asIs(s string) (string, error) { return s, nil }

func text(key string, to *string) setting { return parsed(key, to, asIs) }

// path is a setting that a file gives from its own folder.
func path(key string, to *string) setting {
	return setting{key, func(v value) (err error) {
		if *to, err = v.text(); *to != "" && !filepath.IsAbs(*to) && db.IsFile(*to) {
			*to = filepath.Join(v.folder, *to)
		}
		return err
	}}
}

func list[T any](key string, to *[]T, parse func(string) (T, error)) setting {
	return setting{key, func(v value) error {
		items, err := v.items()
		*to = make([]T, len(items))
		for i := 0; i < len(items) && err == nil; i++ {
			(*to)[i], err = parse(items[i])
		}
		return err
	}}
}

func byState(group string, to *map[sla.State][]string, orAll bool) setting {
	return setting{group + ".*", func(v value) (err error) {
		if *to == nil {
			*to = map[sla.State][]string{}
		}
		state := sla.State(strings.ToUpper(v.state))
		if orAll && state == "ALL" {
			state = ""
		}
		(*to)[state], err = v.items()
		return err
	}}
}

func (c *Config) setRoutes(v value) error {
	if v.Kind != yaml.SequenceNode {
		return errors.New("needs a list of routes, and can be set only in the file")
	}
	for _, item := range v.Content {
		var r notify.Route
		parts := []setting{
			list("states", &r.States, func(s string) (sla.State, error) { return sla.State(strings.ToUpper(s)), nil }),
			list("kinds", &r.Kinds, notify.ParseKind),
			list("to", &r.To, asIs),
		}
		if item.Kind != yaml.MappingNode {
			return fmt.Errorf("has a route on line %d with no keys; use states, kinds and to", item.Line)
		}
		for pair := range slices.Chunk(item.Content, 2) {
			i := slices.IndexFunc(parts, func(s setting) bool { return s.key == pair[0].Value })
			if i < 0 {
				return fmt.Errorf("has an unknown key on line %d; use states, kinds and to", pair[0].Line)
			}
			if err := parts[i].set(value{Node: pair[1]}); err != nil {
				return fmt.Errorf("has %s on line %d, which %w", parts[i].key, pair[0].Line, err)
			}
		}
		c.Notify.Routes = append(c.Notify.Routes, r)
	}
	return nil
}

func between(least, most int) func(string) (int, error) {
	return func(s string) (int, error) {
		n, err := strconv.Atoi(s)
		if err != nil || n < least || n > most {
			return 0, fmt.Errorf("is not a whole number from %d to %d", least, most)
		}
		return n, nil
	}
}

func choice[T any](choices map[string]T) func(string) (T, error) {
	return func(s string) (T, error) {
		chosen, ok := choices[strings.ToLower(s)]
		if !ok {
			return chosen, fmt.Errorf("is not %s", words.Or(slices.Sorted(maps.Keys(choices))))
		}
		return chosen, nil
	}
}

func parseDuration(s string) (time.Duration, error) {
	d, err := time.ParseDuration(s)
	if err != nil || d <= 0 {
		return 0, errors.New("is not a length of time; write it like 4h or 30m")
	}
	return d, nil
}

func parseClock(s string) (time.Duration, error) {
	t, err := time.Parse("15:04", s)
	if err != nil {
		return 0, errors.New("is not a time of day; write it like 07:00")
	}
	return time.Duration(t.Hour())*time.Hour + time.Duration(t.Minute())*time.Minute, nil
}
