package web

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// ticked returns the tickets whose rows are ticked. At first all are, unless the
// tickets differ or the last change left some out: the next press of a button
// must not take in a ticket that someone set apart.
func (c *call) ticked(p incidentPage) map[string]bool {
	ticked := map[string]bool{}
	if c.Param("form") == "all" || c.r.PostForm.Has("ticket") || c.r.PostForm.Has("do") {
		for _, id := range c.r.Form["ticket"] {
			ticked[id] = true
		}
		return ticked
	}
	all := c.Param("tick") == "all" || c.Param("tick") == "" && alike(p.Members)
	for _, j := range p.Members {
		ticked[j.ID] = all
	}
	return ticked
}

// alike reports whether the tickets that count agree in all that the page can set.
func alike(members []*tracker.Judged) bool {
	type standing struct {
		open   bool
		cause  sla.Cause
		excuse sla.Excuse
	}
	found := map[standing]bool{}
	for _, j := range members {
		if !j.Void {
			found[standing{j.Open(), j.Cause, j.Excuse}] = true
		}
	}
	return len(found) <= 1
}

func editIncident(c *call) error {
	p, err := tracker.Get(c.ctx(), c.Tracker, c.incident)
	if err != nil {
		return err
	}
	fields := c.values().Reader()
	chosen := c.chosen(fields, p)
	action, err := c.incidentAction(fields, p.Zone)
	refuse := func(err error) error {
		overtaken := c.untickOvertaken(action, p.Members, chosen)
		return c.again(cmp.Or(overtaken, err), showIncident)
	}
	if err != nil {
		return refuse(err)
	}
	edits := c.incidentEdits(action, chosen)
	if action.onlyOpen {
		edits = append(edits, c.restorationGuards(p.Members)...)
	}
	changed, err := 0, fields.Err()
	if err == nil {
		changed, err = c.Tracker.Apply(c.ctx(), c.actor(), edits...)
	}
	if err == nil && changed == 0 && len(edits) == 0 {
		err = tracker.Errorf(tracker.Invalid, "nothing was changed, as no ticket that this applies to is ticked")
	}
	if err != nil {
		return refuse(err)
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
	e := tracker.Edit{Ticket: j.ID, Version: c.rowVersion(j), Watched: a.watched, Reason: c.Param("reason"), Do: a.op}
	if seen := c.Param("seen." + j.ID); seen != "" && !a.onlyOpen {
		e.Do = unlessChanged(seen, a.op)
	}
	return e
}

// rowVersion returns that of a ticket as its row showed it, or 0 if it had no row.
func (c *call) rowVersion(j *tracker.Judged) int { return int(number(c.Param("version." + j.ID))) }

// restorationGuards returns edits that change nothing, but are refused if a
// colleague has closed some tickets since the page was opened: the rest may have
// been left open on purpose. As edits, they let a double click pass as one request.
func (c *call) restorationGuards(members []*tracker.Judged) (guards []tracker.Edit) {
	for _, j := range members {
		seen := c.rowVersion(j)
		changedSince := seen != 0 && seen != j.Version
		if changedSince && !j.Open() {
			guards = append(guards, tracker.Edit{Ticket: j.ID, Version: seen, Watched: []sla.Field{sla.FieldRestoredAt}, Do: leaveAsItIs})
		}
	}
	return guards
}

func leaveAsItIs(*tracker.Ticket, time.Time) error { return nil }

// unlessChanged guards a row that gives its cause and excuse in place of a
// version, as the pages of the first release do.
func unlessChanged(seen string, op tracker.Op) tracker.Op {
	return func(t *tracker.Ticket, now time.Time) error {
		if seen != string(t.Cause)+"/"+string(t.Excuse) {
			return tracker.Errorf(tracker.Conflict, "nothing was saved: the cause or excuse of ticket %s was changed after you opened this page; look at it again first", t.ID)
		}
		return op(t, now)
	}
}

// untickOvertaken unticks every row that a colleague has changed since the page
// was opened, and returns the refusal that says so, if there are any. The page
// that comes back has new versions, and would otherwise overwrite them all. For
// the same reason it tells of closings and reopenings whichever button was pressed.
func (c *call) untickOvertaken(a incidentAction, members, chosen []*tracker.Judged) error {
	watched := append([]sla.Field{sla.FieldRestoredAt}, a.watched...)
	checks := map[string]tracker.Edit{}
	for _, guard := range c.restorationGuards(members) {
		checks[guard.Ticket] = guard
	}
	for _, j := range chosen {
		checks[j.ID] = tracker.Edit{Version: c.rowVersion(j), Watched: watched}
	}
	var first error
	overtaken := map[string]bool{}
	err := c.read(func(v *tracker.View) error {
		for _, j := range members {
			err := v.CheckVersion(j.Ticket, j.On.Zone, checks[j.ID])
			if tracker.KindOf(err) == tracker.Conflict {
				first = cmp.Or(first, err)
				overtaken[j.ID] = true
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
	return incidentChanged(first, overtaken, chosen)
}

// incidentChanged adds to the first conflict what a second press would leave out, and take in.
func incidentChanged(first error, overtaken map[string]bool, chosen []*tracker.Judged) error {
	var stillOut []string
	for _, j := range chosen {
		if j.Open() && !j.Void && !overtaken[j.ID] {
			stillOut = append(stillOut, j.ID)
		}
	}
	unticked := slices.Sorted(maps.Keys(overtaken))
	text := fmt.Sprintf("%v. What was changed meanwhile is now unticked: %s", first, words.Some(unticked))
	if len(stillOut) > 0 {
		text += fmt.Sprintf(". Left open, and still ticked: %s. If that is what you mean, press the button again", words.Some(stillOut))
	}
	return tracker.Errorf(tracker.Conflict, "%s", text)
}
