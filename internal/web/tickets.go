package web

import (
	"io"

	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/tracker"
)

const pageSize = 50

// Download returns the address of a download of all that this page selects.
func (c *call) Download(path string, format reports.Format) string {
	query := c.r.URL.Query()
	query.Del("after")
	query.Set("format", string(format))
	return path + "?" + query.Encode()
}

func showTickets(c *call) error {
	var found tracker.Page
	f, err := c.values().Filter(c.Tracker.Rules())
	if err != nil {
		c.status, c.refusal = c.explain(err)
	} else if found, err = tracker.Get(c.ctx(), c.Tracker, func(v *tracker.View) (tracker.Page, error) { return v.Page(f, pageSize) }); err != nil {
		return err
	}
	if len(found.Tickets) == 1 && found.Tickets[0].ID == f.Text {
		return c.redirect(ticketPath(f.Text))
	}
	return render(c, "tickets", "Tickets", found)
}

func downloadTickets(c *call) error {
	format, err := c.format(reports.CSV, reports.XLSX)
	if err != nil {
		return err
	}
	f, err := c.values().Filter(c.Tracker.Rules())
	if err != nil {
		return err
	}
	return c.read(func(v *tracker.View) error {
		return c.download("tickets", format, func(w io.Writer, format reports.Format) error {
			return reports.WriteTickets(w, format, v.Now, v.Tickets(f))
		})
	})
}
