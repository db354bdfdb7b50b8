package sheet

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// The checks here catch a file that reads without error, and yet says something else.

var notMonthly = regexp.MustCompile(`(?i)annual|year|/ ?yr|quarter|daily|%|percent`)

// checkUnits refuses a column that was found by its heading, and is not in dollars a month.
func (l *layout) checkUnits(o *Options) error {
	for _, field := range []sla.Field{sla.FieldMonthlyRate, sla.FieldOtherMonthly, sla.FieldTaxes} {
		if _, told := o.Columns[field]; !told && notMonthly.MatchString(l.heading(field)) {
			return fmt.Errorf("the column %[1]q is not in dollars a month, as %[2]s must be; convert it, or leave it out with --map '%[2]s='", l.heading(field), field)
		}
	}
	return nil
}

// shortenedID is a long number as a spreadsheet shows it, with its last digits lost.
var shortenedID = regexp.MustCompile(`^\d([.,]\d+)?E\+\d+$`)

var dittos = []string{`"`, `''`, "”", "〃", "ditto", "same"}

// doubt refuses or notes what is wrong with the row being read only by its look.
func (r *reader) doubt(t *tracker.Ticket, circuit string) {
	for _, name := range []struct {
		field sla.Field
		text  string
	}{{sla.FieldID, t.ID}, {sla.FieldCircuit, circuit}} {
		if strings.Contains(name.text, "E+") && shortenedID.MatchString(name.text) {
			r.refuse(name.field, "is a number that a spreadsheet has shortened; format the column as text, and export again")
		} else if slices.Contains(dittos, name.text) {
			r.refuse(name.field, "is a ditto mark; write the value out")
		}
	}
	const long = 25 * 24 * time.Hour // as when day and month are swapped
	if !r.refused() && !t.Open() && !t.Start().IsZero() && t.RestoredAt.Sub(t.Start()) > long {
		r.notes.row(topicLong, r.row.number)
	}
}

// orderHeading heads the column by which a file of refused rows keeps its order of dates.
func orderHeading(order DateOrder) string {
	if order == "" {
		return "refused_row"
	}
	return "refused_row (dates are " + string(order) + ")"
}

// statedOrder returns the order of dates that a heading gives, or "".
func (l *layout) statedOrder() DateOrder {
	for _, order := range []DateOrder{MonthFirst, DayFirst} {
		if slices.ContainsFunc(l.header, func(h string) bool { return words.Fold(h) == words.Fold(orderHeading(order)) }) {
			return order
		}
	}
	return ""
}
