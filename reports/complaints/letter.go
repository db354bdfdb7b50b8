package complaints

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
)

// letter is the reply, and under it the record.
func (r *record) letter(from reports.Letterhead, zone *time.Location) (b blocks) {
	b.add(title, r.subject())
	b.fact("Date", r.asOf.In(zone).Format("January 2, 2006"))
	b.fact("To", r.Commission)
	b.fact("Customer", words.Capital(r.Whom()))
	b.fact("Period", r.Period())
	b.add(heading, "Our reply")
	b.add(paragraph, cmp.Or(r.Wording, "[The reply has yet to be worded.]"))
	b.add(signature, cmp.Or(from.Signer, "Name and title")+", for "+from.Name)

	b.add(heading, "The record")
	b.add(paragraph, r.summary())
	b.add(note, "As of "+words.Time(r.asOf.In(zone))+". Times are local to each circuit.")
	b.services(r.services)
	if len(r.troubles) > 0 {
		b.add(heading, "Troubles")
		b.troubles(r.troubles)
	}
	if len(r.credits) > 0 {
		b.add(heading, "Credits")
		b.credits(r.credits)
	}
	if len(r.troubles) > 0 {
		b.add(heading, "Each trouble in full")
		b.add(note, "Where the rules say that a credit is paid, it is owed. What has been sent to billing is under Credits.")
	}
	for _, t := range r.troubles {
		b.add(subheading, fmt.Sprintf("Ticket %s, on %s", t.ID, t.On.ID))
		b.trouble(t)
	}
	return b
}

// subject names the next reply.
func (c *Complaint) subject() string {
	if len(c.Replies) == 0 {
		return "Reply to complaint " + c.Number
	}
	return fmt.Sprintf("Reply to complaint %s, revision %d", c.Number, len(c.Replies)+1)
}

func (r *record) summary() string {
	sentences := []string{"No trouble is on record for this customer in the period."}
	if len(r.troubles) > 0 {
		sentences[0] = fmt.Sprintf("For this customer and period, the record has %s and %s.", words.Count(len(r.troubles), "trouble"), words.Count(r.calls(), "call"))
	}
	if missed := r.count(trouble.missed); missed > 0 {
		sentences = append(sentences, fmt.Sprintf("A deadline for restoration was missed on %s.", words.Count(missed, "ticket")))
	}
	if open := r.count(func(t trouble) bool { return t.Open() }); open > 0 {
		sentences = append(sentences, fmt.Sprintf("Still open: %s.", words.Count(open, "ticket")))
	}
	return strings.Join(append(sentences, creditSentence(r.credits)), " ")
}

func creditSentence(credits []credit) string {
	if len(credits) == 0 {
		return "No credit is owed."
	}
	total := totalOf(credits)
	text := fmt.Sprintf("Credits come to %s; %s has been sent to billing", words.Dollars(total.owed), words.Dollars(total.sent))
	if !total.settled.IsZero() {
		text += ", and " + words.Dollars(total.settled) + " is recorded as billed by other means"
	}
	switch rest := total.toSend(); {
	case rest.IsPositive():
		return text + ". " + words.Dollars(rest) + " has yet to be sent."
	case rest.IsNegative():
		return text + ". That is " + words.Dollars(rest.Neg()) + " more than is owed."
	}
	return text + "."
}

func (b *blocks) services(all []service) {
	rows := make([][]string, len(all))
	for i, s := range all {
		t := s.terms
		rows[i] = []string{s.ID, t.Account, joined(reports.ServiceWords(t.Service), t.Phone), joined(t.Address, t.Exchange), words.Dollars(t.MonthlyRate)}
	}
	b.table(rows, "Circuit", "Account", "Service", "Place", ">Monthly rate")
}

func (b *blocks) troubles(all []trouble) {
	rows := make([][]string, len(all))
	for i, t := range all {
		rows[i] = []string{t.ID, t.On.ID, t.Start().In(t.On.Zone).Format("2006-01-02 15:04"), t.outcome(), t.length(), words.Number(len(t.calls)), words.Dollars(t.Verdict.Credit())}
	}
	b.table(rows, "Ticket", "Circuit", "Began", "Outcome", ">Lasted", ">Calls", ">Credit")
}

func (b *blocks) credits(all []credit) {
	total := totalOf(all)
	headings := []string{"For", ">Owed", ">Sent to billing", ">Billed by other means", ">Yet to send"}
	row := func(name string, a amounts) []string {
		return []string{name, words.Dollars(a.owed), words.Dollars(a.sent), words.Dollars(a.settled), words.Dollars(a.toSend())}
	}
	var rows [][]string
	for _, c := range all {
		rows = append(rows, row(c.name, c.amounts))
	}
	rows = append(rows, row("Total", total))
	if !slices.ContainsFunc(all, func(c credit) bool { return !c.settled.IsZero() }) {
		const settled = 3
		headings = slices.Delete(headings, settled, settled+1)
		for i := range rows {
			rows[i] = slices.Delete(rows[i], settled, settled+1)
		}
	}
	b.table(rows, headings...)
	b.add(note, "A credit is sent to billing once it is in a file that was written out for the billing system. That does not say which bill shows it.")
	b.grounds(all)
}

func (b *blocks) grounds(all []credit) {
	var rows [][]string
	for _, c := range all {
		for _, g := range c.grounds {
			rows = append(rows, []string{c.name, g.text, words.Dollars(g.amount)})
		}
		if len(c.grounds) == 0 {
			rows = append(rows, []string{c.name, "No longer owed, after a correction", words.Dollars(c.owed)})
		}
	}
	b.add(heading, "The clause behind each credit")
	b.table(rows, "For", "Ground", ">Owed")
}
