package web

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// timeline is a ticket's times as a list, and as a bar.
type timeline struct {
	Moments []moment
	// Bars are the outage and then its holds. Deadlines are places on them.
	Bars      []bar
	Deadlines []string
}

type moment struct {
	At         time.Time
	Text, Tone string
}

// bar is a stretch of the timeline, in percent of its width.
type bar struct{ X, Width, Tone string }

func timelineOf(j *tracker.Judged, calls []tracker.Call) timeline {
	v := j.OutageVerdict()
	var t timeline
	t.addFacts(j, calls)
	t.addThresholds(v)
	if j.Open() && !j.Void {
		t.add(v.End, "open", "Now")
	}
	slices.SortStableFunc(t.Moments, func(a, b moment) int { return a.At.Compare(b.At) })
	t.draw(v)
	return t
}

// add passes over a time that is not known, and parts that are empty.
func (t *timeline) add(at time.Time, tone string, parts ...string) {
	if !at.IsZero() {
		t.Moments = append(t.Moments, moment{at, strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), ", "), tone})
	}
}

func (t *timeline) addFacts(j *tracker.Judged, calls []tracker.Call) {
	t.add(j.DetectedAt, "", "Detected by us")
	first := tracker.Call{}
	if len(calls) > 0 && calls[0].At.Equal(j.ReportedAt) {
		first, calls = calls[0], calls[1:]
	}
	t.add(j.ReportedAt, "", "Reported", first.Caller, first.Callback)
	for _, call := range calls {
		t.add(call.At, "", "Called", call.Caller, call.Callback)
	}
	for _, h := range j.Holds {
		t.add(h.Start, "warn", "On hold: "+words.Label(h.Kind))
		t.add(h.End, "warn", "Hold ended")
	}
	t.add(j.CommittedAt, "", "Repair promised")
	t.add(j.RestoredAt, "good", "Restored")
	t.add(j.ClaimedAt, "", "Credit claimed")
}

func (t *timeline) addThresholds(v *sla.Verdict) {
	for own := range v.ByPack() {
		tone, unless := "bad", ""
		if own.Stopped {
			tone, unless = "warn", "if the hold ended now"
		}
		name := "Deadline"
		if own.Text() != nil && own.Text().VariesWindow() {
			name = fmt.Sprintf("Deadline (%s window)", own.Window)
		}
		t.add(own.Deadline, tone, name, labelAmong(v, own.Pack), unless)
	}
	for _, next := range v.Ahead {
		if next.Kind != sla.ThresholdDeadline && next.Credit.GreaterThan(v.Credit()) {
			t.add(next.At, "warn", "Next "+next.Kind.Noun(), labelAmong(v, next.Pack), words.Dollars(next.Credit)+" in all")
		}
	}
}

func (t *timeline) draw(v *sla.Verdict) {
	from, to := v.Facts.Start(), v.End
	for _, m := range t.Moments {
		// A claim can come weeks later, and would leave nothing of the outage to see.
		if m.At.After(to) && !m.At.Equal(v.Facts.ClaimedAt) {
			to = m.At
		}
	}
	share := func(d time.Duration) string {
		return fmt.Sprintf("%.2f%%", 99*max(d.Seconds(), 0)/max(to.Sub(from).Seconds(), 1))
	}
	stretch := func(start, end time.Time, tone string) {
		t.Bars = append(t.Bars, bar{share(start.Sub(from)), share(end.Sub(start)), tone})
	}
	stretch(from, v.End, "open")
	for own := range v.ByPack() {
		if !own.Deadline.IsZero() {
			t.Deadlines = append(t.Deadlines, share(own.Deadline.Sub(from)))
		}
		if own.Late() {
			stretch(own.Deadline, v.End, "bad")
		}
	}
	for _, h := range v.Facts.Holds {
		if h.End.IsZero() {
			h.End = v.End
		}
		stretch(h.Start, h.End, "warn")
	}
}
