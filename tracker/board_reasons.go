package tracker

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/db"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
)

// Justify gives rows of the board their reasons. known are scores that the caller
// has read already. It reads those of any other month that a row can still change.
func (v *View) Justify(rows []BoardRow, known []Score) error {
	type stateMonth struct {
		state sla.State
		month sla.Month
	}
	scores := map[stateMonth][]Score{}
	for _, s := range known {
		key := stateMonth{s.Pack.State, s.Figures.Month}
		scores[key] = append(scores[key], s)
	}
	troubles, err := v.recentTroubles(rows)
	if err != nil {
		return err
	}
	for i, row := range rows {
		key := stateMonth{row.On.State, row.OutageVerdict().Month}
		_, isKnown := scores[key]
		if hasDeadlineAhead := row.Precedence.Pack != ""; hasDeadlineAhead && !isKnown {
			read, err := v.scoresOf(key.state, key.month)
			if err != nil {
				return err
			}
			scores[key] = read
		}
		rows[i].Reasons = row.reasons(scores[key], troubles[row.key], v.Now.In(row.On.Zone))
	}
	return nil
}

// recentTroubles gives, by key, [troublesUpTo] the ticket of each row.
func (v *View) recentTroubles(rows []BoardRow) (map[int64]int, error) {
	from := map[int64]db.Time{}
	for _, row := range rows {
		since := db.At(row.Outage[0].Start().Add(-repeatTroubleSpan))
		from[row.circuitKey] = min(cmp.Or(from[row.circuitKey], stillOpen), since)
	}
	counts := map[int64]int{}
	return counts, v.eachCircuitFrom(from, func(tickets []*Judged) {
		for _, j := range tickets {
			if j.Open() {
				counts[j.key] = troublesUpTo(j, tickets)
			}
		}
	})
}

// reasons come in the order of their weight in [sla.Precedence.Compare]. now is in the circuit's zone.
func (r BoardRow) reasons(scores []Score, troubles int, now time.Time) []string {
	v, all := r.OutageVerdict(), priorityReasons(r.Precedence)
	standards := standardReasons(v, scores, now)
	if r.Of != nil { // one ticket's clock, money and past must not be taken for the incident's
		return slices.Concat(all, []string{"for " + r.ID + ", " + prospectReason(r.Precedence, v, now)}, standards)
	}
	prospect, credit := prospectReason(r.Precedence, v, now), creditReason(v, now)
	if next, _ := v.Next(); credit != "" && next.At.Equal(r.Precedence.At) { // the time is said once
		prospect = "still in time" + under(r.Precedence.Pack, v)
	}
	all = slices.Concat(all, []string{prospect, lateReason(v)}, standards, []string{credit, troublesReason(troubles)})
	return slices.Compact(slices.DeleteFunc(all, func(text string) bool { return text == "" }))
}

func priorityReasons(p sla.Precedence) (all []string) {
	if p.Marks.Has(sla.Mark911) {
		all = append(all, "affects 911")
	}
	if p.TSP > 0 {
		all = append(all, fmt.Sprint("TSP priority ", p.TSP))
	}
	if p.Marks.Has(sla.Mark988) {
		all = append(all, "affects 988")
	}
	if p.Emergency {
		all = append(all, "emergency")
	}
	return all
}

func prospectReason(p sla.Precedence, v *sla.Verdict, now time.Time) string {
	switch {
	case p.Prospect == sla.ProspectInTime && p.Pack != "":
		return "in time" + under(p.Pack, v) + " until " + clockTime(p.At, now)
	case p.Prospect == sla.ProspectInTime:
		return "no credit until " + clockTime(p.At, now)
	case p.Prospect == sla.ProspectHeld:
		return "clock stopped" + under(p.Pack, v) + " by a hold"
	case p.Prospect == sla.ProspectLost:
		return cmp.Or(lateReason(v), "already earning credit")
	}
	return "no clock is running"
}

// lateReason may hold under one pack while the outage is in time under another.
func lateReason(v *sla.Verdict) string {
	for _, status := range []sla.Status{sla.StatusMissed, sla.StatusExcused} {
		for own := range v.ByPack() {
			if own.Status == status {
				return "deadline already " + lateWords[status] + under(own.Pack, v)
			}
		}
	}
	return ""
}

var lateWords = map[sla.Status]string{sla.StatusMissed: "missed", sla.StatusExcused: "passed but excused"}

// under names a pack where several hold the outage.
func under(pack sla.PackID, v *sla.Verdict) string {
	if pack == "" || !v.Stacked() {
		return ""
	}
	return " under " + string(pack)
}

// standardReasons name each standard that the outage alone would tip, as its month stands.
func standardReasons(v *sla.Verdict, scores []Score, now time.Time) (all []string) {
	when := ""
	if v.Month != sla.MonthOf(now) {
		when = " for " + v.Month.Month.String()
	}
	for _, s := range scores {
		for _, r := range s.Results {
			switch {
			case r.FallsIfLate(v):
				all = append(all, fmt.Sprintf("a miss takes %s under %s%%%s", groupName(s.Pack, r), r.Limit, when))
			case r.RecoversIfMet(v):
				all = append(all, fmt.Sprintf("a fix in time brings %s back to %s%%%s", groupName(s.Pack, r), r.Limit, when))
			}
		}
	}
	return all
}

// groupName is as in "Idaho", or "Alder (xa-rule, east)".
func groupName(pack *sla.Pack, r sla.Result) string {
	name, whose := string(pack.ID), []string{}
	if pack.ID == sla.PackID(pack.State) {
		name = pack.Name
	}
	if r.PerExchange {
		name, whose = cmp.Or(r.Exchange, "circuits of no exchange"), []string{name}
	}
	if r.Company != "" {
		whose = append(whose, r.Company)
	}
	if len(whose) == 0 {
		return name
	}
	return name + " (" + strings.Join(whose, ", ") + ")"
}

// creditReason says what the outage will have earned at its next threshold, if that is more than now.
func creditReason(v *sla.Verdict, now time.Time) string {
	next, ahead := v.Next()
	if !ahead || !next.Credit.GreaterThan(v.Credit()) {
		return ""
	}
	text := strings.TrimSuffix(words.Dollars(next.Credit), ".00") + " at " + clockTime(next.At, now)
	if len(v.Credits) > 0 {
		return "credit rises to " + text
	}
	return text
}

func troublesReason(count int) string {
	ordinals := []string{2: "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth"}
	switch {
	case count < 2:
		return ""
	case count < len(ordinals):
		return fmt.Sprintf("%s trouble in %d days", ordinals[count], RepeatTroubleDays)
	}
	return fmt.Sprintf("%d troubles in %d days", count, RepeatTroubleDays)
}

// clockTime words a time that is ahead, in now's zone, with as much of its date as is needed.
func clockTime(t, now time.Time) string {
	const day = 24 * time.Hour
	t = t.In(now.Location())
	switch days := DateOf(t).Sub(DateOf(now)) / day; {
	case days == 0:
		return t.Format("15:04 MST")
	case days < 7:
		return t.Format("15:04 MST on Mon")
	}
	return t.Format("15:04 MST on Jan 2")
}
