package tracker

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/sla"
)

// CreditGoodwill is the kind of a credit that a person grants, and no tariff.
const CreditGoodwill sla.CreditKind = "goodwill"

// CreditLine is an amount for one bill.
type CreditLine struct {
	Circuit, Ticket string
	Kind            sla.CreditKind
	// Period is in dates: each end is at midnight UTC.
	Period sla.Period
	// Amount is negative where a correction takes credit back.
	Amount decimal.Decimal
	// Adjustment is true where the ledger has an earlier line for the same credit.
	Adjustment bool

	State             sla.State
	Account, Customer string
	Wording           string // for the bill
	Section           string

	// Review is the number of the one that a held line waits for.
	Review int64

	goodwill int64
	earned   time.Time // the date by which it was payable
}

// creditKey identifies a credit across batches. It has the account, so that a
// credit paid to the wrong one moves.
type creditKey struct {
	account, circuit, ticket string
	start, end               int64
	kind                     sla.CreditKind
	goodwill                 int64
}

func (l *CreditLine) key() creditKey {
	return creditKey{l.Account, l.Circuit, l.Ticket, l.Period.Start.Unix(), l.Period.End.Unix(), l.Kind, l.goodwill}
}

// Credits are what the rules say is owed, less what the ledger has.
type Credits struct {
	// Accruing lines belong to outages that are still open, and may yet change.
	Accruing []CreditLine
	// Payable lines make up the next batch.
	Payable []CreditLine
	// Held lines would be payable, but follow from a change that awaits a [Review].
	Held []CreditLine

	marks []*Marks
}

// Total adds up some lines.
func Total(lines []CreditLine) (sum decimal.Decimal) {
	for _, l := range lines {
		sum = sum.Add(l.Amount)
	}
	return sum
}

// Credits works out what is accruing and payable. It looks only at circuits
// that are out or were written to since the last export, unless the rule packs
// have changed since.
func (v *View) Credits() (*Credits, error) {
	c := &Credits{}
	keys, err := v.circuitsToCredit(c)
	if err != nil {
		return nil, err
	}
	if err := v.eachAccount(keys, func(a *account) { c.add(a) }); err != nil {
		return nil, err
	}
	held, err := v.heldTickets()
	if err != nil {
		return nil, err
	}
	c.hold(held)
	for _, lines := range [][]CreditLine{c.Accruing, c.Payable, c.Held} {
		slices.SortFunc(lines, func(a, b CreditLine) int {
			return cmp.Or(cmp.Compare(a.Account, b.Account), cmp.Compare(a.Circuit, b.Circuit), a.Period.Start.Compare(b.Period.Start),
				cmp.Compare(a.Ticket, b.Ticket), cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.goodwill, b.goodwill))
		})
	}
	return c, nil
}

// hold sets aside the payable lines of tickets that wait for a review.
func (c *Credits) hold(reviews map[string]int64) {
	var payable []CreditLine
	for _, l := range c.Payable {
		if l.Kind != CreditGoodwill {
			l.Review = reviews[l.Ticket]
		}
		if l.Review == 0 {
			payable = append(payable, l)
		} else {
			c.Held = append(c.Held, l)
		}
	}
	c.Payable = payable
}

// account is all that bears on one circuit's credits.
type account struct {
	circuit  *Circuit
	tickets  []*Judged
	goodwill []Goodwill
	ledger   []CreditLine
}

func (c *Credits) add(a *account) {
	paid := map[creditKey]CreditLine{} // the last line of each, with the sum of all
	for _, l := range a.ledger {
		l.Amount = l.Amount.Add(paid[l.key()].Amount)
		paid[l.key()] = l
	}
	owe := func(to *[]CreditLine, l CreditLine) {
		if earlier, ok := paid[l.key()]; ok {
			delete(paid, l.key())
			l.Amount, l.Adjustment, l.Wording = l.Amount.Sub(earlier.Amount), true, "Adjustment: "+l.Wording
		}
		if !l.Amount.IsZero() {
			*to = append(*to, l)
		}
	}
	for _, j := range a.tickets {
		for _, credit := range j.Verdict.Credits {
			if j.Verdict.Payable(credit) {
				owe(&c.Payable, lineOf(j, credit))
			} else {
				owe(&c.Accruing, lineOf(j, credit))
			}
		}
	}
	var goodwill []CreditLine
	for _, g := range a.goodwill {
		owe(&goodwill, g.line(a.circuit))
	}
	c.Payable = append(c.Payable, netGoodwill(goodwill)...)
	for _, l := range paid { // no longer owed at all
		l.Amount, l.Wording = decimal.Zero, strings.TrimSuffix("credit withdrawn after a correction, ticket "+l.Ticket, ", ticket ")
		owe(&c.Payable, l)
	}
}

func lineOf(j *Judged, c sla.Credit) CreditLine {
	v := j.Verdict
	return CreditLine{
		Circuit: j.On.ID, Ticket: j.ID, Kind: c.Kind, Period: datesOf(c.Period), Amount: c.Amount,
		State: v.State, Account: v.Terms.Account, Customer: v.Terms.Customer, Section: c.Section,
		Wording: fmt.Sprintf("%s, %s, ticket %s", c.Kind.BillWording(), v.Facts.Start().Format("Jan 2, 2006"), j.ID),
		earned:  DateOf(earlier(v.Facts.RestoredAt, c.Period.End.Add(-time.Second))),
	}
}

// DateOf returns midnight UTC on t's date in t's own zone.
func DateOf(t time.Time) time.Time {
	year, month, day := t.Date()
	return time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
}

func datesOf(p sla.Period) sla.Period { return sla.Period{Start: DateOf(p.Start), End: DateOf(p.End)} }
