package tracker

import (
	"errors"
	"slices"
	"strings"

	"github.com/restoral/restoral/sla"
)

// holdsText writes holds as a ticket file has them.
func holdsText(holds []sla.Hold) string {
	texts := make([]string, len(holds))
	for i, h := range holds {
		texts[i] = string(h.Kind) + "=" + timeText(h.Start) + ".." + timeText(h.End)
	}
	return strings.Join(texts, "|")
}

func parseHoldsText(s string) ([]sla.Hold, error) {
	if s == "" {
		return nil, nil
	}
	var holds []sla.Hold
	for text := range strings.SplitSeq(s, "|") {
		kind, times, _ := strings.Cut(text, "=")
		from, to, _ := strings.Cut(times, "..")
		start, startErr := parseTimeText(from)
		end, endErr := parseTimeText(to)
		if err := errors.Join(startErr, endErr); err != nil {
			return nil, err
		}
		holds = append(holds, sla.Hold{Kind: sla.HoldKind(kind), Start: start, End: end})
	}
	return holds, nil
}

// sameHolds reports whether two lists have the same holds, in any order.
func sameHolds(a, b []sla.Hold) bool {
	if len(a) != len(b) {
		return false
	}
	return slices.Equal(a, b) || holdsWithout(holdsText(a), holdsText(b)) == ""
}

// trimHolds returns changes as a history keeps them. A change of holds has
// only those that it removed in From, and those that it added in To: with both
// lists whole, a history would grow by the square of its holds. Trimming twice
// changes nothing.
func trimHolds(changes []Change) []Change {
	i := slices.IndexFunc(changes, func(c Change) bool { return c.Field == sla.FieldHolds })
	if i < 0 {
		return changes
	}
	removed := holdsWithout(changes[i].From, changes[i].To)
	added := holdsWithout(changes[i].To, changes[i].From)
	trimmed := slices.Clone(changes)
	if removed == "" && added == "" { // only their order changed
		return slices.Delete(trimmed, i, i+1)
	}
	trimmed[i].From, trimmed[i].To = removed, added
	return trimmed
}

// holdsWithout takes one list of holds from another, both as [holdsText] writes
// them. A hold that is listed twice counts twice.
func holdsWithout(holds, others string) string {
	toTake := map[string]int{}
	for hold := range strings.SplitSeq(others, "|") {
		toTake[hold]++
	}
	var left []string
	for hold := range strings.SplitSeq(holds, "|") {
		if toTake[hold] > 0 {
			toTake[hold]--
		} else {
			left = append(left, hold)
		}
	}
	return strings.Join(left, "|")
}
