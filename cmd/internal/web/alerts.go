package web

import (
	"time"

	"github.com/restoral/restoral/notify"
	"github.com/restoral/restoral/tracker"
)

var alertRoutes = []route{
	{"GET /alerts", viewer, showAlerts},
	{"POST /alerts/test", desk, testAlerts},
	{"POST /alerts/retry", desk, retryAlerts},
	{"POST /alerts/dismiss", compliance, dismissAlerts},
}

type alertsPage struct {
	Deliveries []notify.Delivery
	Next       int64
	Trouble    notify.Trouble
	Coverage   notify.Coverage
	Trials     []notify.Trial // of a test that was just made
	Statuses   []option
	Zone       *time.Location
}

func showAlerts(c *call) error { return renderAlerts(c, nil) }

func testAlerts(c *call) error {
	trials := c.Notifier.Test(c.ctx())
	if len(trials) == 0 {
		return c.again(tracker.Errorf(tracker.Conflict, "no destination is set up, so there is nothing to test"), showAlerts)
	}
	return renderAlerts(c, trials)
}

func renderAlerts(c *call, trials []notify.Trial) error {
	p := alertsPage{Trials: trials, Statuses: optionsOf(notify.Statuses())}
	if err := c.read(func(v *tracker.View) (err error) {
		if p.Deliveries, err = notify.Outbox(v, notify.Status(c.Param("status")), number(c.Param("after")), pageSize+1); err != nil {
			return err
		}
		if len(p.Deliveries) > pageSize {
			p.Deliveries, p.Next = p.Deliveries[:pageSize], p.Deliveries[pageSize-1].Number
		}
		if p.Trouble, err = c.Notifier.Trouble(v); err != nil {
			return err
		}
		if p.Coverage, err = c.Notifier.Coverage(v); err != nil {
			return err
		}
		p.Zone, err = c.zone(v)
		return err
	}); err != nil {
		return err
	}
	return render(c, "alerts", "Alerts", p)
}

func retryAlerts(c *call) error {
	return c.finish(c.Notifier.Retry(c.ctx(), c.actor(), number(c.Param("number"))), showAlerts, "/alerts", "Queued again, to go out in a moment.")
}

func dismissAlerts(c *call) error {
	return c.finish(c.Notifier.Dismiss(c.ctx(), c.actor(), number(c.Param("number"))), showAlerts, "/alerts", "Given up.")
}
