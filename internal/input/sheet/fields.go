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

// fieldReader fills in one field of a T from the row being read. Times with no offset are in zone.
type fieldReader[T any] func(t *T, zone *time.Location)

func fieldReaders[T any](r *reader, fields field.List[T]) (all []fieldReader[T]) {
	for _, f := range fields {
		var read fieldReader[T]
		in := r.input(f.Name)
		switch v := f.Value.(type) {
		case field.Text[T]:
			read = func(t *T, _ *time.Location) { *v.At(t) = in.text(&r.row) }
		case field.Word[T]:
			read = parsedInto(r, in, v.At, coded(f.Name, orNone(f.Name, v.Parse)))
		case field.Time[T]:
			read = func(t *T, zone *time.Location) { *v.At(t) = r.time(in, zone) }
		case field.Flag[T]:
			read = parsedInto(r, in, v.At, coded(f.Name, ParseFlag))
		case field.Money[T]:
			read = parsedInto(r, in, v.At, ParseMoney)
		case field.Number[T]:
			read = parsedInto(r, in, v.At, orNone(f.Name, ParseWhole))
		case field.Quantity[T]:
			read = parsedInto(r, in, v.At, ParseQuantity)
		case field.Holds[T]:
			read = func(t *T, zone *time.Location) {
				*v.At(t), _ = value(r, in, func(text string) ([]sla.Hold, error) { return r.calendar.holds(text, zone) })
			}
		}
		all = append(all, read)
	}
	return all
}

func parsedInto[T, V any](r *reader, in *input, at func(*T) *V, parse parser[V]) fieldReader[T] {
	parse = remembering(parse)
	return func(t *T, _ *time.Location) { *at(t), _ = value(r, in, parse) }
}

func orNone[V any](name sla.Field, parse parser[V]) parser[V] {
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
