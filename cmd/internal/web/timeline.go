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
	// Bars are the outage and then its holds. Deadline is its place on them, or "".
	Bars     []bar
	Deadline string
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
	add := func(at time.Time, tone string, parts ...string) {
		if !at.IsZero() {
			t.Moments = append(t.Moments, moment{at, strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), ", "), tone})
		}
	}
	add(j.DetectedAt, "", "Detected by us")
	first := tracker.Call{}
	if len(calls) > 0 && calls[0].At.Equal(j.ReportedAt) {
		first, calls = calls[0], calls[1:]
	}
	add(j.ReportedAt, "", "Reported", first.Caller, first.Callback)
	for _, call := range calls {
		add(call.At, "", "Called", call.Caller, call.Callback)
	}
	for _, h := range j.Holds {
		add(h.Start, "warn", "On hold: "+words.Label(h.Kind))
		add(h.End, "warn", "Hold ended")
	}
	add(j.CommittedAt, "", "Repair promised")
	add(j.RestoredAt, "good", "Restored")
	add(v.Deadline, "bad", fmt.Sprintf("Deadline (%s window)", v.Window))
	for _, next := range v.Ahead {
		if next.Kind != sla.ThresholdDeadline && next.Credit.GreaterThan(v.Credit()) {
			add(next.At, "warn", "Next "+next.Kind.Noun(), words.Dollars(next.Credit)+" in all")
		}
	}
	if j.Open() && !j.Void {
		add(v.End, "open", "Now")
	}
	slices.SortStableFunc(t.Moments, func(a, b moment) int { return a.At.Compare(b.At) })

	from, to := v.Facts.Start(), slices.MaxFunc([]time.Time{t.Moments[len(t.Moments)-1].At, v.End}, time.Time.Compare)
	share := func(d time.Duration) string {
		return fmt.Sprintf("%.2f%%", 99*max(d.Seconds(), 0)/max(to.Sub(from).Seconds(), 1))
	}
	stretch := func(start, end time.Time, tone string) {
		t.Bars = append(t.Bars, bar{share(start.Sub(from)), share(end.Sub(start)), tone})
	}
	stretch(from, v.End, "open")
	if t.Deadline = share(v.Deadline.Sub(from)); v.Deadline.IsZero() {
		t.Deadline = ""
	} else if v.Late() {
		stretch(v.Deadline, v.End, "bad")
	}
	for _, h := range v.Facts.Holds {
		if h.End.IsZero() {
			h.End = v.End
		}
		stretch(h.Start, h.End, "warn")
	}
	return t
}
