package sheet

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

var termsNames = termsFields.Names()

// readTerms returns the terms that the row being read states, or nil for none.
// Rows that state the same share one value.
func (r *reader) readTerms() *tracker.GivenTerms {
	var buf [256]byte
	key := buf[:0]
	for _, f := range r.given.terms {
		key = append(append(key, r.text(f.Name)...), 0)
	}
	if len(key) == len(r.given.terms) {
		return nil
	}
	if g := r.terms[string(key)]; g != nil {
		return g
	}
	g := r.parseTerms()
	if !r.refused(termsNames...) {
		r.terms[string(key)] = g
	}
	return g
}

func (r *reader) parseTerms() *tracker.GivenTerms {
	g := &tracker.GivenTerms{}
	readFields(r, r.given.terms, &g.Terms, nil) // they hold no time, as circuits in any zone share them
	hasRate := r.text(sla.FieldMonthlyRate) != ""
	for _, field := range r.given.terms.Names() {
		// A row that gives the rate states its charges whole: an empty one is zero.
		charge := field == sla.FieldOtherMonthly || field == sla.FieldTaxes
		if r.text(field) != "" || charge && hasRate {
			g.Fields = append(g.Fields, field)
		}
	}
	for _, f := range tracker.CheckTerms(&g.Terms) {
		if slices.Contains(g.Fields, f.Field) && !r.refused(f.Field) {
			r.refuse(f.Field, f.Text)
		}
	}
	return g
}

// readCircuit reads a row of a circuit file.
func (r *reader) readCircuit() {
	id := r.name(sla.FieldCircuit)
	if id == "" {
		r.refuse(sla.FieldCircuit, "is empty")
		return
	}
	r.refuseError(sla.FieldCircuit, id)
	p := r.places[id]
	r.locate(p)
	var g tracker.GivenTerms
	if shared := r.readTerms(); shared != nil {
		g = *shared
	}
	date := func(text string) (time.Time, error) { return r.calendar.date(text, cmp.Or(p.Zone, time.UTC)) }
	var dated bool
	var err error
	switch g.From, dated = value(r, sla.FieldEffectiveFrom, date); {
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
	installed, _ := value(r, sla.FieldInstalledAt, date)
	retired, _ := value(r, sla.FieldRetiredAt, date)
	installed, retired = cmp.Or(sinceAlways(installed), p.InstalledAt), cmp.Or(sinceAlways(retired), p.RetiredAt)
	for _, f := range tracker.CheckService(installed, retired) {
		r.refuse(f.Field, f.Text)
	}
	if !r.refused() {
		p.InstalledAt, p.RetiredAt = installed, retired
		r.keep(p, tracker.Row{Number: r.row.number, Terms: &g})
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

// settleTerms gives a circuit the terms that it starts from: for each field the
// earliest that its rows state, and otherwise the default. It reports false if
// the circuit has no rate, which refuses all its rows.
func (r *reader) settleTerms(p *place) bool {
	stating := slices.DeleteFunc(p.Rows(), func(row tracker.Row) bool { return row.Terms == nil })
	slices.SortStableFunc(stating, func(a, b tracker.Row) int { return runsFrom(a).Compare(runsFrom(b)) })
	if p.known != nil {
		p.Terms = p.known.Terms[:1]
		r.noteChanges(p, stating, p.known.TermsAt)
		return true
	}
	if known, ok := r.Record.(KnownCircuits); ok && len(known) > 0 && !p.own {
		r.notes.add(topicUnlisted, "circuit", p.ID)
	}

	first := sla.Terms{Service: cmp.Or(r.defaults.service, sla.ServicePRI), BillDay: 1}
	hasRate := false
	for i, row := range slices.Backward(stating) {
		if i == 0 || row.Terms != stating[i-1].Terms {
			row.Terms.ApplyTo(&first)
			hasRate = hasRate || slices.Contains(row.Terms.Fields, sla.FieldMonthlyRate)
		}
	}
	if r.Content == Circuits && len(stating) > 0 { // its rows are dated, and these have a meaning when empty
		first.Class, first.Lines, first.Numbers = stating[0].Terms.Class, stating[0].Terms.Lines, stating[0].Terms.Numbers
	}
	if !hasRate {
		if first.MonthlyRate, hasRate = r.defaultRate(p, &first, stating); !hasRate {
			return false
		}
	}
	p.Terms = []sla.Terms{first}
	r.noteChanges(p, stating, func(time.Time) *sla.Terms { return &first })
	return true
}

func runsFrom(row tracker.Row) time.Time {
	if row.Ticket != nil {
		return row.Ticket.Start()
	}
	return row.Terms.From
}

func (r *reader) defaultRate(p *place, terms *sla.Terms, stating []tracker.Row) (decimal.Decimal, bool) {
	if r.defaults.rate != nil {
		return *r.defaults.rate, true
	}
	service := terms.Service
	rate, listed := r.Rules.ListedRate(p.State, terms)
	for _, row := range stating {
		if other := row.Terms.Service; other != "" && other != service && listed {
			service, listed = other, false
		}
	}
	if listed {
		r.notes.add(topic("With no monthly_rate given, the listed "+words.Dollars(rate)+" for "+string(service)+" service was taken for %s."), "circuit", p.ID)
		return rate, true
	}
	for _, row := range p.Rows() {
		r.row.number = row.Number
		r.refuse(sla.FieldMonthlyRate, fmt.Sprintf("is not given, and the %s tariff lists no rate for %s service; fill it in, or use --rate", p.pack.Name, service))
	}
	return rate, false
}

// noteChanges says where rows change a circuit's terms in a way that may surprise.
func (r *reader) noteChanges(p *place, stating []tracker.Row, termsAt func(time.Time) *sla.Terms) {
	for i, row := range stating {
		switch {
		case i > 0 && row.Terms == stating[i-1].Terms && p.known == nil:
		case namesFirstCompany(p.known, row.Terms):
			r.notes.add(topicCompany, "circuit", p.ID)
		case row.Ticket != nil && !sameTerms(*termsAt(runsFrom(row)), row.Terms):
			r.notes.add(topicVersions, "circuit", p.ID)
		case row.Ticket == nil && p.known != nil && len(stating) == 1 && row.Terms.From.IsZero() && !row.Terms.Always && !sameTerms(*termsAt(r.Now), row.Terms):
			r.notes.add(topicFromNow, "circuit", p.ID)
		}
	}
}

// namesFirstCompany reports whether all that a row changes is to give a company to a circuit that has never had one.
func namesFirstCompany(known *tracker.Circuit, g *tracker.GivenTerms) bool {
	if known == nil || g.Company == "" || slices.ContainsFunc(known.Terms, func(t sla.Terms) bool { return t.Company != "" }) {
		return false
	}
	return len(g.Changes(&known.Terms[len(known.Terms)-1])) == 1
}
