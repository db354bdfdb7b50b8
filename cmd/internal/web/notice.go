package web

import (
	"cmp"
	"fmt"
	"html/template"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/restoral/restoral/duties"
	"github.com/restoral/restoral/reports"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// The notice screen is one form, so that each button sends the items as they
// stand. They are stored with each notice, and so come back for the next
// centre, and for a colleague who takes over.

// noticePath leads to whichever notice comes next.
func noticePath(ref duties.Ref, facility sla.Mark) string {
	return dutiesPath(ref) + "/notice/" + url.PathEscape(string(facility))
}

func stagePath(ref duties.Ref, facility sla.Mark, stage sla.Stage) string {
	return noticePath(ref, facility) + "?stage=" + string(stage)
}

// centreNotice is the screen on which a facility's centres are told.
type centreNotice struct {
	*duties.Disruption
	Draft duties.Draft
	Round *round
	// Duty is the most urgent that the centres are owed, or nil.
	Duty    *dutyRow
	CanMail bool
	Log     []logEntry

	hints   map[sla.Field]string
	pressed noticeButton
}

func (c *call) facility() (sla.Mark, error) {
	facility, err := sla.ParseFacility(c.r.PathValue("facility"))
	if err != nil {
		return "", tracker.Errorf(tracker.NotFound, "there are only 911 and 988 centres")
	}
	return facility, nil
}

// stage returns the one that is asked for, or "".
func (c *call) stage() sla.Stage {
	if stage := sla.Stage(c.Param("stage")); slices.Contains(sla.Stages(), stage) {
		return stage
	}
	return ""
}

func (c *call) readCentreNotice(v *tracker.View) (*centreNotice, error) {
	facility, err := c.facility()
	if err != nil {
		return nil, err
	}
	d, err := duties.Get(v, c.ref())
	if err != nil {
		return nil, err
	}
	p := &centreNotice{Disruption: d, CanMail: c.Notifier.CanMail(), pressed: parseButton(c.Param("do"))}
	if p.Draft, err = reports.CentreDraft(v, c.Filer.Letterhead, d, facility, c.stage()); err != nil {
		return nil, err
	}
	if err := p.nameContact(v, c.User.Name); err != nil {
		return nil, err
	}
	own := slices.DeleteFunc(slices.Clone(d.Notices), func(n duties.Notice) bool { return n.Facility != facility })
	p.Round, p.Log = roundOf(d, facility, p.Draft.Stage), logOf(nil, own, d.Zone())
	p.recall(own)
	rows := c.panelOf(d, v.Now).Rows
	if i := slices.IndexFunc(rows, func(row dutyRow) bool { return row.Centres == facility && !row.Settled() }); i >= 0 {
		p.Duty = &rows[i]
	}
	return p, nil
}

// nameContact gives a disruption's first notice the user's name, or the name that they last went by.
func (p *centreNotice) nameContact(v *tracker.View, user string) error {
	if len(p.Notices) > 0 {
		return nil
	}
	latest, err := duties.LatestNotice(v)
	if latest == nil || latest.Actor != user {
		p.Draft.Fill(map[sla.Field]string{duties.ItemContactName: user})
	}
	return err
}

// recall keeps the words of a round that is under way. A new round starts from
// the record. Either way, an item's hint has what the other says, if that differs.
func (p *centreNotice) recall(earlier []duties.Notice) {
	var other duties.Draft
	var lead string
	switch said := p.Round.notices; {
	case len(said) > 0:
		other, lead = p.Draft, "The record has: "
		p.Draft.Items = slices.Clone(said[len(said)-1].Items)
	case len(earlier) > 0:
		other, lead = earlier[len(earlier)-1].Draft, "The notice before said: "
	}
	p.hints = map[sla.Field]string{}
	for _, item := range other.Items {
		if item.Text != "" && item.Text != p.Draft.Text(item.Field) {
			p.hints[item.Field] = lead + item.Text
		}
	}
}

func showCentreNotice(c *call) error {
	p, err := tracker.Get(c.ctx(), c.Tracker, c.readCentreNotice)
	if err != nil {
		return err
	}
	if c.Posted() {
		p.Draft.Fill(c.values())
	}
	return render(c, "notice", fmt.Sprintf("Notify the %s centres", p.Draft.Facility), p)
}

// showScript words the script for the items as they are being typed. It reads nothing.
func showScript(c *call) error {
	facility, err := sla.ParseFacility(c.Param("facility"))
	if err != nil {
		return tracker.Errorf(tracker.Invalid, "the facility %v", err)
	}
	draft := duties.NewDraft(facility, cmp.Or(c.stage(), sla.StageFirst))
	draft.Fill(c.values())
	return renderPart(c, "notice", "script", draft.Script())
}

var longItems = []sla.Field{duties.ItemServices, duties.ItemArea, duties.ItemEffect, duties.ItemRestoration, duties.ItemCause}

// Item is the control of one of the draft's.
func (p *centreNotice) Item(f *form, item duties.Item) control {
	c := f.Text(string(item.Field), item.Label)
	c.Value, c.Hint, c.Placeholder = item.Text, p.hints[item.Field], "Needed"
	c.Wide = slices.Contains(longItems, item.Field)
	return c
}

// fieldOf names a field that each centre has once for each way.
func fieldOf(field sla.Field, way duties.Way, centre int64) string {
	return fmt.Sprintf("%s.%s.%d", field, way, centre)
}

// Control is one of a centre's. It shows a fault only if its own button was pressed.
func (p *centreNotice) Control(f *form, centre int64, way duties.Way, field sla.Field, label string) control {
	c := f.Text(fieldOf(field, way, centre), label)
	if p.Pressed(centre, way) {
		c.Fault = f.fault(string(field))
	}
	return c
}

// Pressed reports whether the form came back from one of a centre's buttons.
func (p *centreNotice) Pressed(centre int64, way duties.Way) bool {
	return p.pressed.centre == centre && p.pressed.way == way
}

// shownUnserved bounds the exchanges that are named as having no centre.
const shownUnserved = 5

// Unserved returns the first exchanges that have no centre.
func (p *centreNotice) Unserved() []sla.Exchange { return firstOf(p.Round.Unserved, shownUnserved) }

// MoreUnserved counts the others.
func (p *centreNotice) MoreUnserved() int { return len(p.Round.Unserved) - len(p.Unserved()) }

// AddCentrePath leads to the form for an exchange's centre, and from there back here.
func (p *centreNotice) AddCentrePath(e sla.Exchange) string {
	query := url.Values{"facility": {string(p.Draft.Facility)}, "state": {string(e.State)}, "exchanges": {e.Name}, "for": {string(p.Ref())}}
	return "/centres/new?" + query.Encode()
}

// dialled matches the first number in a text, without any extension or second number after it.
var dialled = regexp.MustCompile(`\+?\d[\d ().-]*`)

// telephoneLink holds only digits and a plus, so it is safe as an address.
func telephoneLink(phone string) template.URL {
	return template.URL("tel:" + strings.NewReplacer(" ", "", "(", "", ")", "", ".", "", "-", "").Replace(dialled.FindString(phone)))
}
