package sheet

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/restoral/restoral/sla"
)

// The notes here name a column that was not read, where a default is taken in its place.

func (l *layout) isState(text string) bool {
	_, err := l.rules.Pack(sla.State(plain(text)))
	return err == nil
}

var chargeHeading = regexp.MustCompile(`mrr|mrc|recurring|monthly|permonth|charge|price|rate$|amount$|bill$|cost$|fee$|revenue$`)

// noteUnread names the columns that may give a circuit's state or its rate.
func (l *layout) noteUnread(o *Options) {
	_, stateTold := o.Columns[sla.FieldState]
	_, rateTold := o.Columns[sla.FieldMonthlyRate]
	lacksState := !stateTold && l.columns[sla.FieldState] == nil
	lacksRate := !rateTold && l.columns[sla.FieldMonthlyRate] == nil
	for i, h := range l.headings {
		if l.used(i) {
			continue
		}
		values := valuesOf(l.sample, i)
		switch {
		case lacksState && l.mayBeStates(h, values):
			l.noteUnreadAs(sla.FieldState, i, "the state that the circuit is in")
		case lacksRate && chargeHeading.MatchString(h.name) && !notMonthly.MatchString(l.header[i]) && most(values, parses(ParseMoney)):
			l.noteUnreadAs(sla.FieldMonthlyRate, i, "the monthly rate, without taxes or other charges")
		}
	}
}

func (l *layout) mayBeStates(h heading, values []string) bool {
	if !strings.Contains(h.name, "state") {
		return most(values, l.isState)
	}
	isCode := func(text string) bool { return len(text) == 2 && !hasDigit(text) }
	return most(values, isCode) || slices.ContainsFunc(values, l.isState)
}

func (l *layout) noteUnreadAs(field sla.Field, column int, meaning string) {
	name := l.nameOf(column)
	l.notes = append(l.notes, fmt.Sprintf("The column %q was not read. If it gives %s, use %s.", name, meaning, mapOption(field, name)))
}

// noteTicketsAsCircuits warns of a file of tickets, which reads without error as one of circuits.
func (l *layout) noteTicketsAsCircuits(o *Options) {
	if o.Content != Circuits {
		return
	}
	restoration := specs[slices.IndexFunc(specs, func(s spec) bool { return s.field == sla.FieldRestoredAt })]
	for i, h := range l.headings {
		if !l.used(i) && restoration.goesBy(h) && most(valuesOf(l.sample, i), hasOwnClock) {
			l.notes = append(l.notes, fmt.Sprintf("The file was read as a list of circuits, though it has times under %q. If it lists tickets, import it as tickets.", l.nameOf(i)))
			return
		}
	}
}
