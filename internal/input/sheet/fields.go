package sheet

import (
	"slices"
	"time"

	"github.com/restoral/restoral/internal/field"
	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// The fields that a file can give, as package tracker declares them.
var (
	ticketFields = tracker.TicketFields().With(field.InFiles)
	termsFields  = tracker.TermsFields().With(field.InFiles)
)

// noValue has the further words that stand for no value in some fields.
var noValue = map[sla.Field][]string{
	sla.FieldCause:  {"unknown", "tbd"},
	sla.FieldExcuse: {"no", "n"},
	sla.FieldTSP:    {"no", "n"},

	sla.FieldAffects:  {"no", "n"},
	sla.FieldFacility: {"no", "n"},
}

// readFields fills t from the row being read. Times with no offset are in zone.
func readFields[T any](r *reader, fields field.List[T], t *T, zone *time.Location) {
	for _, f := range fields {
		switch v := f.Value.(type) {
		case field.Text[T]:
			*v.At(t) = r.text(f.Name)
		case field.Word[T]:
			*v.At(t), _ = coded(r, f.Name, orNone(f.Name, v.Parse))
		case field.Time[T]:
			*v.At(t) = r.time(f.Name, zone)
		case field.Flag[T]:
			*v.At(t), _ = coded(r, f.Name, ParseFlag)
		case field.Money[T]:
			*v.At(t), _ = value(r, f.Name, ParseMoney)
		case field.Number[T]:
			*v.At(t), _ = value(r, f.Name, orNone(f.Name, ParseWhole))
		case field.Quantity[T]:
			*v.At(t), _ = value(r, f.Name, ParseQuantity)
		case field.Holds[T]:
			*v.At(t), _ = value(r, f.Name, func(text string) ([]sla.Hold, error) { return r.calendar.holds(text, zone) })
		}
	}
}

func orNone[V any](name sla.Field, parse func(string) (V, error)) func(string) (V, error) {
	return func(text string) (v V, err error) {
		if none := noValue[name]; none != nil && slices.Contains(none, words.Fold(text)) {
			return v, nil
		}
		return parse(text)
	}
}

// ownHeadings lets each field that has no other headings go by its own name.
func ownHeadings[T any](fields field.List[T], only Content) (own []spec) {
	for _, f := range fields {
		if slices.ContainsFunc(usualHeadings, func(s spec) bool { return s.field == f.Name }) {
			continue
		}
		_, isTime := f.Value.(field.Time[T])
		_, isText := f.Value.(field.Text[T])
		own = append(own, spec{field: f.Name, only: only, names: words.Fold(string(f.Name)), time: isTime, prose: isText})
	}
	return own
}

// givenFields are those that a file has a column for. No row is asked for any other.
type givenFields struct {
	ticket field.List[tracker.Ticket]
	terms  field.List[sla.Terms]
	times  []sla.Field
}

func (l *layout) givenFields() givenFields {
	lacking := slices.DeleteFunc(slices.Concat(ticketFields.Names(), termsFields.Names()), func(f sla.Field) bool { return l.columns[f] != nil })
	times := slices.DeleteFunc(slices.Clone(timeFields), func(f sla.Field) bool { return l.columns[f] == nil })
	return givenFields{ticketFields.Without(lacking...), termsFields.Without(lacking...), times}
}
