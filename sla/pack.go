package sla

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"regexp"
	"time"

	"github.com/shopspring/decimal"
)

// Pack is one jurisdiction's tariff, read from a YAML file.
type Pack struct {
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

// version is the tariff's rules from one date on. A rule that it lacks is nil.
type version struct {
	from        time.Time // midnight UTC on that date; zero for the first
	window      *windowRule
	monthCredit *monthCreditRule
	dayCredit   *dayCreditRule
	surrender   *surrenderRule
	standard    *Standard
	cancel      *cancelRule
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
	if rates, ok := m.child("listed_rates"); ok {
		var keys []string
		for _, service := range Services() {
			keys = append(keys, string(service))
			if rates.has(string(service)) {
				p.ListedRates[service] = parsed(rates, string(service), parseAmount)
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
	var v version
	if len(earlier) > 0 {
		v.from = parsed(m, "effective_from", parseDate)
		if !v.from.IsZero() && !v.from.After(earlier[len(earlier)-1].from) {
			m.fail("effective_from", "must be later than that of the version before")
		}
	} else if m.has("effective_from") {
		m.fail("effective_from", "must be left out of the first version, which covers all earlier time")
	}

	rules, ok := m.child("rules")
	if !ok {
		m.require("rules")
		return v
	}
	rules.allow(string(RuleWindow), string(RuleMonthCredit), string(RuleDayCredit),
		string(RuleSurrenderCredit), string(RuleStandard), string(RuleRightToCancel))
	v.window = readRule(rules, RuleWindow, readWindow)
	v.monthCredit = readRule(rules, RuleMonthCredit, readMonthCredit)
	v.dayCredit = readRule(rules, RuleDayCredit, readDayCredit)
	v.surrender = readRule(rules, RuleSurrenderCredit, readSurrender)
	v.standard = readRule(rules, RuleStandard, readStandard)
	v.cancel = readRule(rules, RuleRightToCancel, readCancel)
	for _, rule := range []Rule{RuleMonthCredit, RuleStandard} {
		if rules.has(string(rule)) && !rules.has(string(RuleWindow)) {
			rules.fail(string(rule), "needs a "+string(RuleWindow)+" in the same version")
		}
	}
	return v
}

func readRule[R any](rules mapping, rule Rule, read func(mapping) *R) *R {
	if m, ok := rules.child(string(rule)); ok {
		return read(m)
	}
	return nil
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
		if v.window != nil {
			v.window.describe(&e)
		}
		if v.monthCredit != nil {
			v.monthCredit.describe(&e)
		}
		if v.dayCredit != nil {
			v.dayCredit.describe(&e)
		}
		if v.surrender != nil {
			v.surrender.describe(&e)
		}
		if v.standard != nil {
			v.standard.describe(&e)
		}
		if v.cancel != nil {
			v.cancel.describe(&e)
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
