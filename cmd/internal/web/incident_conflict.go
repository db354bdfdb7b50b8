package web

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/restoral/restoral/internal/input/typed"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// checkPage refuses a change of an incident's tickets if a colleague has been at
// them since the page was opened.
func (c *call) checkPage(v *tracker.View) error {
	if c.byTicks() {
		return c.checkRows(v)
	}
	return c.checkBulkActions(v)
}

// checkBulkActions stands in for rows that were not shown. What another action left out may have been left on purpose.
func (c *call) checkBulkActions(v *tracker.View) error {
	history, err := v.IncidentHistory(&tracker.Incident{Number: c.incidentNumber()})
	if err != nil || c.version() <= 0 {
		return err
	}
	for _, e := range slices.Backward(history[min(c.version(), len(history)):]) {
		if i := slices.IndexFunc(e.Changes, func(c tracker.Change) bool { return c.Field == tracker.FieldTickets }); i >= 0 {
			return tracker.Errorf(tracker.Conflict, "nothing was saved: after you opened this page, %s of its tickets were %s by %s; look at it again first", e.Changes[i].To, e.Action, e.Actor)
		}
	}
	return nil
}

// rowsSent lists the tickets that the form had a row for, in order.
func (c *call) rowsSent() []string {
	ids := slices.Clone(c.r.Form["ticket"])
	for name := range c.r.Form {
		if id, isRow := strings.CutPrefix(name, "version."); isRow {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

// checkRows unticks every row that a colleague has changed since the page was
// opened, and returns the refusal that says so, if there are any. The page that
// comes back has new versions, and would otherwise overwrite them all. For the same
// reason it tells of closings and reopenings whichever button was pressed: the
// rest may have been left open on purpose.
func (c *call) checkRows(v *tracker.View) error {
	rows, err := v.Judge(c.rowsSent())
	if err != nil {
		return err
	}
	isChosen := c.chosenRows()
	var first error
	var stillOut []string
	overtaken := map[string]bool{}
	for _, id := range slices.Sorted(maps.Keys(rows)) {
		j := rows[id]
		err := c.checkRow(v, j, isChosen(j))
		switch {
		case tracker.KindOf(err) == tracker.Conflict:
			first, overtaken[id] = cmp.Or(first, err), true
		case err != nil:
			return err
		case isChosen(j) && j.Open() && !j.Void:
			stillOut = append(stillOut, id)
		}
	}
	if first == nil {
		return nil
	}
	c.r.Form["ticket"] = slices.DeleteFunc(slices.Clone(c.r.Form["ticket"]), func(id string) bool { return overtaken[id] })
	text := fmt.Sprintf("%v. What was changed meanwhile is now unticked: %s", first, words.Some(slices.Sorted(maps.Keys(overtaken))))
	if len(stillOut) > 0 {
		text += fmt.Sprintf(". Left open, and still ticked: %s. If that is what you mean, press the button again", words.Some(stillOut))
	}
	return tracker.Errorf(tracker.Conflict, "%s", text)
}

// chosenRows returns a test of whether a row is ticked, and not listed as left out.
func (c *call) chosenRows() func(*tracker.Judged) bool {
	ticked, leftOut := map[string]bool{}, map[string]bool{}
	for _, id := range c.r.Form["ticket"] {
		ticked[id] = true
	}
	for _, id := range typed.List(c.Param(string(tracker.FieldExcept))) {
		leftOut[strings.ToLower(id)] = true
	}
	return func(j *tracker.Judged) bool {
		return ticked[j.ID] && !leftOut[strings.ToLower(j.ID)] && !leftOut[strings.ToLower(j.Circuit)]
	}
}

func (c *call) checkRow(v *tracker.View, j *tracker.Judged, chosen bool) error {
	if !chosen && j.Open() {
		return nil
	}
	// A whole ticket's version would refuse every edit while customers keep calling.
	seen := tracker.Edit{Version: int(number(c.Param("version." + j.ID))), Watched: []sla.Field{sla.FieldRestoredAt}}
	kind := tracker.BulkKind(c.Param("do"))
	if chosen && (kind == tracker.BulkCause || kind == tracker.BulkExcuse) {
		seen.Watched = append(seen.Watched, sla.FieldCause, tracker.FieldCauseCode, sla.FieldExcuse)
		// The pages of the first release give these two in place of a version.
		if shown := c.Param("seen." + j.ID); shown != "" && shown != string(j.Cause)+"/"+string(j.Excuse) {
			return tracker.Errorf(tracker.Conflict, "nothing was saved: the cause or excuse of ticket %s was changed after you opened this page; look at it again first", j.ID)
		}
	}
	return v.CheckVersion(j.Ticket, j.On.Zone, seen)
}
