package tracker

import (
	"context"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/sla"
)

// Goodwill is a credit beyond what the tariff grants.
type Goodwill struct {
	Circuit string
	Ticket  string // optional
	// Amount is negative to take back goodwill that was granted by mistake.
	Amount decimal.Decimal
	Reason string

	// These are set on record.
	Number int64
	Actor  string
	At     time.Time
}

func (g *Goodwill) line(c *Circuit) CreditLine {
	terms, wording := c.TermsAt(g.At), "Goodwill credit"
	if g.Amount.IsNegative() {
		wording = "Goodwill credit withdrawn"
	}
	return CreditLine{Circuit: c.ID, Ticket: g.Ticket, Kind: CreditGoodwill, Period: datesOf(c.BillingPeriod(g.At)), Amount: g.Amount,
		State: c.State, Account: terms.Account, Customer: terms.Customer, Wording: wording, goodwill: g.Number}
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
				err = w.checkGoodwill(g)
			}
			if err == nil {
				err = w.addGoodwill(c, g)
			}
			return g.Circuit, err
		})
		return err
	})
}

func (w *writer) checkGoodwill(g Goodwill) error {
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
	if g.Ticket != "" {
		found, err := w.TicketsByID([]string{g.Ticket})
		if err != nil {
			return err
		} else if t := found[g.Ticket]; t == nil || t.Circuit != g.Circuit {
			faults = append(faults, fault("ticket", "is not one of this circuit's"))
		}
	}
	return Refuse(faults...)
}
