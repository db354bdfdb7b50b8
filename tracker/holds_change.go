package tracker

import (
	"slices"
	"strings"

	"github.com/restoral/restoral/internal/field"
	"github.com/restoral/restoral/sla"
)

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
		c.From, c.To = field.HoldsWithout(c.From, c.To), field.HoldsWithout(c.To, c.From)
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
