package complaints

import (
	"cmp"
	"slices"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/reports/internal/pdf"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// letterheadOf returns a company's, given the carrier's from the settings. It always has a name.
func letterheadOf(v *tracker.View, carrier reports.Letterhead, state sla.State, company string) (reports.Letterhead, error) {
	from, err := carrier.For(v, company)
	if pack, unknown := v.Rules.Pack(state); unknown == nil {
		from.Name = cmp.Or(from.Name, pack.Carrier)
	}
	from.Name = cmp.Or(from.Name, "The carrier")
	return from, err
}

// TicketPDF prints one ticket as a reply would tell it, and adds its history.
func TicketPDF(v *tracker.View, carrier reports.Letterhead, id string) (*reports.Document, error) {
	j, err := v.Ticket(id)
	if err != nil {
		return nil, err
	}
	terms := j.Verdict.Terms
	from, err := letterheadOf(v, carrier, j.On.State, terms.Company)
	if err != nil {
		return nil, err
	}
	t, err := readTrouble(v, j)
	if err != nil {
		return nil, err
	}
	credits, err := creditsOfTicket(v, j)
	if err != nil {
		return nil, err
	}
	history, err := v.History(j.Ticket)
	if err != nil {
		return nil, err
	}
	reviews, err := v.Reviews(j.ID)
	if err != nil {
		return nil, err
	}

	var b blocks
	b.add(title, "Ticket "+j.ID)
	b.add(note, "As of "+words.Time(v.Now.In(j.On.Zone))+".")
	if len(reviews) > 0 {
		b.add(note, "A change to this ticket waits for review. If it is refused, the outcome and credit below will change.")
	}
	b.fact("Customer", terms.Customer)
	b.fact("Account", terms.Account)
	b.fact("Circuit", joined(j.On.ID, reports.ServiceWords(terms.Service), terms.Phone, words.Dollars(terms.MonthlyRate)+" a month"))
	b.fact("Place", joined(terms.Address, terms.Exchange, string(j.On.State)))
	b.fact("Assigned to", j.Assignee)
	b.fact("Incident", j.Incident)
	b.add(heading, "What happened")
	b.trouble(t)
	if len(credits) > 0 {
		b.add(heading, "Credits")
		b.credits(credits)
	}
	b.add(heading, "History")
	for _, e := range history {
		b.add(note, e.Plain(j.On.Zone))
	}
	content, err := b.draw(pdf.New("Ticket "+j.ID, v.Now, from.Name, []string{from.Address, from.Contact}))
	return document("ticket-"+j.ID, content), err
}

// creditsOfTicket has the ticket's own credit, and the goodwill that was granted for it.
func creditsOfTicket(v *tracker.View, j *tracker.Judged) (credits []credit, err error) {
	l, err := newLedger(v)
	if err != nil {
		return nil, err
	}
	lines, err := v.LedgerOf(j.On.ID)
	if err != nil {
		return nil, err
	}
	toAnother := func(line tracker.LedgerLine) bool { return line.Account != j.Verdict.Terms.Account }
	own := l.ofTicket(j, slices.DeleteFunc(linesByTicket(lines)[j.ID], toAnother))
	if !own.owed.IsZero() || !own.billed().IsZero() {
		credits = append(credits, own)
	}
	grants, err := v.Goodwill(j.On.ID)
	grants = slices.DeleteFunc(grants, func(g tracker.Goodwill) bool { return g.Ticket != j.ID })
	if len(grants) > 0 {
		credits = append(credits, l.ofGoodwill(j.On, grants, lines))
	}
	return credits, err
}
