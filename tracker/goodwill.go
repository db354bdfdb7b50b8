package tracker

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// Goodwill is a credit beyond what the tariff grants.
type Goodwill struct {
	Circuit string
	Ticket  string // optional
	// Amount is negative to take back goodwill that was granted by mistake.
	Amount decimal.Decimal
	Reason string
	// Confirmed vouches for an amount that is so large that it may be a slip of the
	// hand, or for a ticket from when the circuit was on another account.
	Confirmed bool

	// These are set on record.
	Number int64
	Actor  string
	At     time.Time
}

// Sentence says what granting it does to the bill.
func (g *Goodwill) Sentence() string {
	if g.Amount.IsNegative() {
		return fmt.Sprintf("%s of goodwill is taken back from circuit %s. The next batch has a line for that only if an earlier batch had the credit.", words.Dollars(g.Amount.Neg()), g.Circuit)
	}
	return fmt.Sprintf("%s is payable to circuit %s with the next batch.", words.Dollars(g.Amount), g.Circuit)
}

func (g *Goodwill) line(c *Circuit) CreditLine {
	terms, wording := c.TermsAt(g.At), "Goodwill credit"
	if g.Amount.IsNegative() {
		wording = "Goodwill credit withdrawn"
	}
	return CreditLine{Circuit: c.ID, Ticket: g.Ticket, Kind: CreditGoodwill, Period: datesOf(c.BillingPeriod(g.At)), Amount: g.Amount,
		State: c.State, Account: terms.Account, Customer: terms.Customer, Company: cmp.Or(terms.Company, c.lastCompany()), Wording: wording, goodwill: g.Number}
}

// GrantGoodwill adds a goodwill credit, which is payable at once.
func (t *Tracker) GrantGoodwill(ctx context.Context, actor Actor, g Goodwill) error {
	g.Reason = strings.TrimSpace(g.Reason)
	return t.write(ctx, actor, RoleCompliance, "grant a credit", func(w *writer) error {
		_, err := once(w, func(w *writer) (string, error) {
			c, err := w.lockCircuit(g.Circuit)
			if KindOf(err) == NotFound {
				err = Refuse(fault(sla.FieldCircuit, "is not on record"))
			}
			if err == nil {
				err = w.checkGoodwill(c, g)
			}
			if err == nil {
				err = w.addGoodwill(c, g)
			}
			return g.Circuit, err
		})
		return err
	})
}

func (w *writer) checkGoodwill(c *Circuit, g Goodwill) error {
	faults := CheckRemark(FieldReason, g.Reason)
	for _, f := range (&sla.Terms{Service: sla.ServiceOther, BillDay: 1, MonthlyRate: g.Amount.Abs()}).Check() {
		faults = append(faults, fault(FieldAmount, "%s", f.Text))
	}
	earlier, err := w.Goodwill(g.Circuit)
	if err != nil {
		return err
	}
	sum := g.Amount
	for _, e := range earlier {
		sum = sum.Add(e.Amount)
	}
	if g.Amount.IsZero() || sum.IsNegative() {
		faults = append(faults, fault(FieldAmount, "must be above zero, or take back no more goodwill than the circuit was granted"))
	}
	var ticket *Ticket
	if g.Ticket != "" {
		found, err := w.TicketsByID([]string{g.Ticket})
		if err != nil {
			return err
		}
		if ticket = found[g.Ticket]; ticket == nil || ticket.Circuit != g.Circuit {
			faults = append(faults, fault("ticket", "is not one of this circuit's"))
		}
	}
	if len(faults) > 0 || g.Confirmed {
		return Refuse(faults...)
	}
	if doubts := g.doubts(c, ticket, w.Now); len(doubts) > 0 {
		return Refuse(fault(FieldConfirm, "is needed, as %s", strings.Join(doubts, "; and as ")))
	}
	return nil
}

// doubts says why a grant needs a second look. Its ticket is nil if it has none.
func (g *Goodwill) doubts(c *Circuit, ticket *Ticket, now time.Time) (doubts []string) {
	payee := c.TermsAt(now)
	if g.Amount.GreaterThan(usualGoodwill(payee)) {
		doubts = append(doubts, words.Dollars(g.Amount)+" is more than a year of this circuit's charges; check the amount")
	}
	if ticket == nil || !g.Amount.IsPositive() {
		return doubts
	}
	if then := c.TermsAt(ticket.Start()).Account; then != "" && then != payee.Account {
		doubts = append(doubts, fmt.Sprintf("ticket %s was of account %s, but goodwill goes to whoever has the circuit now, which is %s", ticket.ID, then, cmp.Or(payee.Account, "no account")))
	}
	return doubts
}

// FieldConfirm is the field whose fault asks for [Goodwill.Confirmed].
const FieldConfirm sla.Field = "confirm"

// usualGoodwill is the most that is granted without a second look: a year's
// charges, or $1,000 where those are less.
func usualGoodwill(t *sla.Terms) decimal.Decimal {
	year := decimal.Sum(t.MonthlyRate, t.OtherMonthly, t.Taxes).Mul(decimal.NewFromInt(12))
	return decimal.Max(year, decimal.NewFromInt(1000))
}

// netGoodwill sets what is taken back against earlier grants that no batch has
// yet, so that billing hears of neither. The lines are one circuit's, oldest first.
func netGoodwill(lines []CreditLine) []CreditLine {
	for i := range lines {
		back := &lines[i]
		for k := i - 1; k >= 0 && back.Amount.IsNegative(); k-- {
			if grant := &lines[k]; grant.Amount.IsPositive() && grant.Account == back.Account {
				offset := decimal.Min(grant.Amount, back.Amount.Neg())
				grant.Amount = grant.Amount.Sub(offset)
				back.Amount = back.Amount.Add(offset)
			}
		}
	}
	return slices.DeleteFunc(lines, func(l CreditLine) bool { return l.Amount.IsZero() })
}
