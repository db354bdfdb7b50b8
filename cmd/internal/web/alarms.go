package web

import (
	"net/url"
	"strconv"
	"time"

	"github.com/restoral/restoral/cmd/internal/wording"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

var alarmRoutes = []route{
	{"GET /alarms", viewer, showAlarms},
	{"POST /alarms", desk, dismissStrayAlarms},
	{"POST /alarms/flags", desk, dismissAlarmFlag},
	{"POST /alarms/faults", desk, dismissIntakeFault},
	{"POST /alarms/{number}", desk, settleAlarm},
}

// How many flags, and how many stray alarms, a page shows. A cut cable can make thousands.
const (
	alarmsOnBoard = 5
	alarmsOnPage  = 50
)

// monitoring is what word from monitoring leaves for a person to look at.
type monitoring struct {
	Faults []tracker.IntakeFault

	Flags   []tracker.AlarmFlag // those shown
	Flagged int

	Alarms    []tracker.Alarm // the strays that are shown
	Strays    int
	LastStray int64

	OwnPage bool // and not the board
	// Next is zero in a list that has no more.
	After, Next alarmCursor
}

// alarmCursor is a place in the list of stray alarms, and one in that of flags.
type alarmCursor struct {
	Alarm  int64
	Ticket string
}

func (c *call) alarmCursor() alarmCursor {
	return alarmCursor{Alarm: number(c.Param("after_alarm")), Ticket: c.Param("after_ticket")}
}

func (at alarmCursor) path() string {
	if at == (alarmCursor{}) {
		return "/alarms"
	}
	return "/alarms?" + url.Values{"after_alarm": {strconv.FormatInt(at.Alarm, 10)}, "after_ticket": {at.Ticket}}.Encode()
}

func (m *monitoring) read(v *tracker.View, most int, after alarmCursor) (err error) {
	m.After = after
	if m.Faults, err = v.IntakeFaults(); err != nil {
		return err
	}
	for i, f := range m.Faults {
		m.Faults[i].Detail = wording.Plain(f.Detail)
	}
	if m.Flagged, err = v.CountAlarmFlags(); err != nil {
		return err
	}
	if m.Flags, err = v.AlarmFlagsAfter(after.Ticket, most+1); err != nil {
		return err
	}
	if len(m.Flags) > most {
		m.Flags, m.Next.Ticket = m.Flags[:most], m.Flags[most-1].Ticket
	}
	if m.Strays, m.LastStray, err = v.CountStrayAlarms(); err != nil {
		return err
	}
	if m.Alarms, err = v.StrayAlarmsAfter(after.Alarm, most+1); err != nil {
		return err
	}
	if len(m.Alarms) > most {
		m.Alarms, m.Next.Alarm = m.Alarms[:most], m.Alarms[most-1].Number
	}
	return nil
}

type alarmsPage struct {
	Monitoring monitoring
	Zone       *time.Location
}

func showAlarms(c *call) error {
	p := alarmsPage{Monitoring: monitoring{OwnPage: true}}
	if err := c.read(func(v *tracker.View) (err error) {
		if err := p.Monitoring.read(v, alarmsOnPage, c.alarmCursor()); err != nil {
			return err
		}
		p.Zone, err = c.zone(v)
		return err
	}); err != nil {
		return err
	}
	return render(c, "alarms", "Monitoring", p)
}

// alarmFormPage returns the page that a form about an alarm was on.
func (c *call) alarmFormPage() (show func(*call) error, path string) {
	if c.Param("page") == "alarms" {
		return showAlarms, c.alarmCursor().path()
	}
	return showBoard, "/"
}

func settleAlarm(c *call) error {
	show, path := c.alarmFormPage()
	circuit := c.Param("circuit")
	if c.Param("dismiss") != "" {
		circuit = ""
	} else if circuit == "" {
		return c.again(tracker.Refuse(sla.Fault{Field: sla.FieldCircuit, Text: "is needed"}), show)
	}
	a, err := c.Tracker.SettleAlarm(c.ctx(), c.actor(), number(c.r.PathValue("number")), circuit)
	if a.Ticket == "" {
		return c.finish(err, show, path, "The alarm is dismissed.")
	}
	return c.finish(err, show, ticketPath(a.Ticket), "The alarm is on this ticket now.")
}

func dismissStrayAlarms(c *call) error {
	dismissed, err := c.Tracker.DismissStrayAlarms(c.ctx(), c.actor(), number(c.Param("last")))
	return c.finish(err, showAlarms, "/alarms", "Dismissed %s.", words.Count(dismissed, "alarm"))
}

func dismissAlarmFlag(c *call) error {
	show, path := c.alarmFormPage()
	ticket := c.Param("ticket")
	err := c.Tracker.DismissAlarmFlag(c.ctx(), c.actor(), ticket)
	return c.finish(err, show, path, "The flag on ticket %s is dismissed.", ticket)
}

func dismissIntakeFault(c *call) error {
	show, path := c.alarmFormPage()
	err := c.Tracker.DismissIntakeFault(c.ctx(), c.actor(), tracker.IntakeFaultKind(c.Param("kind")))
	return c.finish(err, show, path, "The warning is dismissed, until it happens again.")
}
