package web

import (
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

var alarmRoutes = []route{
	{"POST /alarms/{number}", desk, settleAlarm},
}

func settleAlarm(c *call) error {
	circuit := c.Param("circuit")
	if c.Param("dismiss") != "" {
		circuit = ""
	} else if circuit == "" {
		return c.again(tracker.Refuse(sla.Fault{Field: sla.FieldCircuit, Text: "is needed"}), showBoard)
	}
	a, err := c.Tracker.SettleAlarm(c.ctx(), c.actor(), number(c.r.PathValue("number")), circuit)
	if a.Ticket == "" {
		return c.finish(err, showBoard, "/", "The alarm is dismissed.")
	}
	return c.finish(err, showBoard, ticketPath(a.Ticket), "The alarm is on this ticket now.")
}
