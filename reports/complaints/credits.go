package complaints

import (
	"maps"
	"slices"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// credit is what one ticket, or one circuit's goodwill, comes to, beside what the ledger has of it.
type credit struct {
	at      time.Time
	name    string
	grounds []ground
	amounts
}

// ground is a clause or a grant, with the part of a credit that it gives.
type ground struct {
	amount decimal.Decimal
	text   string
}

type amounts struct {
	owed decimal.Decimal
	// sent is in batches that were written out. One that never was cannot have reached billing.
	sent decimal.Decimal
	// settled was marked as on the bills before Restoral was in use.
	settled decimal.Decimal
}

func (a amounts) billed() decimal.Decimal { return a.sent.Add(a.settled) }
func (a amounts) toSend() decimal.Decimal { return a.owed.Sub(a.billed()) }

func totalOf(credits []credit) (sum amounts) {
	for _, c := range credits {
		sum = amounts{sum.owed.Add(c.owed), sum.sent.Add(c.sent), sum.settled.Add(c.settled)}
	}
	return sum
}

// ledger has the batches by number.
type ledger map[int64]tracker.CreditBatch

func newLedger(v *tracker.View) (ledger, error) {
	batches, err := v.CreditBatches()
	l := ledger{}
	for _, b := range batches {
		l[b.Number] = b
	}
	return l, err
}

func (l ledger) count(into *amounts, lines []tracker.LedgerLine) {
	for _, line := range lines {
		if batch := l[line.Batch]; batch.Settled() {
			into.settled = into.settled.Add(line.Amount)
		} else if !batch.Unwritten {
			into.sent = into.sent.Add(line.Amount)
		}
	}
}

// ofTicket takes the ledger's lines for the ticket.
func (l ledger) ofTicket(j *tracker.Judged, lines []tracker.LedgerLine) credit {
	c := credit{at: j.Start(), name: j.ID, amounts: amounts{owed: j.Verdict.Credit()}}
	for _, part := range j.Verdict.Credits {
		text := part.Kind.BillWording() + ", under " + cite(j.Verdict.Under(part.Pack).Text(), part.Section)
		if !j.Verdict.Payable(part) {
			text += "; still accruing"
		}
		c.grounds = append(c.grounds, ground{part.Amount, text})
	}
	l.count(&c.amounts, lines)
	return c
}

func cite(pack *sla.Pack, section string) string {
	if section == "" {
		return pack.Citation()
	}
	return pack.Citation() + ", § " + section
}

// creditsOn lists the complainant's credits on a circuit, given all of its tickets.
func (c *Complaint) creditsOn(v *tracker.View, circuit *tracker.Circuit, tickets []*tracker.Judged, l ledger) (credits []credit, err error) {
	lines, err := v.LedgerOf(circuit.ID)
	if err != nil {
		return nil, err
	}
	lines = slices.DeleteFunc(lines, func(line tracker.LedgerLine) bool { return !c.wasBilled(circuit, line) })
	byTicket := linesByTicket(lines)
	for _, j := range tickets {
		if c.covers(j) {
			credits = append(credits, l.ofTicket(j, byTicket[j.ID]))
			delete(byTicket, j.ID)
		} else if c.owns(circuit, j.Verdict.Terms) {
			delete(byTicket, j.ID) // it is of another period
		}
	}
	// What is left was billed to the complainant for tickets that have since proved to be someone else's.
	for _, id := range slices.Sorted(maps.Keys(byTicket)) {
		first := byTicket[id][0]
		if c.wasNamed(first) && first.Period.End.After(c.From) && !first.Period.Start.After(c.To) {
			stray := credit{at: first.Period.Start, name: id}
			l.count(&stray.amounts, byTicket[id])
			credits = append(credits, stray)
		}
	}
	credits = slices.DeleteFunc(credits, func(each credit) bool { return each.owed.IsZero() && each.billed().IsZero() })

	grants, err := v.Goodwill(circuit.ID)
	grants = slices.DeleteFunc(grants, func(g tracker.Goodwill) bool { return !c.coversGoodwill(circuit, g, tickets) })
	if len(grants) > 0 {
		credits = append(credits, l.ofGoodwill(circuit, grants, lines))
	}
	return credits, err
}

// linesByTicket leaves out goodwill.
func linesByTicket(lines []tracker.LedgerLine) map[string][]tracker.LedgerLine {
	byTicket := map[string][]tracker.LedgerLine{}
	for _, line := range lines {
		if line.Kind != tracker.CreditGoodwill {
			byTicket[line.Ticket] = append(byTicket[line.Ticket], line)
		}
	}
	return byTicket
}

// wasBilled reports whether a line went to an account of the complainant's. One
// that went to a wrong account did not reach them, whatever it was for.
func (c *Complaint) wasBilled(circuit *tracker.Circuit, line tracker.LedgerLine) bool {
	return slices.ContainsFunc(circuit.Terms, func(t sla.Terms) bool { return t.Account == line.Account && c.owns(circuit, &t) })
}

// wasNamed tells the complainant's lines from those of a customer before or after, where accounts do not.
func (c *Complaint) wasNamed(line tracker.LedgerLine) bool {
	return c.Account != "" || sameName(line.Customer, c.Customer)
}

// coversGoodwill takes in what was granted after the period, as the answer to a
// complaint often is, unless that was for another trouble.
func (c *Complaint) coversGoodwill(circuit *tracker.Circuit, g tracker.Goodwill, tickets []*tracker.Judged) bool {
	if !c.owns(circuit, circuit.TermsAt(g.At)) {
		return false
	}
	start, end := c.span(circuit)
	i := slices.IndexFunc(tickets, func(j *tracker.Judged) bool { return j.ID == g.Ticket })
	if i < 0 {
		return !g.At.Before(start)
	}
	grantedInPeriod := !g.At.Before(start) && g.At.Before(end)
	return c.covers(tickets[i]) || grantedInPeriod && c.owns(circuit, tickets[i].Verdict.Terms)
}

// longestReason is what a cell of a table holds with ease.
const longestReason = 600

// ofGoodwill makes one credit of some grants, since the ledger nets what is taken back against them.
func (l ledger) ofGoodwill(circuit *tracker.Circuit, grants []tracker.Goodwill, lines []tracker.LedgerLine) credit {
	c := credit{at: grants[len(grants)-1].At, name: "Goodwill on " + circuit.ID}
	for _, g := range grants {
		text := "Granted " + day(g.At.In(circuit.Zone))
		if g.Amount.IsNegative() {
			text = "Taken back " + day(g.At.In(circuit.Zone))
		}
		if g.Ticket != "" {
			text += " for ticket " + g.Ticket
		}
		c.grounds = append(c.grounds, ground{g.Amount, text + ", under no clause: " + words.Clip(g.Reason, longestReason)})
		c.owed = c.owed.Add(g.Amount)
		l.count(&c.amounts, slices.DeleteFunc(slices.Clone(lines), func(line tracker.LedgerLine) bool { return line.Goodwill != g.Number }))
	}
	return c
}
