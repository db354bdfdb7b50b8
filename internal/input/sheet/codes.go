package sheet

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/restoral/restoral/internal/field"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// MapValue takes a setting written FIELD:THEIRS=OURS. Either mark may stand in either place.
func (m *Mapping) MapValue(setting string) error {
	malformed := badSetting("%q is not FIELD:THEIRS=OURS, like 'cause:CPE=customer_equipment'", setting)
	first := strings.IndexAny(setting, ":=")
	if first < 0 {
		return malformed
	}
	field, err := parseField(setting[:first])
	if err != nil {
		return badSetting("in %q, %v", setting, err)
	}
	pair := setting[first+1:]
	second := strings.LastIndexAny(pair, ":=")
	// Free text may hold either mark, so the one that was not used first is preferred.
	otherMark := strings.Trim(":=", setting[first:first+1])
	if other := strings.LastIndex(pair, otherMark); other >= 0 && vocabularies[field] == nil {
		second = other
	}
	if second < 1 {
		return malformed
	}
	m.Translate(field, strings.TrimSpace(pair[:second]), strings.TrimSpace(pair[second+1:]))
	return nil
}

// Translate has a file's value, in any case, read as one of ours.
func (m *Mapping) Translate(field sla.Field, theirs, ours string) {
	if m.Values == nil {
		m.Values = map[sla.Field]map[string]string{}
	}
	if m.Values[field] == nil {
		m.Values[field] = map[string]string{}
	}
	maps.DeleteFunc(m.Values[field], func(code, _ string) bool { return strings.EqualFold(code, theirs) })
	m.Values[field][theirs] = ours
}

// mapValueOption writes the option that translates a value, for a shell.
func mapValueOption(field sla.Field, theirs, ours string) string {
	return "--map-value " + shellQuoted(fmt.Sprintf("%s:%s=%s", field, theirs, ours))
}

