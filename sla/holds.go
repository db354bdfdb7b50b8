package sla

import (
	"iter"
	"slices"
	"time"
)

// heldTime is the time under a ticket's holds, as stretches that are in order
// and do not overlap, so that overlapping holds count once.
type heldTime []Hold

// forever ends the holds that are still open.
var forever = time.Date(9999, time.January, 1, 0, 0, 0, 0, time.UTC)

func heldTimeOf(holds []Hold, kinds []HoldKind) heldTime {
	var counted []Hold
	for _, h := range holds {
		if h.End.IsZero() {
			h.End = forever
		}
		if slices.Contains(kinds, h.Kind) && h.End.After(h.Start) {
			counted = append(counted, h)
		}
	}
	slices.SortFunc(counted, func(a, b Hold) int { return a.Start.Compare(b.Start) })
	var held heldTime
	for _, h := range counted {
		if last := len(held) - 1; last >= 0 && !h.Start.After(held[last].End) {
			held[last].End = latest(held[last].End, h.End)
		} else {
			held = append(held, h)
		}
	}
	return held
}

// during returns the stretches that touch the time from start to end.
func (held heldTime) during(start, end time.Time) heldTime {
	over := countUpTo(held, start, func(h Hold) time.Time { return h.End })
	held = held[over:]
	begun := countUpTo(held, end, func(h Hold) time.Time { return h.Start })
	return held[:begun]
}

// within returns how much of the time from start to end is held.
func (held heldTime) within(start, end time.Time) time.Duration {
	var sum time.Duration
	for _, h := range held.during(start, end) {
		sum += max(earliest(h.End, end).Sub(latest(h.Start, start)), 0)
	}
	return sum
}

// freeWithin yields the stretches from start to end that are not held.
func (held heldTime) freeWithin(start, end time.Time) iter.Seq2[time.Time, time.Time] {
	return func(yield func(time.Time, time.Time) bool) {
		from := start
		for _, h := range held.during(start, end) {
			if h.Start.After(from) && !yield(from, earliest(h.Start, end)) {
				return
			}
			from = latest(from, h.End)
		}
		if from.Before(end) {
			yield(from, end)
		}
	}
}

// reach returns when the time not held since start adds up to d. Under a hold
// that is still open, that is after forever.
func (held heldTime) reach(start time.Time, d time.Duration) time.Time {
	for _, h := range held {
		if !h.End.After(start) {
			continue
		}
		free := max(h.Start.Sub(start), 0)
		if free >= d {
			break
		}
		start, d = h.End, d-free
	}
	return start.Add(d)
}
