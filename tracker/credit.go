package tracker

import (
	"cmp"
	"slices"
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
	Pack              sla.PackID // that grants it; empty for goodwill
	Company           string

	// Review is the number of the one that a held line waits for.
	Review int64

	goodwill int64
	batch    int64     // of a line in the ledger
	earned   time.Time // the date by which it was payable
	rules    string    // the digest of those that it was worked out under
}

// creditKey identifies a credit across batches. It has the account, so that a
// credit paid to the wrong one moves.
type creditKey struct {
	account, circuit, ticket string
	start, end               int64
	kind                     sla.CreditKind
	goodwill                 int64
	pack                     sla.PackID
}

func (l *CreditLine) key() creditKey {
	return creditKey{l.Account, l.Circuit, l.Ticket, l.Period.Start.Unix(), l.Period.End.Unix(), l.Kind, l.goodwill, l.keyedPack()}
}

// keyedPack is empty for a pack whose id is its state's code, as the ledger has always kept those.
func (l *CreditLine) keyedPack() sla.PackID {
	if l.Pack == sla.PackID(l.State) {
		return ""
	}
	return l.Pack
}

// Credits are what the rules say is owed, less what the ledger has.
type Credits struct {
	// Accruing lines belong to outages that are still open, and may yet change.
	Accruing []CreditLine
	// Payable lines make up the next batch.
	Payable []CreditLine
	// Held lines would be payable, but follow from a change that awaits a [Review].
	Held []CreditLine

	leftOut []CreditLine // payable, but of other companies than the batch is for
	marks   []*Marks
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
	rules := v.Rules.Digest()
	if err := v.eachAccount(keys, func(a *account) { c.add(a.balance(rules)) }); err != nil {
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
				cmp.Compare(a.Ticket, b.Ticket), cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.goodwill, b.goodwill), cmp.Compare(a.Pack, b.Pack))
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

func (c *Credits) add(lines []owedLine) {
	for _, l := range lines {
		switch {
		case l.Amount.IsZero():
		case l.accruing:
			c.Accruing = append(c.Accruing, l.CreditLine)
		default:
			c.Payable = append(c.Payable, l.CreditLine)
		}
	}
}

// DateOf returns midnight UTC on t's date in t's own zone.
func DateOf(t time.Time) time.Time {
	year, month, day := t.Date()
	return time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
}

func datesOf(p sla.Period) sla.Period { return sla.Period{Start: DateOf(p.Start), End: DateOf(p.End)} }
