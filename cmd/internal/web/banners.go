package web

import (
	"slices"
	"time"

	"github.com/restoral/restoral/notify"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/tracker"
)

func unsentNotices(v *tracker.View) ([]*reports.Notice, error) {
	notices, err := reports.Notices(v)
	return slices.DeleteFunc(notices, func(n *reports.Notice) bool { return n.Sent }), err
}

// banners are what the board says above its tickets.
type banners struct {
	Outlook    *outlook
	Readiness  readiness
	Trouble    notify.Trouble
	Coverage   notify.Coverage
	Monitoring monitoring
	Notices    []*reports.Notice
	Pressing   []reports.Due
	Complaints []reports.Due
	Mails      []reports.Step
	Unwritten  []tracker.CreditBatch
	Reviews    int
	Zone       *time.Location
}

// The board looks a day ahead for duties, and shows the most urgent few.
const (
	dutiesAhead   = 24 * time.Hour
	dutiesOnBoard = 6
)

func (b *banners) read(c *call, v *tracker.View) (err error) {
	if b.Outlook, err = c.readOutlook(v, dutiesAhead, dutiesOnBoard); err != nil {
		return err
	}
	if b.Readiness, err = readReadiness(v); err != nil {
		return err
	}
	if b.Trouble, err = c.Notifier.Trouble(v); err != nil {
		return err
	}
	if b.Coverage, err = c.Notifier.Coverage(v); err != nil {
		return err
	}
	if err := b.Monitoring.read(v, alarmsOnBoard, alarmCursor{}); err != nil {
		return err
	}
	if b.Reviews, err = v.CountReviews(); err != nil {
		return err
	}
	if b.Notices, err = unsentNotices(v); err != nil {
		return err
	}
	calendar, err := c.calendar(v)
	if err != nil {
		return err
	}
	b.Complaints = pressingComplaints(calendar)
	b.Pressing = pressingFilings(calendar)
	if b.Mails, err = reports.StuckMails(v); err != nil {
		return err
	}
	if b.Unwritten, err = v.UnwrittenBatches(); err != nil {
		return err
	}
	b.Zone, err = c.zone(v)
	return err
}
