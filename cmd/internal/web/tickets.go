package web

import (
	"io"
	"strings"

	"github.com/restoral/restoral/internal/output/words"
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

// ticketFilter selects by the status that the list shows.
func (c *call) ticketFilter() (tracker.Filter, error) {
	f, err := c.values().Filter(c.Tracker.Rules())
	f.Racing = true
	return f, err
}

func showTickets(c *call) error {
	f, err := c.ticketFilter()
	if err != nil {
		c.status, c.refusal = c.explain(err)
		return render(c, "tickets", "Tickets", tracker.Page{})
	}
	return c.read(func(v *tracker.View) error {
		found, err := v.Page(f, pageSize)
		if err != nil {
			return err
		}
		id, err := ticketMeant(v, f.Text, found)
		if err != nil {
			return err
		}
		if id != "" {
			return c.redirect(ticketPath(id))
		}
		return render(c, "tickets", "Tickets", found)
	})
}

// ticketMeant returns the ticket that a search names, or "": its only match, or
// the one whose id follows a # even though longer ids match too.
func ticketMeant(v *tracker.View, text string, found tracker.Page) (string, error) {
	marked := strings.HasPrefix(text, "#")
	alone := len(found.Tickets) == 1
	mayBeID := text != "" && (alone || marked && len(found.Tickets) > 1)
	if !mayBeID {
		return "", nil
	}
	id, err := v.TicketNamed(words.Line(text))
	if alone && id != found.Tickets[0].ID {
		return "", err
	}
	return id, err
}

func downloadTickets(c *call) error {
	format, err := c.format(reports.CSV, reports.XLSX)
	if err != nil {
		return err
	}
	f, err := c.ticketFilter()
	if err != nil {
		return err
	}
	return c.read(func(v *tracker.View) error {
		return c.download("tickets", format, func(w io.Writer, format reports.Format) error {
			return reports.WriteTickets(w, format, v.Now, v.Tickets(f))
		})
	})
}
