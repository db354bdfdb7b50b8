package typed

import (
	"strings"
	"time"

	"github.com/restoral/restoral/internal/field"
	"github.com/restoral/restoral/internal/input/sheet"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// The fields that can be typed, as package tracker declares them.
var (
	ticketFields = tracker.TicketFields().With(field.Typed)
	reportFields = ticketFields.With(field.InFiles).Without(sla.FieldVoid)
	termsFields  = tracker.TermsFields().With(field.Typed)
)

// readFields sets those fields of t that are there. Times are in now's zone.
func readFields[T any](r *Reader, fields field.List[T], t *T, now time.Time) {
	for _, f := range fields {
		switch v := f.Value.(type) {
		case field.Text[T]:
			Into(r, f.Name, v.At(t), Text)
		case field.Word[T]:
			Into(r, f.Name, v.At(t), v.Parse)
		case field.Time[T]:
			Into(r, f.Name, v.At(t), Time(now))
		case field.Flag[T]:
			Into(r, f.Name, v.At(t), sheet.ParseFlag)
		case field.Money[T]:
			Into(r, f.Name, v.At(t), sheet.ParseMoney)
		case field.Number[T]:
			Into(r, f.Name, v.At(t), sheet.ParseWhole)
		case field.Quantity[T]:
			Into(r, f.Name, v.At(t), sheet.ParseQuantity)
		case field.Holds[T]:
			Into(r, f.Name, v.At(t), func(text string) ([]sla.Hold, error) {
				return sheet.ParseHolds(strings.ReplaceAll(text, "\n", "|"), now.Location())
			})
		}
	}
}
