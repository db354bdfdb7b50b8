package web

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// ticked returns the tickets whose rows are ticked. At first all are, unless the
// incident is partly restored or the last change left some out: the next press
// of a button must not take in a ticket that someone set apart.
func (c *call) ticked(p incidentPage) map[string]bool {
	ticked := map[string]bool{}
	if c.Param("form") == "all" || c.r.PostForm.Has("ticket") || c.r.PostForm.Has("do") {
		for _, id := range c.r.Form["ticket"] {
			ticked[id] = true
		}
		return ticked
	}
	partlyRestored := p.Open > 0 && slices.ContainsFunc(p.Members, func(j *tracker.Judged) bool { return !j.Open() })
	all := c.Param("tick") == "all" || c.Param("tick") == "" && !partlyRestored
	for _, j := range p.Members {
		ticked[j.ID] = all
	}
	return ticked
}

func editIncident(c *call) error {
	p, err := tracker.Get(c.ctx(), c.Tracker, c.incident)
	if err != nil {
		return err
	}
	fields := c.values().Reader()
	action, err := c.incidentAction(fields, p.Zone)
	if err != nil {
		return c.again(err, showIncident)
	}
	chosen := c.chosen(fields, p)
	edits := c.incidentEdits(action, chosen)
	changed, err := 0, fields.Err()
	if err == nil {
		changed, err = c.Tracker.Apply(c.ctx(), c.actor(), edits...)
	}
	if err == nil && changed == 0 && len(edits) == 0 {
		err = tracker.Errorf(tracker.Invalid, "nothing was changed, as no ticket that this applies to is ticked")
	}
	if err != nil {
		return c.again(cmp.Or(c.untickOvertaken(action, chosen), err), showIncident)
	}
	next := fmt.Sprint("/incidents/", p.Number)
	if len(chosen) < len(p.Members) {
		next += "?tick=none"
	}
	return c.finish(nil, nil, next, "%s", outcome(changed > 0, "Saved for "+words.Count(changed, "ticket")+"."))
}

// incidentAction is what one of the page's buttons does to a ticket.
type incidentAction struct {
	op       tracker.Op
	onlyOpen bool
	// A whole ticket's version would refuse every edit while customers keep calling.
	watched []sla.Field
}

func (c *call) incidentAction(fields *typed.Reader, zone *time.Location) (incidentAction, error) {
	switch do := sla.Field(c.Param("do")); do {
	case sla.FieldCause, sla.FieldExcuse:
		fields.Need(do)
		return incidentAction{op: c.values().Only(do).Change, watched: []sla.Field{sla.FieldCause, sla.FieldExcuse}}, nil
	case "restore":
		// The time is read once: it is one instant, whatever each circuit's zone.
		at := typed.Get(fields, sla.FieldRestoredAt, typed.Time(c.Tracker.Now().In(zone)))
		return incidentAction{op: restoreAdding(at, c.Param("action")), onlyOpen: true, watched: []sla.Field{sla.FieldRestoredAt}}, nil
	default:
		return incidentAction{}, tracker.Errorf(tracker.Invalid, "nothing was changed; press the button for what you want to do")
	}
}

// restoreAdding closes a ticket, and keeps the action on record, which the page does not show.
func restoreAdding(at time.Time, action string) tracker.Op {
	return func(t *tracker.Ticket, now time.Time) error {
		r := tracker.Restoration{At: at}
		if !slices.Contains(strings.Split(t.Action, "\n"), action) {
			r.Action = strings.TrimSpace(t.Action + "\n" + action)
		}
		return tracker.Restore(r)(t, now)
	}
}

// chosen returns the tickets that are ticked, and not listed as left out.
func (c *call) chosen(fields *typed.Reader, p incidentPage) (chosen []*tracker.Judged) {
	except := pasted(c.Param("except"))
	listed, members := map[string]bool{}, map[string]bool{}
	for _, item := range except {
		listed[strings.ToLower(item)] = true
	}
	ticked := c.ticked(p)
	for _, j := range p.Members {
		id, circuit := strings.ToLower(j.ID), strings.ToLower(j.Circuit)
		members[id], members[circuit] = true, true
		if ticked[j.ID] && !listed[id] && !listed[circuit] {
			chosen = append(chosen, j)
		}
	}
	strangers := slices.DeleteFunc(except, func(item string) bool { return members[strings.ToLower(item)] })
	if len(strangers) > 0 {
		fields.Refuse("except", "has what is not in this incident: "+words.Some(strangers))
	}
	return chosen
}

func (c *call) incidentEdits(a incidentAction, chosen []*tracker.Judged) (edits []tracker.Edit) {
	for _, j := range chosen {
		if !j.Void && (j.Open() || !a.onlyOpen) {
			edits = append(edits, c.incidentEdit(a, j))
		}
	}
	return edits
}

func (c *call) incidentEdit(a incidentAction, j *tracker.Judged) tracker.Edit {
	e := tracker.Edit{Ticket: j.ID, Version: int(number(c.Param("version." + j.ID))), Watched: a.watched, Reason: c.Param("reason"), Do: a.op}
	if seen := c.Param("seen." + j.ID); seen != "" && !a.onlyOpen {
		e.Do = unlessChanged(seen, a.op)
	}
	return e
}

// unlessChanged guards a row that gives its cause and excuse in place of a
// version, as the pages of the first release do.
func unlessChanged(seen string, op tracker.Op) tracker.Op {
	return func(t *tracker.Ticket, now time.Time) error {
		if seen != string(t.Cause)+"/"+string(t.Excuse) {
			return tracker.Errorf(tracker.Conflict, "the cause or excuse of ticket %s was changed after you opened this page; look at it again first", t.ID)
		}
		return op(t, now)
	}
}

// untickOvertaken unticks every row that a colleague has changed since the page
// was opened, and returns the refusal that says so, if there are any. The page
// that comes back has new versions, and would otherwise overwrite them all.
func (c *call) untickOvertaken(a incidentAction, chosen []*tracker.Judged) error {
	var first error
	var ids []string
	overtaken := map[string]bool{}
	err := c.read(func(v *tracker.View) error {
		for _, j := range chosen {
			err := v.CheckVersion(j.Ticket, j.On.Zone, c.incidentEdit(a, j))
			if tracker.KindOf(err) == tracker.Conflict {
				first, ids, overtaken[j.ID] = cmp.Or(first, err), append(ids, j.ID), true
			} else if err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil || first == nil {
		return err
	}
	c.r.Form["ticket"] = slices.DeleteFunc(c.r.Form["ticket"], func(id string) bool { return overtaken[id] })
	return tracker.Errorf(tracker.Conflict, "nothing was saved: %v. What was changed meanwhile is now unticked: %s", first, words.Some(ids))
}
