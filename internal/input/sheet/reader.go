package sheet

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/restoral/restoral/internal/output/words"
	"github.com/restoral/restoral/sla"
	"github.com/restoral/restoral/tracker"
)

// reader reads one row at a time. Each goroutine has its own.
type reader struct {
	*setup
	calendar calendar
	dates    evidence

	ticketReaders []fieldReader[tracker.Ticket]
	termsReaders  []fieldReader[sla.Terms]
	parseState    parser[*sla.Pack]
	zoneParsers   map[*sla.Pack]parser[*time.Location]
	lastGiven     []sla.Field // the fields that the last terms gave, for the next to share

	row    row // the one being read
	stamps []stampedCell

	// Of the rows read since they were last handed on.
	notes  rowNotes
	faults []tracker.RowFault
}

func (s *setup) newReader(p *premises) *reader {
	r := &reader{setup: s, zoneParsers: map[*sla.Pack]parser[*time.Location]{}}
	r.calendar = calendar{order: p.order, timesIn: s.defaults.timesIn, date1904: s.layout.table.date1904, serialClocks: p.serialClocks}
	r.calendar.doubt = func(t topic) { r.notes.row(t, r.row.number) }
	r.ticketReaders, r.termsReaders = fieldReaders(r, s.given.ticket), fieldReaders(r, s.given.terms)
	r.ticketReaders = append(r.ticketReaders, r.causeReaders()...)
	r.parseState = remembering(s.packOf)
	return r
}

// read reads a row that has been placed.
func (r *reader) read(e *entry) {
	r.row = e.row
	if r.row.enclosesRows {
		r.notes.row(topicEnclosed, r.row.number)
	}
	if r.row.fault != "" {
		r.refuse("", r.row.fault)
		return
	}
	if len(r.row.cells) < r.inputs.width && r.layout.table.sheet == "" {
		r.notes.row(topicShort, r.row.number)
	}
	r.seeDates()

	unnamed := r.calendar.unnamed
	switch {
	case e.superseded:
	case r.Content == Circuits:
		r.readCircuit(e)
	default:
		r.readTicket(e)
	}
	if r.calendar.unnamed > unnamed {
		r.notes.row(topicSomeOffsets, r.row.number)
		if e.place.zoneOverruled {
			r.notes.row(topicZoneOnRecord, r.row.number)
		}
	}
}

// text is [input.text] for a field that few rows are asked for.
func (r *reader) text(field sla.Field) string { return r.input(field).text(&r.row) }

// parser reads a value from the text of a cell.
type parser[T any] func(string) (T, error)

// value parses a field of the row being read. It returns the zero value if the
// field is empty, or if it is bad, which refuses the row.
func value[T any](r *reader, in *input, parse parser[T]) (v T, given bool) {
	text := in.text(&r.row)
	if text == "" || r.refuseError(in.field, text) {
		return v, false
	}
	parsed, err := parse(plain(text))
	if err != nil {
		r.refuse(in.field, err.Error())
		return v, false
	}
	return parsed, true
}

// coded is a parser for a field in which a carrier may have codes of its own.
func coded[T any](field sla.Field, parse parser[T]) parser[T] {
	return func(text string) (T, error) {
		v, err := parse(text)
		if err != nil {
			err = fmt.Errorf("%w, or translate it with %s", err, mapValueOption(field, words.Clip(text, 120), "VALUE"))
		}
		return v, err
	}
}

// remembering parses each of a column's first few values once. Most columns have no more.
func remembering[T any](parse parser[T]) parser[T] {
	const most = 24
	var texts []string
	var values []T
	return func(text string) (T, error) {
		if i := slices.Index(texts, text); i >= 0 {
			return values[i], nil
		}
		v, err := parse(text)
		if err == nil && len(texts) < most {
			texts, values = append(texts, strings.Clone(text)), append(values, v)
		}
		return v, err
	}
}

// refuseError refuses a cell that holds a spreadsheet's error in place of a value.
func (r *reader) refuseError(field sla.Field, text string) bool {
	switch {
	case text == noResult:
		r.refuse(field, "stands for a formula with no saved result; open the workbook and save it again")
	case strings.HasPrefix(text, "#") && spreadsheetError.MatchString(text):
		r.refuse(field, "is a spreadsheet error; mend the cell and export again")
	default:
		return false
	}
	return true
}

func (r *reader) refuse(field sla.Field, text string) {
	r.faults = append(r.faults, tracker.RowFault{Row: r.row.number, Fault: sla.Fault{Field: field, Text: text}})
}

// refused reports whether the row being read has a fault, in any of the fields
// if some are given.
func (r *reader) refused(fields ...sla.Field) bool {
	for i := len(r.faults) - 1; i >= 0 && r.faults[i].Row == r.row.number; i-- {
		if len(fields) == 0 || slices.Contains(fields, r.faults[i].Field) {
			return true
		}
	}
	return false
}