func shellQuoted(s string) string { return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'" }

// vocabulary says why a text is not one of a field's fixed set of words, or returns nil.
type vocabulary func(text string, rules *sla.Rules) error

var vocabularies = func() map[sla.Field]vocabulary {
	all := map[sla.Field]vocabulary{
		FieldStatus: vocabularyOf(parseStatus),
		sla.FieldState: func(text string, rules *sla.Rules) error {
			_, err := rules.Pack(sla.State(text))
			return err
		},
	}
	addVocabularies(all, ticketFields)
	addVocabularies(all, termsFields)
	return all
}()

func addVocabularies[T any](all map[sla.Field]vocabulary, fields field.List[T]) {
	for _, f := range fields {
		switch v := f.Value.(type) {
		case field.Word[T]:
			all[f.Name] = vocabularyOf(orNone(f.Name, v.Parse))
		case field.Flag[T]:
			all[f.Name] = vocabularyOf(ParseFlag)
		}
	}
}

func vocabularyOf[W any](parse func(string) (W, error)) vocabulary {
	return func(text string, _ *sla.Rules) error {
		_, err := parse(text)
		return err
	}
}

// checkValues refuses a translation into a word that its field does not have.
func (m *Mapping) checkValues(rules *sla.Rules) error {
	for _, field := range slices.Sorted(maps.Keys(m.Values)) {
		if _, err := parseField(string(field)); err != nil {
			return err
		}
		for _, theirs := range slices.Sorted(maps.Keys(m.Values[field])) {
			ours := m.Values[field][theirs]
			if ours == "" || vocabularies[field] == nil {
				continue
			}
			err := vocabularies[field](plain(ours), rules)
			switch {
			case err == nil:
			case field == sla.FieldState && parses(parseStatus)(ours):
				return badSetting("%s translates a US state; for a ticket's status, use %s", mapValueOption(field, theirs, ours), mapValueOption(FieldStatus, theirs, ours))
			default:
				return badSetting("%s: %q %v", mapValueOption(field, theirs, ours), ours, err)
			}
		}
	}
	return nil
}

// Choices lists the words into which a field's values can be translated. It
// lists none for a state, whose choices are the rules', or for free text.
func Choices(field sla.Field) []string { return slices.Clone(choices[field]) }

var choices = map[sla.Field][]string{
	FieldStatus:              asStrings(statusChoices),
	sla.FieldKind:            asStrings(sla.Kinds()),
	sla.FieldCause:           asStrings(sla.Causes()),
	sla.FieldExcuse:          asStrings(sla.Excuses()),
	sla.FieldService:         asStrings(sla.Services()),
	sla.FieldClass:           asStrings(sla.Classes()),
	sla.FieldAffects:         asStrings(sla.Marks()),
	sla.FieldFacility:        asStrings(sla.Facilities()),
	tracker.FieldDisposition: asStrings(tracker.Dispositions()),
	sla.FieldEmergency:       {"yes", "no"},
	sla.FieldVoid:            {"yes", "no"},
}

func asStrings[W ~string](list []W) []string {
	texts := make([]string, len(list))
	for i, word := range list {
		texts[i] = string(word)
	}
	return texts
}

// UnknownValue is a value that is not one of its field's words, and has no translation.
type UnknownValue struct {
	Field sla.Field
	Value string
	Rows  int // how many have it
}

// mostUnknown is how many values of one field are listed.
const mostUnknown = 50

// UnknownValues lists the values that were not understood, by field and in the
// file's order. It reads the rows again.
func (f *File) UnknownValues(rules *sla.Rules) []UnknownValue {
	var tallies []*valueTally
	for _, c := range f.Columns() {
		if vocabularies[c.Field] != nil {
			tallies = append(tallies, &valueTally{field: c.Field, at: map[string]int{}})
		}
	}
	if len(tallies) == 0 {
		return nil
	}
	for r := range f.layout.dataRows(nil) {
		for _, t := range tallies {
			if text := f.layout.shown(r, t.field); r.fault == "" && !isEmpty(text) {
				t.see(text, &f.Mapping, rules)
			}
		}
	}
	var all []UnknownValue
	for _, t := range tallies {
		all = append(all, t.unknown...)
	}
	return all
}

// DoubtedStatuses lists the statuses that a note or a refusal advises translating,
// whether or not they are known. Those that are translated already are left out.
func (f *File) DoubtedStatuses() (doubted []string) {
	add := func(text string) {
		_, translated := f.layout.statuses.translated(text)
		listed := slices.ContainsFunc(doubted, func(other string) bool { return strings.EqualFold(other, text) })
		if !translated && !listed && len(doubted) < mostUnknown {
			doubted = append(doubted, text)
		}
	}
	for _, text := range f.notedStatuses {
		add(text)
	}
	f.eachBadRow(func(r row, problems []Problem) {
		text := f.layout.shown(r, FieldStatus)
		advisesIt := func(p Problem) bool { return p.Field == sla.FieldRestoredAt && strings.Contains(p.Text, "--map-value") }
		if text != "" && slices.ContainsFunc(problems, advisesIt) {
			add(text)
		}
	})
	return doubted
}

// valueTally counts the unknown values of one field.
type valueTally struct {
	field   sla.Field
	unknown []UnknownValue
	at      map[string]int // where a value is in unknown, or -1 if it is understood
}

func (t *valueTally) see(text string, m *Mapping, rules *sla.Rules) {
	i, seen := t.at[text]
	if !seen {
		if len(t.unknown) == mostUnknown {
			return
		}
		i = t.place(text, m, rules)
		t.at[text] = i
	}
	if i >= 0 {
		t.unknown[i].Rows++
	}
}

func (t *valueTally) place(text string, m *Mapping, rules *sla.Rules) int {
	for theirs := range m.Values[t.field] {
		if strings.EqualFold(theirs, text) {
			return -1
		}
	}
	if vocabularies[t.field](plain(text), rules) == nil || t.field == FieldStatus && statusOf(text) == statusVerdict {
		return -1
	}
	if i := slices.IndexFunc(t.unknown, func(u UnknownValue) bool { return strings.EqualFold(u.Value, text) }); i >= 0 {
		return i
	}
	t.unknown = append(t.unknown, UnknownValue{Field: t.field, Value: text})
	return len(t.unknown) - 1
}
