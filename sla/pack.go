package sla

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"regexp"
	"time"

	"github.com/shopspring/decimal"
)

// PackID identifies a pack among [Rules]. A tariff's is its state's code, which
// is what filings, marks and alerts are stored under.
type PackID string

// Pack is one jurisdiction's tariff, read from a YAML file.
type Pack struct {
	ID         PackID
	State      State
	Name       string // of the state
	Carrier    string
	Tariff     string
	Commission string
	// Zone is a circuit's zone unless it gives its own.
	Zone *time.Location
	// OtherZones are those of the rest of the state.
	OtherZones []*time.Location
	// ListedRates stand in for a circuit's monthly rate where none is given.
	ListedRates map[Service]decimal.Decimal

	// File and Source are the pack's name and text as read, and Digest is the
	// text's SHA-256 in hex.
	File, Source, Digest string

	versions []version
}

// versionAt returns the version in force on t's date in t's own zone.
func (p *Pack) versionAt(t time.Time) *version {
	year, month, day := t.Date()
	date := time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
	changes := countUpTo(p.versions[1:], date, func(v version) time.Time { return v.from })
	return &p.versions[changes]
}

// ParsePack reads a pack. Its error lists every fault, each with file and line.
func ParsePack(file string, source []byte) (*Pack, error) {
	m, err := parseMapping(file, source)
	if err != nil {
		return nil, err
	}
	m.allow("state", "name", "carrier", "tariff", "commission", "zone", "other_zones", "listed_rates", "versions")
	digest := sha256.Sum256(source)
	p := &Pack{
		State:       parsed(m, "state", parseStateCode),
		Name:        m.text("name"),
		Carrier:     m.text("carrier"),
		Tariff:      m.text("tariff"),
		Commission:  m.text("commission"),
		Zone:        parsed(m, "zone", ParseZone),
		OtherZones:  list(m, "other_zones", ParseZone),
		ListedRates: map[Service]decimal.Decimal{},
		File:        file,
		Source:      string(source),
		Digest:      hex.EncodeToString(digest[:]),
	}
	p.ID = PackID(p.State)
	if rates, ok := m.child("listed_rates"); ok {
		var keys []string
		for _, service := range Services() {
			keys = append(keys, string(service))
			if rates.has(string(service)) {
				p.ListedRates[service] = rates.amount(string(service))
			}
		}
		rates.allow(keys...)
	}
	for _, item := range m.children("versions") {
		p.versions = append(p.versions, readVersion(item, p.versions))
	}
	if err := m.err(); err != nil {
		return nil, err
	}
	return p, nil
}

func readVersion(m mapping, earlier []version) version {
	m.allow("effective_from", "rules")
	from := readEffectiveDate(m, earlier)
	rules, ok := m.child("rules")
	if !ok {
		m.require("rules")
		return version{from: from}
	}
	v := readClauses(rules)
	v.from = from
	return v
}

func readEffectiveDate(m mapping, earlier []version) time.Time {
	if len(earlier) == 0 {
		if m.has("effective_from") {
			m.fail("effective_from", "must be left out of the first version, which covers all earlier time")
		}
		return time.Time{}
	}
	from := parsed(m, "effective_from", parseDate)
	if !from.IsZero() && !from.After(earlier[len(earlier)-1].from) {
		m.fail("effective_from", "must be later than that of the version before")
	}
	return from
}

// Provisions are the rules of one version of a pack, in plain words.
type Provisions struct {
	From  time.Time // the date it takes effect; zero for the first version
	Rules []Reason
}

// Provisions describes each version of the pack, oldest first.
func (p *Pack) Provisions() []Provisions {
	all := make([]Provisions, len(p.versions))
	for i, v := range p.versions {
		var e explanation
		for _, c := range v.clauses {
			c.describe(&e)
		}
		all[i] = Provisions{From: v.from, Rules: e}
	}
	return all
}

var (
	stateCode   = regexp.MustCompile(`^[A-Z]{2}$`)
	plainAmount = regexp.MustCompile(`^\d{1,9}(\.\d{1,2})?$`)
)

func parseStateCode(s string) (State, error) {
	if !stateCode.MatchString(s) {
		return "", errors.New("is not a code of two capital letters")
	}
	return State(s), nil
}

func parseAmount(s string) (decimal.Decimal, error) {
	if !plainAmount.MatchString(s) {
		return decimal.Zero, errors.New("is not an amount; write it like 120.50")
	}
	return decimal.NewFromString(s)
}

func parseDate(s string) (time.Time, error) {
	t, err := time.Parse(time.DateOnly, s)
	if err != nil {
		return t, errors.New("is not a date; write it like 2026-07-01")
	}
	return t, nil
}
