package tracker

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/restoral/restoral/db"
)

// CreditBatch is one entry in the ledger: lines that went to billing together,
// or that were marked as settled before Restoral was in use. It never changes.
type CreditBatch struct {
	Number int64
	Actor  string
	At     time.Time
	// SettledTo is the date up to which its credits were settled, and zero for an export.
	SettledTo time.Time
	// Company is the one that it was made for, or "" for all.
	Company string
	Lines   int
	Total   decimal.Decimal
	// Layout is the form in which it is written, as package billing encodes that, or "" for the standard columns.
	Layout string

	// Unwritten holds for an export until it is written to a file or downloaded.
	// WrittenBy and WrittenAt then say who first did so, where that is known.
	Unwritten bool
	WrittenBy string
	WrittenAt time.Time

	rulesDigest string
}

// Confirm is shown a batch before it is made, and may refuse it. Nil refuses none.
type Confirm func(*CreditBatch) error

// ExportCredits puts all that is payable in a new batch. It returns nil if nothing is.
func (t *Tracker) ExportCredits(ctx context.Context, actor Actor, confirm Confirm) (*CreditBatch, error) {
	return t.ExportCreditsOf(ctx, actor, "", confirm)
}

// ExportCreditsOf is [Tracker.ExportCredits] for one company, or with "" for all.
func (t *Tracker) ExportCreditsOf(ctx context.Context, actor Actor, company string, confirm Confirm) (*CreditBatch, error) {
	return t.ExportCreditsAs(ctx, actor, company, "", confirm)
}

// ExportCreditsAs is [Tracker.ExportCreditsOf] for a batch that keeps a [CreditBatch.Layout].
func (t *Tracker) ExportCreditsAs(ctx context.Context, actor Actor, company, layout string, confirm Confirm) (*CreditBatch, error) {
	return t.makeBatch(ctx, actor, CreditBatch{Company: company, Layout: layout, Unwritten: true}, confirm)
}

// SettleCredits marks what was payable by the end of a date as already on the
// customers' bills, so that no export has it. It returns nil if nothing was.
// Goodwill, and all that a correction has changed, are left to be exported.
func (t *Tracker) SettleCredits(ctx context.Context, actor Actor, date time.Time, confirm Confirm) (*CreditBatch, error) {
	if date.IsZero() || DateOf(date).After(t.Now()) {
		return nil, Refuse(fault("through", "must be a date that is not in the future"))
	}
	return t.makeBatch(ctx, actor, CreditBatch{SettledTo: DateOf(date)}, confirm)
}

// makeBatch works from a snapshot, so that the desk need not wait for it, and
// starts again if another batch was made meanwhile.
func (t *Tracker) makeBatch(ctx context.Context, actor Actor, asked CreditBatch, confirm Confirm) (*CreditBatch, error) {
	if err := actor.Need(RoleCompliance, "export or settle credits"); err != nil {
		return nil, err
	}
	if err := t.ReadyToFreeze(ctx, actor); err != nil {
		return nil, err
	}
	for {
		b := new(asked)
		b.Actor = actor.Name
		credits, err := Get(ctx, t, func(v *View) (*Credits, error) {
			if made, done, err := replay[*CreditBatch](v, actor); done || err != nil {
				b = made
				return nil, err
			}
			return v.draftBatch(b)
		})
		switch {
		case err != nil || b.Lines == 0:
			return nil, err
		case credits == nil:
			return b, nil
		case confirm != nil:
			if err := confirm(b); err != nil {
				return nil, err
			}
		}
		err = t.db.Exclusive(ctx, func(tx *db.Tx) (err error) {
			b, err = once(&writer{t.In(tx), actor}, func(*writer) (*CreditBatch, error) { return b, storeBatch(tx, b, credits) })
			return err
		})
		if err == nil {
			return b, nil
		}
		if !errors.Is(err, db.ErrClash) {
			return nil, err
		}
	}
}

func (v *View) draftBatch(b *CreditBatch) (*Credits, error) {
	if err := v.FitToFreeze(); err != nil {
		return nil, err
	}
	earlier, err := v.CreditBatches()
	if err != nil {
		return nil, err
	}
	credits, err := v.Credits()
	if err != nil {
		return nil, err
	}
	if !b.SettledTo.IsZero() {
		credits.marks = nil // the rest is still to be exported
		// A correction can move a credit to another key, whose line is then no adjustment itself.
		circuits, tickets := map[string]bool{}, map[string]bool{}
		for _, l := range slices.Concat(credits.Payable, credits.Accruing, credits.Held) {
			if l.Adjustment {
				circuits[l.Circuit], tickets[l.Ticket] = true, true
			}
		}
		credits.Payable = slices.DeleteFunc(credits.Payable, func(l CreditLine) bool {
			return circuits[l.Circuit] || tickets[l.Ticket] || l.Kind == CreditGoodwill || l.earned.After(b.SettledTo)
		})
	}
	if b.Company != "" {
		company, err := v.Company(b.Company)
		if err != nil {
			return nil, err
		}
		b.Company = company.Name
		credits.keepOnly(company.Name)
	}
	b.rulesDigest = v.Rules.Digest()
	b.Number, b.At, b.Lines, b.Total = int64(len(earlier))+1, v.Now, len(credits.Payable), Total(credits.Payable)
	return credits, nil
}

// keepOnly leaves the payable lines of other companies for a later batch.
func (c *Credits) keepOnly(company string) {
	c.leftOut = slices.DeleteFunc(slices.Clone(c.Payable), func(l CreditLine) bool { return l.Of(company) })
	c.Payable = slices.DeleteFunc(c.Payable, func(l CreditLine) bool { return !l.Of(company) })
}

// Of reports whether a line belongs in a company's batch. All do in that of "".
func (l *CreditLine) Of(company string) bool {
	return company == "" || strings.EqualFold(l.Company, company)
}
