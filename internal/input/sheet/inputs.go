package sheet

import (
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// setup is all that is settled about a file before its rows are read. Goroutines share it.
type setup struct {
	Options
	defaults defaults
	layout   *layout
	given    givenFields
	inputs   inputs

	defaultTerms []sla.Terms // one version, with no rate
}

// inputs are those that every row is asked for, found once so that no row looks them up.
type inputs struct {
	id, circuit, state, zone, incident, holds *input
	terms, times                              []*input

	open openChecks

	hasStart, hasStatus bool
	width               int // of a row that has every column that is read
}

func (s *setup) findInputs() {
	s.given = s.layout.givenFields()
	s.inputs = inputs{
		id: s.input(sla.FieldID), circuit: s.input(sla.FieldCircuit), state: s.input(sla.FieldState),
		zone: s.input(sla.FieldTimezone), incident: s.input(sla.FieldIncident), holds: s.input(sla.FieldHolds),
		hasStart:  s.layout.columns[sla.FieldReportedAt] != nil || s.layout.columns[sla.FieldDetectedAt] != nil,
		hasStatus: s.layout.canVoid() || s.layout.columns[FieldReopenedAt] != nil,
	}
	s.inputs.open = s.findOpenChecks()
	for _, field := range s.given.terms.Names() {
		s.inputs.terms = append(s.inputs.terms, s.input(field))
	}
	for _, field := range s.given.times {
		s.inputs.times = append(s.inputs.times, s.input(field))
	}
	for _, c := range s.layout.columns {
		s.inputs.width = max(s.inputs.width, slices.Max(c.at)+1)
	}
}

// input is where rows have a field, and what the user's codes in it mean.
type input struct {
	field  sla.Field
	column *column // nil if the file has none
	codes  []translation

	standIn    *column // for a time that is empty
	sharesDate bool    // its date is in the start's cell
}

type translation struct{ code, value string }

func (s *setup) input(field sla.Field) *input {
	l := s.layout
	in := &input{field: field, column: l.columns[field]}
	for _, code := range slices.Sorted(maps.Keys(s.Values[field])) {
		in.codes = append(in.codes, translation{code, s.Values[field][code]})
	}
	if field == sla.FieldCause && l.causesAreListed {
		in.codes = append(in.codes, s.listedCauses()...)
	}
	if field == sla.FieldRestoredAt {
		in.standIn = l.closed
	}
	if start := l.columns[sla.FieldReportedAt]; start != nil && in.column != nil {
		in.sharesDate = in.column != start && in.column.at[0] == start.at[0]
	}
	return in
}

// text returns the field's value in a row, or "" for none.
func (in *input) text(r *row) string {
	if in.column == nil {
		return ""
	}
	text := r.cell(in.column.at[0])
	for _, i := range in.column.at[1:] {
		text = strings.TrimSpace(text + " " + r.cell(i))
	}
	for _, t := range in.codes {
		if strings.EqualFold(t.code, text) {
			return t.value
		}
	}
	if isEmpty(text) {
		return ""
	}
	return text
}

// name is [input.text] for an id, in which a line break is just a space.
func (in *input) name(r *row) string {
	text := in.text(r)
	if !words.IsPlain(text) && strings.ContainsFunc(text, unicode.IsControl) {
		return strings.Join(strings.Fields(words.Line(text)), " ")
	}
	return text
}

// timeColumn returns where a row has the field's time, or nil.
func (in *input) timeColumn(r *row) *column {
	if in.standIn != nil && isEmpty(r.cell(in.column.at[0])) && !isEmpty(r.cell(in.standIn.at[0])) {
		return in.standIn
	}
	return in.column
}
