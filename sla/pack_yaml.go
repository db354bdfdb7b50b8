package sla

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/output/words"
)

// mapping reads the keys of one YAML mapping in a pack. A read that fails notes
// the fault with its line and returns a zero value, so that one pass finds all.
type mapping struct {
	node *yaml.Node
	file *packFile
}

type packFile struct {
	name   string
	faults []packFault
}

type packFault struct {
	line int
	text string
}

// LargestPack is the most bytes that a pack may have, which is room for some
// hundreds of versions.
const LargestPack = 256 << 10

// largestExpanded bounds a pack's [expandedSize].
const largestExpanded = 4 * LargestPack

// expandedSize is about the size of a node with its aliases written out. It
// stops counting once that is over most, as an alias may lead back to itself.
func expandedSize(n *yaml.Node, most int) int {
	const perNode = 8
	n = cmp.Or(n.Alias, n)
	size := perNode + len(n.Value)
	for _, child := range n.Content {
		if size > most {
			break
		}
		size += expandedSize(child, most-size)
	}
	return size
}

func parseMapping(file string, source []byte) (mapping, error) {
	if len(source) > LargestPack {
		return mapping{}, fmt.Errorf("%s is larger than the %d KB that a pack may be; check that it is the right file", file, LargestPack>>10)
	}
	var doc, second yaml.Node
	decoder := yaml.NewDecoder(bytes.NewReader(source))
	if err := decoder.Decode(&doc); err != nil && !errors.Is(err, io.EOF) {
		return mapping{}, fmt.Errorf("%s %s", file, strings.TrimPrefix(err.Error(), "yaml: "))
	}
	if len(doc.Content) == 0 || doc.Content[0].Kind != yaml.MappingNode {
		return mapping{}, fmt.Errorf("%s line 1: a pack is a set of keys, starting with state", file)
	}
	if err := decoder.Decode(&second); !errors.Is(err, io.EOF) {
		return mapping{}, fmt.Errorf("%s line %d: a file holds one pack; move what follows --- to its own", file, max(second.Line, 1))
	}
	if expandedSize(doc.Content[0], largestExpanded) > largestExpanded {
		return mapping{}, fmt.Errorf("%s holds too much for a pack once its aliases are written out; look for a * that repeats a long list, or itself", file)
	}
	return mapping{doc.Content[0], &packFile{name: file}}, nil
}

func (m mapping) err() error {
	slices.SortStableFunc(m.file.faults, func(a, b packFault) int { return cmp.Compare(a.line, b.line) })
	var errs []error
	for _, f := range slices.Compact(m.file.faults) {
		errs = append(errs, fmt.Errorf("%s line %d: %s", m.file.name, f.line, f.text))
	}
	return errors.Join(errs...)
}

func (m mapping) failAt(n *yaml.Node, text string) {
	m.file.faults = append(m.file.faults, packFault{n.Line, text})
}

func (m mapping) fail(key, text string) { m.failAt(cmp.Or(m.value(key), m.node), key+" "+text) }

func (m mapping) value(key string) *yaml.Node {
	for pair := range slices.Chunk(m.node.Content, 2) {
		if pair[0].Value == key {
			return cmp.Or(pair[1].Alias, pair[1])
		}
	}
	return nil
}

func (m mapping) has(key string) bool { return m.value(key) != nil }

func (m mapping) isEmptyList(key string) bool {
	n := m.value(key)
	return n != nil && n.Kind == yaml.SequenceNode && len(n.Content) == 0
}

func (m mapping) require(key string) *yaml.Node {
	n := m.value(key)
	if n == nil {
		m.fail(key, "is missing")
	}
	return n
}

// allow refuses any other key, and any key given twice.
func (m mapping) allow(keys ...string) {
	seen := map[string]bool{}
	for pair := range slices.Chunk(m.node.Content, 2) {
		switch key := pair[0]; {
		case !slices.Contains(keys, key.Value):
			m.failAt(key, fmt.Sprintf("unknown key %q; here a pack takes %s", key.Value, words.Or(keys)))
		case seen[key.Value]:
			m.failAt(key, key.Value+" is given twice")
		default:
			seen[key.Value] = true
		}
	}
}

// forbid refuses some keys that the mapping could otherwise have.
func (m mapping) forbid(why string, keys ...string) {
	for _, key := range keys {
		if m.has(key) {
			m.fail(key, why)
		}
	}
}

// either returns the one of two keys that is given.
func (m mapping) either(a, b string) (key string, given bool) {
	switch {
	case m.has(a) && m.has(b):
		m.fail(b, "and "+a+" are both given; give one")
	case m.has(b):
		return b, true
	}
	return a, m.has(a)
}

