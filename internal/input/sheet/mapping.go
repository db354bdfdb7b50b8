package sheet

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/shopspring/decimal"
	"go.yaml.in/yaml/v3"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Mapping is all that a user tells the reader about a kind of file, as typed.
type Mapping struct {
	// Columns gives a field's column, or two joined by "+", by heading, letter
	// or number. An empty one leaves the field unread.
	Columns map[sla.Field]string `yaml:"columns,omitempty"`
	// Values translates a carrier's own codes, by field.
	Values    map[sla.Field]map[string]string `yaml:"values,omitempty"`
	DateOrder DateOrder                       `yaml:"date_order,omitempty"`
	Sheet     string                          `yaml:"sheet,omitempty"`
	// TimesIn is the zone of the times that name none, whatever their circuit's.
	TimesIn string `yaml:"times_in,omitempty"`
	// HeaderRow is the number of the row with the headings, or 0 for none. If it is nil, they are looked for.
	HeaderRow *int `yaml:"header_row,omitempty"`

	// These stand in where a new circuit's rows give none.
	State    string `yaml:"state,omitempty"`
	Timezone string `yaml:"timezone,omitempty"`
	Service  string `yaml:"service,omitempty"`
	Rate     string `yaml:"rate,omitempty"`
}

// MapColumn takes a setting written FIELD=HEADING.
func (m *Mapping) MapColumn(setting string) error {
	name, heading, ok := strings.Cut(setting, "=")
	if !ok {
		return badSetting("%q is not FIELD=HEADING, like 'reported_at=Opened'", setting)
	}
	field, err := parseField(name)
	if err != nil {
		return err
	}
	if m.Columns == nil {
		m.Columns = map[sla.Field]string{}
	}
	m.Columns[field] = strings.TrimSpace(heading)
	return nil
}

// ParseHeaderRow reads the number of a header row as it is typed.
func ParseHeaderRow(text string) (*int, error) {
	n, err := strconv.Atoi(strings.TrimSpace(text))
	if err != nil || n < 0 {
		return nil, badSetting("is not a row's number; count from 1, or give 0 for a file with no headings")
	}
	return &n, nil
}

// ParseMapping reads a mapping that [Mapping.Write] wrote.
func ParseMapping(name string, text []byte) (m Mapping, err error) {
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	decoder.KnownFields(true)
	if err := decoder.Decode(&m); err != nil && !errors.Is(err, io.EOF) {
		return m, fmt.Errorf("the mapping %s cannot be read: %w", name, err)
	}
	return m, nil
}

// Write writes the mapping as YAML, to be used again.
func (m Mapping) Write(w io.Writer) error {
	encoder := yaml.NewEncoder(w)
	return errors.Join(encoder.Encode(m), encoder.Close())
}

// Under returns the mapping with all that another says laid over it.
func (m Mapping) Under(top Mapping) Mapping {
	all := Mapping{
		Columns: map[sla.Field]string{}, Values: map[sla.Field]map[string]string{},
		DateOrder: cmp.Or(top.DateOrder, m.DateOrder), Sheet: cmp.Or(top.Sheet, m.Sheet), State: cmp.Or(top.State, m.State),
		Timezone: cmp.Or(top.Timezone, m.Timezone), Service: cmp.Or(top.Service, m.Service), Rate: cmp.Or(top.Rate, m.Rate),
		TimesIn: cmp.Or(top.TimesIn, m.TimesIn),
	}
	all.HeaderRow = cmp.Or(top.HeaderRow, m.HeaderRow)
	for _, layer := range []Mapping{m, top} {
		maps.Copy(all.Columns, layer.Columns)
		for field, codes := range layer.Values {
			for theirs, ours := range codes {
				all.Translate(field, theirs, ours)
			}
		}
	}
	return all
}

// Fields lists the fields that a file of some content can give.
func Fields(content Content) []sla.Field {
	var fields []sla.Field
	for _, s := range specs {
		if s.only == "" || s.only == content {
			fields = append(fields, s.field)
		}
	}
	return fields
}

func parseField(name string) (sla.Field, error) {
	var known []sla.Field
	for _, s := range specs {
		if words.Fold(name) == words.Fold(string(s.field)) {
			return s.field, nil
		}
		known = append(known, s.field)
	}
	return "", badSetting("%q is not a field; use %s", name, words.Or(known))
}

// defaults are a mapping's stand-ins, parsed.
type defaults struct {
	pack    *sla.Pack
	service sla.Service
	rate    *decimal.Decimal
	timesIn *time.Location
}

// defaults also checks the rest of the mapping.
func (m *Mapping) defaults(rules *sla.Rules) (d defaults, err error) {
	if m.State != "" {
		if d.pack, err = rules.Pack(sla.State(m.State)); err != nil {
			return d, badSetting("--state %q %v", m.State, err)
		}
	}
	if m.Timezone != "" {
		if _, err := ParseZone(m.Timezone, nil); err != nil {
			return d, badSetting("--tz %q %v", m.Timezone, err)
		}
	}
	if m.TimesIn != "" {
		if d.timesIn, err = parseTimesIn(m.TimesIn, d.pack); err != nil {
			return d, badSetting("--times-in %q %v", m.TimesIn, err)
		}
	}
	if m.Service != "" {
		if d.service, err = sla.ParseService(m.Service); err != nil {
			return d, badSetting("--service %q %v", m.Service, err)
		}
	}
	if m.Rate != "" {
		rate, err := ParseMoney(m.Rate)
		if err != nil {
			return d, badSetting("--rate %q %v", m.Rate, err)
		}
		if faults := tracker.CheckTerms(&sla.Terms{Service: sla.ServiceOther, BillDay: 1, MonthlyRate: rate}); len(faults) > 0 {
			return d, badSetting("--rate %q %s", m.Rate, faults[0].Text)
		}
		d.rate = &rate
	}
	if !slices.Contains([]DateOrder{"", MonthFirst, DayFirst}, m.DateOrder) {
		return d, badSetting("--date-order %q is not %s or %s", m.DateOrder, MonthFirst, DayFirst)
	}
	if m.HeaderRow != nil && *m.HeaderRow < 0 {
		return d, badSetting("--header-row %d is not a row's number", *m.HeaderRow)
	}
	return d, m.checkValues(rules)
}
