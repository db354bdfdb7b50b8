package reports

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Check is one thing to look at before signing off. With no findings, all is well.
type Check struct {
	Title    string
	Findings []Finding
}

// Finding is something that a check found, in a ticket or in the month as a whole.
type Finding struct {
	Ticket string
	Text   string
	// Review is the number of the [tracker.Review] that waits, if it is one.
	Review int64
}

func (r *Record) checks(reviews []tracker.Review) []Check {
	var open, noCause, lifted, overlaps, month []Finding
	inMonth := make(map[string]bool, len(r.Tickets))
	for _, j := range r.Tickets {
		inMonth[j.ID] = true
	}
	for _, j := range r.Tickets {
		switch {
		case j.Void:
		case j.Open():
			open = append(open, Finding{Ticket: j.ID, Text: "Open since " + words.Time(j.Start().In(j.On.Zone))})
		case j.Cause == "" && j.Verdict.Counted():
			noCause = append(noCause, Finding{Ticket: j.ID, Text: "Counted as the carrier's own"})
		}
		for _, w := range j.Verdict.Warnings {
			if w.Ticket == j.ID || !inMonth[w.Ticket] {
				overlaps = append(overlaps, Finding{Ticket: j.ID, Text: w.String()})
			}
		}
	}
	for _, review := range reviews {
		text := fmt.Sprintf("%s lifted %s: %s", review.Event.Actor, cmp.Or(review.Lifted, "what could have been a miss"), cmp.Or(review.Event.Reason, "no reason given"))
		if month := review.Ticket.Verdict.Month; !slices.Contains(r.Subject().Months(), month) {
			text += fmt.Sprintf(" (The ticket is of %s, and bears on this month.)", MonthName(month))
		}
		lifted = append(lifted, Finding{review.Ticket.ID, text, review.Number})
	}
	excuses := make([]Finding, len(r.Excuses))
	for i, e := range r.Excuses {
		excuses[i] = Finding{Ticket: e.ID, Text: e.Reason}
	}
	for _, warning := range r.excuseWarnings() {
		month = append(month, Finding{Text: warning})
	}
	checks := []Check{
		{"Tickets still open", open}, {"Outages with no cause", noCause}, {"Lifted misses and credits to review", lifted},
		{"Overlapping tickets", overlaps}, {"Signs of a forgotten import", r.gaps()},
	}
	if r.windowed() {
		checks = append(checks, Check{"Excused outages", excuses})
	}
	if r.Standard != nil || r.measures(sla.MeasureCleared) {
		checks = append(checks, Check{"Passing only through excuses", month})
	}
	if r.measures(sla.MeasureRate) {
		var uncounted []Finding
		for _, group := range r.ratesWithNoLines() {
			uncounted = append(uncounted, Finding{Text: group + ": enter its lines, or give its circuits"})
		}
		for _, gap := range r.lineGaps {
			uncounted = append(uncounted, Finding{Text: gap})
		}
		checks = append(checks, Check{"Missing counts of lines", uncounted})
	}
	return checks
}

// gaps finds an unfinished import, and a month with under half the outages of
// the median of the six before it.
func (r *Record) gaps() (found []Finding) {
	if r.incomplete != nil {
		found = append(found, Finding{Text: r.incomplete.Error()})
	}
	if !r.begins.IsZero() {
		found = append(found, Finding{Text: r.lateBeginning()})
	}
	var counts []int
	for _, f := range r.Year[len(r.Year)-7 : len(r.Year)-1] {
		if f.Outages > 0 || counts != nil { // months before the record began say nothing
			counts = append(counts, f.Outages)
		}
	}
	const fewest = 4 // below this, a quiet month is chance
	if slices.Sort(counts); len(counts) > 0 && r.Month != sla.MonthOf(r.AsOf) {
		if usual := counts[len(counts)/2]; usual >= fewest && r.lastMonth().Outages*2 < usual {
			found = append(found, Finding{Text: fmt.Sprintf("The month has %s, where %s is usual. Is every ticket on record?", words.Count(r.lastMonth().Outages, "outage"), words.Number(usual))})
		}
	}
	return found
}