// child returns the mapping under an optional key.
func (m mapping) child(key string) (mapping, bool) {
	n := m.value(key)
	if n != nil && n.Kind != yaml.MappingNode {
		m.fail(key, "must hold keys and values")
		n = nil
	}
	return mapping{n, m.file}, n != nil
}

// children returns the mappings, at least one, listed under a key.
func (m mapping) children(key string) []mapping {
	n := m.require(key)
	if n == nil {
		return nil
	}
	if n.Kind != yaml.SequenceNode || len(n.Content) == 0 {
		m.fail(key, "must be a list with at least one entry")
		return nil
	}
	var items []mapping
	for _, item := range n.Content {
		if item = cmp.Or(item.Alias, item); item.Kind == yaml.MappingNode {
			items = append(items, mapping{item, m.file})
		} else {
			m.failAt(item, "each entry of "+key+" must hold keys and values")
		}
	}
	return items
}

// oneOrMore returns the mapping under an optional key, or those listed there.
func (m mapping) oneOrMore(key string) []mapping {
	if n := m.value(key); n != nil && n.Kind == yaml.SequenceNode {
		return m.children(key)
	}
	if only, ok := m.child(key); ok {
		return []mapping{only}
	}
	return nil
}

func scalar[T any](m mapping, key string, n *yaml.Node, parse func(string) (T, error)) (value T) {
	if n.Kind != yaml.ScalarNode || n.Tag == "!!null" || strings.TrimSpace(n.Value) == "" {
		m.failAt(n, key+" needs a single value")
		return value
	}
	value, err := parse(n.Value)
	if err != nil {
		m.failAt(n, fmt.Sprintf("%s %q %v", key, n.Value, err))
	}
	return value
}

// parsed reads the value of a required key.
func parsed[T any](m mapping, key string, parse func(string) (T, error)) (value T) {
	if n := m.require(key); n != nil {
		return scalar(m, key, n, parse)
	}
	return value
}

// parsedOr reads the value of an optional key.
func parsedOr[T any](m mapping, key string, otherwise T, parse func(string) (T, error)) T {
	if m.has(key) {
		return parsed(m, key, parse)
	}
	return otherwise
}

// list reads the values listed under an optional key.
func list[T any](m mapping, key string, parse func(string) (T, error)) []T {
	n := m.value(key)
	if n == nil {
		return nil
	}
	if n.Kind != yaml.SequenceNode || len(n.Content) == 0 {
		m.fail(key, "must be a list, like [a, b], or be left out")
		return nil
	}
	values := make([]T, len(n.Content))
	for i, item := range n.Content {
		values[i] = scalar(m, key, cmp.Or(item.Alias, item), parse)
	}
	return values
}

func oneOf[W ~string](m mapping, key string, choices ...W) W {
	return parsed(m, key, func(s string) (W, error) { return parseWord(s, "choice", choices) })
}

// oneOfOr reads an optional key, whose first choice is its default.
func oneOfOr[W ~string](m mapping, key string, choices ...W) W {
	if m.has(key) {
		return oneOf(m, key, choices...)
	}
	return choices[0]
}

// flag reads an optional key that is false by default.
func (m mapping) flag(key string) bool { return oneOfOr(m, key, "false", "true") == "true" }

func (m mapping) text(key string) string { return parsed(m, key, parseText) }

func parseText(s string) (string, error) { return s, nil }

func (m mapping) textOr(key, otherwise string) string { return parsedOr(m, key, otherwise, parseText) }

func (m mapping) count(key string, most int) int { return m.between(key, 1, most) }

func (m mapping) countOrNone(key string, most int) int { return m.between(key, 0, most) }

func (m mapping) between(key string, least, most int) int {
	return parsed(m, key, func(s string) (int, error) {
		n, err := strconv.Atoi(s)
		if err != nil || n < least || n > most {
			return 0, fmt.Errorf("is not a whole number from %d to %d", least, most)
		}
		return n, nil
	})
}

func (m mapping) amount(key string) decimal.Decimal { return parsed(m, key, parseAmount) }

func (m mapping) hours(key string) time.Duration {
	const year = 366 * fullDay
	return parsed(m, key, func(s string) (time.Duration, error) {
		d, err := time.ParseDuration(s + "h")
		if err != nil || !plainAmount.MatchString(s) || d <= 0 || d > year {
			return 0, errors.New("is not a number of hours above 0 and up to a year")
		}
		return d, nil
	})
}

func (m mapping) hoursOrNone(key string) time.Duration {
	if n := m.value(key); n != nil && plainAmount.MatchString(n.Value) && strings.Trim(n.Value, "0.") == "" {
		return 0
	}
	return m.hours(key)
}
