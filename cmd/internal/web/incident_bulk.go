package web

import (
	"context"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// memberKinds are what the buttons of an incident's page do.
var memberKinds = []tracker.BulkKind{tracker.BulkRestore, tracker.BulkReopen, tracker.BulkCause, tracker.BulkExcuse, tracker.BulkTakeOut}

// byTicks reports whether the form chooses tickets by their rows, and not by a filter or a list.
func (c *call) byTicks() bool {
	return c.Param("scope") != "all" && c.Param(string(tracker.FieldTickets)) == ""
}

func changeMembers(c *call) error {
	change, err := c.memberChange()
	if err != nil {
		// The page that comes back has new versions, so what it would hide must be told now.
		if overtaken := c.read(c.checkPage); overtaken != nil {
			err = overtaken
		}
		return c.again(err, showIncident)
	}
	return c.confirmAndRun(change, c.checkPage)
}

func (c *call) memberChange() (change tracker.MemberChange, err error) {
	kind := tracker.BulkKind(c.Param("do"))
	if !slices.Contains(memberKinds, kind) {
		return change, tracker.Errorf(tracker.Invalid, "nothing was changed; press the button for what you want to do")
	}
	values := c.values()
	if kind == tracker.BulkRestore { // the form's cause belongs to another button
		delete(values, sla.FieldCause)
		delete(values, tracker.FieldCauseCode)
	}
	if change, err = values.MemberChange(c.incidentNumber(), kind); err != nil {
		return change, err
	}
	ticked := c.r.Form["ticket"]
	switch {
	case c.byTicks() && len(ticked) == 0:
		return change, tracker.Errorf(tracker.Invalid, "nothing was changed, as no ticket that this applies to is ticked")
	case c.byTicks():
		change.Members = tracker.MemberFilter{IDs: ticked, Except: change.Members.Except}
	case len(change.Members.IDs) > 0:
		change.Members = tracker.MemberFilter{IDs: change.Members.IDs, Except: change.Members.Except}
	case len(ticked) > 0 && len(ticked) < len(c.rowsSent()):
		return change, tracker.Errorf(tracker.Invalid, "nothing was changed, as you chose all but ticked only some; to leave tickets out of all, list them under Leave out")
	}
	return change, nil
}

func undoRestoration(c *call) error {
	action, err := c.bulkAction()
	if err != nil {
		return c.again(err, showIncident)
	}
	return c.confirmAndRun(tracker.Undo{Action: action.Number, Reason: c.Param("reason")}, nil)
}

func completeBulkAction(c *call) error {
	action, err := c.bulkAction()
	if err != nil {
		return c.again(err, showIncident)
	}
	action, err = c.Tracker.CompleteBulk(context.WithoutCancel(c.ctx()), c.actor(), action.Number)
	return c.finishBulk(action, err, showIncident, "?tick=none", func(a *tracker.BulkAction) string { return "It is complete. " + savedFor(a) })
}

// bulkAction returns the one of the incident's that the form names.
func (c *call) bulkAction() (*tracker.BulkAction, error) {
	action, err := tracker.Get(c.ctx(), c.Tracker, func(v *tracker.View) (*tracker.BulkAction, error) {
		return v.BulkAction(number(c.Param("bulk_action")))
	})
	if err == nil && action.Incident != c.incidentNumber() {
		return nil, tracker.Errorf(tracker.NotFound, "this incident has no bulk action %d", action.Number)
	}
	return action, err
}

// confirmation asks before a bulk action, and carries the form that asked for it.
type confirmation struct {
	tracker.BulkPreview
	Incident *tracker.Incident
	Fields   url.Values
}

// Question is the action in words, with its count.
func (p confirmation) Question() string { return sentence(p.Kind.Words(p.Tickets)) }

// LeftOut counts what is listed to be left out.
func (p confirmation) LeftOut() int {
	return len(typed.List(p.Fields.Get(string(tracker.FieldExcept))))
}

// confirmAndRun asks first if the form says to, as the desk's own do. check may be nil.
func (c *call) confirmAndRun(b tracker.Bulk, check func(*tracker.View) error) error {
	if c.Param("ask") != "" {
		return c.askToConfirm(b, check)
	}
	action, err := c.runBulk(b, check)
	var query string
	if action != nil && c.leftSomeOut() {
		query = "?tick=none"
	}
	return c.finishBulk(action, err, showIncident, query, savedFor)
}

func (c *call) leftSomeOut() bool {
	listed := c.Param(string(tracker.FieldExcept)) != "" || c.Param(string(tracker.FieldTickets)) != ""
	return listed || c.byTicks() && len(c.r.Form["ticket"]) < len(c.rowsSent())
}

func (c *call) askToConfirm(b tracker.Bulk, check func(*tracker.View) error) error {
	p := confirmation{Fields: maps.Clone(c.r.PostForm)}
	p.Fields.Del("ask")
	p.Fields.Del("confirmed")
	err := c.read(func(v *tracker.View) (err error) {
		if p.Incident, err = v.Incident(c.incidentNumber()); err != nil || check == nil {
			return err
		}
		return check(v)
	})
	if err == nil {
		p.BulkPreview, err = c.Tracker.PreviewBulk(c.ctx(), c.actor(), b)
	}
	if err != nil {
		return c.again(err, showIncident)
	}
	return render(c, "incident_confirm", p.Question()+"?", p)
}

// runBulk goes on though the browser has gone, so that a closed tab leaves nothing half done.
func (c *call) runBulk(b tracker.Bulk, check func(*tracker.View) error) (*tracker.BulkAction, error) {
	return c.Tracker.RunBulk(context.WithoutCancel(c.ctx()), c.actor(), b, tracker.BulkOptions{Confirmed: c.Param("confirmed"), Check: check})
}

// finishBulk is [call.finish] for a bulk action. One that was interrupted is on record, and
// its form must not be sent again: the user is taken to the incident, which offers to complete it.
func (c *call) finishBulk(a *tracker.BulkAction, err error, again func(*call) error, query string, done func(*tracker.BulkAction) string) error {
	switch {
	case a == nil:
		return c.again(err, again)
	case err != nil:
		c.r.SetPathValue("number", fmt.Sprint(a.Incident))
		c.r.Form, c.r.PostForm = url.Values{"tick": {"none"}}, url.Values{}
		return c.again(err, showIncident)
	}
	text := done(a)
	if a.PassedOver > 0 {
		text = strings.TrimSpace(fmt.Sprintf("%s Passed over %s that someone had changed meanwhile.", text, words.Count(a.PassedOver, "ticket")))
	}
	return c.finish(nil, nil, incidentPath(a.Incident)+query, "%s", text)
}

func savedFor(a *tracker.BulkAction) string {
	return outcome(a.Changed > 0, "Saved for "+words.Count(a.Changed, "ticket")+".")
}
