package tracker

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/sla"
)

// account is all that bears on one circuit's credits.
type account struct {
	circuit  *Circuit
	tickets  []*Judged
	goodwill []Goodwill
	ledger   []CreditLine
}

// owedLine is what one credit still calls for, which may be nothing.
type owedLine struct {
	CreditLine
	accruing bool
}

// paidLines has the ledger's last line of each credit, with the sum of all.
type paidLines map[creditKey]CreditLine

// less returns a credit less what was paid of it, and crosses that off.
func (paid paidLines) less(l CreditLine) CreditLine {
	if earlier, ok := paid[l.key()]; ok {
		delete(paid, l.key())
		l.Amount = l.Amount.Sub(earlier.Amount)
		l.adjust()
	}
	return l
}

func (l *CreditLine) adjust() {
	if !l.Adjustment {
		l.Adjustment, l.Wording = true, "Adjustment: "+l.Wording
	}
}

// balance returns what is owed under the rules of a digest, less what the ledger has.
func (a *account) balance(rules string) []owedLine {
	paid := paidLines{}
	for _, l := range a.ledger {
		l.Amount = l.Amount.Add(paid[l.key()].Amount)
		paid[l.key()] = l
	}
	var lines []owedLine
	for _, j := range a.tickets {
		for _, credit := range j.Verdict.Credits {
			l := paid.less(lineOf(j, credit))
			l.rules = rules
			lines = append(lines, owedLine{l, !j.Verdict.Payable(credit)})
		}
	}
	var goodwill []CreditLine
	for _, g := range a.goodwill {
		goodwill = append(goodwill, paid.less(g.line(a.circuit)))
	}
	for _, l := range slices.SortedFunc(maps.Values(paid), inLedgerOrder) { // no longer owed at all
		l.Amount, l.Adjustment = decimal.Zero, false
		why := "credit withdrawn after a correction"
		if l.rules != rules && l.Kind != CreditGoodwill {
			why = "credit recalculated"
		}
		l.Wording = strings.TrimSuffix(why+", ticket "+l.Ticket, ", ticket ")
		l.Company = cmp.Or(l.Company, a.circuit.lastCompany())
		lines = append(lines, owedLine{CreditLine: paid.less(l)})
	}
	a.netAcrossPacks(lines)
	for _, l := range netGoodwill(goodwill) {
		lines = append(lines, owedLine{CreditLine: l})
	}
	return lines
}

func inLedgerOrder(a, b CreditLine) int {
	return cmp.Or(a.Period.Start.Compare(b.Period.Start), cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Pack, b.Pack), a.Period.End.Compare(b.Period.End))
}

// billedTicket is a ticket on one account's bill.
type billedTicket struct{ account, ticket string }

// netAcrossPacks counts what was exported for a ticket toward its total, whichever
// pack paid it. So a change of packs bills only the difference, and never a reversal
// with a repayment. Under one pack that has not changed, each credit is adjusted by itself.
func (a *account) netAcrossPacks(lines []owedLine) {
	byTicket := map[billedTicket][]*owedLine{}
	for i, l := range lines {
		if l.Kind != CreditGoodwill {
			key := billedTicket{l.Account, l.Ticket}
			byTicket[key] = append(byTicket[key], &lines[i])
		}
	}
	mixed := map[billedTicket]bool{}
	for _, l := range a.ledger {
		key := billedTicket{l.Account, l.Ticket}
		differs := func(owed *owedLine) bool { return owed.keyedPack() != l.keyedPack() || owed.rules != l.rules }
		if l.Kind != CreditGoodwill && slices.ContainsFunc(byTicket[key], differs) {
			mixed[key] = true
		}
	}
	for key := range mixed {
		offset(byTicket[key])
	}
}

// offset sets what would be taken back against what would be paid.
func offset(lines []*owedLine) {
	for _, back := range lines {
		for _, grant := range lines {
			if back.Amount.IsNegative() && grant.Amount.IsPositive() {
				amount := decimal.Min(grant.Amount, back.Amount.Neg())
				grant.Amount, back.Amount = grant.Amount.Sub(amount), back.Amount.Add(amount)
				grant.adjust()
			}
		}
	}
}

func lineOf(j *Judged, c sla.Credit) CreditLine {
	v := j.Verdict
	wording := c.Kind.BillWording()
	if c.TopUp {
		wording = "Further " + strings.ToLower(wording[:1]) + wording[1:]
	}
	return CreditLine{
		Circuit: j.On.ID, Ticket: j.ID, Kind: c.Kind, Period: datesOf(c.Period), Amount: c.Amount, Pack: c.Pack,
		State: v.State, Account: v.Terms.Account, Customer: v.Terms.Customer, Section: c.Section,
		Company: cmp.Or(v.Terms.Company, j.On.lastCompany()),
		Wording: fmt.Sprintf("%s, %s, ticket %s", wording, v.Facts.Start().Format("Jan 2, 2006"), j.ID),
		earned:  DateOf(earlier(v.Facts.RestoredAt, c.Period.End.Add(-time.Second))),
	}
}

// lastCompany bills what the circuit earned before it named any.
func (c *Circuit) lastCompany() string { return c.Terms[len(c.Terms)-1].Company }
