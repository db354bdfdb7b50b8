package web

import (
	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

func downloadRecords(c *call) error {
	format, err := c.format(reports.XLSX, reports.CSV)
	if err != nil {
		return err
	}
	fields := c.values().Reader()
	fields.Need("state", "from", "to")
	q := reports.RecordsRequest{State: sla.State(c.Param("state")), From: typed.Get(fields, "from", typed.Date), To: typed.Get(fields, "to", typed.Date),
		Circuit: c.Param("circuit"), Customer: c.Param("customer"), Company: c.Param("company")}
	if err = fields.Err(); err == nil {
		err = c.read(func(v *tracker.View) error {
			records, err := reports.FindRecords(v, q)
			if err != nil {
				return err
			}
			if len(records.Tickets) == 0 {
				return tracker.Errorf(tracker.NotFound, "no trouble report on record matches this request, so there is no file to download")
			}
			return c.download("trouble-reports", format, records.Write)
		})
	}
	if err != nil {
		return c.again(err, listMonths)
	}
	return nil
}
