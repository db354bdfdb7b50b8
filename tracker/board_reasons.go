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
	all := append(priorityReasons(r.Precedence), r.prospectReason(now))
	all = append(all, standardReasons(r.OutageVerdict(), scores, now)...)
	if r.Of == nil { // one ticket's money and past would be taken for the incident's
		all = append(all, creditReason(r.OutageVerdict(), now), troublesReason(troubles))
	}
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

func (r BoardRow) prospectReason(now time.Time) string {
	p, v := r.Precedence, r.OutageVerdict()
	racing, under := v.Racing(), ""
	if v.Stacked() {
		under = " under " + string(cmp.Or(p.Pack, racing.Pack))
	}
	switch {
	case p.Prospect == sla.ProspectInTime && p.Pack != "":
		return "in time" + under + " until " + clockTime(p.At, now)
	case p.Prospect == sla.ProspectInTime:
		return "no credit until " + clockTime(p.At, now)
	case p.Prospect == sla.ProspectHeld:
		return "clock stopped" + under + " by a hold"
	case p.Prospect == sla.ProspectNone:
		return "no clock is running"
	case racing.Status == sla.StatusMissed:
		return "deadline already missed" + under
	case racing.Late():
		return "past its deadline" + under + ", and excused"
	}
	return "already earning credit"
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
