package sla

import (
	"fmt"
	"time"

	"github.com/restoral/restoral/internal/output/words"
)

// explanation gathers reasons. The zero value is ready.
type explanation struct {
	reasons []Reason
	pack    PackID // whose reasons come next, where those of several stand together

	// Most of a ticket's reasons name the same few times, which are worded once.
	times, timesOut []worded
}

// worded is what was said of an instant.
type worded struct {
	at   time.Time
	text string
}

// reset starts on another verdict.
func (e *explanation) reset() {
	e.reasons, e.times, e.timesOut = e.reasons[:0], e.times[:0], e.timesOut[:0]
}

func (e *explanation) add(rule Rule, section, format string, args ...any) {
	e.say(rule, section, fmt.Sprintf(format, args...))
}

// say is add for a sentence that is put together already.
func (e *explanation) say(rule Rule, section, text string) {
	e.reasons = append(e.reasons, Reason{Rule: rule, Section: section, Text: text, Pack: e.pack})
}

// time words one of a verdict's times.
func (e *explanation) time(t time.Time) string {
	return recall(&e.times, t, func() string { return words.Time(t) })
}

// span words a verdict's start and end, to follow "from".
func (e *explanation) span(v *Verdict) string {
	return e.time(v.Facts.Start()) + until(v) + e.time(v.End)
}

// timeOutSince is a sentence on how long an outage has lasted from some instant.
func (e *explanation) timeOutSince(v *Verdict, from time.Time) string {
	return recall(&e.timesOut, from, func() string {
		return "Out for " + words.Duration(v.End.Sub(from)) + ", from " + e.time(from) + until(v) + e.time(v.End) + "."
	})
}

func recall(said *[]worded, at time.Time, word func() string) string {
	for _, earlier := range *said {
		if earlier.at.Equal(at) {
			return earlier.text
		}
	}
	text := word()
	*said = append(*said, worded{at, text})
	return text
}

// until stands between the start and the end of a stretch of time that may still be running.
func until(v *Verdict) string {
	if v.Facts.Open() {
		return " until now, "
	}
	return " to "
}
