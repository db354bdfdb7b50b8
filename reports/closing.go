package reports

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/restoral/restoral/internal/texttable"
	"github.com/restoral/restoral/internal/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// Closing is all that a compliance manager needs to close a state's month.
type Closing struct {
	Record *Record
	Checks []Check
	// Filings are the month's revisions, latest first.
	Filings []Filing
	// Stale is true where the record no longer agrees with the latest filing.
	Stale bool
	Steps []Step
	// Notice is nil unless the latest filing calls for one.
	Notice *Notice
}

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

// Close gathers what closing a month needs. It changes nothing.
func Close(v *tracker.View, state sla.State, month sla.Month) (c *Closing, err error) {
	c = &Closing{}
	if c.Record, err = Monthly(v, state, month); err != nil {
		return nil, err
	}
	reviews, err := v.Reviews("")
	if err != nil {
		return nil, err
	}
	c.Checks = c.Record.checks(reviews)
	if c.Filings, err = Filings(v, c.Record.State, month); err != nil || len(c.Filings) == 0 {
		return c, err
	}
	if c.Steps, err = Steps(v, c.Record.State, month); err != nil {
		return nil, err
	}
	if c.Filings[0].Notice == NoticeDue {
		c.Notice = noticeOf(c.Filings[0], c.Steps)
	}
	changes, _, err := amendment(v, &c.Filings[0], c.Record)
	c.Stale = len(changes) > 0
	return c, err
}

// Has reports whether the latest revision has a step of a kind.
func (c *Closing) Has(kind StepKind) bool {
	return slices.ContainsFunc(c.Steps, func(s Step) bool { return s.Kind == kind && s.Revision == c.Filings[0].Revision })
}

func (r *Record) checks(reviews []tracker.Review) []Check {
	var open, noCause, lifted, overlaps, month []Finding
	for _, j := range r.Tickets {
		switch {
		case j.Void:
		case j.Open():
			open = append(open, Finding{Ticket: j.ID, Text: "Open since " + words.Time(j.Start().In(j.On.Zone))})
		case j.Cause == "" && j.Verdict.Counted():
			noCause = append(noCause, Finding{Ticket: j.ID, Text: "Counted as the carrier's own"})
		}
		for _, w := range j.Verdict.Warnings {
			if w.Ticket == j.ID || !slices.ContainsFunc(r.Tickets, func(t judged) bool { return t.ID == w.Ticket }) {
				overlaps = append(overlaps, Finding{Ticket: j.ID, Text: w.String()})
			}
		}
	}
	for _, review := range reviews {
		if v := review.Ticket.Verdict; v.State == r.State && v.Month == r.Month {
			text := fmt.Sprintf("%s lifted %s: %s", review.Event.Actor, cmp.Or(review.Lifted, "what could have been a miss"), cmp.Or(review.Event.Reason, "no reason given"))
			lifted = append(lifted, Finding{review.Ticket.ID, text, review.Number})
		}
	}
	excuses := make([]Finding, len(r.Excuses))
	for i, e := range r.Excuses {
		excuses[i] = Finding{Ticket: e.ID, Text: e.Reason}
	}
	for _, warning := range monthWarnings(&r.Figures) {
		month = append(month, Finding{Text: warning})
	}
	checks := []Check{
		{"Tickets still open", open}, {"Outages with no cause", noCause}, {"Lifted misses and credits to review", lifted},
		{"Overlapping tickets", overlaps}, {"Signs of a forgotten import", r.gaps()},
	}
	if r.windowed() {
		checks = append(checks, Check{"Excused outages", excuses}, Check{"Passing only through excuses", month})
	}
	return checks
}

// gaps finds an unfinished import, and a month with under half the outages of
// the median of the six before it.
func (r *Record) gaps() (found []Finding) {
	if r.incomplete != nil {
		found = append(found, Finding{Text: r.incomplete.Error()})
	}
	var counts []int
	for _, f := range r.Year[len(r.Year)-7 : len(r.Year)-1] {
		if f.Outages > 0 || counts != nil { // months before the record began say nothing
			counts = append(counts, f.Outages)
		}
	}
	const fewest = 4 // below this, a quiet month is chance
	if slices.Sort(counts); len(counts) > 0 && r.Month != sla.MonthOf(r.AsOf) {
		if usual := counts[len(counts)/2]; usual >= fewest && r.Outages*2 < usual {
			found = append(found, Finding{Text: fmt.Sprintf("The month has %s, where %s is usual. Is every ticket on record?", words.Count(r.Outages, "outage"), words.Number(usual))})
		}
	}
	return found
}

// String words the closing for a terminal.
func (c *Closing) String() string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s: %s\n\n", c.Record.Title(), c.Record.Headline())
	for _, check := range c.Checks {
		if len(check.Findings) == 0 {
			fmt.Fprintf(&b, "ok     %s: none\n", check.Title)
			continue
		}
		fmt.Fprintf(&b, "CHECK  %s: %s\n", check.Title, words.Number(len(check.Findings)))
		const most = 20
		for _, f := range check.Findings[:min(len(check.Findings), most)] {
			b.WriteString(texttable.Item(strings.TrimPrefix(f.Ticket+": "+f.Text, ": ")))
		}
		if more := len(check.Findings) - most; more > 0 {
			b.WriteString(texttable.Item("and " + words.Number(more) + " more"))
		}
	}
	var lines []string
	for _, f := range slices.Backward(c.Filings) {
		lines = append(lines, strings.Join(slices.Concat([]string{words.Time(f.AsOf.In(c.Record.Pack.Zone)) + ": " + f.Name() + " filed"}, f.Amendment, f.Causes), "; "))
	}
	for _, s := range c.Steps {
		lines = append(lines, s.Sentence(c.Record.Pack.Zone))
	}
	switch {
	case len(c.Filings) == 0:
		lines = append(lines, "Not filed yet.")
	case c.Stale:
		lines = append(lines, "The figures have changed since the last filing.")
	case !c.Has(SignedOff):
		lines = append(lines, "Not signed off yet.")
	}
	if c.Notice != nil && !c.Notice.Sent {
		lines = append(lines, "Notice to the Commission is due, and has not been sent.")
	}
	return b.String() + section("Filing", lines)
}
