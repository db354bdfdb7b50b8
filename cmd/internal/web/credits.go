package web

import (
	"context"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/reports/billing"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

type creditsPage struct {
	*tracker.Credits
	Batches []tracker.CreditBatch
	// Unheld are the reviews that wait, and yet hold no credit.
	Unheld  []tracker.Review
	Layouts layoutList
	Zone    *time.Location
}

// First returns as many lines as the page shows. The download has them all.
func (creditsPage) First(lines []tracker.CreditLine) []tracker.CreditLine {
	return lines[:min(len(lines), 2*pageSize)]
}

// Exported offers the batches that are for billing.
func (p creditsPage) Exported() (options []option) {
	for _, b := range p.Batches {
		if !b.Settled() {
			options = append(options, option{fmt.Sprint(b.Number), fmt.Sprintf("Batch %d: %s", b.Number, words.Dollars(b.Total))})
		}
	}
	return options
}

// LayoutOf names a batch's layout, if it has one.
func (creditsPage) LayoutOf(b tracker.CreditBatch) string { return billing.NameOf(b) }

// companyShare is what is payable for one company.
type companyShare struct {
	Company string
	Lines   []tracker.CreditLine
}

// Shares lists those of the named companies, unless all that is payable is one's.
func (p creditsPage) Shares() (shares []companyShare) {
	byName := map[string][]tracker.CreditLine{}
	for _, l := range p.Payable {
		name := strings.ToLower(l.Company)
		byName[name] = append(byName[name], l)
	}
	if len(byName) < 2 {
		return nil
	}
	delete(byName, "")
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		shares = append(shares, companyShare{byName[name][0].Company, byName[name]})
	}
	return shares
}

func showCredits(c *call) error {
	var p creditsPage
	if err := c.read(func(v *tracker.View) (err error) {
		if p.Credits, err = v.Credits(); err != nil {
			return err
		}
		if p.Batches, err = v.CreditBatches(); err != nil {
			return err
		}
		if p.Unheld, err = v.Reviews(""); err != nil {
			return err
		}
		p.Unheld = slices.DeleteFunc(p.Unheld, tracker.Review.HoldsCredits)
		if p.Layouts, err = billing.List(v); err != nil {
			return err
		}
		p.Zone, err = c.zone(v)
		return err
	}); err != nil {
		return err
	}
	return render(c, "credits", "Credits", p)
}

func showMayCancel(c *call) error {
	found, err := tracker.Get(c.ctx(), c.Tracker, func(v *tracker.View) (tracker.Page, error) {
		return v.Page(tracker.Filter{MayCancel: true, From: sla.MonthOf(v.Now).Add(-12), After: c.Param("after")}, pageSize)
	})
	if err != nil {
		return err
	}
	return render(c, "may_cancel", "Customers who may cancel", found)
}

func downloadCredits(c *call) error {
	format, err := c.format(reports.CSV, reports.XLSX)
	if err != nil {
		return err
	}
	if c.Param("batch") != "" {
		return c.downloadBatch(number(c.Param("batch")), format)
	}
	statement, err := tracker.Get(c.ctx(), c.Tracker, reports.Outstanding)
	if err != nil {
		return err
	}
	return c.download("credits-outstanding", format, statement.Write)
}

func (c *call) downloadBatch(n int64, format reports.Format) error {
	var batch *tracker.CreditBatch
	var statement *reports.Statement
	if err := c.read(func(v *tracker.View) (err error) {
		if batch, err = v.CreditBatch(n); err != nil {
			return err
		}
		statement, err = reports.BatchAs(v, n, c.Param("layout"))
		return err
	}); err != nil {
		return err
	}
	name := fmt.Sprint("credits-batch-", n)
	if batch.Settled() {
		name = fmt.Sprint("settled-do-not-bill-", n)
	}
	if err := c.downloadExactly(name, format, statement.Write); err != nil || !batch.Unwritten || c.r.Method == http.MethodHead {
		return err
	}
	// The browser may close the connection as soon as it has the file.
	if err := c.Tracker.BatchWritten(context.WithoutCancel(c.ctx()), c.actor(), n); err != nil {
		c.Log.ErrorContext(c.ctx(), "a batch was downloaded, but that could not be recorded", "batch", n, "error", err)
	}
	return nil
}

func (c *call) finishBatch(b *tracker.CreditBatch, err error) error {
	if b == nil {
		return c.finish(err, showCredits, "/credits", "There was nothing to put in a batch.")
	}
	next := "Download it for billing."
	if b.Company != "" {
		next = "It is for " + b.Company + " alone. " + next
	}
	if b.Settled() {
		next = "They are marked as settled, and go to no bill."
	}
	return c.finish(err, showCredits, "/credits", "Batch %d holds %s for %s. %s", b.Number, words.Count(b.Lines, "line"), words.Dollars(b.Total), next)
}

// confirm lets a batch be made only for the total that the user has seen. It
// puts the total in the form, so that sending that again agrees to it.
func (c *call) confirm(b *tracker.CreditBatch) error {
	if total := b.Total.StringFixed(2); c.Param("total") != total {
		c.r.Form.Set("total", total)
		return tracker.Errorf(tracker.Conflict, "nothing is done yet: this comes to %s for %s; if that is right, press the button again", words.Count(b.Lines, "line"), words.Dollars(b.Total))
	}
	return nil
}

func exportCredits(c *call) error {
	layout, err := tracker.Get(c.ctx(), c.Tracker, func(v *tracker.View) (*billing.Layout, error) { return billing.Choose(v, c.Param("layout")) })
	if err != nil {
		return c.again(err, showCredits)
	}
	return c.finishBatch(billing.Export(c.ctx(), c.Tracker, c.actor(), c.Param("company"), layout, c.confirm))
}

func settleCredits(c *call) error {
	fields := c.values().Reader()
	date := typed.Get(fields, "through", typed.Date)
	if err := fields.Err(); err != nil {
		return c.again(err, showCredits)
	}
	return c.finishBatch(c.Tracker.SettleCredits(c.ctx(), c.actor(), date, c.confirm))
}

func grantGoodwill(c *call) error {
	g, err := c.values().Goodwill()
	if err != nil {
		return c.again(err, showCredits)
	}
	// The box confirms the amount that it was shown for, and no other.
	g.Confirmed = c.Param(string(tracker.FieldConfirm)) != "" && c.Param("confirmed_amount") == c.Param(string(tracker.FieldAmount))
	return c.finish(c.Tracker.GrantGoodwill(c.ctx(), c.actor(), g), showCredits, "/credits", "%s", g.Sentence())
}
