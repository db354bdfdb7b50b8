package sheet

import (
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

const topicUnlistedCode topic = "The cause code gives no cause in %s, so an outage with none on record is judged as the company's. " +
	"Add the code with restoral causes add and import the file again, or use --map-value cause:CODE=CAUSE."

var parseCause = orNone(sla.FieldCause, sla.ParseCause)

// preferCodesOfCauses lets a column of codes that are all causes outrank one
// with another name for the cause, such as "root cause", as it always has.
func (l *layout) preferCodesOfCauses(sample []row, o *Options) {
	code, cause := l.columns[tracker.FieldCauseCode], l.columns[sla.FieldCause]
	_, causeIsTold := o.Columns[sla.FieldCause]
	_, codeIsTold := o.Columns[tracker.FieldCauseCode]
	if code == nil || cause == nil || causeIsTold || codeIsTold || l.headings[cause.at[0]].name == string(sla.FieldCause) {
		return
	}
	isOwnWord := func(text string) bool { _, stated := o.causeStatedBy(text); return !stated }
	if !slices.ContainsFunc(valuesOf(sample, code.at[0]), isOwnWord) {
		delete(l.columns, sla.FieldCause)
	}
}

// findListedCauses notes a column of causes that has the carrier's own words, in a file with no other for them.
func (l *layout) findListedCauses(sample []row, o *Options) {
	cause := l.columns[sla.FieldCause]
	_, codeIsTold := o.Columns[tracker.FieldCauseCode]
	if cause == nil || codeIsTold || l.columns[tracker.FieldCauseCode] != nil {
		return
	}
	l.causesAreListed = len(o.Values[sla.FieldCause]) > 0 || slices.ContainsFunc(valuesOf(sample, cause.at[0]), o.onlyTheListKnows)
}

// onlyTheListKnows holds for a listed code that neither spells out a cause nor is translated by the user.
func (o *Options) onlyTheListKnows(code string) bool {
	_, stated := o.causeStatedBy(code)
	_, listed := o.CauseCodes.Find(code)
	return listed && !stated
}

// listedCauses translate a column of causes by the carrier's list.
func (s *setup) listedCauses() (codes []translation) {
	for _, c := range s.CauseCodes.All() {
		if s.onlyTheListKnows(c.Code) {
			codes = append(codes, translation{c.Code, string(c.Cause)})
		}
	}
	return codes
}

// causeStatedBy returns the cause that a code spells out, or that the user has translated it into.
func (m *Mapping) causeStatedBy(code string) (cause sla.Cause, stated bool) {
	for theirs, ours := range m.Values[sla.FieldCause] {
		if strings.EqualFold(theirs, code) {
			code = ours
			break
		}
	}
	if code == "" {
		return "", true
	}
	cause, err := parseCause(plain(code))
	return cause, err == nil
}

// codesGiveCauses holds for a file with cause codes and no causes, unless the user has said to read no cause.
func (s *setup) codesGiveCauses() bool {
	_, told := s.Columns[sla.FieldCause]
	return s.layout.columns[tracker.FieldCauseCode] != nil && s.layout.columns[sla.FieldCause] == nil && !told
}

// causesGiveCodes holds for a file whose causes the user or the list translates.
func (s *setup) causesGiveCodes() bool {
	_, told := s.Columns[tracker.FieldCauseCode]
	declined := told && s.layout.columns[tracker.FieldCauseCode] == nil
	translated := len(s.Values[sla.FieldCause]) > 0 || s.layout.causesAreListed
	return s.layout.columns[sla.FieldCause] != nil && translated && !declined
}

// causeReaders complete a ticket's cause from its code, or its code from its cause, once the columns are read.
func (r *reader) causeReaders() []fieldReader[tracker.Ticket] {
	switch {
	case r.codesGiveCauses():
		return []fieldReader[tracker.Ticket]{r.causeFromCode()}
	case r.causesGiveCodes():
		return []fieldReader[tracker.Ticket]{r.codeFromCause()}
	}
	return nil
}

func (r *reader) causeFromCode() fieldReader[tracker.Ticket] {
	type meaning struct {
		cause sla.Cause
		known bool
	}
	meaningOf := remembering(func(code string) (meaning, error) {
		if cause, stated := r.causeStatedBy(code); stated {
			return meaning{cause, true}, nil
		}
		listed, known := r.CauseCodes.Find(code)
		return meaning{listed.Cause, known}, nil
	})
	return func(t *tracker.Ticket, _ *time.Location) {
		r.refuseError(tracker.FieldCauseCode, t.CauseCode)
		m, _ := meaningOf(t.CauseCode) // it never fails
		t.Cause = m.cause
		if !m.known {
			r.notes.row(topicUnlistedCode, r.row.number)
		}
	}
}

// codeFromCause keeps the word that was translated, unless that is only the cause spelled out.
func (r *reader) codeFromCause() fieldReader[tracker.Ticket] {
	in := r.input(sla.FieldCause)
	asWritten := &input{column: in.column}
	return func(t *tracker.Ticket, _ *time.Location) {
		if t.CauseCode != "" {
			return
		}
		if theirs := asWritten.text(&r.row); words.Fold(theirs) != words.Fold(in.text(&r.row)) {
			t.CauseCode = theirs
		}
	}
}

// describeCauses tells a batch what its rows say of causes and codes that have no column.
func (s *setup) describeCauses(b *tracker.Batch) {
	switch {
	case s.codesGiveCauses():
		b.Fields = append(b.Fields, sla.FieldCause)
		mapping := s.Mapping
		b.CauseFollowsCode = func(code string) bool { _, stated := mapping.causeStatedBy(code); return !stated }
	case s.causesGiveCodes() && !slices.Contains(b.Fields, tracker.FieldCauseCode):
		b.Fields = append(b.Fields, tracker.FieldCauseCode)
	}
	if s.layout.causesAreListed {
		known := Options{Mapping: s.Mapping, CauseCodes: s.CauseCodes} // so that the batch keeps no hold on the file
		b.CauseFollowsCode = known.onlyTheListKnows
	}
}
