package sheet

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/restoral/restoral/internal/field"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// statedTerms are the terms that some rows state in the same words. The first
// reader to need them parses them.
type statedTerms struct {
	key    string
	parsed sync.Once
	given  *tracker.GivenTerms
	faults []tracker.RowFault
}

// appendTermsKey appends the words in which a row states terms, or nothing if it states none.
func (s *setup) appendTermsKey(keys []byte, r *row) []byte {
	before := len(keys)
	for _, in := range s.inputs.terms {
		keys = append(append(keys, in.text(r)...), 0)
	}
	if len(keys)-before == len(s.inputs.terms) {
		return keys[:before]
	}
	return keys
}

// recallTerms gives rows the terms that their circuits last stated, where they state those again.
func recallTerms(entries []entry) {
	for i := range entries {
		if e := &entries[i]; e.place != nil {
			e.terms = e.place.lastTerms
		}
	}
	for i := range entries {
		if e := &entries[i]; e.terms != nil && e.terms.key != string(e.termsKey) {
			e.terms = nil
		}
	}
}

// findTerms gives a row the terms that it states, if it has none yet.
func (r *reading) findTerms(e *entry) {
	if e.terms != nil || len(e.termsKey) == 0 {
		return
	}
	e.terms = r.terms[string(e.termsKey)]
	if e.terms == nil {
		e.terms = &statedTerms{key: string(e.termsKey)}
		r.terms[e.terms.key] = e.terms
	}
	e.place.lastTerms = e.terms
}

// readTerms returns the terms of the row being read, and refuses it if they are bad.
func (r *reader) readTerms(s *statedTerms) *tracker.GivenTerms {
	if s == nil {
		return nil
	}
	s.parsed.Do(func() {
		before := len(r.faults)
		s.given = r.parseTerms()
		s.faults, r.faults = append(s.faults, r.faults[before:]...), r.faults[:before]
	})
	for _, f := range s.faults {
		r.refuse(f.Field, f.Text)
	}
	return s.given
}

func (r *reader) parseTerms() *tracker.GivenTerms {
	g := &tracker.GivenTerms{}
	for i, read := range r.termsReaders {
		read(&g.Terms, nil) // they hold no time, as circuits in any zone share them
		if text, ok := r.given.terms[i].Value.(field.Text[sla.Terms]); ok {
			*text.At(&g.Terms) = strings.Clone(*text.At(&g.Terms)) // or it would keep its neighbours in memory
		}
	}
	g.Fields = r.statedFields()
	for _, f := range tracker.CheckTerms(withDefaults(g)) {
		if slices.Contains(g.Fields, f.Field) && !r.refused(f.Field) {
			r.refuse(f.Field, f.Text)
		}
	}
	return g
}

// withDefaults spares the check from wording faults in what is not given.
func withDefaults(g *tracker.GivenTerms) *sla.Terms {
	terms := g.Terms
	terms.Service = cmp.Or(terms.Service, sla.ServicePRI)
	if !slices.Contains(g.Fields, sla.FieldBillDay) {
		terms.BillDay = 1
	}
	return &terms
}

// statedFields lists the fields of terms that the row being read states.
func (r *reader) statedFields() []sla.Field {
	hasRate := slices.ContainsFunc(r.inputs.terms, func(in *input) bool { return in.field == sla.FieldMonthlyRate && in.text(&r.row) != "" })
	fields := make([]sla.Field, 0, 16) // on the stack
	for _, in := range r.inputs.terms {
		// A row that gives the rate states its charges whole: an empty one is zero.
		charge := in.field == sla.FieldOtherMonthly || in.field == sla.FieldTaxes
		if in.text(&r.row) != "" || charge && hasRate {
			fields = append(fields, in.field)
		}
	}
	if !slices.Equal(fields, r.lastGiven) {
		r.lastGiven = append([]sla.Field(nil), fields...)
	}
	return r.lastGiven
}

// readCircuit reads a row of a circuit file.
func (r *reader) readCircuit(e *entry) {
	if e.circuit == "" {
		r.refuse(sla.FieldCircuit, "is empty")
		return
	}
	r.refuseError(sla.FieldCircuit, e.circuit)
	p := e.place
	r.locate(p)
	var g tracker.GivenTerms
	if shared := r.readTerms(e.terms); shared != nil {
		g = *shared
	}
	date := func(text string) (time.Time, error) { return r.calendar.date(text, cmp.Or(p.Zone, time.UTC)) }
	var dated bool
	var err error
	switch g.From, dated = value(r, r.input(sla.FieldEffectiveFrom), date); {
	case dated || r.EffectiveFrom == "":
	case strings.EqualFold(r.EffectiveFrom, "always"):
		g.Always = true
	default:
		if g.From, err = ParseDate(r.EffectiveFrom, cmp.Or(p.Zone, time.UTC)); err != nil {
			r.refuse(sla.FieldEffectiveFrom, fmt.Sprintf("is to be %q, which %v", r.EffectiveFrom, err))
		}
	}
	g.From = sinceAlways(g.From)
	for _, earlier := range p.Rows() {
		if earlier.Terms.From.Equal(g.From) && !sameTerms(earlier.Terms.Terms, &g) {
			r.refuse(sla.FieldCircuit, fmt.Sprintf("has other terms in row %d; remove one row, or date the later with effective_from", earlier.Number))
		}
	}
	installed, _ := value(r, r.input(sla.FieldInstalledAt), date)
	retired, _ := value(r, r.input(sla.FieldRetiredAt), date)
	installed, retired = cmp.Or(sinceAlways(installed), p.InstalledAt), cmp.Or(sinceAlways(retired), p.RetiredAt)
	for _, f := range tracker.CheckService(installed, retired) {
		r.refuse(f.Field, f.Text)
	}
	if !r.refused() {
		p.InstalledAt, p.RetiredAt = installed, retired
		e.good = tracker.Row{Number: r.row.number, Terms: &g}
	}
}

// sinceAlways takes a date up to 1970 for none, as billing systems write it.
func sinceAlways(t time.Time) time.Time {
	if t.Unix() <= 0 {
		return time.Time{}
	}
	return t
}

// sameTerms reports whether stating g would leave t as it is.
func sameTerms(t sla.Terms, g *tracker.GivenTerms) bool { return len(g.Changes(&t)) == 0 }
