package web

import (
	"fmt"
	"time"

	"github.com/restoral/restoral/internal/typed"
	"github.com/restoral/restoral/internal/words"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

type creditsPage struct {
	*tracker.Credits
	Batches []tracker.CreditBatch
	Zone    *time.Location
}

// First returns as many lines as the page shows. The download has them all.
func (creditsPage) First(lines []tracker.CreditLine) []tracker.CreditLine {
	return lines[:min(len(lines), 2*pageSize)]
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
	name, read := "credits-outstanding", reports.Outstanding
	if c.Param("batch") != "" {
		batch := number(c.Param("batch"))
		name, read = fmt.Sprint("credits-batch-", batch), func(v *tracker.View) (*reports.Statement, error) { return reports.Batch(v, batch) }
	}
	statement, err := tracker.Get(c.ctx(), c.Tracker, read)
	if err != nil {
		return err
	}
	return c.download(name, format, statement.Write)
}

func (c *call) finishBatch(b *tracker.CreditBatch, err error) error {
	if b == nil {
		return c.finish(err, showCredits, "/credits", "There was nothing to put in a batch.")
	}
	return c.finish(err, showCredits, "/credits", "Batch %d holds %s for %s.", b.Number, words.Count(b.Lines, "line"), words.Dollars(b.Total))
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
	return c.finishBatch(c.Tracker.ExportCredits(c.ctx(), c.actor(), c.confirm))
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
	if err == nil {
		err = c.Tracker.GrantGoodwill(c.ctx(), c.actor(), g)
	}
	return c.finish(err, showCredits, "/credits", "The goodwill credit is payable with the next batch.")
}
