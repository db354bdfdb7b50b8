package sheet

import (
	"fmt"
	"slices"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// settleTerms gives a circuit the terms that it starts from: for each field the
// earliest that its rows state, and otherwise the default. It reports false if
// the circuit has no rate, which refuses all its rows.
func (r *reading) settleTerms(p *place, shared openings) bool {
	stating := r.stating(p)
	if p.known != nil {
		p.Terms = p.known.Terms[:1]
		r.noteChanges(p, stating, p.known.TermsAt)
		return true
	}
	if known, ok := r.Record.(KnownCircuits); ok && len(known) > 0 && !p.own {
		r.notes.add(topicUnlisted, "circuit", p.ID)
	}

	if r.Content == Tickets && !p.own && !p.termsVary && p.keptTerms != nil && slices.Contains(p.keptTerms.Fields, sla.FieldMonthlyRate) {
		p.Terms, p.FirstGiven = r.defaultTerms, p.keptTerms
		return true
	}
	key := openingKey{p.keptTerms, p.State}
	o, found := shared[key]
	if !found || p.termsVary {
		o = r.openingOf(p, stating)
		shared.offer(p, o)
	}
	if o.refusal != "" {
		for _, row := range p.Rows() {
			r.faults = append(r.faults, tracker.RowFault{Row: row.Number, Fault: sla.Fault{Field: sla.FieldMonthlyRate, Text: o.refusal}})
		}
		return false
	}
	if o.note != "" {
		r.notes.add(o.note, "circuit", p.ID)
	}
	p.Terms = o.terms
	if p.termsVary {
		r.noteChanges(p, stating, func(time.Time) *sla.Terms { return &o.terms[0] })
	}
	return true
}

// anyTicket stands for all of a circuit's tickets where it does not matter when they start.
var anyTicket = &tracker.Ticket{}

// stating returns a circuit's rows that state terms, in order of time. Where they
// all state the same, as most do, one stands for all and none is unpacked.
func (r *reading) stating(p *place) []tracker.Row {
	switch {
	case p.keptTerms == nil:
		return nil
	case r.Content == Tickets && !p.termsVary && (p.known == nil || len(p.known.Terms) == 1):
		return []tracker.Row{{Ticket: anyTicket, Terms: p.keptTerms}}
	}
	rows := slices.DeleteFunc(p.Rows(), func(row tracker.Row) bool { return row.Terms == nil })
	slices.SortStableFunc(rows, func(a, b tracker.Row) int { return runsFrom(a).Compare(runsFrom(b)) })
	return rows
}

func runsFrom(row tracker.Row) time.Time {
	if row.Ticket != nil {
		return row.Ticket.Start()
	}
	return row.Terms.From
}

// opening is the terms that a new circuit starts from, or why it has none.
type opening struct {
	terms   []sla.Terms // one version
	note    topic
	refusal string
}

// openings are shared by the circuits that state the same, as those of a file with no circuit column do.
type openings map[openingKey]opening

type openingKey struct {
	given *tracker.GivenTerms
	state sla.State
}

func (shared openings) offer(p *place, o opening) {
	const most = 256 // where there are more, few are shared
	if !p.termsVary && len(shared) < most {
		shared[openingKey{p.keptTerms, p.State}] = o
	}
}

func (r *reading) openingOf(p *place, stating []tracker.Row) opening {
	o := opening{terms: slices.Clone(r.defaultTerms)}
	first, hasRate := &o.terms[0], false
	for i, row := range slices.Backward(stating) {
		if i == 0 || row.Terms != stating[i-1].Terms {
			row.Terms.ApplyTo(first)
			hasRate = hasRate || slices.Contains(row.Terms.Fields, sla.FieldMonthlyRate)
		}
	}
	if r.Content == Circuits && len(stating) > 0 { // its rows are dated, and these have a meaning when empty
		first.Class, first.Lines, first.Numbers = stating[0].Terms.Class, stating[0].Terms.Lines, stating[0].Terms.Numbers
	}
	switch {
	case hasRate:
	case r.defaults.rate != nil:
		first.MonthlyRate = *r.defaults.rate
	default:
		r.takeListedRate(&o, p, stating)
	}
	return o
}

func (r *reading) takeListedRate(o *opening, p *place, stating []tracker.Row) {
	first := &o.terms[0]
	service := first.Service
	rate, listed := r.Rules.ListedRate(p.State, first)
	for _, row := range stating {
		if other := row.Terms.Service; other != "" && other != service && listed {
			service, listed = other, false
		}
	}
	if !listed {
		o.refusal = fmt.Sprintf("is not given, and the %s tariff lists no rate for %s service; fill it in, or use --rate", p.pack.Name, service)
		return
	}
	first.MonthlyRate = rate
	o.note = topic("With no monthly_rate given, the listed " + words.Dollars(rate) + " for " + string(service) + " service was taken for %s.")
}

// noteChanges says where rows change a circuit's terms in a way that may surprise.
func (r *reading) noteChanges(p *place, stating []tracker.Row, termsAt func(time.Time) *sla.Terms) {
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
