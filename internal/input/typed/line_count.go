package typed

import (
	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// LineCount reads a month, state, company and exchange, and their lines unless the count is to be withdrawn.
func (v Values) LineCount(withdrawn bool) (tracker.LineCount, error) {
	r := v.Reader()
	r.Need(tracker.FieldMonth, sla.FieldState)
	if !withdrawn {
		r.Need(sla.FieldLines)
	}
	count := sla.LineCount{
		Month: Get(r, tracker.FieldMonth, Month), State: sla.State(Get(r, sla.FieldState, Text)),
		Company: Get(r, sla.FieldCompany, Text), Exchange: Get(r, sla.FieldExchange, Text),
		Lines: Get(r, sla.FieldLines, sheet.ParseQuantity).N,
	}
	return tracker.LineCount{LineCount: count, Withdrawn: withdrawn}, r.Err()
}
