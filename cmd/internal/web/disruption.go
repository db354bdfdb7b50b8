package web

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

var dutyRoutes = []route{
	{"GET /duties", viewer, showDuties},
	{"POST /duties", compliance, settleDuties},
	{"POST /duties/script", desk, showScript},
	{"GET /duties/{kind}/{name}", viewer, showDisruption},
	{"GET /duties/{kind}/{name}/record", viewer, downloadDisruption},
	{"POST /duties/{kind}/{name}/done", desk, recording(duties.Done)},
	{"POST /duties/{kind}/{name}/waive", compliance, recording(duties.Waived)},
	{"POST /duties/{kind}/{name}/withdraw", compliance, recording(duties.Withdrawn)},
	{"GET /duties/{kind}/{name}/notice/{facility}", desk, showCentreNotice},
	{"POST /duties/{kind}/{name}/notice/{facility}", desk, giveNotice},
	{"POST /duties/{kind}/{name}/retract", desk, retractNotice},
}

// ref returns that of the disruption in the path.
func (c *call) ref() duties.Ref {
	return duties.Ref(c.r.PathValue("kind") + " " + strings.TrimSpace(c.r.PathValue("name")))
}

func (c *call) disruption() (*duties.Disruption, error) {
	return tracker.Get(c.ctx(), c.Tracker, func(v *tracker.View) (*duties.Disruption, error) { return duties.Get(v, c.ref()) })
}

type disruptionPage struct {
	*dutyPanel
	Worksheets map[sla.DutyKey][]duties.Item
	// Unfolded is the duty that was asked for, or else the most urgent that has a worksheet.
	Unfolded string
	Log      []logEntry
}

// Panel is for the template "duties".
func (p *disruptionPage) Panel() *dutyPanel { return p.dutyPanel }

func showDisruption(c *call) error {
	p := &disruptionPage{Worksheets: map[sla.DutyKey][]duties.Item{}, Unfolded: c.Param("duty")}
	if err := c.read(func(v *tracker.View) error { return p.read(c, v) }); err != nil {
		return err
	}
	return render(c, "disruption", "Duties of "+string(p.Ref()), p)
}

func (p *disruptionPage) read(c *call, v *tracker.View) error {
	d, err := duties.Get(v, c.ref())
	if err != nil {
		return err
	}
	p.dutyPanel, p.Log = c.panelOf(d, v.Now), logOf(d.Deeds, d.Notices, d.Zone())
	for _, row := range p.Rows {
		if row.Centres != "" || row.Settled() {
			continue
		}
		if p.Worksheets[row.Key()], err = reports.Worksheet(v, c.Filer.Letterhead, d, row.Duty); err != nil {
			return err
		}
		p.Unfolded = cmp.Or(p.Unfolded, row.Key().String())
	}
	return nil
}

// logEntry is a deed or a notice.
type logEntry struct {
	At         time.Time
	Text, Tone string
	Notice     *duties.Notice // nil for a deed
}

// logOf puts the latest first.
func logOf(deeds []duties.Deed, notices []duties.Notice, zone *time.Location) (log []logEntry) {
	for _, deed := range deeds {
		text := fmt.Sprintf("%s (%s): %s", dutyTitle(deed.Duty.ID), deed.Duty.Pack, deed.Sentence(zone))
		log = append(log, logEntry{At: cmp.Or(deed.At, deed.RecordedAt).In(zone), Text: text})
	}
	tones := map[duties.Outcome]string{duties.Failed: "bad", duties.Unconfirmed: "warn", duties.Unanswered: "warn"}
	for i, n := range notices {
		log = append(log, logEntry{At: n.At.In(zone), Text: n.Sentence(), Tone: tones[n.Outcome], Notice: &notices[i]})
	}
	slices.SortStableFunc(log, func(a, b logEntry) int { return a.At.Compare(b.At) })
	slices.Reverse(log)
	return log
}

func downloadDisruption(c *call) error {
	record, err := tracker.Get(c.ctx(), c.Tracker, func(v *tracker.View) (reports.Document, error) {
		return reports.DisruptionRecord(v, c.Filer.Letterhead, c.ref())
	})
	if err != nil {
		return err
	}
	return c.sendDocument(&record)
}

var deedMessages = map[duties.Action]string{
	duties.Done:      "%s: recorded as done.",
	duties.Waived:    "%s: waived.",
	duties.Withdrawn: "%s: what was recorded is withdrawn, and stays in the log.",
}

// recording handles the form of one kind of deed.
func recording(action duties.Action) func(*call) error {
	return func(c *call) error {
		d, err := c.disruption()
		if err != nil {
			return err
		}
		deed, err := c.values().Deed(d, action, c.Tracker.Now())
		if err == nil {
			err = duties.Record(c.ctx(), c.Tracker, c.actor(), deed)
		}
		return c.finish(err, showDisruption, dutiesPath(d.Ref()), deedMessages[action], dutyTitle(deed.Duty.ID))
	}
}

func retractNotice(c *call) error {
	d, err := c.disruption()
	if err != nil {
		return err
	}
	i := slices.IndexFunc(d.Notices, func(n duties.Notice) bool { return n.Number == number(c.Param("notice")) })
	if i < 0 {
		return tracker.Errorf(tracker.NotFound, "%s has no such notice", d.Ref())
	}
	n := d.Notices[i]
	err = duties.Retract(c.ctx(), c.Tracker, c.actor(), n.Number, c.Param("reason"))
	return c.finish(err, showDisruption, stagePath(d.Ref(), n.Facility, n.Stage), "That notice no longer counts. Nothing was sent to %s about it.", n.CentreName)
}
