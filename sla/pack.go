package sla

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"regexp"
	"time"

	"github.com/shopspring/decimal"
)

// PackID identifies a pack among [Rules]. It is the state's code unless the pack gives another.
type PackID string

// Authority says whose rules a pack holds.
type Authority string

// The authorities.
const (
	AuthorityTariff     Authority = "tariff"
	AuthorityCommission Authority = "commission"
	AuthorityFederal    Authority = "federal"
	AuthorityContract   Authority = "contract"
)

// Noun is what a sentence calls such a pack.
func (a Authority) Noun() string {
	if a == AuthorityCommission || a == AuthorityFederal {
		return "rule"
	}
	return string(a)
}

// Pack is one tariff, rule or contract, read from a YAML file.
type Pack struct {
	ID        PackID
	Authority Authority
	// A federal pack holds circuits in every state, and has no State, Name or Zone.
	State      State
	Name       string // of the state
	Carrier    string // may be empty
	Tariff     string // its title, whatever its authority
	Commission string
	// Zone is a circuit's zone unless it gives its own.
	Zone *time.Location
	// OtherZones are those of the rest of the state.
	OtherZones []*time.Location
	// ListedRates stand in for a circuit's monthly rate where none is given.
	ListedRates map[Service]decimal.Decimal
	AppliesTo   Scope
	// RestsOn says what was read to write the pack, and NotCovered what it leaves out.
	RestsOn, NotCovered string

	// File and Source are the pack's name and text as read, and Digest is the
	// text's SHA-256 in hex. That of a pack with [Pack.Tenures] covers those too.
	File, Source, Digest string

	versions []version
	holidays holidays
	examples []example
	builtIn  bool
	tenures  []Tenure // none where it holds for every company and all time
	cited    []*Pack  // the texts that it stands for, if it is from [Pack.During]
}

// Citation is the pack's title, after its carrier if it names one.
func (p *Pack) Citation() string {
	if p.Carrier == "" {
		return p.Tariff
	}
	return p.Carrier + ", " + p.Tariff
}

// versionAt returns the version in force on t's date in t's own zone.
func (p *Pack) versionAt(t time.Time) *version {
	if len(p.versions) == 1 {
		return &p.versions[0]
	}
	changes := countUpTo(p.versions[1:], dateOf(t), func(v version) time.Time { return v.from })
	return &p.versions[changes]
}

// ParsePack reads a pack. Its error lists every fault, each with file and line.
func ParsePack(file string, source []byte) (*Pack, error) {
	m, err := parseMapping(file, source)
	if err != nil {
		return nil, err
	}
	m.allow("id", "authority", "state", "name", "carrier", "title", "tariff", "commission", "zone", "other_zones", "listed_rates",
		"applies_to", "source", "not_covered", "holidays", "versions", "examples")
	digest := sha256.Sum256(source)
	p := &Pack{
		Authority:   oneOfOr(m, "authority", AuthorityTariff, AuthorityCommission, AuthorityFederal, AuthorityContract),
		Carrier:     m.textOr("carrier", ""),
		Tariff:      readTitle(m),
		ListedRates: readListedRates(m),
		AppliesTo:   readScope(m),
		RestsOn:     m.textOr("source", ""),
		NotCovered:  m.textOr("not_covered", ""),
		File:        file,
		Source:      string(source),
		Digest:      hex.EncodeToString(digest[:]),
		holidays:    readHolidays(m),
	}
	p.readJurisdiction(m)
	for _, item := range m.children("versions") {
		p.versions = append(p.versions, p.readVersion(item))
	}
	p.readExamples(m)
	if err := m.err(); err != nil {
		return nil, err
	}
	return p, nil
}

func readTitle(m mapping) string {
	if !m.has("tariff") {
		return m.text("title")
	}
	if m.has("title") {
		m.fail("title", "and tariff mean the same; give one")
	}
	return m.text("tariff")
}

func (p *Pack) readJurisdiction(m mapping) {
	hasCommission := p.Authority == AuthorityTariff || p.Authority == AuthorityCommission
	if hasCommission || m.has("commission") {
		p.Commission = m.text("commission")
	}
	if p.Authority == AuthorityFederal {
		p.ID = parsed(m, "id", parsePackID)
		m.forbid("is not for a federal pack, which holds circuits in every state", "state", "name", "zone", "other_zones", "listed_rates")
	} else {
		p.State, p.Name = parsed(m, "state", parseStateCode), m.text("name")
		p.Zone, p.OtherZones = parsed(m, "zone", ParseZone), list(m, "other_zones", ParseZone)
		p.ID = parsedOr(m, "id", PackID(p.State), parsePackID)
	}
	if stateCode.MatchString(string(p.ID)) && p.ID != PackID(p.State) {
		m.fail("id", "could be taken for the code of another state; choose a longer one")
	}
}

func readListedRates(m mapping) map[Service]decimal.Decimal {
	listed := map[Service]decimal.Decimal{}
	rates, ok := m.child("listed_rates")
	if !ok {
		return listed
	}
	var keys []string
	for _, service := range Services() {
		keys = append(keys, string(service))
		if rates.has(string(service)) {
			listed[service] = rates.amount(string(service))
		}
	}
	rates.allow(keys...)
	return listed
}

func (p *Pack) readVersion(m mapping) version {
	m.allow("effective_from", "rules")
	from := readEffectiveDate(m, p.versions)
	rules, ok := m.child("rules")
	if !ok {
		m.require("rules")
		return version{pack: p, from: from}
	}
	if p.Authority == AuthorityFederal {
		rules.forbid("is not for a federal pack, which has no zone in which a month would end", string(RuleStandard), string(RuleStandards), string(RuleFiling))
	}
	v := readClauses(rules)
	v.pack, v.from = p, from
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
		if w := clauseOf[*windowRule](&v); w != nil && w.clock.skipHolidays {
			e.add(RuleWindow, w.section, "Holidays are %s.", &p.holidays)
		}
		all[i] = Provisions{From: v.from, Rules: e.reasons}
	}
	return all
}

var (
	stateCode   = regexp.MustCompile(`^[A-Z]{2}$`)
	packID      = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9_-]{0,63}$`)
	plainAmount = regexp.MustCompile(`^\d{1,9}(\.\d{1,2})?$`)
)

func parseStateCode(s string) (State, error) {
	if !stateCode.MatchString(s) {
		return "", errors.New("is not a code of two capital letters")
	}
	return State(s), nil
}

func parsePackID(s string) (PackID, error) {
	if !packID.MatchString(s) {
		return "", errors.New("is not an id of up to 64 letters, digits, hyphens and underscores")
	}
	return PackID(s), nil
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
