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

// FieldSomeHolds stands for [sla.FieldHolds] in the history of a ticket with very
// many. Its change has only the holds that were removed in From, and those that
// were added in To: with both lists whole, a history would grow by their square.
const FieldSomeHolds sla.Field = "some_holds"

// mostHoldsListed is how many holds a change lists whole.
const mostHoldsListed = 20

func (c Change) ofHolds() bool { return c.Field == sla.FieldHolds || c.Field == FieldSomeHolds }

// narrowed leaves out of a change of holds those that it did not touch.
func (c Change) narrowed() Change {
	if c.ofHolds() {
		c.From, c.To = holdsWithout(c.From, c.To), holdsWithout(c.To, c.From)
	}
	return c
}

// trimHolds returns changes as a history keeps them.
func trimHolds(changes []Change) []Change {
	tooLong := func(c Change) bool {
		holds := max(strings.Count(c.From, "|"), strings.Count(c.To, "|")) + 1
		return c.Field == sla.FieldHolds && holds > mostHoldsListed
	}
	i := slices.IndexFunc(changes, tooLong)
	if i < 0 {
		return changes
	}
	trimmed := slices.Clone(changes)
	trimmed[i] = changes[i].narrowed()
	trimmed[i].Field = FieldSomeHolds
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
